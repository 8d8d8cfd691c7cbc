"""After the records are written: resolving the links and merges that may have moved."""

import sqlite3
from functools import partial
from typing import NamedTuple

from ldauth.authority import Relation
from ldauth.catalog.columns import lookup_digest
from ldauth.catalog.connection import insert
from ldauth.catalog.schema import DEPRECATED, SHIFT, index, rows_of
from ldauth.catalog.write import alignments
from ldauth.catalog.write.changes import Changes, InBatches
from ldauth.catalog.write.merges import Merges
from ldauth.catalog.write.resolver import UNTRACED, Resolver

_EdgeRow = tuple[int, int, int, str]  # Id, position, target and relation.
_REPLACED_BY = Relation.REPLACED_BY.value


class _Resolved(NamedTuple):
    edges: list[_EdgeRow]
    lookups: list[tuple[int, int]]


def resolve_links(changes: Changes, in_batches: InBatches) -> None:
    """Deleted records come first, since a link to one of them leads to its survivor."""
    db = changes.db
    db.create_function("lookup_digest", 1, lookup_digest, deterministic=True)
    if changes.from_scratch:
        db.execute(f"INSERT INTO merged SELECT id FROM record WHERE state = {DEPRECATED}")
        db.execute(  # Only a tracing gives a link, or an identifier that is in another scheme too.
            "INSERT OR IGNORE INTO unresolved SELECT id FROM tracing"
            " WHERE packed != '' OR (SELECT count(*) > 1 FROM scheme)"
        )
    else:
        db.execute("INSERT OR IGNORE INTO unresolved SELECT id FROM touched")
        db.execute(
            f"INSERT OR IGNORE INTO unresolved SELECT id >> {SHIFT} FROM moved"
            " CROSS JOIN link_lookup ON digest = lookup_digest(token)"
        )
        db.execute("DELETE FROM merge WHERE source IN unresolved")
        db.execute(
            f"INSERT INTO merged SELECT id FROM unresolved CROSS JOIN record USING (id) WHERE state = {DEPRECATED}"
        )
    _find_merges(changes)
    if not changes.from_scratch:
        _spread_merges(db)
    _follow_merges(changes)
    alignments.follow_changes(changes)
    for ids, resolved in in_batches("unresolved", partial(_resolve, not changes.is_temporary)):
        if not changes.from_scratch:
            _forget_lookups(db, ids)
        _replace_edges(changes, ids, resolved.edges)
        insert(db, "INSERT INTO link_lookup", resolved.lookups)
    index(db, "edge")


def _find_merges(changes: Changes) -> None:
    db = changes.db
    for ids in changes.batches("merged"):
        _forget_lookups(db, ids)
        found = list(Resolver(db).merges(ids))
        insert(db, "INSERT INTO merge", [(source, target) for source, targets, _ in found for target in targets])
        insert(
            db,
            "INSERT INTO link_lookup",
            [row for source, _, lookups in found for row in enumerate(map(lookup_digest, lookups), source << SHIFT)],
        )
    index(db, "merge")


def _spread_merges(db: sqlite3.Connection) -> None:
    """A changed merge moves the end of every chain through it, and so the links to any record of those chains."""
    db.execute(
        "WITH RECURSIVE chain (id) AS (SELECT id FROM merged UNION SELECT source FROM chain JOIN merge ON target = id)"
        " INSERT OR IGNORE INTO merged SELECT id FROM chain"
    )
    db.execute(
        f"INSERT OR IGNORE INTO unresolved SELECT id >> {SHIFT} FROM link_lookup WHERE digest IN"
        f" (SELECT lookup_digest(token) FROM merged CROSS JOIN alias ON {rows_of('alias.id', 'merged.id')})"
    )
    db.execute(f"DELETE FROM unresolved WHERE (SELECT state FROM record WHERE id = unresolved.id) = {DEPRECATED}")


def _follow_merges(changes: Changes) -> None:
    if not changes.count("merged"):
        return
    merges = Merges(changes.db)
    for ids in changes.batches("merged"):
        edges = []
        for record in ids:
            targets, survivor = merges.replacements(record)
            edges += [(row_id, UNTRACED, each, _REPLACED_BY) for row_id, each in enumerate(targets, record << SHIFT)]
            changes.db.execute("UPDATE record SET successor = ? WHERE id = ?", (survivor, record))
        _replace_edges(changes, ids, edges)
        if not changes.from_scratch:  # A deleted record's works move when it gains or loses any successor.
            changes.mark("dirty", [target for _, _, target, _ in edges])


def _resolve(with_lookups: bool, db: sqlite3.Connection, ids: list[int]) -> _Resolved:
    resolved = _Resolved([], [])
    for source, edges, lookups in Resolver(db).resolve(ids):
        first = source << SHIFT
        if edges:
            resolved.edges.extend([(row_id, *edge) for row_id, edge in enumerate(edges, first)])
        if with_lookups:
            resolved.lookups.extend(enumerate(map(lookup_digest, lookups), first))
    return resolved


def _forget_lookups(db: sqlite3.Connection, ids: list[int]) -> None:
    db.executemany(f"DELETE FROM link_lookup WHERE {rows_of('id', '?1')}", zip(ids))


def _replace_edges(changes: Changes, ids: list[int], edges: list[_EdgeRow]) -> None:
    if not changes.from_scratch:
        query = f"DELETE FROM edge WHERE {rows_of('id', '?1')} RETURNING ?1, target, relation"
        old = {link for each in ids for link in changes.db.execute(query, (each,))}
        new = {(row_id >> SHIFT, target, relation) for row_id, _, target, relation in edges}
        changes.mark("dirty", [*ids, *(target for _, target, _ in old ^ new)])
    insert(changes.db, "INSERT INTO edge", edges)

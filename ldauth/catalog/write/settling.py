"""After the records are written: resolve the links that may have moved, and restate the records that they touch."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

from isal.isal_zlib import crc32

from ldauth.authority import Connection, Relation
from ldauth.catalog.connection import insert, listed
from ldauth.catalog.entries import digest
from ldauth.catalog.read import neighbours
from ldauth.catalog.schema import DEPRECATED, LIVE, SHIFT, WITHDRAWN, index, rows_of
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.merges import Merges
from ldauth.catalog.write.resolver import UNTRACED, Resolver

# From a record's scheme, number, links and works to its own link triples and those that other records may share.
Render = Callable[[str, str, list[Connection], list[neighbours.Work]], tuple[str, str]]
_EdgeRow = tuple[int, int, int, str]  # Id, position, target and relation.
T = TypeVar("T")

_BROADER, _NARROWER, _REPLACED_BY = Relation.BROADER.value, Relation.NARROWER.value, Relation.REPLACED_BY.value


class InBatches(Protocol):
    """Calls `read` with the ids of a table, some at a time. It may do so early and in another process."""

    def __call__(
        self, table: str, read: Callable[[sqlite3.Connection, list[int]], T]
    ) -> Iterator[tuple[list[int], T]]: ...


class _Resolved(NamedTuple):
    edges: list[_EdgeRow]
    wants: list[tuple[int, str]]


class _Restated(NamedTuple):
    linked: list[tuple[int, str, str]]
    tops: list[tuple[int, str, str]]
    stamps: list[tuple[int, int, int, int]]
    activities: list[tuple[str, int]]
    old_lines: list[str]
    shared: list[tuple[int, int, str]]  # A line's digest, the change in its uses, and the line.


def resolve_links(changes: Changes, in_batches: InBatches) -> None:
    """Deleted records come first, since a link to one of them leads to its survivor."""
    db = changes.db
    if changes.anew:
        db.execute(f"INSERT INTO merged SELECT id FROM record WHERE state = {DEPRECATED}")
    else:
        db.execute("INSERT OR IGNORE INTO unresolved SELECT id FROM touched")
        db.execute(f"INSERT OR IGNORE INTO unresolved SELECT id >> {SHIFT} FROM moved CROSS JOIN want USING (token)")
        db.execute("DELETE FROM merge WHERE source IN unresolved")
        db.execute(
            f"INSERT INTO merged SELECT id FROM unresolved CROSS JOIN record USING (id) WHERE state = {DEPRECATED}"
        )
    _find_merges(changes)
    if not changes.anew:
        _spread_merges(db)
    _follow_merges(changes)
    for ids, resolved in in_batches("record" if changes.anew else "unresolved", _resolve):
        if not changes.anew:
            _forget_wants(db, ids)
        _replace_edges(changes, ids, resolved.edges)
        insert(db, "INSERT INTO want", resolved.wants)
    index(db, "edge")


def _find_merges(changes: Changes) -> None:
    db = changes.db
    for ids in changes.batches("merged"):
        _forget_wants(db, ids)
        found = list(Resolver(db).merges(ids))
        insert(db, "INSERT INTO merge", [(source, target) for source, targets, _ in found for target in targets])
        insert(db, "INSERT INTO want", [row for source, _, wants in found for row in enumerate(wants, source << SHIFT)])
    index(db, "merge")


def _spread_merges(db: sqlite3.Connection) -> None:
    """A changed merge moves the end of every chain through it, and so the links to any record of those chains."""
    db.execute(
        "WITH RECURSIVE chain (id) AS (SELECT id FROM merged UNION SELECT source FROM chain JOIN merge ON target = id)"
        " INSERT OR IGNORE INTO merged SELECT id FROM chain"
    )
    db.execute(
        f"INSERT OR IGNORE INTO unresolved SELECT id >> {SHIFT} FROM want WHERE token IN"
        f" (SELECT token FROM merged CROSS JOIN alias ON {rows_of('alias.id', 'merged.id')})"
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
        if not changes.anew:  # A deleted record's works move when it gains or loses any successor.
            changes.mark("dirty", [target for _, _, target, _ in edges])


def _resolve(db: sqlite3.Connection, ids: list[int]) -> _Resolved:
    resolved = _Resolved([], [])
    for source, edges, wants in Resolver(db).resolve(ids):
        first = source << SHIFT
        if edges:
            resolved.edges.extend([(row_id, *edge) for row_id, edge in enumerate(edges, first)])
        resolved.wants.extend(enumerate(wants, first))
    return resolved


def _forget_wants(db: sqlite3.Connection, ids: list[int]) -> None:
    db.executemany(f"DELETE FROM want WHERE {rows_of('id', '?1')}", zip(ids))


def _replace_edges(changes: Changes, ids: list[int], edges: list[_EdgeRow]) -> None:
    if not changes.anew:
        query = f"DELETE FROM edge WHERE {rows_of('id', '?1')} RETURNING ?1, target, relation"
        old = {link for each in ids for link in changes.db.execute(query, (each,))}
        new = {(row_id >> SHIFT, target, relation) for row_id, _, target, relation in edges}
        changes.mark("dirty", [*ids, *(target for _, target, _ in old ^ new)])
    insert(changes.db, "INSERT INTO edge", edges)


def restate(changes: Changes, in_batches: InBatches, render: Render, now: int, known_schemes: set[str]) -> None:
    """Write the link triples of each record that may have changed, and note in the feed those that did."""
    db = changes.db
    for ids, restated in in_batches(
        "record" if changes.anew else "dirty", partial(_restate, render, now, known_schemes)
    ):
        changes.replace_triples("".join(restated.old_lines), "".join([own for _, own, _ in restated.linked]))
        insert(db, "INSERT OR REPLACE INTO linked", restated.linked)
        if not changes.anew:
            db.execute("DELETE FROM top WHERE id IN (SELECT value FROM json_each(?))", (listed(ids),))
        insert(db, "INSERT INTO top", restated.tops)
        insert(db, "INSERT OR REPLACE INTO stamp", restated.stamps)
        insert(db, "INSERT INTO activity (type, record)", restated.activities)
        _share(changes, restated.shared)
    index(db, "want", "top")


def _restate(render: Render, now: int, known_schemes: set[str], db: sqlite3.Connection, ids: list[int]) -> _Restated:
    rows = db.execute(
        """
        SELECT value, scheme, number, record.state, folded, coalesce(packed, ''), coalesce(tracing.fingerprint, 0),
               coalesce(linked.triples, ''), coalesce(linked.shared, ''), stamp.state, stamp.fingerprint
        FROM json_each(?) CROSS JOIN record ON record.id = value LEFT JOIN tracing ON tracing.id = value
        LEFT JOIN linked ON linked.id = value LEFT JOIN stamp ON stamp.id = value
        """,
        (listed(ids),),
    ).fetchall()
    links = neighbours.connections(db, [(row[0], row[3], row[5]) for row in rows])
    works = neighbours.works(db, ids)
    linked, tops, stamps, activities, old_lines = [], [], [], [], []
    gained, lost = [], []
    for record, scheme, number, state, folded, _, fingerprint, old_own, old_shared, old_state, old_print in rows:
        own = shared = ""
        if links[record] or record in works:
            own, shared = render(scheme, number, links[record], works.get(record, []))
            fingerprint ^= crc32((own + shared).encode()) << 31
            relations = [link[0] for link in links[record] if link[2]]
            if _NARROWER in relations and _BROADER not in relations:
                tops.append((record, scheme, folded))
        if own != old_own or shared != old_shared:
            linked.append((record, own, shared))
            old_lines.append(old_own)
            if shared != old_shared:
                gained.append(shared)
                lost.append(old_shared)
        if fingerprint != old_print:
            stamps.append((record, state, fingerprint, now))
            activities.append((_activity(old_state, state, scheme in known_schemes), record))
    uses = Counter("".join(gained).split("\n")[:-1])
    uses.subtract("".join(lost).split("\n")[:-1])
    changed = [(digest(line), count, line) for line, count in uses.items() if count]
    return _Restated(linked, tops, stamps, activities, old_lines, changed)


def _activity(old_state: int | None, state: int, in_known_scheme: bool) -> str:
    if state == WITHDRAWN:
        return "Delete"
    if state == DEPRECATED and old_state != DEPRECATED:
        return "Deprecate"
    if state == LIVE and old_state in (None, WITHDRAWN):
        return "Create" if in_known_scheme else "Add"
    return "Update"


def _share(changes: Changes, rows: list[tuple[int, int, str]]) -> None:
    """A line that several records state is published once, for as long as any of them needs it."""
    db = changes.db
    upsert = (
        "INSERT INTO shared (digest, uses, line) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET uses = uses + excluded.uses"
    )
    if changes.anew:
        last = db.execute("SELECT coalesce(max(id), 0) FROM shared").fetchone()[0]
        db.executemany(upsert, rows)
        changes.triples += db.execute("SELECT count(*) FROM shared WHERE id > ?", (last,)).fetchone()[0]
        return
    for row in rows:
        [(row_id, total)] = db.execute(f"{upsert} RETURNING id, uses", row).fetchall()
        if total == 0:
            db.execute("DELETE FROM shared WHERE id = ?", (row_id,))
            changes.replace_triples(f"{row[2]}\n", "")
        elif total == row[1]:
            changes.replace_triples("", f"{row[2]}\n")
        else:
            continue
        changes.mark("dirty_shared", [row_id])

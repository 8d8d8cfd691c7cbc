"""Writing each record's link triples."""

import sqlite3
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from isal.isal_zlib import crc32

from ldauth.authority import Relation, ResolvedLink
from ldauth.catalog.columns import digest
from ldauth.catalog.compression import Packed, compress, decompress
from ldauth.catalog.connection import insert, listed
from ldauth.catalog.read import neighbours
from ldauth.catalog.schema import index
from ldauth.catalog.write.changes import Changes, InBatches

# From a record's scheme, number, links and works to its own link triples and those that other records may share.
Render = Callable[[str, str, list[ResolvedLink], list[neighbours.Work]], tuple[str, str]]
_TOP_CONCEPT = "#hasTopConcept> <"
_BROADER, _NARROWER = Relation.BROADER.value, Relation.NARROWER.value


class _Stored(NamedTuple):
    records: list[tuple[int, str, str, Packed, Packed]]  # Each one's id, scheme, number, and link triples so far.
    links: neighbours.StoredLinks
    works: dict[int, list[neighbours.Work]]


class _LinkRows(NamedTuple):
    linked: list[tuple[int, bytes, bytes]]
    tops: list[tuple[int]]
    fingerprints: list[tuple[int, int]]
    fewer_tops: set[str]  # Schemes whose own documents may name a top concept that is one no more.
    old_lines: str
    new_lines: str
    shared: list[tuple[int, int, str]]  # A line's digest, the change in its uses, and the line.


def write_link_triples(changes: Changes, in_batches: InBatches, render: Render) -> set[str]:
    """Of each record whose links may have changed. Returns the schemes that have lost a top concept."""
    db = changes.db
    if changes.from_scratch:
        db.execute(
            "INSERT OR IGNORE INTO dirty SELECT id FROM unresolved UNION SELECT id FROM merged UNION SELECT target"
            " FROM edge UNION SELECT record FROM work UNION SELECT record FROM alignment"
        )
    fewer_tops = set()
    for ids, rows in in_batches("dirty", _read, partial(_link_rows, render)):
        changes.replace_triples(rows.old_lines, rows.new_lines)
        insert(db, "INSERT OR REPLACE INTO linked", rows.linked)
        if not changes.from_scratch:
            db.execute("DELETE FROM top WHERE id IN (SELECT value FROM json_each(?))", (listed(ids),))
        insert(db, "INSERT INTO top", rows.tops)
        if not changes.is_temporary:
            insert(db, "INSERT INTO link_fingerprint", rows.fingerprints)
        fewer_tops |= rows.fewer_tops
        _share(changes, rows.shared)
    index(db, "link_lookup")
    return fewer_tops


def _read(db: sqlite3.Connection, ids: list[int]) -> _Stored:
    rows = db.execute(
        """
        SELECT value, scheme, number, coalesce(triples, ''), coalesce(shared, ''), state, coalesce(packed, '')
        FROM json_each(?) CROSS JOIN record ON record.id = value LEFT JOIN tracing ON tracing.id = value
        LEFT JOIN linked ON linked.id = value
        """,
        (listed(ids),),
    ).fetchall()
    links = neighbours.stored_links(db, [(record, state, tracings) for record, *_, state, tracings in rows])
    return _Stored([row[:-2] for row in rows], links, neighbours.works(db, ids))


def _link_rows(render: Render, stored: _Stored) -> _LinkRows:
    links, works = neighbours.resolved_links(stored.links), stored.works
    linked, tops, fingerprints, old_lines, new_lines = [], [], [], [], []
    gained, lost, fewer_tops = [], [], set()
    for record, scheme, number, packed_own, packed_shared in stored.records:
        own = shared = old_own = old_shared = ""
        if packed_own or packed_shared:
            old_own, old_shared = decompress(packed_own), decompress(packed_shared)
        if links[record] or record in works:
            own, shared = render(scheme, number, links[record], works.get(record, []))
            fingerprints.append((record, crc32((own + shared).encode()) << 31))
            relations = [link.relation for link in links[record] if link.number]
            if _NARROWER in relations and _BROADER not in relations:
                tops.append((record,))
        if own != old_own or shared != old_shared:
            linked.append((record, compress(own.encode()), compress(shared.encode())))
            new_lines.append(own)
            old_lines.append(old_own)
            if _TOP_CONCEPT in old_own and _TOP_CONCEPT not in own:
                fewer_tops.add(scheme)
            if shared != old_shared:
                gained.append(shared)
                lost.append(old_shared)
    uses = Counter("".join(gained).split("\n")[:-1])
    uses.subtract("".join(lost).split("\n")[:-1])
    changed = [(digest(line), count, line) for line, count in uses.items() if count]
    return _LinkRows(
        linked=linked,
        tops=tops,
        fingerprints=fingerprints,
        fewer_tops=fewer_tops,
        old_lines="".join(old_lines),
        new_lines="".join(new_lines),
        shared=changed,
    )


def _share(changes: Changes, rows: list[tuple[int, int, str]]) -> None:
    """A line that several records state is published once, for as long as any of them needs it."""
    db = changes.db
    upsert = (
        "INSERT INTO shared (digest, uses, line) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET uses = uses + excluded.uses"
    )
    if changes.from_scratch:
        last = db.execute("SELECT coalesce(max(id), 0) FROM shared").fetchone()[0]
        db.executemany(upsert, rows)
        changes.triples += db.execute("SELECT count(*) FROM shared WHERE id > ?", (last,)).fetchone()[0]
        return
    for line_digest, uses, line in rows:
        [(row_id, total)] = db.execute(f"{upsert} RETURNING id, uses", (line_digest, uses, line)).fetchall()
        if total == 0:
            db.execute("DELETE FROM shared WHERE id = ?", (row_id,))
            changes.replace_triples(f"{line}\n", "")
        elif total == uses:
            changes.replace_triples("", f"{line}\n")
        else:
            continue
        changes.mark("dirty_shared", [row_id])

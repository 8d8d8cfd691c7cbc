"""Writing each record's link triples, and noting in the feed those that changed."""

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
from ldauth.catalog.schema import DEPRECATED, LIVE, WITHDRAWN, index
from ldauth.catalog.write.changes import Changes, InBatches

# From a record's scheme, number, links and works to its own link triples and those that other records may share.
Render = Callable[[str, str, list[ResolvedLink], list[neighbours.Work]], tuple[str, str]]
_TOP_CONCEPT = "#hasTopConcept> <"
_BROADER, _NARROWER = Relation.BROADER.value, Relation.NARROWER.value


class _Row(NamedTuple):
    id: int
    scheme: str
    number: str
    state: int
    tracings: str
    fingerprint: int
    old_own: Packed
    old_shared: Packed
    old_state: int | None
    old_fingerprint: int | None


class _LinkRows(NamedTuple):
    linked: list[tuple[int, bytes, bytes]]
    tops: list[tuple[int]]
    stamps: list[tuple[int, int, int, int]]
    activities: list[tuple[str, int]]
    fewer_tops: set[str]  # Schemes whose own documents may name a top concept that is one no more.
    old_lines: str
    new_lines: str
    shared: list[tuple[int, int, str]]  # A line's digest, the change in its uses, and the line.


def write_link_triples(
    changes: Changes, in_batches: InBatches, render: Render, now: int, known_schemes: set[str]
) -> None:
    """Write the link triples of each record that may have changed, and note in the feed those that did."""
    db, table = changes.db, "record" if changes.from_scratch and not changes.is_temporary else "dirty"
    if changes.is_temporary:
        db.execute(
            "INSERT OR IGNORE INTO dirty SELECT id FROM unresolved UNION SELECT id FROM merged"
            " UNION SELECT target FROM edge"
        )
    for ids, rows in in_batches(table, partial(_link_rows, render, now, known_schemes)):
        changes.replace_triples(rows.old_lines, rows.new_lines)
        insert(db, "INSERT OR REPLACE INTO linked", rows.linked)
        if not changes.from_scratch:
            db.execute("DELETE FROM top WHERE id IN (SELECT value FROM json_each(?))", (listed(ids),))
        insert(db, "INSERT INTO top", rows.tops)
        if not changes.is_temporary:
            insert(db, "INSERT OR REPLACE INTO stamp", rows.stamps)
            insert(db, "INSERT INTO activity (type, record)", rows.activities)
            insert(db, "INSERT INTO activity (type, scheme)", [("Update", name) for name in sorted(rows.fewer_tops)])
        _share(changes, rows.shared)
    index(db, "link_lookup")


def _link_rows(render: Render, now: int, known_schemes: set[str], db: sqlite3.Connection, ids: list[int]) -> _LinkRows:
    found = db.execute(
        """
        SELECT value, scheme, number, record.state, coalesce(packed, ''), coalesce(tracing.fingerprint, 0),
               coalesce(linked.triples, ''), coalesce(linked.shared, ''), stamp.state, stamp.fingerprint
        FROM json_each(?) CROSS JOIN record ON record.id = value LEFT JOIN tracing ON tracing.id = value
        LEFT JOIN linked ON linked.id = value LEFT JOIN stamp ON stamp.id = value
        """,
        (listed(ids),),
    )
    rows = list(map(_Row._make, found))
    links = neighbours.resolved_links(db, [(row.id, row.state, row.tracings) for row in rows])
    works = neighbours.works(db, ids)
    linked, tops, stamps, activities, old_lines, new_lines = [], [], [], [], [], []
    gained, lost, fewer_tops = [], [], set()
    for record, scheme, number, state, _, fingerprint, packed_own, packed_shared, old_state, old_print in rows:
        own = shared = old_own = old_shared = ""
        if packed_own or packed_shared:
            old_own, old_shared = decompress(packed_own), decompress(packed_shared)
        if links[record] or record in works:
            own, shared = render(scheme, number, links[record], works.get(record, []))
            fingerprint ^= crc32((own + shared).encode()) << 31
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
        if fingerprint != old_print:
            stamps.append((record, state, fingerprint, now))
            activities.append((_activity(old_state, state, scheme in known_schemes), record))
    uses = Counter("".join(gained).split("\n")[:-1])
    uses.subtract("".join(lost).split("\n")[:-1])
    changed = [(digest(line), count, line) for line, count in uses.items() if count]
    return _LinkRows(linked, tops, stamps, activities, fewer_tops, "".join(old_lines), "".join(new_lines), changed)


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

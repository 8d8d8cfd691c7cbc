"""After the records are written: resolve the links that may have moved, and restate the records that they touch."""

from collections import Counter
from collections.abc import Callable, Container

from isal.isal_zlib import crc32

from ldauth.authority import Connection, Relation
from ldauth.catalog import neighbours
from ldauth.catalog.changes import Changes
from ldauth.catalog.connection import listed
from ldauth.catalog.entries import digest
from ldauth.catalog.resolver import Resolver
from ldauth.catalog.schema import DEPRECATED, LIVE, SHIFT, WITHDRAWN, index, rows_of

# From a record's scheme, number, links and works to its own link triples and those that other records may share.
Render = Callable[[str, str, list[Connection], list[neighbours.Work]], tuple[str, str]]
Advance = Callable[[int], None]

_BROADER, _NARROWER = Relation.BROADER.value, Relation.NARROWER.value


def resolve_links(changes: Changes, advance: Advance) -> None:
    db = changes.db
    index(db, "alias")
    db.execute("INSERT OR IGNORE INTO unresolved SELECT id FROM touched")
    if not changes.anew:
        db.execute(f"INSERT OR IGNORE INTO unresolved SELECT id >> {SHIFT} FROM moved CROSS JOIN want USING (token)")
    several_schemes = changes.count("scheme") > 1
    for ids in changes.batches("record" if changes.anew else "unresolved"):
        old = {} if changes.anew else _forget(changes, ids)
        edges, successors = [], []
        wants: list[tuple[int, str]] = []
        dirty: set[int] = set()
        for source, found, wanted, successor in Resolver(db, several_schemes).resolve(ids):
            first = source.id << SHIFT
            edges += [(row_id, *edge) for row_id, edge in enumerate(found, first)]
            wants += enumerate(wanted, first)
            if source.state == DEPRECATED:
                successors.append((successor, source.id))
            if not changes.anew:
                was, now = old.pop(source.id, set()), {edge[1:] for edge in found}
                # A deleted record's works move when it gains or loses any successor.
                dirty.update(target for target, _ in (was | now if source.state == DEPRECATED else was ^ now))
        db.executemany("INSERT INTO edge VALUES (?, ?, ?, ?)", edges)
        db.executemany("INSERT INTO want VALUES (?, ?)", wants)
        db.executemany("UPDATE record SET successor = ? WHERE id = ?", successors)
        if not changes.anew:
            changes.mark("dirty", [*ids, *dirty, *(target for was in old.values() for target, _ in was)])
        advance(len(ids))
    index(db, "edge")


def _forget(changes: Changes, ids: list[int]) -> dict[int, set[tuple[int, str]]]:
    """Delete these records' links, and return their targets and relations."""
    own = rows_of("id", "?1")
    changes.db.executemany(f"DELETE FROM want WHERE {own}", zip(ids))
    return {
        each: set(changes.db.execute(f"DELETE FROM edge WHERE {own} RETURNING target, relation", (each,)))
        for each in ids
    }


def restate(changes: Changes, render: Render, now: int, known_schemes: Container[str], advance: Advance) -> None:
    """Write the link triples of each record that may have changed, and note in the feed those that did."""
    db = changes.db
    for ids in changes.batches("record" if changes.anew else "dirty"):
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
        linked, tops, stamps, activities = [], [], [], []
        uses: Counter[str] = Counter()
        for record, scheme, number, state, folded, _, fingerprint, old_own, old_shared, old_state, old_print in rows:
            own = shared = ""
            if links[record] or record in works:
                own, shared = render(scheme, number, links[record], works.get(record, []))
                fingerprint ^= crc32((own + shared).encode()) << 31
                relations = {link[0] for link in links[record] if link[2]}
                if _NARROWER in relations and _BROADER not in relations:
                    tops.append((record, scheme, folded))
            if own != old_own or shared != old_shared:
                linked.append((record, own, shared))
                changes.replace_triples(old_own, own)
                if shared != old_shared:
                    uses.update(shared.split("\n")[:-1])
                    uses.subtract(old_shared.split("\n")[:-1])
            if fingerprint != old_print:
                stamps.append((record, state, fingerprint, now))
                activities.append((_activity(old_state, state, scheme in known_schemes), record))
        db.executemany("INSERT OR REPLACE INTO linked VALUES (?, ?, ?)", linked)
        db.execute("DELETE FROM top WHERE id IN (SELECT value FROM json_each(?))", (listed(ids),))
        db.executemany("INSERT INTO top VALUES (?, ?, ?)", tops)
        db.executemany("INSERT OR REPLACE INTO stamp VALUES (?, ?, ?, ?)", stamps)
        db.executemany("INSERT INTO activity (type, record) VALUES (?, ?)", activities)
        _share(changes, uses)
        advance(len(ids))
    index(db, "want", "top")


def _activity(old_state: int | None, state: int, in_known_scheme: bool) -> str:
    if state == WITHDRAWN:
        return "Delete"
    if state == DEPRECATED and old_state != DEPRECATED:
        return "Deprecate"
    if state == LIVE and old_state in (None, WITHDRAWN):
        return "Create" if in_known_scheme else "Add"
    return "Update"


def _share(changes: Changes, uses: Counter[str]) -> None:
    """A line that several records state is published once, for as long as any of them needs it."""
    db = changes.db
    rows = [(digest(line), count, line) for line, count in uses.items() if count]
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

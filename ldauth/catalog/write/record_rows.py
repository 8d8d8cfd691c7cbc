"""Writing a record, and all that is derived from it alone, to the catalog's tables."""

from typing import NamedTuple

from ldauth.authority import Role
from ldauth.catalog.columns import FORMER, NUMBER, SEVERAL, key_of
from ldauth.catalog.compression import decompress
from ldauth.catalog.connection import insert, listed
from ldauth.catalog.schema import DEPRECATED, LIVE, SHIFT, WITHDRAWN, rows_of
from ldauth.catalog.write import filing, search_index, statistics
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.derived import Derived
from ldauth.text.folding import fold


class Row(NamedTuple):
    id: int
    scheme: str
    version: str
    digest: int
    derived: Derived


def write(changes: Changes, rows: list[Row], stored: set[int]) -> None:
    """`stored` are the ids among them that have derived rows already."""
    db = changes.db
    old_triples = _clear(changes, [row for row in rows if row.id in stored]) if stored else {}
    records, documents, tracings, aliases, forms, redirects = [], [], [], [], [], []
    for record, scheme, version, digest, new in rows:
        state = DEPRECATED if new.deleted else LIVE
        heading = new.role, new.kind, new.label, new.language, new.folded
        records.append((record, key_of(scheme, new.number), scheme, new.number, state, version, digest, *heading, None))
        changes.profiles.add(new.profiles)
        changes.labels[scheme].update(new.labels)
        documents.append((record, new.triples))
        tracings.append((record, new.fingerprint ^ digest, new.tracings))
        for row_id, (token, rank) in enumerate(new.aliases, record << SHIFT):
            aliases.append((row_id, token, rank))
            if rank == FORMER and token.startswith(NUMBER):
                redirects.append((key_of(scheme, token.removeprefix(NUMBER)), record))
        forms += [(row_id, *form, new.kind, scheme) for row_id, form in enumerate(new.forms, record << SHIFT)]
        if changes.has_delta:
            changes.replace_triples(old_triples.get(record, ""), decompress(new.triples))
        else:
            changes.triples += new.triple_count - old_triples.get(record, "").count("\n")
    insert(db, "INSERT OR REPLACE INTO record", records)
    insert(db, "INSERT OR REPLACE INTO document", documents)
    insert(db, "INSERT OR REPLACE INTO tracing", tracings)
    insert(db, "INSERT OR REPLACE INTO trait", [(row.id, row.derived.traits) for row in rows])
    insert(db, "INSERT INTO facet", [(row.id, row.derived.facets) for row in rows if row.derived.facets])
    insert(db, "INSERT INTO class", [each for row in rows for each in enumerate(row.derived.classes, row.id << SHIFT)])
    insert(db, "INSERT INTO dated", [(row.id, row.scheme, *row.derived.dates) for row in rows if row.derived.dates])
    insert(db, "INSERT INTO alias", aliases)
    insert(db, "INSERT INTO form", forms)
    db.executemany(
        f"INSERT INTO redirect VALUES (?1, ?2) ON CONFLICT DO UPDATE SET record = iif(record = ?2, ?2, {SEVERAL})",
        redirects,
    )
    if not changes.from_scratch:
        changes.mark("touched", (row.id for row in rows))
        _move(changes, [token for row in rows if row.id not in stored for token, _ in row.derived.aliases])


def _clear(changes: Changes, rows: list[Row]) -> dict[int, str]:
    """Remove the rows that new versions replace, and return their triples."""
    old_triples = {}
    for record, _, _, _, new in rows:
        query = "SELECT state, role, kind, folded, trait.packed FROM record LEFT JOIN trait USING (id) WHERE id = ?"
        old = changes.db.execute(query, (record,)).fetchone()
        aliases, old_triples[record] = _remove(changes, record)
        # Links to a record depend on more than the token that found it: its heading, its traits, and where merges lead.
        is_alike = old == (LIVE, new.role, new.kind, new.folded, new.traits) and not new.deleted
        _move(changes, [token for token, _ in (aliases ^ set(new.aliases) if is_alike else aliases | set(new.aliases))])
    return old_triples


def _remove(changes: Changes, record: int) -> tuple[set[tuple[str, int]], str]:
    db, own = changes.db, rows_of("id", "?1")
    if not changes.from_scratch and not db.execute("SELECT 1 FROM touched WHERE id = ?", (record,)).fetchone():
        search_index.forget(db, record)
        db.execute(
            f"UPDATE tally SET records = records - 1, concepts = concepts - (role = '{Role.CONCEPT}') FROM record"
            " WHERE id = ? AND (tally.scheme, tally.kind, tally.state) = (record.scheme, record.kind, record.state)",
            (record,),
        )
    db.execute(f"DELETE FROM form WHERE {own}", (record,))
    db.execute(f"DELETE FROM class WHERE {own}", (record,))
    db.execute("DELETE FROM facet WHERE id = ?", (record,))
    aliases = set(db.execute(f"DELETE FROM alias WHERE {own} RETURNING token, rank", (record,)))
    documents = db.execute("DELETE FROM document WHERE id = ? RETURNING triples", (record,)).fetchall()
    triples = decompress(documents[0][0]) if documents else ""
    statistics.forget(changes, record, triples)
    return aliases, triples


def _move(changes: Changes, tokens: list[str]) -> None:
    if tokens and not changes.from_scratch:
        changes.db.execute("INSERT OR IGNORE INTO moved SELECT value FROM json_each(?)", (listed(tokens),))


def erase(changes: Changes, record: int) -> None:
    """Leave nothing of a record but its key."""
    db = changes.db
    db.execute(
        "DELETE FROM decision WHERE record IN (SELECT ?1 UNION SELECT source FROM merge WHERE target = ?1)"
        f" OR (record IS NULL AND folded IN (SELECT folded FROM form WHERE {rows_of('form.id', '?1')}))",
        (record,),
    )
    aliases, triples = _remove(changes, record)
    _move(changes, [token for token, _ in aliases])
    changes.replace_triples(triples, "")
    changes.mark("touched", [record])
    db.execute(
        f"UPDATE record SET state = {WITHDRAWN}, version = '', digest = 0, role = '', kind = '', label = '',"
        " language = '', folded = '', successor = NULL WHERE id = ?",
        (record,),
    )
    owners = {"source": "id", "tracing": "id", "trait": "id", "work": "record", "moved_work": "record"}
    for table, column in owners.items():
        db.execute(f"DELETE FROM {table} WHERE {column} = ?", (record,))
    erase_history(changes, record)


def erase_history(changes: Changes, record: int) -> None:
    """Leave nothing of what a record said before its present version."""
    db = changes.db
    db.execute("DELETE FROM earlier WHERE record = ?", (record,))
    former = db.execute(
        "DELETE FROM former WHERE record = ?1 AND label != (SELECT label FROM record WHERE id = ?1) RETURNING label",
        (record,),
    )
    headings = [(fold(label), record) for (label,) in set(former)]
    db.executemany("DELETE FROM decision WHERE folded = ?1 AND coalesce(record, ?2) = ?2", headings)
    db.execute("INSERT INTO form_words (form_words) VALUES ('optimize')")  # Until then the index only hides its words.


def finish(changes: Changes, meta: dict[str, str], collation: str) -> None:
    """Index, count and file what was written, once its links are resolved. `collation` is that for all schemes."""
    db = changes.db
    search_index.add_forms(changes)
    db.execute(
        f"INSERT INTO tally SELECT scheme, kind, state, count(*), sum(role = '{Role.CONCEPT}')"
        f" FROM {'record' if changes.from_scratch else 'touched CROSS JOIN record USING (id)'}"
        " WHERE true GROUP BY 1, 2, 3 ON CONFLICT DO UPDATE"
        " SET records = records + excluded.records, concepts = concepts + excluded.concepts"
    )
    db.execute("DELETE FROM tally WHERE records = 0")
    statistics.finish(changes)
    search_index.weigh(changes)
    filing.file_headings(changes, meta, collation)

"""Keeping what search reads in step with the forms: their words, and how well known each record is."""

import sqlite3

from ldauth.authority import Relation
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import FIRST_WORD, LAST_WORD, POPULARITY_LEVELS, POPULARITY_START
from ldauth.catalog.schema import SHIFT, index, rows_of
from ldauth.catalog.write.changes import Changes

_ALPHABETIC = f"BETWEEN '{FIRST_WORD}' AND '{LAST_WORD}'"
# NOT INDEXED, or SQLite makes an index for some other condition and reads all that it gives, once for each record.
TOUCHED_FORMS = f"touched CROSS JOIN form NOT INDEXED ON {rows_of('form.id', 'touched.id')}"
_CHANGED = "SELECT id FROM dirty UNION SELECT id FROM touched"
_WEIGHT = f"""
    form.weight + (SELECT count(*) FROM work WHERE work.record = record.id) + (
        SELECT count(DISTINCT edge.id >> {SHIFT}) + coalesce(sum(iif(relation = '{Relation.REPLACED_BY}', (
            SELECT count(*) FROM record AS merged CROSS JOIN work ON work.record = merged.id
            WHERE merged.id = edge.id >> {SHIFT} AND merged.successor = target
        ), 0)), 0) FROM edge WHERE target = record.id
    )
"""


def forget(db: sqlite3.Connection, record: int) -> None:
    """Call it before removing forms that an earlier transaction indexed."""
    own = f"FROM form WHERE {rows_of('id', '?1')}"
    db.execute(f"INSERT INTO form_words (form_words, rowid, words) SELECT 'delete', id, words {own}", (record,))
    db.execute(
        f"INSERT OR IGNORE INTO old_form SELECT id, rank, label, sort, words, cataloguing, kind, scheme {own}",
        (record,),
    )


def add_forms(changes: Changes) -> None:
    db = changes.db
    forms = "form" if changes.from_scratch else TOUCHED_FORMS
    db.execute(f"INSERT INTO form_words (rowid, words) SELECT form.id, words FROM {forms}")
    if changes.from_scratch:
        db.execute("INSERT INTO form_words (form_words) VALUES ('optimize')")  # Each word is then in one place.
        index(db, "form", "class")
        db.execute("CREATE VIRTUAL TABLE temp.indexed_word USING fts5vocab (main, form_words, row)")
        db.execute(f"INSERT INTO word SELECT term FROM indexed_word WHERE term {_ALPHABETIC}")
        return
    rows = db.execute(f"SELECT words FROM old_form EXCEPT SELECT words FROM {forms}")
    while some := rows.fetchmany(10_000):
        db.execute(
            "DELETE FROM word WHERE word IN (SELECT value FROM json_each(?))"
            """ AND NOT EXISTS (SELECT 1 FROM form_words WHERE form_words MATCH '"' || word || '"')""",
            (_words(some),),
        )
    rows = db.execute(f"SELECT words FROM {forms}")
    while some := rows.fetchmany(10_000):
        db.execute(
            f"INSERT OR IGNORE INTO word SELECT value FROM json_each(?) WHERE value {_ALPHABETIC}", (_words(some),)
        )


def _words(rows: list[tuple[str]]) -> str:
    return listed({word for (words,) in rows for word in words.split() if word != "|"})


def weigh(changes: Changes) -> None:
    """Call it once links are resolved: the records and works that point at a record add to its own weight."""
    db = changes.db
    if not changes.from_scratch:
        db.execute(f"DELETE FROM renown WHERE id IN ({_CHANGED})")
    among = "form.weight OR record.id IN dirty" if changes.from_scratch else f"record.id IN ({_CHANGED})"
    level = " + ".join(f"(weight >= {1 << level})" for level in range(POPULARITY_LEVELS))
    db.execute(
        f"""
        WITH weighed AS MATERIALIZED (
            SELECT record.id, {_WEIGHT} AS weight, substr(form.exact, 1, {POPULARITY_START}) AS start
            FROM record CROSS JOIN form ON form.id = record.id << {SHIFT} WHERE {among}
        )
        INSERT INTO renown SELECT id, weight, {level}, start FROM weighed WHERE weight
        """
    )
    index(db, "renown")

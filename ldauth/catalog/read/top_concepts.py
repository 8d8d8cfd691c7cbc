"""The concepts that head a scheme's hierarchies."""

import sqlite3

_MOST_TRIED = 2000


def some_top_concepts(db: sqlite3.Connection, scheme: str, most: int) -> list[tuple[str, str, str]]:
    """The number, label and language of those loaded first. `top` has also those with a broader term elsewhere."""
    return db.execute(
        "SELECT number, label, language FROM ("
        " SELECT id, number, label, language FROM top CROSS JOIN record USING (id) WHERE record.scheme = ? LIMIT ?"
        ") CROSS JOIN linked USING (id) WHERE instr(triples, '#hasTopConcept> <') LIMIT ?",
        (scheme, _MOST_TRIED, most),
    ).fetchall()

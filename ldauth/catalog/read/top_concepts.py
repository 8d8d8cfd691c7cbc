"""The concepts that head a scheme's hierarchies."""

import sqlite3
from contextlib import closing
from itertools import islice

from ldauth.catalog.compression import expand

_MOST_TRIED = 2000


def some_top_concepts(db: sqlite3.Connection, scheme: str, most: int) -> list[tuple[str, str, str]]:
    """The number, label and language of those loaded first. `top` has also those with a broader term elsewhere."""
    rows = db.execute(
        "SELECT number, label, language, triples FROM top CROSS JOIN record USING (id) CROSS JOIN linked USING (id)"
        " WHERE record.scheme = ? LIMIT ?",
        (scheme, _MOST_TRIED),
    )
    with closing(rows):
        found = (
            (number, label, tag) for number, label, tag, triples in rows if b"#hasTopConcept> <" in expand(triples)
        )
        return list(islice(found, most))

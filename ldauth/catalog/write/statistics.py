"""Keeping the count of concepts' labels, and their dates, so that no request has to read every record."""

import re

from ldauth.authority import Role
from ldauth.catalog.schema import index
from ldauth.catalog.write.changes import Changes

_LABEL = re.compile(r'/skos/core#(prefLabel|altLabel|hiddenLabel)> ".*"@?([\w-]*) \.\n')


def labels_in(triples: str, role: str) -> list[tuple[str, str]]:
    """The property and language of each label of a concept."""
    return _LABEL.findall(triples) if role == Role.CONCEPT else []


def forget(changes: Changes, record: int, triples: str) -> None:
    """Call it before the record's row is replaced."""
    scheme, role = changes.db.execute("SELECT scheme, role FROM record WHERE id = ?", (record,)).fetchone()
    changes.labels[scheme].subtract(labels_in(triples, role))
    changes.db.execute("DELETE FROM dated WHERE id = ?", (record,))


def finish(changes: Changes) -> None:
    changes.db.executemany(
        "INSERT INTO label_tally VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET labels = labels + excluded.labels",
        [(scheme, *label, count) for scheme, counts in changes.labels.items() for label, count in counts.items()],
    )
    changes.labels.clear()
    changes.db.execute("DELETE FROM label_tally WHERE labels = 0")
    index(changes.db, "dated")

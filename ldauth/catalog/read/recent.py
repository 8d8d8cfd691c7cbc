"""New, changed and replaced headings, the latest first."""

from bisect import bisect_left
from collections.abc import Container
from typing import NamedTuple

from ldauth.catalog.connection import listed
from ldauth.catalog.read.former_headings import heirs
from ldauth.catalog.read.history import heading_in
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, WITHDRAWN

TYPES = {"new": ("Add", "Create"), "changed": ("Update",), "replaced": ("Deprecate",)}


class Change(NamedTuple):
    """`stored` is the record as it is now. `former` is the heading that this change took from it."""

    id: int
    type: str
    time: int
    stored: StoredRecord
    former: str
    successors: list[StoredRecord]


def changes(catalog: Catalog, sort: str, before: int, count: int, with_history: Container[str]) -> list[Change]:
    """Those with an id below `before`, of one of the sorts in TYPES or of all. A withdrawn record has none."""
    rows = catalog.db.execute(
        f"SELECT activity.id, type, {RECORD_COLUMNS} FROM activity CROSS JOIN record ON record.id = activity.record"
        f" WHERE activity.id < ? AND type IN (SELECT value FROM json_each(?)) AND state != {WITHDRAWN}"
        " ORDER BY activity.id DESC LIMIT ?",
        (before, listed(TYPES.get(sort) or [each for types in TYPES.values() for each in types]), count),
    ).fetchall()
    if not rows:
        return []
    query = "SELECT last, published FROM page WHERE last >= ? AND first <= ? ORDER BY id"
    pages, found = catalog.db.execute(query, (rows[-1][0], rows[0][0])).fetchall(), []
    for number, activity, *columns in rows:
        stored, (_, time) = StoredRecord._make(columns), pages[bisect_left(pages, (number,))]
        former = _former(catalog, stored, time) if activity == "Update" and stored.scheme in with_history else ""
        successors = heirs(catalog, stored) if activity == "Deprecate" and stored.state != LIVE else []
        found.append(Change(number, activity, time, stored, former, successors))
    return found


def _former(catalog: Catalog, stored: StoredRecord, time: int) -> str:
    query = "SELECT replaced, marc FROM earlier WHERE record = ? AND replaced >= ? ORDER BY id LIMIT 2"
    versions = catalog.db.execute(query, (stored.id, time)).fetchall()
    if not versions or versions[0][0] != time:  # Only its links changed.
        return ""
    policy = catalog.policies[stored.scheme]
    old, new, *_ = [*(heading_in(marc, policy)[0] for _, marc in versions), stored.label]
    return old if old != new else ""

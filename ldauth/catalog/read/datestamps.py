"""Records in the order in which their last changes were published, each with the time at which that could be seen.

A load stamps its changes when it starts, and commits them later. So their datestamp is not that stamp, but a time that
is noted after the commit, and until it is noted, the present. No reader that missed them can have asked later than it.
"""

import sqlite3
from itertools import chain, islice
from typing import NamedTuple

from ldauth.catalog.read.records import RECORD_COLUMNS, StoredRecord
from ldauth.catalog.schema import WITHDRAWN

FOR_EVER = 1 << 62
# A withdrawn record has lost its kind, and whoever follows one kind must still hear of it.
_SELECTED = f"(:scheme IS NULL OR scheme = :scheme) AND (:kind = '' OR kind = :kind OR {{}}.state = {WITHDRAWN})"


def _datestamp(stamp: str) -> str:
    """Format 1 noted no such time."""
    return f"iif(publication.changed IS NULL, {stamp}, coalesce(visible, :now))"


_DATED = (
    f"SELECT stamp.changed, {_datestamp('stamp.changed')}, {RECORD_COLUMNS}"
    " FROM stamp CROSS JOIN record ON record.id = stamp.id LEFT JOIN publication ON publication.changed = stamp.changed"
)


class Selection(NamedTuple):
    scheme: str | None = None
    kind: str = ""


class Dated(NamedTuple):
    stamp: int
    datestamp: int
    stored: StoredRecord


def _dated(rows: sqlite3.Cursor) -> list[Dated]:
    return [Dated(stamp, datestamp, StoredRecord._make(record)) for stamp, datestamp, *record in rows]


def dated(db: sqlite3.Connection, record: int, now: int) -> Dated:
    return _dated(db.execute(f"{_DATED} WHERE stamp.id = :record", {"record": record, "now": now}))[0]


def earliest(db: sqlite3.Connection, now: int) -> int:
    """No datestamp is before it."""
    return int(db.execute("SELECT coalesce((SELECT published FROM page WHERE id = 1), ?)", (now,)).fetchone()[0])


def stamps_between(db: sqlite3.Connection, start: int, end: int, now: int) -> tuple[int, int] | None:
    """The first and last stamps whose datestamps are in this span."""
    first, last = db.execute(
        "SELECT min(published), max(published) FROM page LEFT JOIN publication ON changed = published"
        f" WHERE {_datestamp('published')} BETWEEN :start AND :end",
        {"start": start, "end": end, "now": now},
    ).fetchone()
    return None if first is None else (first, last)


def following(
    db: sqlite3.Connection, selection: Selection, after: tuple[int, int], last: int, count: int, now: int
) -> list[Dated]:
    """The records after a stamp and a record's id, as far as the stamp `last`."""
    values = {**selection._asdict(), "stamp": after[0], "record": after[1], "last": last, "count": count, "now": now}
    # As one comparison of pairs, SQLite would read a load's records from the first, for every page.
    steps = ("stamp.changed = :stamp AND stamp.id > :record", "stamp.changed > :stamp AND stamp.changed <= :last")
    rest = f"AND {_SELECTED.format('record')} ORDER BY stamp.changed, stamp.id LIMIT :count"
    found = (_dated(db.execute(f"{_DATED} WHERE {step} {rest}", values)) for step in steps)
    return list(islice(chain.from_iterable(found), count))


def size(db: sqlite3.Connection, selection: Selection) -> int:
    query = f"SELECT coalesce(sum(records), 0) FROM tally WHERE {_SELECTED.format('tally')}"
    return int(db.execute(query, selection._asdict()).fetchone()[0])

"""The log of changes, in pages that never change once they are issued."""

import sqlite3
from typing import NamedTuple


class Activity(NamedTuple):
    """About the record with this number, or about the scheme itself when there is none."""

    type: str
    scheme: str
    number: str
    role: str


class Page(NamedTuple):
    published: int
    activities: list[Activity]


def activity_count(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM activity").fetchone()[0])


def page_count(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM page").fetchone()[0])


def page(db: sqlite3.Connection, number: int) -> Page:
    """Pages count from 1."""
    first, last, published = db.execute("SELECT first, last, published FROM page WHERE id = ?", (number,)).fetchone()
    rows = db.execute(
        "SELECT type, coalesce(record.scheme, activity.scheme), coalesce(number, ''), coalesce(role, '')"
        " FROM activity LEFT JOIN record ON record.id = activity.record"
        " WHERE activity.id BETWEEN ? AND ? ORDER BY activity.id",
        (first, last),
    )
    return Page(published, list(map(Activity._make, rows)))

"""Putting a transaction's changes on pages of the feed."""

import sqlite3
import time
from contextlib import suppress

from ldauth.catalog.read.feed import activity_count

PAGE_SIZE = 500


def issue_pages(db: sqlite3.Connection, now: int) -> int:
    """Put this transaction's activities on new pages, and return how many there are."""
    issued = db.execute("SELECT coalesce((SELECT last FROM page ORDER BY id DESC LIMIT 1), 0)").fetchone()[0]
    last = activity_count(db)
    pages = ((first, min(first + PAGE_SIZE - 1, last), now) for first in range(issued + 1, last + 1, PAGE_SIZE))
    db.executemany("INSERT INTO page (first, last, published) VALUES (?, ?, ?)", pages)
    if last > issued:
        db.execute("REPLACE INTO publication VALUES (?, NULL)", (now,))
    return int(last - issued)


def note_visible(db: sqlite3.Connection) -> None:
    """Call it after the commit. If it fails, or a crash comes first, the next commit makes up for it."""
    with suppress(sqlite3.OperationalError):
        db.execute(
            "UPDATE publication SET visible = max(?, (SELECT coalesce(max(visible), 0) FROM publication))"
            " WHERE visible IS NULL",
            (int(time.time()),),
        )

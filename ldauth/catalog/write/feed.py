"""Stamping the records that a transaction changed, and putting them on pages of the feed."""

import sqlite3
import time
from contextlib import suppress

from ldauth.catalog.connection import insert, listed
from ldauth.catalog.read.feed import activity_count
from ldauth.catalog.schema import DEPRECATED, LIVE, WITHDRAWN
from ldauth.catalog.write.changes import Changes

PAGE_SIZE = 500
_OWN, _OF_LINKS = "coalesce(tracing.fingerprint, 0)", "coalesce(link_fingerprint.fingerprint, 0)"
_FINGERPRINT = f"({_OWN} | {_OF_LINKS}) & ~({_OWN} & {_OF_LINKS})"  # SQLite has no exclusive or.
_ACTIVITY = f"""
    CASE WHEN record.state = {WITHDRAWN} THEN 'Delete'
         WHEN record.state = {DEPRECATED} AND stamp.state IS NOT {DEPRECATED} THEN 'Deprecate'
         WHEN record.state = {LIVE} AND coalesce(stamp.state, {WITHDRAWN}) = {WITHDRAWN}
              THEN iif(scheme IN (SELECT value FROM json_each(?)), 'Create', 'Add')
         ELSE 'Update' END
"""


def note_changes(changes: Changes, now: int, known_schemes: set[str], changed_schemes: set[str]) -> None:
    """Call it once the link triples are written. `known_schemes` are those from before this transaction."""
    db = changes.db
    changed = (
        f"FROM {'record' if changes.from_scratch else 'dirty CROSS JOIN record USING (id)'}"
        " LEFT JOIN tracing USING (id) LEFT JOIN link_fingerprint USING (id) LEFT JOIN stamp USING (id)"
        f" WHERE {_FINGERPRINT} IS NOT stamp.fingerprint ORDER BY id"
    )
    db.execute(f"INSERT INTO activity (type, record) SELECT {_ACTIVITY}, id {changed}", (listed(known_schemes),))
    db.execute(f"REPLACE INTO stamp SELECT id, record.state, {_FINGERPRINT}, ? {changed}", (now,))
    insert(db, "INSERT INTO activity (type, scheme)", [("Update", name) for name in sorted(changed_schemes)])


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

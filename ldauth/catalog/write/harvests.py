"""Remembering and forgetting OAI-PMH sources."""

import sqlite3
from collections.abc import Iterable

from ldauth.catalog.read.harvests import SOURCE_ID, Source


def remember(db: sqlite3.Connection, source: Source, numbers: Iterable[tuple[str, str]]) -> None:
    """`numbers` are identifiers and their records' 001s: a deleted header gives only the identifier."""
    [(harvest,)] = db.execute(
        f"INSERT INTO harvest ({', '.join(Source._fields)}) VALUES (?, ?, ?, ?, ?)"
        " ON CONFLICT DO UPDATE SET prefix = excluded.prefix, since = excluded.since RETURNING id",
        source,
    ).fetchall()
    db.executemany(f"REPLACE INTO harvested VALUES ({harvest}, ?, ?)", numbers)


def forget(db: sqlite3.Connection, source: Source) -> None:
    db.execute(f"DELETE FROM harvested WHERE harvest = {SOURCE_ID}", source.identity)
    db.execute(f"DELETE FROM harvest WHERE id = {SOURCE_ID}", source.identity)

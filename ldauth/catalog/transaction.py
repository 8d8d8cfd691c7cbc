"""One transaction on the catalog, which makes the catalog if there is none."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ldauth.catalog.connection import FILE_NAME, WRITER_PRAGMAS, connect, exists, read_meta
from ldauth.catalog.scratch import remove, scratch


def flush(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Transaction:
    def __init__(self, db: sqlite3.Connection, folder: Path, *, is_first: bool) -> None:
        self.db, self.is_first, self._folder = db, is_first, folder
        self.meta: dict[str, str] = read_meta(db)

    def commit(self) -> None:
        self.db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", self.meta.items())
        self.db.execute("COMMIT")
        if self.is_first:
            self.db.execute("PRAGMA journal_mode = WAL")
            self.db.close()
            new, path = self._folder / f"{FILE_NAME}.new", self._folder / FILE_NAME
            flush(new)
            remove(path)  # The log of a catalog that was deleted must not be played into this one.
            new.rename(path)
            flush(self._folder)
            with connect(self._folder):  # Leaves the lock files that a server with no right to write needs.
                pass


@contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """Changes nothing unless it is committed. Hold the writer's lock."""
    if not exists(folder):
        with scratch(folder / f"{FILE_NAME}.new") as db:
            yield Transaction(db, folder, is_first=True)
        return
    with connect(folder, write=True) as db:
        db.executescript(f"PRAGMA synchronous = FULL; {WRITER_PRAGMAS}; BEGIN IMMEDIATE")
        try:
            yield Transaction(db, folder, is_first=False)
        finally:
            db.rollback()


def scrub(folder: Path) -> bool:
    """Rewrite the catalog, since free pages and the log keep old text. False if a reader kept the log in use."""
    with connect(folder, write=True) as db:
        db.execute("VACUUM")
        if db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            return False
        db.execute("DELETE FROM meta WHERE name = 'unscrubbed'")
        return True

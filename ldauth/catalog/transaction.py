"""One transaction on the catalog, which makes the catalog if there is none."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ldauth.catalog import schema
from ldauth.catalog.connection import FILE_NAME, connect, exists, read_meta

_CACHE_KB = 48_000


def flush_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def scratch(path: Path) -> Iterator[sqlite3.Connection]:
    """A new catalog with no journal, which is thrown away if anything goes wrong."""
    path.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as db:
            db.executescript(
                f"PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; PRAGMA cache_size = -{_CACHE_KB}; BEGIN"
            )
            schema.create(db)
            yield db
    finally:
        path.unlink(missing_ok=True)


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
            for leftover in ("-wal", "-shm"):
                (self._folder / f"{FILE_NAME}{leftover}").unlink(missing_ok=True)
            (self._folder / f"{FILE_NAME}.new").rename(self._folder / FILE_NAME)
            flush_folder(self._folder)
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
        db.executescript(f"PRAGMA synchronous = FULL; PRAGMA cache_size = -{_CACHE_KB}; BEGIN IMMEDIATE")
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

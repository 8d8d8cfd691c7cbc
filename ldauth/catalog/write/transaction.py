"""One transaction on the catalog, which makes the catalog if there is none."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ldauth.catalog.connection import FILE_NAME, WRITER_PRAGMAS, connect, read_meta
from ldauth.catalog.write.feed import note_visible
from ldauth.catalog.write.scratch import scratch


def flush(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Transaction:
    def __init__(self, db: sqlite3.Connection, folder: Path, first: Path | None) -> None:
        self.db, self.is_first, self._folder, self._first = db, bool(first), folder, first
        self.meta: dict[str, str] = read_meta(db)

    def commit(self) -> None:
        self.db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", self.meta.items())
        self.db.execute("COMMIT")
        note_visible(self.db)
        if new := self._first:
            self.db.execute("PRAGMA journal_mode = WAL")
            self.db.close()
            os.umask(mask := os.umask(0o077))
            new.chmod(0o644 & ~mask)  # As SQLite would have made it: the server may be another user.
            flush(new)
            log = self._folder / f"{FILE_NAME}-wal"
            if log.is_file() and log.stat().st_size:  # It may hold the last load of a catalog that was moved.
                log.rename(f"{new.with_suffix('')}.old-wal")
            new.rename(self._folder / FILE_NAME)
            flush(self._folder)
            with connect(self._folder):  # Leaves the lock files that a server with no right to write needs.
                pass


@contextmanager
def transaction(folder: Path, first: Path | None) -> Iterator[Transaction]:
    """Changes nothing unless it is committed. `first` is where to make a folder's first catalog. Hold the lock."""
    if first:
        with scratch(first) as db:
            yield Transaction(db, folder, first)
        return
    with connect(folder, write=True) as db:
        db.executescript(f"PRAGMA synchronous = FULL; {WRITER_PRAGMAS}; BEGIN IMMEDIATE")
        try:
            yield Transaction(db, folder, None)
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

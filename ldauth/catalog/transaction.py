"""One transaction on the catalog, which makes the catalog if there is none."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from ldauth.catalog import schema
from ldauth.catalog.connection import FILE_NAME, connect, exists, read_meta

T = TypeVar("T")
_ROOM = "PRAGMA cache_size = -48000; PRAGMA threads = 2"


def flush(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _remove(path: Path) -> None:
    for suffix in ("", "-wal", "-shm"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)


@contextmanager
def scratch(path: Path) -> Iterator[sqlite3.Connection]:
    """A new catalog with no journal, which is thrown away if anything goes wrong."""
    _remove(path)
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as db:
            db.executescript(
                f"PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {_ROOM}; BEGIN"
            )
            schema.create(db)
            yield db
    finally:
        _remove(path)


def is_scratch(db: sqlite3.Connection) -> bool:
    return bool(db.execute("PRAGMA journal_mode").fetchone()[0] == "off")


@contextmanager
def shared_scratch(db: sqlite3.Connection) -> Iterator[Path]:
    """Lets other processes read a scratch catalog as it is now, while this one goes on writing."""
    db.executescript("PRAGMA main.journal_mode = WAL; BEGIN")  # A script commits first.
    yield Path(db.execute("PRAGMA database_list").fetchall()[0][2])
    db.executescript("PRAGMA main.journal_mode = OFF; BEGIN")


def read_scratch(path: Path, read: Callable[[sqlite3.Connection, list[int]], T], ids: list[int]) -> T:
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=30)) as db:
        db.execute("BEGIN")
        return read(db, ids)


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
            _remove(path)  # The log of a catalog that was deleted must not be played into this one.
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
        db.executescript(f"PRAGMA synchronous = FULL; {_ROOM}; BEGIN IMMEDIATE")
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

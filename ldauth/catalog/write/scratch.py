"""A catalog that nobody else knows of: a throw-away one, or the first of a data folder until it is whole."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from ldauth.catalog import schema
from ldauth.catalog.connection import WRITER_PRAGMAS, require_sqlite

T = TypeVar("T")


def remove(path: Path) -> None:
    for suffix in ("", "-wal", "-shm", "-journal"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)


@contextmanager
def scratch(path: Path) -> Iterator[sqlite3.Connection]:
    """A new catalog with no journal, which only its owner can read. It is thrown away if anything goes wrong."""
    require_sqlite()
    path.touch(0o600, exist_ok=False)
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as db:
            db.executescript(
                f"PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {WRITER_PRAGMAS}; BEGIN"
            )
            schema.create(db)
            yield db
    finally:
        remove(path)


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

"""Opening the catalog, and taking turns to write to it."""

import fcntl
import json
import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path

from ldauth.catalog import schema
from ldauth.errors import LdauthError

FILE_NAME = "catalog.sqlite"
WRITER_PRAGMAS = "PRAGMA cache_size = -48000; PRAGMA threads = 2"
_ROWS_AT_ONCE = 40
_encode = json.JSONEncoder(ensure_ascii=False).encode


def listed(values: Iterable[object]) -> str:
    """Values as one parameter for `json_each(?)`, which has no limit on their number."""
    return _encode(list(values))


def insert(db: sqlite3.Connection, start: str, rows: Sequence[Sequence[object]]) -> None:
    """`start` is the statement up to VALUES. Many rows in one statement take half the time of one at a time."""
    if rows:
        places = f"({','.join('?' * len(rows[0]))})"
        whole = len(rows) - len(rows) % _ROWS_AT_ONCE
        values = [chain.from_iterable(rows[:whole])] * (_ROWS_AT_ONCE * len(rows[0]))
        if whole:
            db.executemany(f"{start} VALUES {','.join([places] * _ROWS_AT_ONCE)}", zip(*values, strict=True))
        db.executemany(f"{start} VALUES {places}", rows[whole:])


def read_meta(db: sqlite3.Connection) -> dict[str, str]:
    return dict(db.execute("SELECT name, value FROM meta"))


def exists(folder: Path) -> bool:
    return (folder / FILE_NAME).is_file()


def open_database(folder: Path, *, write: bool = False) -> sqlite3.Connection:
    path = folder.absolute() / FILE_NAME
    if not exists(folder):
        raise LdauthError(
            f"{folder}: no catalog here. Make one with `ldauth load`, or name another folder with --data."
        )
    try:
        try:
            return _open(path, "mode=rw" if write else "mode=ro")
        except sqlite3.OperationalError as error:
            log = Path(f"{path}-wal")
            unwritable = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
            if write or not unwritable or (log.exists() and log.stat().st_size):
                raise
            return _open(path, "immutable=1")  # A copy on read-only storage, where SQLite cannot make its lock files.
    except sqlite3.Error as error:
        raise LdauthError(f"{path}: cannot be opened: {error}. Check its permissions, or restore a backup.") from error


def _open(path: Path, mode: str) -> sqlite3.Connection:
    db = sqlite3.connect(f"{path.as_uri()}?{mode}", uri=True, timeout=30, isolation_level=None, check_same_thread=False)
    try:
        if db.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            raise LdauthError(f"{path}: not an ldauth catalog. Move it away, or restore a backup.")
        if (found := schema.format_version(db)) > schema.FORMAT_VERSION:
            raise LdauthError(
                f"{path}: written by a newer ldauth, in format {found}; this one reads up to format "
                f"{schema.FORMAT_VERSION}. Upgrade ldauth."
            )
    except BaseException:
        db.close()
        raise
    return db


@contextmanager
def connect(folder: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection in autocommit mode. Hold the writer's lock before asking to write."""
    # The last to close a catalog deletes its lock files, unless it is a reader.
    # A server with no right to write needs them.
    with closing(open_database(folder)) as reader:
        if not write:
            yield reader
            return
        with closing(open_database(folder, write=True)) as db:
            yield db
            with suppress(sqlite3.OperationalError):  # What is committed is safe in the log, even on a full disk.
                db.execute("PRAGMA busy_timeout = 1000")
                db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def writer_lock(folder: Path, timeout: float) -> Iterator[None]:
    """The kernel lets go of the lock however its holder ends, so none is ever left over."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise LdauthError(f"{folder}: cannot be opened as a data folder: {error.strerror}.") from error
    try:
        deadline = time.monotonic() + timeout
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    raise LdauthError(
                        f"{folder}: another ldauth command is still writing here after {timeout:g} s. "
                        "Try again when it has finished, or raise the lock_timeout setting."
                    ) from None
                time.sleep(0.05)
        yield
    finally:
        os.close(descriptor)

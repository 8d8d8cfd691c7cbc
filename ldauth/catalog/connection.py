"""Opening the catalog, and taking turns to write to it."""

import fcntl
import json
import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path

from ldauth.catalog import schema
from ldauth.errors import LdauthError

FILE_NAME = "catalog.sqlite"
WRITER_PRAGMAS = "PRAGMA cache_size = -48000; PRAGMA threads = 2"
_OLDEST_SQLITE = (3, 35)  # For RETURNING.
_SQLITE_PARTS = {"FTS5": "CREATE VIRTUAL TABLE probe USING fts5 (words)", "JSON": "SELECT * FROM json_each('[]')"}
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


def has_table(db: sqlite3.Connection, name: str) -> bool:
    return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone())


def read_meta(db: sqlite3.Connection) -> dict[str, str]:
    return dict(db.execute("SELECT name, value FROM meta"))


def exists(folder: Path) -> bool:
    return (folder / FILE_NAME).is_file()


@cache
def require_sqlite() -> None:
    faults = ["is too old"] * (sqlite3.sqlite_version_info < _OLDEST_SQLITE)
    with closing(sqlite3.connect(":memory:")) as db:
        for part, statement in _SQLITE_PARTS.items():
            try:
                db.execute(statement)
            except sqlite3.DatabaseError:
                faults.append(f"lacks {part}")
    if faults:
        raise LdauthError(
            f"This Python's SQLite, {sqlite3.sqlite_version}, {' and '.join(faults)}. ldauth needs SQLite "
            f"{'.'.join(map(str, _OLDEST_SQLITE))} or later, with {' and '.join(_SQLITE_PARTS)}. "
            "Upgrade the system's SQLite, or install ldauth with a Python that has a newer one."
        )


class Database(sqlite3.Connection):
    """A connection that knows when SQLite's own locks no longer keep it up to date."""

    is_immutable: bool
    path: str
    files: list[object]

    def is_current(self) -> bool:
        """If not, it may have missed a load, or read pages from both sides of one."""
        return self.files == (_versions if self.is_immutable else _lock_files)(self.path)


def _stat(path: str) -> os.stat_result | None:
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


def _lock_files(path: str) -> list[object]:
    return [found and found.st_ino for found in (_stat(f"{path}-wal"), _stat(f"{path}-shm"))]


def _versions(path: str) -> list[object]:
    files = _stat(path), _stat(f"{path}-wal"), _stat(f"{path}-shm")
    return [found and (found.st_ino, found.st_size, found.st_mtime_ns) for found in files]


def open_database(folder: Path, *, write: bool = False) -> Database:
    require_sqlite()
    path = (folder / FILE_NAME).resolve()  # SQLite keeps its lock files beside the target of a link.
    if not exists(folder):
        raise LdauthError(
            f"{folder}: no catalog here. Make one with `ldauth load`, or name another folder with --data."
        )
    try:
        return _open(path, "mode=rw") if write else _open_to_read(path)
    except sqlite3.Error as error:
        raise LdauthError(f"{path}: cannot be opened: {error}. Check its permissions, or restore a backup.") from error


def _open_to_read(path: Path) -> Database:
    """Where SQLite can neither find its lock files nor make them, it reads only a file that it takes as immutable."""
    while True:
        before = _versions(str(path))
        try:
            try:
                return _open(path, "mode=ro")
            except sqlite3.OperationalError as error:
                unwritable = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
                if not unwritable or ((log := _stat(f"{path}-wal")) and log.st_size):
                    raise
                return _open(path, "immutable=1", before)
        except sqlite3.DatabaseError:
            if before == _versions(str(path)):  # Or else a writer came in between.
                raise


def _open(path: Path, mode: str, versions: list[object] | None = None) -> Database:
    db = sqlite3.connect(
        f"{path.as_uri()}?{mode}", uri=True, timeout=30, isolation_level=None, check_same_thread=False, factory=Database
    )
    try:
        if first_read(db, "PRAGMA application_id") != schema.APPLICATION_ID:
            raise LdauthError(f"{path}: not an ldauth catalog. Move it away, or restore a backup.")
        if (found := schema.format_version(db)) > schema.FORMAT_VERSION:
            raise LdauthError(
                f"{path}: written by a newer ldauth, in format {found}; this one reads up to format "
                f"{schema.FORMAT_VERSION}. Upgrade ldauth."
            )
    except BaseException:
        db.close()
        raise
    db.path, db.is_immutable = str(path), bool(versions)
    db.files = versions or _lock_files(db.path)
    return db


def first_read(db: sqlite3.Connection, pragma: str) -> int:
    """A reader with no right to write is turned away while a writer is setting up the -shm file, so it waits."""
    for _ in range(200):
        try:
            return int(db.execute(pragma).fetchone()[0])
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode not in (sqlite3.SQLITE_READONLY_RECOVERY, sqlite3.SQLITE_READONLY_CANTINIT):
                raise
            time.sleep(0.005)
    return int(db.execute(pragma).fetchone()[0])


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

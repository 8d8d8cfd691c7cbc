"""Where one source's records wait until all have come, with how far the harvest has got.

They still have their private fields, so only the file's owner can read it, and it is removed once they are published.
"""

import os
import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from ldauth.catalog.connection import has_table
from ldauth.catalog.read.harvests import Source
from ldauth.errors import LdauthError
from ldauth.marc.serialisations.oai import Item

FOLDER = "harvest"
_APPLICATION_ID = 0x4C444148  # "LDAH"
_APPLICATION_ID_AT = slice(68, 72)  # In an SQLite file.
_TABLES = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    CREATE TABLE IF NOT EXISTS state (url, set_spec, scheme, prefix, since);
    CREATE TABLE IF NOT EXISTS item (
        identifier TEXT NOT NULL UNIQUE, datestamp, scheme, number, is_deleted, error, warnings, marc, raw
    );
    CREATE TABLE IF NOT EXISTS listed (identifier, datestamp, PRIMARY KEY (identifier, datestamp)) WITHOUT ROWID;
    COMMIT;
"""


class State(NamedTuple):
    """How far a harvest has got. It reads one list at a time, of the period from `start` to `end`."""

    began: str  # By the source's clock.
    start: str
    end: str
    token: str = ""
    size: int = 0  # The most records that the list has announced.
    finished: int = 0  # Periods.
    held_at: str | None = None  # The start of a period that may lack records,
    held_for: str = ""  # and what its source did.
    has_failed: bool = False


class Fetched(NamedTuple):
    """With no `marc` and no `error`, it is a bare deletion or else a record that was withdrawn here."""

    identifier: str
    datestamp: str
    scheme: str
    number: str = ""
    is_deleted: bool = False
    error: str = ""
    warnings: str = ""  # JSON.
    marc: str = ""
    raw: bytes = b""  # Only with an error.


class Spool:
    def __init__(self, path: Path) -> None:
        self.path, self._db = path, sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True, timeout=30)
        self._db.executescript("PRAGMA page_size = 16384; PRAGMA secure_delete = ON; PRAGMA cache_size = -16000")
        if not has_table(self._db, "listed"):
            self._db.executescript(_TABLES)

    def close(self) -> None:
        self._db.close()

    def remove(self) -> None:
        self.close()
        self.path.unlink(missing_ok=True)

    def empty(self) -> None:
        self._db.executescript("BEGIN; DELETE FROM state; DELETE FROM item; DELETE FROM listed; COMMIT")

    def saved_source(self) -> Source | None:
        row = self._db.execute("SELECT * FROM state").fetchone()
        return Source._make(row[: len(Source._fields)]) if row else None

    def saved_state(self) -> State | None:
        """None for the spool of an earlier release too: its records stay, and its list starts again."""
        rest = (self._db.execute("SELECT * FROM state").fetchone() or ())[len(Source._fields) :]
        return State._make(rest) if len(rest) == len(State._fields) else None

    def save(self, source: Source, state: State, page: Sequence[Fetched] = ()) -> int:
        """A page and the way on from it, both or neither. Returns how many of its records the list had not given."""
        names = ", ".join(Fetched._fields)
        changed = ", ".join(f"{name} = excluded.{name}" for name in Fetched._fields if name != "number")
        columns = ", ".join(f'? AS "{name}"' for name in Source._fields + State._fields)
        with self._db:
            self._db.execute("BEGIN")
            self._db.execute("DROP TABLE state")
            self._db.execute(f"CREATE TABLE state AS SELECT {columns}", source + state)
            self._db.executemany(
                f"INSERT INTO item ({names}) VALUES ({', '.join('?' * len(Fetched._fields))}) ON CONFLICT DO UPDATE"
                f" SET {changed}, number = iif(excluded.number = '', number, excluded.number)",
                page,
            )
            return self.note_listed(page)

    def note_listed(self, page: Iterable[Fetched | Item]) -> int:
        """Returns how many of them the list had not given."""
        headers = [(each.identifier, each.datestamp) for each in page]
        with self._db:
            return self._db.executemany("INSERT OR IGNORE INTO listed VALUES (?, ?)", headers).rowcount

    def forget_listed(self) -> None:
        with self._db:
            self._db.execute("DELETE FROM listed")

    def listed(self) -> tuple[int, int]:
        """How many records the list has given, and how many versions of them."""
        records, versions = self._db.execute("SELECT count(DISTINCT identifier), count(*) FROM listed").fetchone()
        return records, versions

    def first_missing(self) -> str | None:
        """The earliest datestamp among the listed records that have not come."""
        query = (
            "SELECT min(datestamp) FROM listed LEFT JOIN item USING (identifier, datestamp) WHERE item.rowid IS NULL"
        )
        first: str | None = self._db.execute(query).fetchone()[0]
        return first

    def size(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(rowid), 0) FROM item").fetchone()[0])

    def bare_deletions(self, scheme: str) -> dict[str, str]:
        """The identifier and datestamp of each."""
        query = "SELECT identifier, datestamp FROM item WHERE scheme = ? AND is_deleted AND marc = ''"
        return dict(self._db.execute(query, (scheme,)))

    def schemes(self) -> list[str]:
        return [name for (name,) in self._db.execute("SELECT DISTINCT scheme FROM item")]

    def items(self, scheme: str) -> Iterator[tuple[int, Fetched]]:
        """Each with its place in the harvest. Deletions come first: a record may have moved to a new identifier."""
        query = f"SELECT rowid, {', '.join(Fetched._fields)} FROM item WHERE scheme = ? AND is_deleted = ?"
        for is_deleted in (True, False):
            for position, *columns in self._db.execute(query, (scheme, is_deleted)):
                yield position, Fetched._make(columns)

    def numbers(self) -> Iterator[tuple[str, str]]:
        """Each identifier and the record's number, where it is known."""
        return self._db.execute("SELECT identifier, number FROM item WHERE number != '' ORDER BY identifier")

    def erase(self, key: str) -> None:
        with self._db:
            self._db.execute(
                "UPDATE item SET marc = '', raw = x'', error = '', warnings = ''"
                " WHERE iif(scheme = '', '', scheme || ':') || number = ?",
                (key,),
            )


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return int.from_bytes(file.read(100)[_APPLICATION_ID_AT]) == _APPLICATION_ID


@contextmanager
def spool_of(data: Path, source: Source) -> Iterator[Spool]:
    """It is kept only if it holds something."""
    name = blake2b(repr(source.identity).encode(), digest_size=8).hexdigest()
    path = data / FOLDER / f"{name}.sqlite"
    if not os.path.lexists(path):
        path.touch(0o600, exist_ok=False)
    elif not _is_ours(path) and path.lstat().st_size:  # A crash may leave an empty one.
        raise LdauthError(f"{path}: not a file that ldauth made. Move it away.")
    with closing(Spool(path)) as spool:
        try:
            yield spool
        finally:
            if path.exists() and not spool.saved_source():
                spool.remove()


def spools(data: Path) -> Iterator[Spool]:
    """Those of the harvests that have not ended."""
    for path in sorted((data / FOLDER).glob("*.sqlite")):
        if re.fullmatch("[0-9a-f]{16}", path.stem) and _is_ours(path):
            with closing(Spool(path)) as spool:
                yield spool


def erase(data: Path, key: str) -> None:
    """A withdrawn record leaves every spool."""
    for spool in spools(data):
        spool.erase(key)

"""Where one source's records wait until all have come, with how far the harvest has got.

They still have their private fields, so only the file's owner can read it, and it is removed once they are published.
"""

import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from ldauth.catalog.read.harvests import Source
from ldauth.errors import LdauthError

FOLDER = "harvest"
_APPLICATION_ID = 0x4C444148  # "LDAH"
_APPLICATION_ID_AT = slice(68, 72)  # In an SQLite file.
_TABLES = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    CREATE TABLE state (url, set_spec, scheme, prefix, since, began, start, token, round);
    CREATE TABLE item (
        identifier TEXT NOT NULL UNIQUE, datestamp, scheme, number, is_deleted, error, warnings, marc, raw, round
    );
    COMMIT;
"""


class State(NamedTuple):
    """A list is asked for anew, from a later `start` and in a new `round`, when its token has expired."""

    began: str = ""  # The source's time at its first answer.
    start: str = ""
    token: str | None = ""  # None once the list has ended.
    round: int = 0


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
        if not self._db.execute("PRAGMA application_id").fetchone()[0]:
            self._db.executescript(_TABLES)

    def close(self) -> None:
        self._db.close()

    def remove(self) -> None:
        self.close()
        self.path.unlink(missing_ok=True)

    def saved(self) -> tuple[Source, State] | None:
        row = self._db.execute("SELECT * FROM state").fetchone()
        return (Source._make(row[: len(Source._fields)]), State._make(row[len(Source._fields) :])) if row else None

    def add(self, source: Source, state: State, items: Iterable[Fetched]) -> int:
        """A page and the way on from it, both or neither. Returns how many of its records this round had not met."""
        changed = ", ".join(f"{name} = excluded.{name}" for name in (*Fetched._fields, "round") if name != "number")
        with self._db:
            self._db.execute("DELETE FROM state")
            self._db.execute(f"INSERT INTO state VALUES ({','.join('?' * len(source + state))})", source + state)
            return self._db.executemany(
                f"INSERT INTO item VALUES ({'?, ' * len(Fetched._fields)}{state.round}) ON CONFLICT DO UPDATE"
                f" SET {changed}, number = iif(excluded.number = '', number, excluded.number)"
                " WHERE (round, datestamp, is_deleted, marc)"
                " != (excluded.round, excluded.datestamp, excluded.is_deleted, excluded.marc)",
                items,
            ).rowcount

    def size(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(rowid), 0) FROM item").fetchone()[0])

    def has(self, identifier: str, datestamp: str) -> bool:
        query = "SELECT 1 FROM item WHERE identifier = ? AND datestamp = ?"
        return bool(self._db.execute(query, (identifier, datestamp)).fetchone())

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
            if path.exists() and not spool.saved():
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

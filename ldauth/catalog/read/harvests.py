"""The OAI-PMH sources that have been harvested."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from ldauth.catalog.columns import key_of
from ldauth.catalog.compression import decompress
from ldauth.catalog.connection import listed
from ldauth.catalog.schema import WITHDRAWN
from ldauth.text.cleaning import without_spaces

SOURCE_ID = "(SELECT id FROM harvest WHERE url = ? AND set_spec = ? AND scheme = ?)"
_UNHARVESTED = (
    "number NOT IN (SELECT number FROM harvest JOIN harvested ON harvest = id WHERE url = :url AND scheme = :scheme)"
)


class Source(NamedTuple):
    """`since` is by the source's own clock."""

    url: str
    set_spec: str
    scheme: str
    prefix: str
    since: str

    @property
    def identity(self) -> tuple[str, str, str]:
        return self.url, self.set_spec, self.scheme

    def __str__(self) -> str:
        return (
            self.url + f" --set {self.set_spec}" * bool(self.set_spec) + f" --scheme {self.scheme}" * bool(self.scheme)
        )


def remembered(db: sqlite3.Connection) -> list[Source]:
    return list(map(Source._make, db.execute(f"SELECT {', '.join(Source._fields)} FROM harvest ORDER BY id")))


def withdrawn_keys(db: sqlite3.Connection) -> set[str]:
    if not db.execute(f"SELECT 1 FROM tally WHERE state = {WITHDRAWN}").fetchone():  # Which spares reading them all.
        return set()
    return {key for (key,) in db.execute(f"SELECT key FROM record WHERE state = {WITHDRAWN}")}


def number_of(db: sqlite3.Connection, source: Source, identifier: str) -> str:
    """The 001 of the record that came under this identifier, if one did."""
    query = f"SELECT number FROM harvested WHERE harvest = {SOURCE_ID} AND identifier = ?"
    return str((db.execute(query, (*source.identity, identifier)).fetchone() or [""])[0])


def number_like_neighbours(db: sqlite3.Connection, source: Source, identifier: str) -> str | None:
    """The 001 at the end of an identifier that was never harvested. None if no other was either.

    It is empty unless the neighbours end in their records' numbers, since it may then be that of some other record.
    """
    query = f"SELECT identifier, number FROM harvested WHERE harvest = {SOURCE_ID} AND identifier {{}} LIMIT 1"
    neighbours = [
        row
        for side in ("> ? ORDER BY identifier", "< ? ORDER BY identifier DESC")
        for row in db.execute(query.format(side), (*source.identity, identifier))
    ]
    if not neighbours:
        return None
    own, numbers = without_spaces(unquote(identifier)), set()
    for other, number in neighbours:
        start = (whole := without_spaces(unquote(other))).removesuffix(number)
        if start == whole or start[-1:].isdigit():
            return ""
        if own.startswith(start):
            numbers.add(own.removeprefix(start))
    return min(numbers, key=len, default="")


def unharvested_among(db: sqlite3.Connection, source: Source, scheme: str, numbers: list[str]) -> set[str]:
    """Those of held records that never came from any set of this source."""
    query = f"SELECT number FROM record WHERE key IN (SELECT value FROM json_each(:keys)) AND {_UNHARVESTED}"
    keys = listed(key_of(scheme, number) for number in numbers)
    return {number for (number,) in db.execute(query, source._asdict() | {"keys": keys})}


def unharvested(db: sqlite3.Connection, source: Source, scheme: str) -> Iterator[tuple[int, str, int, str, str]]:
    """The id, 001, state, version and packed MARC of all such records in a scheme."""
    query = (
        "SELECT id, number, state, version, marc FROM record CROSS JOIN source USING (id)"
        f" WHERE scheme = :of AND {_UNHARVESTED}"
    )
    for record, number, state, version, marc in db.execute(query, source._asdict() | {"of": scheme}):
        yield record, number, state, version, decompress(marc)

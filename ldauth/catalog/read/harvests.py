"""The OAI-PMH sources that have been harvested."""

import sqlite3
from typing import NamedTuple
from urllib.parse import unquote

from ldauth.catalog.schema import WITHDRAWN
from ldauth.marc.marcxml import likely_number
from ldauth.text.cleaning import without_spaces

SOURCE_ID = "(SELECT id FROM harvest WHERE url = ? AND set_spec = ? AND scheme = ?)"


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
    """The 001 that a source's identifier stands for, or nothing if that cannot be told.

    One that was never harvested is read as its neighbours are. Where they do not end in their records' numbers, its
    own end may well be the number of some other record.
    """
    query = f"SELECT identifier, number FROM harvested WHERE harvest = {SOURCE_ID} AND identifier {{}} LIMIT 1"
    neighbours = [
        row
        for side in (">= ? ORDER BY identifier", "< ? ORDER BY identifier DESC")
        for row in db.execute(query.format(side), (*source.identity, identifier))
    ]
    if not neighbours:
        return without_spaces(likely_number(identifier))
    if neighbours[0][0] == identifier:
        return str(neighbours[0][1])
    own, numbers = without_spaces(unquote(identifier)), set()
    for other, number in neighbours:
        start = (whole := without_spaces(unquote(other))).removesuffix(number)
        if start == whole or start[-1:].isdigit():
            return ""
        if own.startswith(start):
            numbers.add(own.removeprefix(start))
    return min(numbers, key=len, default="")

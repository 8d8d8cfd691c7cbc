"""The records that hold a token, in bounded time however many they are."""

import sqlite3
from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

from ldauth.catalog.columns import FORMER, MANUAL, MOST_PER_TOKEN, NUMBER, OVERUSED, SEVERAL
from ldauth.catalog.connection import listed
from ldauth.catalog.schema import LIVE, SHIFT
from ldauth.text.messages import message

MOST_SHARING = 10  # Live records of one scheme. Pseudonyms and duplicates share an identifier among a few.
_RANK = itemgetter(0)
IS_URI = "token > 'http' AND token < 'httq'"
# Whether the library has itself said what became of a former number that a record claims.
_IS_OVERRULED = (
    f"EXISTS (SELECT 1 FROM redirection WHERE cause = '{MANUAL}' AND token LIKE '{NUMBER}%'"
    " AND redirection.key = iif(scheme = '', '', scheme || ':') || substr(token, 3))"
)


def records_by_token(db: sqlite3.Connection, tokens: Iterable[str], columns: str) -> dict[str, list[tuple[Any, ...]]]:
    """For each token, rows of a rank and these columns of `record`. Ranks too large to list whole are left out."""
    found: dict[str, list[tuple[Any, ...]]] = {token: [] for token in tokens}
    for token, *row in db.execute(
        f"SELECT value, rank, {columns} FROM json_each(?) CROSS JOIN alias ON alias.id IN ("
        f" SELECT id FROM alias WHERE token = value AND rank < {OVERUSED} ORDER BY rank LIMIT {MOST_PER_TOKEN + 1}"
        f") CROSS JOIN record ON record.id = alias.id >> {SHIFT} WHERE rank != {FORMER} OR NOT {_IS_OVERRULED}",
        (listed(found),),
    ):
        found[token].append(tuple(row))
    for rows in found.values():
        if len(rows) > 1:
            rows.sort(key=_RANK)
            if len(rows) > MOST_PER_TOKEN:
                rows[:] = [row for row in rows if _RANK(row) < _RANK(rows[-1])]
    return found


class OverusedIdentifier(NamedTuple):
    uri: str
    records: int
    first_key: str

    @property
    def cause(self) -> str:
        return message(
            "{uri} is on {count} records, so it identifies none and nothing is joined by it",
            uri=self.uri,
            count=f"{self.records:,}",
        )


def overuse_of(db: sqlite3.Connection, uri: str) -> OverusedIdentifier:
    records, key, _ = db.execute(
        f"SELECT count(*), key, min(record.id) FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE token = ? AND rank >= {OVERUSED} AND state = {LIVE}",
        (uri,),
    ).fetchone()
    return OverusedIdentifier(uri, records, key or "")


def claimants(db: sqlite3.Connection, key: str) -> list[int]:
    """Who has this former key: the record that the library named, else those that name it, else the one that did.

    A placeholder, which too many name, is nobody's.
    """
    if said := db.execute("SELECT target FROM redirection WHERE key = ?", (key,)).fetchone():
        return list(filter(None, said))
    if not (row := db.execute("SELECT record FROM redirect WHERE key = ?", (key,)).fetchone()):
        return []
    scheme, _, number = key.partition(":")
    naming = db.execute(
        f"SELECT record.id FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT} WHERE rank = {FORMER}"
        f" AND token IN (?1, ?2) AND scheme = iif(token = ?1, '', ?3) LIMIT {MOST_SHARING + 1}",
        (NUMBER + key, NUMBER + number, scheme),
    ).fetchall()
    return [] if len(naming) > MOST_SHARING else [record for (record,) in naming or [row] if record != SEVERAL]

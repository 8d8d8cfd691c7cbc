"""The records that hold a token, in bounded time however many they are."""

import sqlite3
from collections.abc import Iterable
from typing import Any

from ldauth.catalog.connection import listed
from ldauth.catalog.entries import CROWDED, MOST_HOLDERS
from ldauth.catalog.schema import SHIFT


def holders_of(db: sqlite3.Connection, tokens: Iterable[str], columns: str) -> dict[str, list[tuple[Any, ...]]]:
    """For each token, rows of a rank and these columns of `record`. Ranks too large to list whole are left out."""
    found: dict[str, list[tuple[Any, ...]]] = {token: [] for token in tokens}
    for row in db.execute(
        f"SELECT value, rank, {columns} FROM json_each(?) CROSS JOIN alias ON alias.id IN ("
        f" SELECT id FROM alias WHERE token = value AND rank < {CROWDED} ORDER BY rank LIMIT {MOST_HOLDERS + 1}"
        f") CROSS JOIN record ON record.id = alias.id >> {SHIFT}",
        (listed(found),),
    ):
        found[row[0]].append(row[1:])
    for rows in found.values():
        if len(rows) > 1:
            rows.sort(key=lambda row: row[0])
            if len(rows) > MOST_HOLDERS:
                rows[:] = [row for row in rows if row[0] < rows[-1][0]]
    return found

"""What a library has decided about the headings in its books."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from ldauth.text.folding import fold
from ldauth.text.signs import is_same_heading

LINKED, REJECTED, KEEP = "linked", "rejected", "keep"


class Decision(NamedTuple):
    """It was made about a field of `book`. Its `thesaurus` is None when the table did not tell it.

    A rejection with no `record` refuses any link.
    """

    verdict: str
    heading: str
    record: int | None
    book: str
    is_for_all: bool
    tag: str
    part: int
    thesaurus: str | None


COLUMNS = ", ".join(Decision._fields)


def any_are_kept(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM decision LIMIT 1").fetchone())


def about(db: sqlite3.Connection, heading: str) -> dict[int, Decision]:
    """By their numbers, the newest first."""
    rows = db.execute(f"SELECT id, {COLUMNS} FROM decision WHERE folded = ? ORDER BY id DESC", (fold(heading),))
    return {
        row[0]: each
        for row in rows
        if (each := Decision._make(row[1:])).heading == heading or is_same_heading(heading, each.heading, is_name=True)
    }


def every(db: sqlite3.Connection) -> Iterator[tuple[int, int, Decision]]:
    """Each with its number and its time."""
    for number, time, *columns in db.execute(f"SELECT id, decided, {COLUMNS} FROM decision ORDER BY id"):
        yield number, time, Decision._make(columns)

"""All that is published, in numbered blocks. A change to a record changes only its block."""

import sqlite3
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ldauth.catalog import compression
from ldauth.catalog.compression import Packed

_RECORDS, _LINES = 128, 1024  # In a block.
PackedTriples = list[tuple[Packed, ...]]  # Each record's own triples and those of its links; or plain lines.


class Block(NamedTuple):
    """`part` is `schemes`, `records` or `shared`."""

    part: str
    number: int


def all_blocks(db: sqlite3.Connection) -> Iterator[Block]:
    yield Block("schemes", 0)
    for part, table, size in (("records", "record", _RECORDS), ("shared", "shared", _LINES)):
        last = db.execute(f"SELECT coalesce(max(id), -1) FROM {table}").fetchone()[0]
        yield from (Block(part, number) for number in range(last // size + 1))


def changed_blocks(db: sqlite3.Connection) -> set[Block]:
    """Within the transaction that changed them."""
    rows = db.execute(
        f"SELECT 'records', id / {_RECORDS} FROM dirty UNION SELECT 'shared', id / {_LINES} FROM dirty_shared"
    )
    return {Block("schemes", 0), *map(Block._make, rows)}


def stored_triples(db: sqlite3.Connection, block: Block) -> PackedTriples:
    """As stored, for `expand` to unpack in any process."""
    if block.part == "schemes":
        return db.execute("SELECT triples FROM scheme ORDER BY name").fetchall()
    if block.part == "shared":
        return db.execute(
            "SELECT line || char(10) FROM shared WHERE id BETWEEN ? AND ?", _ids(block, _LINES)
        ).fetchall()
    return db.execute(
        "SELECT document.triples, coalesce(linked.triples, '') FROM document LEFT JOIN linked USING (id)"
        " WHERE id BETWEEN ? AND ?",
        _ids(block, _RECORDS),
    ).fetchall()


def expand(packed: PackedTriples) -> bytes:
    return b"".join(map(compression.expand, chain.from_iterable(packed)))


def stored_records(db: sqlite3.Connection, block: Block) -> list[tuple[str, Packed]]:
    """Each record's scheme and stored form, private fields included."""
    if block.part != "records":
        return []
    query = "SELECT scheme, marc FROM source CROSS JOIN record USING (id) WHERE id BETWEEN ? AND ?"
    return db.execute(query, _ids(block, _RECORDS)).fetchall()


def encoded_triples(db: sqlite3.Connection) -> Iterator[bytes]:
    return (expand(stored_triples(db, block)) for block in all_blocks(db))


def triples(db: sqlite3.Connection) -> Iterator[str]:
    return map(bytes.decode, encoded_triples(db))


def _ids(block: Block, size: int) -> tuple[int, int]:
    return block.number * size, (block.number + 1) * size - 1

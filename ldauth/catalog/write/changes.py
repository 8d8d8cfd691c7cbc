"""What one transaction has changed so far. It is kept in temporary tables, so memory does not grow with a load."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar, overload

S = TypeVar("S")
T = TypeVar("T")
Read = Callable[[sqlite3.Connection, list[int]], S]
_TABLES = (
    "touched (id INTEGER PRIMARY KEY)",  # Records whose content was written.
    "unresolved (id INTEGER PRIMARY KEY)",  # Records whose links must be resolved again.
    "merged (id INTEGER PRIMARY KEY)",  # Deleted records whose merges may end elsewhere.
    "reranked (id INTEGER PRIMARY KEY)",  # Records with an identifier that became overused, or ceased to be.
    "dirty (id INTEGER PRIMARY KEY)",  # Records whose link triples may have changed.
    "link_fingerprint (id INTEGER PRIMARY KEY, fingerprint INTEGER NOT NULL)",  # Of the dirty ones that have any.
    "dirty_shared (id INTEGER PRIMARY KEY)",
    "old_form (id INTEGER PRIMARY KEY, rank, label, sort, words, cataloguing, kind, scheme)",  # As they were indexed.
    "moved (token TEXT PRIMARY KEY) WITHOUT ROWID",  # Tokens whose records changed.
    "delta (line TEXT PRIMARY KEY, uses INTEGER NOT NULL) WITHOUT ROWID",
)
BATCH = 1000
_SMALL_DELTA = 100_000


class InBatches(Protocol):
    """Calls `read` with the ids of a table, some at a time, and any `work` with what that gives.

    It may do either early and in another process.
    """

    @overload
    def __call__(self, table: str, read: Read[T]) -> Iterator[tuple[list[int], T]]: ...

    @overload
    def __call__(self, table: str, read: Read[S], work: Callable[[S], T]) -> Iterator[tuple[list[int], T]]: ...


class Changes:
    """`from_scratch` means that every derived table starts empty, so there is nothing to compare with.

    A catalog that `is_temporary` is never updated or served, so it needs no look-ups, stamps or feed.
    """

    def __init__(self, db: sqlite3.Connection, *, from_scratch: bool, triples: int, is_temporary: bool = False) -> None:
        self.db = db
        self.from_scratch, self.is_temporary = from_scratch, is_temporary
        self.profiles: set[tuple[str, ...]] = set()  # The names of those that each written record was read with.
        self.labels = defaultdict[str, Counter[tuple[str, str]]](Counter)  # What each scheme has gained or lost.
        self.triples = 0 if from_scratch else triples
        # Past this many lines, making a new store is quicker than changing the old one.
        self._room = -1 if from_scratch else max(_SMALL_DELTA, triples // 4)
        for table in _TABLES:
            db.execute(f"CREATE TEMP TABLE {table}")

    @property
    def has_delta(self) -> bool:
        return self._room >= 0

    def mark(self, table: str, ids: Iterable[int]) -> None:
        self.db.executemany(f"INSERT OR IGNORE INTO temp.{table} VALUES (?)", zip(ids))

    def batches(self, table: str) -> Iterator[list[int]]:
        last = 0
        query = f"SELECT id FROM {table} WHERE id > ? ORDER BY id LIMIT {BATCH}"
        while ids := [record for (record,) in self.db.execute(query, (last,))]:
            yield ids
            last = ids[-1]

    def count(self, table: str) -> int:
        return int(self.db.execute(f"SELECT count(*) FROM {table}").fetchone()[0])

    def replace_triples(self, old: str, new: str) -> None:
        self.triples += new.count("\n") - old.count("\n")
        if self.has_delta and old != new:
            before, after = set(old.split("\n")), set(new.split("\n"))
            rows = [(line, -1) for line in before - after] + [(line, 1) for line in after - before]
            self._room -= len(rows)
            self.db.executemany(
                "INSERT INTO delta VALUES (?, ?) ON CONFLICT DO UPDATE SET uses = uses + excluded.uses", rows
            )

    def delta(self, *, added: bool) -> Iterator[str]:
        """The lines that the store gains, or loses, in pieces."""
        rows = self.db.execute(f"SELECT line FROM delta WHERE uses {'>' if added else '<'} 0")
        while lines := rows.fetchmany(20_000):
            yield "".join([f"{line}\n" for (line,) in lines])

    def fill_outbox(self) -> None:
        self.db.execute(
            "INSERT INTO outbox (added, line) SELECT uses > 0, line FROM delta WHERE uses != 0 ORDER BY uses"
        )

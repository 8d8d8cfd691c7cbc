"""`link`: bibliographic records in, links out, as a stream."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from ldauth.catalog import Catalog
from ldauth.linking.books import local_system, outputs
from ldauth.linking.books.book_linker import BookLinker, Linked, Options, Work
from ldauth.linking.books.review import Review
from ldauth.linking.matcher.choice import Matcher
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, Entry, Record, batches
from ldauth.text.spreadsheets import csv_head

_HEADINGS_COUNTED = 50_000
_BATCH = 200
_BATCHES_HERE = 2  # A small job is spared the start of a worker.
_BOOKS_LOOKED_AT = 2000  # For whether they are of the authorities' library system.

Packed = list[tuple[str, int]]  # Records, each with its number in the file.
# Calls a function on the second of each pair, perhaps in another process, and pairs the result with the first.
Spread = Callable[
    [Callable[[Packed], list[Linked | str]], Iterable[tuple[list[Entry], Packed]]],
    Iterable[tuple[list[Entry], list[Linked | str]]],
]


def _link_all(linker: BookLinker, records: Packed) -> list[Linked | str]:
    return [linker.link(Record.unpack(packed), number) for packed, number in records]


@cache
def _worker(folder: Path, options: Options) -> BookLinker:
    """It keeps its snapshot, and the matcher its answers, until the process ends."""
    catalog = Catalog(folder)
    catalog.begin()
    return BookLinker(catalog, options)


def _in_worker(folder: Path, options: Options, records: Packed) -> list[Linked | str]:
    return _link_all(_worker(folder, options), records)


@dataclass
class Job:
    """`reject` is told of each record that gives no output, and why.

    `same_system` says of a scheme that it is, or is not, of the books' library system. Of the others the books decide.
    """

    catalog: Catalog
    options: Options
    spread: Spread
    reject: Callable[[Entry, str], None]
    same_system: dict[str, bool] = field(default_factory=dict)
    statuses: Counter[str] = field(default_factory=Counter)
    unmatched: Counter[str] = field(default_factory=Counter)
    changes: Counter[str] = field(default_factory=Counter)
    passed_over: Counter[str] = field(default_factory=Counter)
    notices: Counter[str] = field(default_factory=Counter)
    changed_records: int = 0
    used: set[int] = field(default_factory=set)
    review: Review = field(default_factory=Review)

    def run(self, entries: Iterator[Entry], output: BinaryIO) -> Iterator[Work]:
        head = self._head().encode()
        for batch, results in self._linked(entries):
            for entry, linked in zip(batch, results, strict=True):
                if isinstance(linked, str):
                    self.reject(entry, linked)
                    continue
                output.write(head + linked.content)
                head = b""
                if linked.work[0]:
                    yield linked.work
            self._count([each for each in results if not isinstance(each, str)])
        if self.options.to == "marcxml" and not head:
            output.write(MARCXML_TAIL.encode())
        if self.same_system:
            del self.notices[outputs.NO_LOCAL_LINK]  # The library has already said.

    def _head(self) -> str:
        if self.options.to == "csv":
            return csv_head((*outputs.COLUMNS, "change") if self.options.update_headings else outputs.COLUMNS)
        return MARCXML_HEAD if self.options.to == "marcxml" else ""

    def _count(self, done: list[Linked]) -> None:
        self.changed_records += sum(each.is_changed for each in done)
        self.statuses.update([status for each in done for status in each.statuses])
        self.unmatched.update([heading for each in done for heading in each.unmatched])
        self.changes.update([change for each in done for change in each.changes])
        self.passed_over.update([tag for each in done for tag in each.passed_over])
        self.notices.update([notice for each in done for notice in each.notices])
        for each in done:
            self.used.update(each.used)
            self.review.add(each.name, each.work[1], each.doubts)
        if len(self.unmatched) > _HEADINGS_COUNTED:
            self.unmatched = Counter(dict(self.unmatched.most_common(_HEADINGS_COUNTED // 10)))

    def _linked(self, entries: Iterator[Entry]) -> Iterable[tuple[list[Entry], list[Linked | str]]]:
        options = self.options
        if options.changes_fields:
            sample = list(islice(entries, _BOOKS_LOOKED_AT))
            options, entries = options._replace(own_schemes=self._own_schemes(sample)), chain(sample, entries)
        here = BookLinker(self.catalog, options)
        tasks = ((batch, [(each.packed, each.number) for each in batch]) for batch in batches(entries, _BATCH))
        if len(first := list(islice(tasks, _BATCHES_HERE + 1))) <= _BATCHES_HERE:
            return ((batch, _link_all(here, records)) for batch, records in first)
        return self.spread(partial(_in_worker, self.catalog.folder, options), chain(first, tasks))

    def _own_schemes(self, sample: list[Entry]) -> frozenset[str]:
        books = (Record.unpack(each.packed) for each in sample if "\x1f9" in each.packed)
        shown = local_system.shown_schemes(Matcher(self.catalog, self.options.scheme), books)
        own = (each for each in self.catalog.policies if self.same_system.get(each, each in shown))
        return frozenset(own) - local_system.mirrors(self.catalog)

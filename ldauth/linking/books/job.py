"""`link`: bibliographic records in, links out, as a stream."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ldauth.catalog import Catalog
from ldauth.linking.books import outputs
from ldauth.linking.books.access_points import access_points, title_of
from ldauth.linking.books.links import Result, link
from ldauth.linking.books.numbers import with_links
from ldauth.linking.books.updating import Updated, Updater
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import UNMATCHED
from ldauth.marc import (
    MARCXML_HEAD,
    MARCXML_TAIL,
    Entry,
    Format,
    MarcError,
    Record,
    batches,
    declare_unicode,
    detect_format,
    to_iso2709,
    to_marcxml,
)
from ldauth.text.spreadsheets import csv_head, csv_text

_BIBLIOGRAPHIC = (Format.UNIMARC_BIBLIOGRAPHIC, Format.MARC21_BIBLIOGRAPHIC)
_HEADINGS_COUNTED = 50_000
_BATCH = 200
_BATCHES_HERE = 2  # A small job is spared the start of a worker.

Work = tuple[str, str, list[tuple[int, str]]]  # Its URI, its title, and each authority's id with its role.
Packed = list[tuple[str, str, int]]  # Records, each with its 001 and its number in the file.


class Options(NamedTuple):
    to: str
    scheme: str | None
    bib_uri: str | None
    update_headings: bool = False
    changed_only: bool = False

    @property
    def head(self) -> str:
        if self.to == "csv":
            return csv_head((*outputs.COLUMNS, "change") if self.update_headings else outputs.COLUMNS)
        return MARCXML_HEAD if self.to == "marcxml" else ""


class Linked(NamedTuple):
    content: bytes
    work: Work
    statuses: list[str]
    unmatched: list[str]
    changes: list[str]
    is_changed: bool


# Calls a function on the second of each pair, perhaps in another process, and pairs the result with the first.
Spread = Callable[
    [Callable[[Packed], list[Linked | str]], Iterable[tuple[list[Entry], Packed]]],
    Iterable[tuple[list[Entry], list[Linked | str]]],
]


class _Linker:
    def __init__(self, catalog: Catalog, options: Options) -> None:
        self._catalog, self._base, self._options = catalog, catalog.base, options
        self._matcher = Matcher(catalog, options.scheme)
        self._updater = Updater(self._matcher)
        self._work_uri = outputs.work_uris(options.bib_uri, self._base) if options.bib_uri else None

    def link_all(self, records: Packed) -> list[Linked | str]:
        """Text is the cause of a rejection."""
        return [self._link(Record.unpack(packed), identifier, number) for packed, identifier, number in records]

    def _link(self, record: Record, identifier: str, number: int) -> Linked | str:
        if (form := detect_format(record)) not in _BIBLIOGRAPHIC:
            advice = "" if form is Format.MARC21_OTHER else ". `ldauth load` reads authorities"
            return f"a {form} record, not a bibliographic one{advice}"
        if self._work_uri and not identifier:
            return "no 001, so --bib-uri can make no URI for it"
        work = self._work_uri(identifier) if self._work_uri else ""
        profile = self._catalog.profiles.plain(form.is_marc21)
        results = [each for point in access_points(record, profile) for each in link(self._matcher, point)]
        options, updated = self._options, Updated(record, [])
        if options.update_headings:
            updated = self._updater.update(record, profile, results)
        elif options.changed_only or options.to in ("mrc", "marcxml"):
            updated = Updated(with_links(self._matcher, record, results), [])
        is_changed = updated.record != record
        try:
            is_wanted = is_changed or not options.changed_only
            content = self._content(identifier or f"#{number}", work, results, updated, form) if is_wanted else b""
        except MarcError as error:
            return f"with its links, {error}"
        roles = [(stored.id, each.role) for each in results if work and (stored := each.stored) and each.role]
        return Linked(
            content,
            (work, title_of(record, form.is_marc21) if work else "", roles),
            [each.match.status for each in results],
            [heading for each in results if each.match.status == UNMATCHED and (heading := each.heading)],
            [change.partition(":")[0] for change in updated.changes if change],
            is_changed,
        )

    def _content(self, identifier: str, work: str, results: list[Result], updated: Updated, form: Format) -> bytes:
        if self._options.to == "nt":
            return outputs.triples(self._base, work, results).encode()
        if self._options.to == "csv":
            rows = [outputs.table_row(self._base, identifier, each) for each in results]
            if self._options.update_headings:
                rows = [(*row, change) for row, change in zip(rows, updated.changes, strict=True)]
            return csv_text(rows).encode()
        record = declare_unicode(updated.record, form.is_marc21)
        return to_iso2709(record) if self._options.to == "mrc" else to_marcxml(record).encode()


@cache
def _worker(folder: Path, options: Options) -> _Linker:
    """It keeps its snapshot, and the matcher its answers, until the process ends."""
    catalog = Catalog(folder)
    catalog.begin()
    return _Linker(catalog, options)


def _in_worker(folder: Path, options: Options, records: Packed) -> list[Linked | str]:
    return _worker(folder, options).link_all(records)


@dataclass
class Job:
    """`reject` is told of each record that gives no output, and why."""

    catalog: Catalog
    options: Options
    spread: Spread
    reject: Callable[[Entry, str], None]
    statuses: Counter[str] = field(default_factory=Counter)
    unmatched: Counter[str] = field(default_factory=Counter)
    changes: Counter[str] = field(default_factory=Counter)
    changed_records: int = 0

    def run(self, entries: Iterator[Entry], output: BinaryIO) -> Iterator[Work]:
        head = self.options.head.encode()
        for batch, results in self._linked(entries):
            for entry, linked in zip(batch, results, strict=True):
                if isinstance(linked, str):
                    self.reject(entry, linked)
                    continue
                output.write(head + linked.content)
                head = b""
                self.changed_records += linked.is_changed
                yield linked.work
            done = [each for each in results if not isinstance(each, str)]
            self.statuses.update([status for each in done for status in each.statuses])
            self.unmatched.update([heading for each in done for heading in each.unmatched])
            self.changes.update([change for each in done for change in each.changes])
            if len(self.unmatched) > _HEADINGS_COUNTED:
                self.unmatched = Counter(dict(self.unmatched.most_common(_HEADINGS_COUNTED // 10)))
        if self.options.to == "marcxml" and not head:
            output.write(MARCXML_TAIL.encode())

    def _linked(self, entries: Iterator[Entry]) -> Iterable[tuple[list[Entry], list[Linked | str]]]:
        here = _Linker(self.catalog, self.options)
        tasks = (
            (batch, [(each.packed, each.identifier.strip(), each.number) for each in batch])
            for batch in batches(entries, _BATCH)
        )
        if len(first := list(islice(tasks, _BATCHES_HERE + 1))) <= _BATCHES_HERE:
            return ((batch, here.link_all(records)) for batch, records in first)
        return self.spread(partial(_in_worker, self.catalog.folder, self.options), chain(first, tasks))

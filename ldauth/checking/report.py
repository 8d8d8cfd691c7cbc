"""Running every rule over some files or a data folder."""

import json
import operator
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from typing import IO, Any

from ldauth.authority import Policy
from ldauth.catalog import Catalog, StoredRecord, schema
from ldauth.catalog.compression import decompress
from ldauth.catalog.read.records import RECORD_COLUMNS
from ldauth.checking import file_rules
from ldauth.checking.elements import ELEMENTS
from ldauth.checking.examining import Examination, derive_and_examine, examine
from ldauth.checking.findings import ERROR, INFO, RULES, WARNING, Finding
from ldauth.checking.unused import UnusedFields
from ldauth.marc import Entry, Source, batches
from ldauth.publish.exporting import temporary_catalog
from ldauth.publish.jobs.load_log import LoadLog
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.jobs.workers import core_workers
from ldauth.publish.publication.ingest import BATCH, take_mapped
from ldauth.settings import Settings
from ldauth.text.cleaning import without_spaces
from ldauth.text.messages import message, sentence

_SPOOLED_AT_ONCE = 1000
EXAMPLES = 200


class Report(LoadLog):
    """All findings go to `spool`, many to a line. Only counts and the first of each code stay in memory."""

    def __init__(self, spool: IO[str]) -> None:
        super().__init__()
        self._spool = spool
        self._unspooled: list[Finding] = []
        self.counts: Counter[str] = Counter()
        self.profiles: set[str] = set()
        self.examples: dict[str, list[Finding]] = {}
        self.named: dict[str, StoredRecord] = {}  # The records of the examples, by their keys.
        self.repeated: set[str] = set()
        self.unused = UnusedFields()
        self._present: Counter[str] = Counter()
        self._applicable: Counter[str] = Counter()

    def add(self, finding: Finding) -> None:
        self.counts[finding.code] += 1
        if self.counts[finding.code] <= EXAMPLES:
            self.examples.setdefault(finding.code, []).append(finding)
        self._unspooled.append(finding)
        if len(self._unspooled) == _SPOOLED_AT_ONCE:
            print(json.dumps(self._unspooled), file=self._spool)
            self._unspooled.clear()

    def warn(self, entry: Entry, warnings: Iterable[tuple[str, str]]) -> None:
        for tag, cause in warnings:
            self.add(Finding("recovered", entry.identifier, tag, sentence(cause), entry.source, entry.number))

    def pass_over(self, entry: Entry, cause: str) -> None:
        super().pass_over(entry, cause)
        self.add(Finding("passed-over", entry.identifier, "", sentence(cause), entry.source, entry.number))

    def reject(self, entry: Entry, cause: str) -> None:
        super().reject(entry, cause)
        self.add(Finding("unreadable", entry.identifier, "", sentence(cause), entry.source, entry.number))

    def take(
        self, found: Examination, packed: list[str], policy: Policy, places: Iterable[tuple[str, str, int]]
    ) -> None:
        """`places` are each record's key, file and number."""
        self.profiles |= found.profiles
        self.unused.add(found.fields, packed, policy)
        for answers, count in found.elements.items():
            for element, is_present in zip(ELEMENTS, answers, strict=True):
                if is_present is not None:
                    self._applicable[element.name] += count
                    self._present[element.name] += count * is_present
        for (key, source, number), problems in zip(places, found.problems, strict=True):
            for code, tag, said in problems:
                self.add(Finding(code, key, tag, said, source, number))

    def name_examples(self, db: sqlite3.Connection) -> None:
        """A 001 that several records have names none of them."""
        query = f"SELECT {RECORD_COLUMNS} FROM record WHERE key = ? AND state != {schema.WITHDRAWN}"
        for key in {each.identifier for examples in self.examples.values() for each in examples}:
            if (number := without_spaces(key)) not in self.repeated and (
                row := db.execute(query, (number,)).fetchone()
            ):
                self.named[key] = StoredRecord._make(row)

    def severities(self) -> dict[str, int]:
        return {
            each: sum(count for code, count in self.counts.items() if RULES[code].severity == each)
            for each in (ERROR, WARNING, INFO)
        }

    def codes(self) -> list[str]:
        """The gravest first, then the commonest."""
        return sorted(
            self.counts, key=lambda code: ((ERROR, WARNING, INFO).index(RULES[code].severity), -self.counts[code])
        )

    def elements(self) -> list[dict[str, Any]]:
        return [
            {
                "element": name,
                "level": level,
                "field": field,
                "present": self._present[name],
                "applicable": self._applicable[name],
                "share": round(self._present[name] / self._applicable[name], 4) if self._applicable[name] else None,
            }
            for name, level, field, _ in ELEMENTS
        ]

    def as_json(self) -> Iterator[str]:
        yield json.dumps(
            {
                "records": self.read,
                "severities": self.severities(),
                "counts": self.counts,
                "elements": self.elements(),
                "unused": [each._asdict() for each in self.unused.found()],
                "unused_properties": dict(self.unused_properties.most_common()),
                "profiles": sorted(self.profiles),
            }
        )[:-1]
        yield ', "findings": ['
        self._spool.seek(0)
        findings = chain(chain.from_iterable(map(json.loads, self._spool)), self._unspooled)
        for position, (code, identifier, tag, said, source, number) in enumerate(findings):
            found = {"code": code, "severity": RULES[code].severity, "id": identifier, "tag": tag, "message": said}
            yield (
                "," * bool(position)
                + "\n"
                + json.dumps(found | {"mend": RULES[code].mend, "file": source, "record": number})
            )
        yield "\n]}\n"


def check_files(
    report: Report, sources: Sequence[Source], settings: Settings, encoding: str | None, progress: Progress
) -> None:
    with temporary_catalog(settings, "http://localhost/", progress) as pending:
        pending.db.execute("CREATE TEMP TABLE numbers (number TEXT PRIMARY KEY, source, place) WITHOUT ROWID")
        intake = pending.intake(report, deriver := pending.deriver(""))
        entries = report.records(sources, settings, encoding, progress)
        tasks = ((batch, [each.packed for each in batch]) for batch in batches(entries, BATCH))
        for batch, (results, found) in pending.workers.map(partial(derive_and_examine, deriver), tasks):
            places = [(key, each.source, each.number) for key, each in zip(found.keys, batch, strict=True)]
            report.take(found, [each.packed for each in batch], deriver.policy, places)
            for finding in _repeated_numbers(pending.db, places):
                report.add(finding)
                report.repeated.add(finding.identifier)
            take_mapped(intake, report, batch, results)
        if not report.read or (report.read == report.rejected and report.counts.keys() <= {"unreadable", "recovered"}):
            raise report.refusal("No authority record could be read.")
        pending.resolve_links()
        progress.stage("Comparing records", None)
        schema.index(pending.db, "form")
        for finding in file_rules.findings(pending.db, deriver.policy.profiles):
            report.add(finding)
        report.name_examples(pending.db)


def _repeated_numbers(db: sqlite3.Connection, places: list[tuple[str, str, int]]) -> Iterator[Finding]:
    rows = [(number, source, place) for key, source, place in places if (number := without_spaces(key))]
    if db.executemany("INSERT OR IGNORE INTO numbers VALUES (?, ?, ?)", rows).rowcount < len(rows):
        for number, own_source, own_place in rows:
            source, place = db.execute("SELECT source, place FROM numbers WHERE number = ?", (number,)).fetchone()
            if (source, place) != (own_source, own_place):
                said = message("So has record {number} of {file}.", number=place, file=source)
                yield Finding("repeated-001", number, "001", said, own_source, own_place)


def check_folder(report: Report, settings: Settings, progress: Progress) -> None:
    with Catalog(settings.data) as catalog, catalog.snapshot(), core_workers() as workers:
        progress.stage("Checking", catalog.counts()["records"])
        for (policy, keys, packed), found in workers.map(operator.call, _stored(catalog)):
            report.read += len(keys)
            report.take(found, packed, policy, [(key, "", 0) for key in keys])
            progress.advance(len(keys))
        progress.stage("Comparing records", None)
        for finding in file_rules.findings(catalog.db, catalog.profiles):
            report.add(finding)
        report.name_examples(catalog.db)


def _stored(catalog: Catalog) -> Iterator[tuple[tuple[Policy, list[str], list[str]], Callable[[], Examination]]]:
    rows = catalog.db.execute(
        f"SELECT scheme, key, marc FROM record JOIN source USING (id) WHERE state = {schema.LIVE}"
    )
    while some := rows.fetchmany(BATCH):
        for scheme, run in groupby(some, operator.itemgetter(0)):
            _, keys, stored = map(list, zip(*run, strict=True))
            packed = list(map(decompress, stored))
            yield (catalog.policies[scheme], keys, packed), partial(examine, catalog.policies[scheme], packed)

"""Running every rule over some files or a data folder."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

from ldauth.authority import Policy, UnusableRecord, read_authority
from ldauth.authority.identity import key_of
from ldauth.catalog import Catalog, schema
from ldauth.catalog.policies import policy_of
from ldauth.checking import file_rules, record_rules
from ldauth.checking.elements import ELEMENTS
from ldauth.checking.findings import ERROR, INFO, RULES, WARNING, Finding
from ldauth.checking.unused import UnusedFields
from ldauth.marc import Entry, Format, Record, Source, detect_format
from ldauth.publish.exporting import temporary_catalog
from ldauth.publish.load_log import LoadLog
from ldauth.publish.progress import Progress
from ldauth.settings import Settings
from ldauth.text.cleaning import without_spaces

EXAMPLES = 200


class Report(LoadLog):
    """All findings go to `spool`, a line each. Only counts and the first of each code stay in memory."""

    def __init__(self, spool: IO[str]) -> None:
        super().__init__()
        self._spool = spool
        self.counts: Counter[str] = Counter()
        self.profiles: set[str] = set()
        self.examples: dict[str, list[Finding]] = {}
        self.unused = UnusedFields()
        self._present: Counter[str] = Counter()
        self._applicable: Counter[str] = Counter()

    def add(self, finding: Finding) -> None:
        self.counts[finding.code] += 1
        if self.counts[finding.code] <= EXAMPLES:
            self.examples.setdefault(finding.code, []).append(finding)
        print(json.dumps(finding), file=self._spool)

    def warn(self, entry: Entry, warnings: Iterable[tuple[str, str]]) -> None:
        for tag, cause in warnings:
            self.add(
                Finding(
                    "recovered", entry.identifier, tag, f"{cause[:1].upper()}{cause[1:]}.", entry.source, entry.number
                )
            )

    def reject(self, entry: Entry, cause: str) -> None:
        super().reject(entry, cause)
        self.add(
            Finding("unreadable", entry.identifier, "", f"{cause[:1].upper()}{cause[1:]}.", entry.source, entry.number)
        )

    def examine(self, record: Record, policy: Policy, key: str = "", source: str = "", number: int = 0) -> str:
        """Returns the record's key, which need not be given."""
        if (form := detect_format(record)) not in (Format.UNIMARC_AUTHORITY, Format.MARC21_AUTHORITY):
            return record.control("001").strip()
        profile = policy.profiles.of(record, form.is_marc21)
        self.profiles.update(profile.names)
        with suppress(UnusableRecord):  # The mapping reports it.
            key = key or key_of(record, profile)[0]
            # A default language would hide that a record states none.
            if not (authority := read_authority(record, Policy(practice=policy.practice))).deleted:
                self.unused.add(record, authority, profile, policy)
                for element in ELEMENTS:
                    if (found := element.is_in(record, authority, form.is_marc21)) is not None:
                        self._applicable[element.name] += 1
                        self._present[element.name] += bool(found)
        for code, tag, message in record_rules.problems(record, profile):
            self.add(Finding(code, key, tag, message, source, number))
        return key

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
                "profiles": sorted(self.profiles),
            }
        )[:-1]
        yield ', "findings": ['
        self._spool.seek(0)
        for position, line in enumerate(self._spool):
            code, identifier, tag, message, source, number = json.loads(line)
            found = {"code": code, "severity": RULES[code].severity, "id": identifier, "tag": tag, "message": message}
            yield (
                "," * bool(position)
                + "\n"
                + json.dumps(found | {"mend": RULES[code].mend, "file": source, "record": number})
            )
        yield "\n]}\n"


def check_files(
    report: Report, sources: Sequence[Source], settings: Settings, encoding: str | None, progress: Progress
) -> None:
    policy = policy_of(settings, "")
    with temporary_catalog(settings, "http://localhost/", progress) as pending:
        pending.db.execute("CREATE TEMP TABLE numbers (number TEXT PRIMARY KEY, place TEXT) WITHOUT ROWID")

        def examined() -> Iterator[Entry]:
            for entry in report.records(sources, settings, encoding, progress):
                key = report.examine(entry.record, policy, source=entry.source, number=entry.number)
                here = f"record {entry.number} of {entry.source}"
                if number := without_spaces(key):
                    upsert = (
                        "INSERT INTO numbers VALUES (?, ?) ON CONFLICT DO UPDATE SET number = number RETURNING place"
                    )
                    if (first := pending.db.execute(upsert, (number, here)).fetchall()[0][0]) != here:
                        report.add(
                            Finding("repeated-001", number, "001", f"So has {first}.", entry.source, entry.number)
                        )
                yield entry

        pending.take(examined(), report, "")
        if not report.read or (report.read == report.rejected and report.counts.keys() <= {"unreadable", "recovered"}):
            raise report.refusal("No authority record could be read.")
        pending.update_links()
        schema.index(pending.db, "form")
        for finding in file_rules.findings(pending.db, policy.profiles):
            report.add(finding)


def check_folder(report: Report, settings: Settings, progress: Progress) -> None:
    with Catalog(settings.data) as catalog, catalog.snapshot():
        progress.stage("Checking", catalog.counts()["records"])
        for key, scheme, marc in catalog.db.execute(
            f"SELECT key, scheme, marc FROM record JOIN source USING (id) WHERE state = {schema.LIVE}"
        ):
            report.read += 1
            report.examine(Record.unpack(marc), catalog.policies[scheme], key)
            progress.advance(1)
        for finding in file_rules.findings(catalog.db, catalog.profiles):
            report.add(finding)

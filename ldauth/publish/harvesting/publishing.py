"""From a whole spool to the catalog, in one publication that also remembers the source."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator

from ldauth.catalog import LIVE, WITHDRAWN, exists
from ldauth.catalog.columns import key_of
from ldauth.catalog.read.harvests import Source, number_of
from ldauth.catalog.write import harvests
from ldauth.marc import Entry, marcxml, to_marcxml
from ldauth.marc.oai import WITH_DELETED
from ldauth.publish.harvesting.spool import Fetched, Spool
from ldauth.publish.load_log import LoadLog, Report
from ldauth.publish.loading import rejects_in, report_of
from ldauth.publish.progress import Progress
from ldauth.publish.publication import new_publication
from ldauth.settings import Settings

_MOST_NAMED = 50


class _Log(LoadLog):
    """Takes its entries from a spool."""

    passed_over = 0  # Deletions of what is not there to delete.
    skipped = 0  # Records that were withdrawn here.
    withdrawn: tuple[str, ...] = ()  # Keys that were withdrawn at the source, and that are not erased here.

    def reject(self, entry: Entry, cause: str) -> None:
        """A spool keeps the XML only of what could not be read."""
        if entry.packed:
            entry.raw = to_marcxml(entry.record).encode()
        super().reject(entry, cause)

    def entries(
        self, db: sqlite3.Connection, source: Source, items: Iterator[tuple[int, Fetched]], progress: Progress
    ) -> Iterator[Entry]:
        for position, item in items:
            self.read += 1
            progress.advance(1)
            entry = Entry(source.url, position, item.marc, item.number, item.raw, marcxml.FORM.wrapping)
            if item.warnings:
                self.warn(entry, json.loads(item.warnings))
            if item.error:
                self.reject(entry, f"{item.identifier[:200]}: {item.error}")
            elif item.is_deleted and not item.marc:
                self._delete(db, source, item, entry)
            elif not item.marc:
                self.skipped += 1
                self.warn(entry, [("", "withdrawn here, so it is skipped")])
            if entry.packed:
                yield entry

    def _delete(self, db: sqlite3.Connection, source: Source, item: Fetched, entry: Entry) -> None:
        """Gives the entry its record, unless that would only blank a deletion that says more."""
        entry.identifier = number_of(db, source, item.identifier)
        key = key_of(item.scheme, entry.identifier)
        (state,) = db.execute("SELECT state FROM record WHERE key = ?", (key,)).fetchone() or (None,)
        if not entry.identifier:
            self.warn(entry, [("", "a deleted header is of no record that was harvested, so it is passed over")])
        if source.prefix == WITH_DELETED and state not in (None, WITHDRAWN) and len(self.withdrawn) < _MOST_NAMED:
            self.withdrawn += (key,)
        if entry.identifier and state in (None, LIVE):
            entry.packed = marcxml.deletion(entry.identifier, item.datestamp).pack()
        else:
            self.passed_over += 1


def publish(spool: Spool, source: Source, settings: Settings, progress: Progress, *, is_new: bool) -> Report:
    """`source.since` is where the next harvest will start."""
    schemes = spool.schemes() or [source.scheme] * (not exists(settings.data))
    with new_publication(settings, progress, create=True) as publication, rejects_in(settings.data) as rejects:
        log, counts, intakes = _Log(rejects), Counter[str](), []
        harvests.remember(publication.db, source, spool.numbers())
        progress.stage("Reading", spool.size())
        for scheme in schemes:
            entries = log.entries(publication.db, source, spool.items(scheme), progress)
            intakes.append(intake := publication.take(entries, log, scheme, any_version=True))
            counts.update(intake.finish(publication.now))
        if is_new and log.read and log.read == log.rejected:  # The wrong set, perhaps. It is not remembered.
            spool.remove()
            log.require_records(strict=False, outcome="changed")
        publication.publish(always=True)
    counts["unchanged"] += log.passed_over
    report = report_of(publication, log, intakes, counts)
    if repeated := report.stale - log.skipped:
        report.warnings += 1
        report.messages.append(
            f"Warning: {repeated:,} records were replaced by another with the same 001. If the source holds several"
            " authority files, harvest each one's --set into a --scheme of its own."
        )
    if log.withdrawn:
        report.warnings += 1
        report.messages.append(
            f"Warning: withdrawn at the source, and only deprecated here: {', '.join(log.withdrawn)}"
            f"{' and perhaps more' * (len(log.withdrawn) == _MOST_NAMED)}. `ldauth withdraw KEY` erases a record."
        )
    return report

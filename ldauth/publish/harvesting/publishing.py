"""From a whole spool to the catalog, in one publication that also remembers the source."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator

from ldauth.catalog import LIVE, WITHDRAWN, exists
from ldauth.catalog.columns import key_of
from ldauth.catalog.read.harvests import Source
from ldauth.catalog.write import harvests
from ldauth.marc import Entry, to_marcxml
from ldauth.marc.serialisations import marcxml
from ldauth.marc.serialisations.oai import WITH_DELETED
from ldauth.publish.harvesting.deletions import Deleted, Found, find_deleted
from ldauth.publish.harvesting.spool import Fetched, Spool
from ldauth.publish.jobs.load_log import LoadLog, Report
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.loading import rejects_in, report_of
from ldauth.publish.publication.commit import new_publication
from ldauth.settings import Settings

_MOST_NAMED = 50
_CATCH_UP = "load the source's newest dump with `ldauth load --replace`"
_DOUBTS = {
    Found.NOT_KNOWN: "deleted at the source, but no one record here carries its identifier, so nothing was deleted."
    f" The record may still be published: to catch up, {_CATCH_UP}",
    Found.BY_GUESS: "taken as deleted, since the identifier of a deleted header ends in this 001. If the source's"
    f" identifiers are not its 001s, {_CATCH_UP}",
}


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
        self, db: sqlite3.Connection, source: Source, spool: Spool, scheme: str, progress: Progress
    ) -> Iterator[Entry]:
        deletions = find_deleted(db, source, scheme, spool.bare_deletions(scheme))
        harvests.remember(db, source, [(each, to.number) for each, to in deletions.items() if to.how is Found.SURELY])
        for position, item in spool.items(scheme):
            self.read += 1
            progress.advance(1)
            entry = Entry(source.url, position, item.marc, item.number, item.raw, marcxml.FORM.wrapping)
            if item.warnings:
                self.warn(entry, json.loads(item.warnings))
            if item.error:
                self.reject(entry, f"{item.identifier[:200]}: {item.error}")
            elif item.is_deleted and not item.marc:
                self._delete(db, source, item, deletions[item.identifier], entry)
            elif not item.marc:
                self.skipped += 1
                self.warn(entry, [("", "withdrawn here, so it is skipped")])
            if entry.packed:
                yield entry

    def _delete(self, db: sqlite3.Connection, source: Source, item: Fetched, deleted: Deleted, entry: Entry) -> None:
        """Gives the entry its record, unless that would make one up, or blank a deletion that says more."""
        if deleted.how is Found.NOT_KNOWN:
            self.read -= 1
            self.warnings.add(f"{source.url}, {item.identifier[:200]}", 0, "", "", _DOUBTS[deleted.how])
            return
        entry.identifier, key = deleted.number, key_of(item.scheme, deleted.number)
        (state,) = db.execute("SELECT state FROM record WHERE key = ?", (key,)).fetchone() or (None,)
        if deleted.how is Found.BY_GUESS and state == LIVE:
            self.warn(entry, [("", _DOUBTS[deleted.how])])
        if source.prefix == WITH_DELETED and state not in (None, WITHDRAWN) and len(self.withdrawn) < _MOST_NAMED:
            self.withdrawn += (key,)
        if state == LIVE:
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
            entries = log.entries(publication.db, source, spool, scheme, progress)
            intakes.append(intake := publication.pending.take(entries, log, scheme, any_version=True))
            intake.infer_merges(publication.pending.derive)
            counts.update(intake.finish(publication.pending.now))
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

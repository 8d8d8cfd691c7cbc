"""`load`: add and update records by key."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ldauth.catalog.connection import FILE_NAME, exists
from ldauth.catalog.policies import policy_of
from ldauth.catalog.write.intake import Intake
from ldauth.marc import MarcError, RejectFile, Source, total_size
from ldauth.publish.folder.files import lack_of_room
from ldauth.publish.jobs.load_log import LoadLog, Report
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.publish.replacing import Replacement
from ldauth.settings import Settings, check_scheme_name

_MANY_UNRELATED = 5
_LEAST_GROWTH = 2  # Bytes of data folder for a byte of MARCXML, the most wasteful input. ISO 2709 gives about seven.


def load(
    sources: Sequence[Source],
    settings: Settings,
    progress: Progress,
    *,
    scheme: str = "",
    encoding: str | None = None,
    strict: bool = False,
    replace: bool = False,
    force: bool = False,
    yes: bool = False,
    dry_run: bool = False,
) -> Report:
    check_scheme_name(scheme)
    with new_publication(settings, progress, create=True) as publication, rejects_in(settings.data) as rejects:
        _warn_of_disk(sources, publication)
        replacement = Replacement(publication.db, scheme, policy_of(settings, scheme)) if replace else None
        log = LoadLog(None if dry_run or strict else rejects, replacement.note_rejected if replacement else None)
        intake = publication.pending.take(log.records(sources, settings, encoding, progress), log, scheme, force=force)
        log.require_records(strict=strict, outcome="changed")
        absent = replacement.delete_absent(intake, log, is_sure=yes or dry_run) if replacement else 0
        counts = intake.finish(publication.pending.now)
        if not dry_run:
            publication.publish()
    report = report_of(publication, log, [intake], counts)
    report.deleted += absent
    return report


def _warn_of_disk(sources: Sequence[Source], publication: Publication) -> None:
    """Input that is no larger than the catalog may change nothing, so only the rest is sure to need room."""
    folder = publication.settings.data
    with suppress(MarcError):  # Reading will say why.
        stored = (folder / FILE_NAME).stat().st_size if exists(folder) else 0
        if warning := lack_of_room(folder, _LEAST_GROWTH * ((total_size(sources) or 0) - stored)):
            publication.progress.warn(warning)


def rejects_in(data: Path) -> RejectFile:
    return RejectFile(data / "rejected" / time.strftime("%Y%m%dT%H%M%S"))


def report_of(publication: Publication, log: LoadLog, intakes: list[Intake], counts: dict[str, int]) -> Report:
    report = log.report(**counts)
    report.stale = report.read - report.rejected - sum(counts.values())
    report.profiles = sorted({name for each in intakes for name in each.profiles}) or publication.profiles()
    unrelated = sum(each.unrelated for each in intakes)
    if unrelated >= max(_MANY_UNRELATED, sum(each.different for each in intakes) // 5):
        report.warnings += 1
        report.messages.append(
            f"Warning: {unrelated:,} records have the 001 of a held record with an unrelated heading. "
            "If they are from another authority file, they need a --scheme of their own."
        )
    report.messages += publication.messages
    report.failed |= publication.store_is_behind
    return report

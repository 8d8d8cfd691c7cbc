"""`load`: add and update records by key."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ldauth.catalog.connection import FILE_NAME, exists
from ldauth.catalog.write.intake import Intake
from ldauth.marc import MarcError, RejectFile, Source, total_size
from ldauth.publish.folder.files import lack_of_room
from ldauth.publish.jobs.load_log import LoadLog, Report
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import Publication, new_publication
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
        log = LoadLog(None if dry_run or strict else rejects)
        intake = publication.take(log.records(sources, settings, encoding, progress), log, scheme, force=force)
        log.require_records(strict=strict, outcome="changed")
        absent = _replace(intake, log, sure=yes or dry_run) if replace else 0
        counts = intake.finish(publication.now)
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


def _replace(intake: Intake, log: LoadLog, *, sure: bool) -> int:
    if log.errors:
        raise log.refusal("Nothing was changed: --replace would delete the records that could not be read.")
    absent, stored = intake.absent()
    if absent * 10 > stored and not sure:
        raise log.refusal(
            f"Nothing was changed: --replace would delete {absent:,} of {stored:,} records, which is over 10%. "
            "If the input is the whole file, add --yes."
        )
    intake.delete_absent()
    return absent

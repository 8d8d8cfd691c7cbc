"""`load`: add and update records by key."""

import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ldauth.catalog.connection import FILE_NAME, exists
from ldauth.catalog.policies import policy_of, stored_policies
from ldauth.catalog.write.intake import Intake
from ldauth.errors import LdauthError
from ldauth.marc import MarcError, RejectFile, Source, total_size
from ldauth.publish.folder.files import lack_of_room
from ldauth.publish.jobs.load_log import LoadLog, Report
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.publish.replacing import Replacement
from ldauth.settings import Settings, check_scheme_name
from ldauth.uris import Uris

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
    succeeds: str | None = None,
    preview: Callable[[sqlite3.Connection, Uris], None] | None = None,
) -> Report:
    """`succeeds` is the scheme of a former library system, whose records all go. `-` is the default scheme.

    A dry run shows `preview` the catalog as it would be.
    """
    check_scheme_name(scheme)
    with new_publication(settings, progress, create=True) as publication, rejects_in(settings.data) as rejects:
        _warn_of_disk(sources, publication)
        replacement = Replacement(publication.db, scheme, policy_of(settings, scheme)) if replace else None
        log = LoadLog(None if dry_run or strict else rejects, replacement.note_rejected if replacement else None)
        intake = publication.pending.take(
            log.records(sources, settings.of_scheme(scheme), encoding, progress), log, scheme, force=force
        )
        log.require_records(strict=strict, outcome="changed")
        absent = replacement.delete_absent(intake, log, is_sure=yes or dry_run) if replacement else 0
        if _is_another_file([intake]) and not yes and not dry_run:
            raise log.refusal(
                f"Nothing was changed: {_unrelated(intake.unrelated)} If they come from a new library system, add"
                f" --scheme NEW --succeeds {scheme or '-'}. If they are right as they are, add --yes."
            )
        if succeeds is not None:
            absent += _retire(publication, "" if succeeds == "-" else succeeds, scheme, log)
        intake.infer_merges(publication.pending.derive, is_new_system=succeeds is not None)
        counts = intake.finish(publication.pending.now)
        if not dry_run:
            publication.publish()
        elif preview:
            publication.pending.update_links()
            preview(publication.db, publication.uris)
    report = report_of(publication, log, [intake], counts)
    report.deleted += absent
    return report


def _retire(publication: Publication, old: str, new: str, log: LoadLog) -> int:
    """Deprecates every record of a scheme, and returns how many they were."""
    if old == new or old not in stored_policies(publication.db):
        raise LdauthError(
            "--succeeds takes the scheme that the old records are in, and --scheme another name for the new ones."
            " `ldauth status` lists the schemes, and - is the default one."
        )
    if log.errors:
        publication.messages.append(
            "Warning: no old record redirects to a rejected one. `ldauth redirect` lists those with no successor."
        )
    intake = publication.pending.intake(log, publication.pending.deriver(old))
    absent, _ = intake.absent(())
    intake.delete_absent()
    return absent


def _is_another_file(intakes: list[Intake]) -> bool:
    unrelated = sum(each.unrelated for each in intakes)
    return unrelated >= max(_MANY_UNRELATED, sum(each.different for each in intakes) // 5)


def _unrelated(count: int) -> str:
    return (
        f"{count:,} records have the same 001 as a stored record, but an unrelated heading. "
        "If they are from another authority file, they need a --scheme of their own."
    )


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
    report.redirected = sum(each.redirected for each in intakes)
    named = [text for each in intakes for text in each.named_meanings]
    report.warnings += (new_meanings := sum(each.new_meanings for each in intakes))
    report.messages += [f"Warning: {text}, so its URI means something else." for text in named]
    if new_meanings > len(named):
        report.messages.append(f"And {new_meanings - len(named):,} more URIs mean something else.")
    if _is_another_file(intakes):
        report.warnings += 1
        report.messages.append(f"Warning: {_unrelated(sum(each.unrelated for each in intakes))}")
    report.messages += publication.messages
    report.failed |= publication.store_is_behind
    return report

"""`load`: add and update records by key."""

import time
from collections.abc import Sequence
from dataclasses import replace as with_counts

from ldauth.catalog.intake import Intake
from ldauth.marc import RejectFile, Source
from ldauth.publish.edition import editing
from ldauth.publish.ingest import Account, Report, ingest
from ldauth.publish.progress import Progress
from ldauth.settings import Settings, check_scheme_name

_MANY_UNRELATED = 5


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
    stem = settings.data / "rejected" / time.strftime("%Y%m%dT%H%M%S")
    with editing(settings, progress, create=True) as edition, RejectFile(stem) as rejects:
        account = Account(None if dry_run or strict else rejects)
        edition.use_scheme(scheme)
        mapping = edition.mapping(scheme)
        intake = Intake(edition.changes, scheme, mapping.derive, force=force)
        ingest(edition, mapping, intake, account.records(sources, settings, encoding, progress), account)
        if account.read == account.rejected:
            rejects.discard()  # They are the whole input.
            raise account.refusal("No authority record could be read, so nothing was changed.")
        if account.errors and strict:
            raise account.refusal("Nothing was changed, because of --strict.")
        absent = _replace(intake, account, sure=yes or dry_run) if replace else 0
        counts = intake.finish(edition.now)
        if not dry_run:
            edition.publish()
    report = with_counts(account.report(), **counts)  # type: ignore[arg-type]
    report.stale = report.read - report.rejected - sum(counts.values())
    report.deleted += absent
    if intake.unrelated >= max(_MANY_UNRELATED, intake.different // 5):
        report.warnings += 1
        report.messages.append(
            f"Warning: {intake.unrelated:,} records have the 001 of a held record with an unrelated heading. "
            "If they are from another authority file, they need a --scheme of their own."
        )
    report.messages += edition.messages
    report.failed |= edition.store_is_behind
    return report


def _replace(intake: Intake, account: Account, *, sure: bool) -> int:
    if account.errors:
        raise account.refusal("Nothing was changed: --replace would delete the records that could not be read.")
    absent, held = intake.absent()
    if absent * 10 > held and not sure:
        raise account.refusal(
            f"Nothing was changed: --replace would delete {absent:,} of {held:,} records, which is over 10%. "
            "If the input is the whole file, add --yes."
        )
    intake.delete_absent()
    return absent

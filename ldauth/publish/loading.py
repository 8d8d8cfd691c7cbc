"""`load`: add and update records by key."""

import time
from collections.abc import Sequence

from ldauth.catalog.write.intake import Intake
from ldauth.marc import RejectFile, Source
from ldauth.publish.account import Account, Report
from ldauth.publish.edition import editing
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
        intake = edition.take(account.records(sources, settings, encoding, progress), account, scheme, force=force)
        account.insist(strict=strict, outcome="changed")
        absent = _replace(intake, account, sure=yes or dry_run) if replace else 0
        counts = intake.finish(edition.now)
        if not dry_run:
            edition.publish()
    report = account.report(**counts)
    report.stale = report.read - report.rejected - sum(counts.values())
    report.deleted += absent
    report.profiles = sorted(intake.profiles) or edition.profiles()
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

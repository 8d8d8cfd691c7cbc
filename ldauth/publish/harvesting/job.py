"""Which sources are harvested, from when, and what is told of them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from ldauth.catalog import Catalog, exists, writer_lock
from ldauth.catalog.read.harvests import Source, remembered, withdrawn_keys
from ldauth.catalog.write import harvests
from ldauth.errors import LdauthError
from ldauth.publish.folder.files import disk_errors
from ldauth.publish.harvesting.client import Client, SourceError, base_url
from ldauth.publish.harvesting.fetching import Fetcher, marc_prefix
from ldauth.publish.harvesting.items import ItemReader
from ldauth.publish.harvesting.periods import Calendar, utc
from ldauth.publish.harvesting.publishing import publish
from ldauth.publish.harvesting.spool import FOLDER, Spool, spool_of, spools
from ldauth.publish.jobs.load_log import Report
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import new_publication
from ldauth.settings import Settings, check_scheme_name

# By what a source says of its deletedRecord.
_LOST_DELETIONS = {"no": "does not keep its deletions", "transient": "may not keep all its deletions"}


def named(url: str, set_spec: str = "", scheme: str = "", prefix: str = "") -> Source:
    return Source(base_url(url), set_spec, check_scheme_name(scheme), prefix, "")


def harvest(
    settings: Settings, progress: Progress, source: Source | None = None, since: str = "", until: str = ""
) -> Report:
    """One source, or else all that are remembered. One that fails does not keep the others from their turn."""
    since, until = _time("--from", since, "00:00:00"), _time("--until", until, "23:59:59")
    if until and since > until:
        raise LdauthError("--from is later than --until.")
    with disk_errors(settings.data):
        chosen = [source] if source else list(_known_sources(settings).values())
    if not chosen:
        raise LdauthError(f"{settings.data}: no source has been harvested here yet. Give the URL of one.")
    total, failures = Report(), []
    for each in chosen:
        try:
            total.add(_harvest(each, since, until, settings, progress))
        except LdauthError as error:
            failures.append(str(error))
    if len(failures) == len(chosen):
        raise LdauthError("\n".join(failures))
    total.add(Report(failed=bool(failures), messages=failures))
    return total


def _time(flag: str, text: str, time_of_day: str) -> str:
    with suppress(ValueError):
        return f"{date.fromisoformat(text.strip())}T{time_of_day}Z"
    try:
        return text and utc(text)
    except ValueError:
        raise LdauthError(f"{flag} must be a date such as 2024-05-01 or 2024-05-01T09:30:00Z, not {text!r}.") from None


def forget(settings: Settings, progress: Progress, source: Source) -> None:
    """Its records stay."""
    if source.identity not in (known := _known_sources(settings)):
        raise LdauthError(
            f"{source} is not a known source. The known ones are: {'; '.join(map(str, known.values())) or 'none'}."
        )
    with _harvest_lock(settings), spool_of(settings.data, source) as spool:
        spool.remove()
        if exists(settings.data):
            with new_publication(settings, progress) as publication:
                harvests.forget(publication.db, source)
                publication.publish(always=True)


def _published(settings: Settings) -> tuple[list[Source], set[str]]:
    """The remembered sources, and the keys of withdrawn records."""
    if not exists(settings.data):
        return [], set()
    with Catalog(settings.data) as catalog:
        return remembered(catalog.db), withdrawn_keys(catalog.db)


def _known_sources(settings: Settings) -> dict[tuple[str, str, str], Source]:
    unfinished = [source for spool in spools(settings.data) if (source := spool.saved_source())]
    return {each.identity: each for each in (*_published(settings)[0], *unfinished)}


@contextmanager
def _harvest_lock(settings: Settings) -> Iterator[None]:
    """Harvests take turns by a lock of their own, so a load need not wait for a slow source."""
    with disk_errors(folder := settings.data / FOLDER):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        with writer_lock(folder, settings.lock_timeout):
            yield


def _harvest(source: Source, since: str, until: str, settings: Settings, progress: Progress) -> Report:
    client = Client(source.url)
    progress.stage(f"Asking {source.url}", None)
    try:
        identity = client.ask("Identify")
        calendar = Calendar(identity)
        prefix = source.prefix or _known_sources(settings).get(source.identity, source).prefix or marc_prefix(client)
        with _harvest_lock(settings):
            before = _known_sources(settings).get(source.identity, source)
            source = source._replace(prefix=prefix, since=since or (before.since if before.prefix == prefix else ""))
            if until and source.since > until:
                raise SourceError(f"it is harvested up to {source.since} already. Give an earlier --from too")
            with spool_of(settings.data, source) as spool:
                report = _fetch_and_publish(client, calendar, source, until, spool, settings, progress)
    except SourceError as error:
        raise LdauthError(f"{source}: {error}. Nothing from it was published.{_waiting(settings, source)}") from None
    period = f", from {calendar.written(source.since)}" * bool(source.since) + f", until {until}" * bool(until)
    report.messages.insert(0, f"Harvested {source} as {prefix}{period}.")
    if client.notice:
        _warn(report, f"{source.url} sent text before or after an answer{client.notice}. It was skipped.")
    if lost := _LOST_DELETIONS.get(identity.text("deletedRecord")):
        _warn(
            report,
            f"{source.url} {lost}, so records that it deletes may stay published here."
            " From time to time, load its whole file with `ldauth load --replace`.",
        )
    return report


def _fetch_and_publish(
    client: Client, calendar: Calendar, source: Source, until: str, spool: Spool, settings: Settings, progress: Progress
) -> Report:
    published, withdrawn = _published(settings)
    last = next((each for each in published if each.identity == source.identity), None)
    fetcher, failure = Fetcher(client, calendar, source, until, spool, ItemReader(source, settings, withdrawn)), ""
    try:
        fetcher.fetch(progress)
    except SourceError as error:
        if not (fetcher.state.finished and spool.size()):
            raise
        failure = str(error)
    since, state = fetcher.next_start(is_whole=not failure), fetcher.state
    if last and last.prefix == source.prefix and source.since <= last.since <= calendar.now:
        since = max(since, last.since)  # Fetching an earlier period again does not undo the later ones.
    report = publish(spool, source._replace(since=since), settings, progress, is_new=not last)
    spool.remove()
    report.failed |= bool(failure or state.has_failed)
    again = f"The next harvest starts {f'from {calendar.written(since)}' if since else 'at the beginning'}"
    if failure:
        report.messages.append(f"{source}: {failure}. What came before that is published. {again}.")
    for warning in fetcher.warnings:
        _warn(report, f"{source} {warning}")
    if state.held_for:
        _warn(
            report,
            f"{source} {state.held_for}, so records may be missing. {again}."
            " If you know that none is missing, give it a later --from.",
        )
    if last and calendar.written(source.since) > calendar.written(last.since):
        _warn(report, f"{source}: its changes before --from were not fetched. Only a dump of that date has them all.")
    elif last and last.since > calendar.now:
        _warn(report, f"{source} has put its clock back, so changes may be missing. Harvest with an earlier --from.")
    return report


def _warn(report: Report, text: str) -> None:
    report.add(Report(warnings=1, messages=[f"Warning: {text}"]))


def _waiting(settings: Settings, source: Source) -> str:
    for spool in spools(settings.data):
        if (saved := spool.saved_source()) and saved.identity == source.identity and (size := spool.size()):
            return f" The {size:,} records that came are kept, and the next `ldauth harvest` goes on from there."
    return ""

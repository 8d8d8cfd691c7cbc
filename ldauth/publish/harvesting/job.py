"""Which sources are harvested, from when, and what is told of them."""

from collections.abc import Iterator
from contextlib import contextmanager

from ldauth.catalog import Catalog, exists, writer_lock
from ldauth.catalog.read.harvests import Source, remembered, withdrawn_keys
from ldauth.catalog.write import harvests
from ldauth.errors import LdauthError
from ldauth.publish.files import disk_errors
from ldauth.publish.harvesting.client import Client, SourceError, base_url
from ldauth.publish.harvesting.fetching import Fetcher, marc_prefix, utc
from ldauth.publish.harvesting.publishing import publish
from ldauth.publish.harvesting.spool import FOLDER, spool_of, spools
from ldauth.publish.load_log import Report
from ldauth.publish.progress import Progress
from ldauth.publish.publication import new_publication
from ldauth.settings import Settings, check_scheme_name

# By what a source says of its deletedRecord.
_LOST_DELETIONS = {"no": "does not keep its deletions", "transient": "may not keep all its deletions"}


def named(url: str, set_spec: str = "", scheme: str = "", prefix: str = "") -> Source:
    return Source(base_url(url), set_spec, check_scheme_name(scheme), prefix, "")


def harvest(settings: Settings, progress: Progress, source: Source | None = None, since: str = "") -> Report:
    """One source, or else all that are remembered. One that fails does not keep the others from their turn."""
    try:
        since = since and utc(since)
    except ValueError:
        raise LdauthError(f"--from must be a date such as 2024-05-01 or 2024-05-01T09:30:00Z, not {since!r}.") from None
    with disk_errors(settings.data):
        chosen = [source] if source else list(_known_sources(settings).values())
    if not chosen:
        raise LdauthError(f"{settings.data}: no source has been harvested here yet. Give the URL of one.")
    total, failures = Report(), []
    for each in chosen:
        try:
            total.add(_harvest(each, since, settings, progress))
        except LdauthError as error:
            failures.append(str(error))
    if len(failures) == len(chosen):
        raise LdauthError("\n".join(failures))
    total.add(Report(failed=bool(failures), messages=failures))
    return total


def forget(settings: Settings, progress: Progress, source: Source) -> None:
    """Its records stay."""
    if source.identity not in (known := _known_sources(settings)):
        raise LdauthError(f"{source} is not remembered. These are: {'; '.join(map(str, known.values())) or 'none'}.")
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
    unfinished = [saved[0] for spool in spools(settings.data) if (saved := spool.saved())]
    return {each.identity: each for each in (*_published(settings)[0], *unfinished)}


@contextmanager
def _harvest_lock(settings: Settings) -> Iterator[None]:
    """Harvests take turns by a lock of their own, so a load need not wait for a slow source."""
    with disk_errors(folder := settings.data / FOLDER):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        with writer_lock(folder, settings.lock_timeout):
            yield


def _harvest(source: Source, since: str, settings: Settings, progress: Progress) -> Report:
    client, waiting = Client(source.url), 0
    progress.stage(f"Asking {source.url}", None)
    try:
        about = client.ask("Identify")
        precision = len("YYYY-MM-DDThh:mm:ssZ" if "T" in about.text("granularity") else "YYYY-MM-DD")
        prefix = source.prefix or _known_sources(settings).get(source.identity, source).prefix or marc_prefix(client)
        with _harvest_lock(settings):
            before = _known_sources(settings).get(source.identity, source)
            source = source._replace(prefix=prefix, since=since or (before.since if before.prefix == prefix else ""))
            published, withdrawn = _published(settings)
            with spool_of(settings.data, source) as spool:
                try:
                    began = Fetcher(client, source, spool, settings, precision, withdrawn).fetch(progress)
                finally:
                    waiting = spool.size()
                is_new = all(each.identity != source.identity for each in published)
                report = publish(spool, source._replace(since=began), settings, progress, is_new=is_new)
                spool.remove()
    except SourceError as error:
        kept = f" The {waiting:,} records that came are kept, and the next `ldauth harvest` goes on from there."
        raise LdauthError(f"{source}: {error}. Nothing from it was published.{kept * bool(waiting)}") from None
    report.messages.insert(0, f"Harvested {source} as {prefix}" + f", from {source.since}" * bool(source.since) + ".")
    if lost := _LOST_DELETIONS.get(about.text("deletedRecord")):
        report.messages.append(
            f"Warning: {source.url} {lost}, so records that it deletes may stay published here."
            " From time to time, load its whole file with `ldauth load --replace`."
        )
    return report

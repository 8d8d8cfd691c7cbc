"""`status`, `rebuild`, `withdraw` and `sync`."""

import json
from collections.abc import Iterator
from typing import Any

from ldauth.catalog import DEPRECATED, LIVE, WITHDRAWN, Catalog, connect, schema, writer_lock
from ldauth.catalog.collations import stored_collations
from ldauth.catalog.connection import read_meta
from ldauth.catalog.write import record_rows
from ldauth.errors import LdauthError
from ldauth.publish.harvesting import spool
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import OTHER_PATTERN, Publication, is_outdated, new_publication
from ldauth.publish.publication.pending_changes import describe_scheme
from ldauth.settings import Settings
from ldauth.store.embedded import building
from ldauth.store.virtuoso import files, server
from ldauth.text.cleaning import capitalized, without_spaces
from ldauth.uris import key_path


def status(settings: Settings) -> dict[str, Any]:
    with Catalog(settings.data) as catalog, catalog.snapshot():
        meta, schemes = catalog.meta, dict.fromkeys(catalog.policies, 0)
        for scheme, _, state, records in catalog.tally():
            schemes[scheme] += records if state == LIVE else 0
        store = "embedded" if catalog.store_path else "virtuoso" if catalog.virtuoso_path else "external"
        problems = list(_store_problems(catalog, settings))
        described = all(
            catalog.scheme_triples(name) == describe_scheme(settings, catalog.base, name) for name in schemes
        )
        same_store = store == ("external" if settings.store_query_url else settings.store_engine)
        if settings.uris(catalog.uris, schemes) != catalog.uris:
            problems.append(capitalized(OTHER_PATTERN))
        elif not described or not same_store or is_outdated(catalog.db, meta, settings):
            problems.append("The data was published with other settings or by another version. Run `ldauth rebuild`.")
        elif (filed := stored_collations(meta)) and filed.is_stale:
            problems.append(
                f"The headings were filed with another version of ICU, {filed.icu_version}, so browsing is slower."
                " The next load files them again, and so does `ldauth rebuild`."
            )
        return {
            "base_uri": catalog.base,
            **catalog.counts(),
            "schemes": schemes,
            "profiles": json.loads(meta.get("profiles", "[]")),
            "loaded_at": meta["loaded_at"],
            "store": store,
            "store_behind": catalog.store_behind,
            "format_version": schema.format_version(catalog.db),
            "mapper_version": int(meta["mapper_version"]),
            "problems": problems,
        }


def _store_problems(catalog: Catalog, settings: Settings) -> Iterator[str]:
    embedded, virtuoso = catalog.store_path, catalog.virtuoso_path
    if catalog.store_behind:
        yield f"{'Virtuoso' if virtuoso else 'The external store'} is behind. Run `ldauth sync`."
    if (embedded and not building.is_valid(embedded)) or (virtuoso and files.is_lost(virtuoso)):
        yield "The triple store is lost or damaged. Run `ldauth rebuild`."
    if virtuoso or settings.runs_virtuoso:
        try:
            server.require_programs()
        except LdauthError as error:
            yield str(error)


def example_path(settings: Settings) -> str:
    """A live record's key as it stands in a URI."""
    with Catalog(settings.data) as catalog:
        return key_path(stored.scheme, stored.number) if (stored := catalog.example()) else ""


def rebuild(settings: Settings, progress: Progress) -> Publication:
    with new_publication(settings, progress, rebuild=True) as publication:
        publication.publish()
    return publication


def bring_up_to_date(settings: Settings, progress: Progress) -> None:
    """For a change that follows merges, which a publication that maps every record again knows only at its end."""
    with connect(settings.data) as db:
        is_behind = is_outdated(db, read_meta(db), settings)
    if is_behind:
        with new_publication(settings, progress) as publication:
            publication.publish()


def withdraw(settings: Settings, key: str, progress: Progress, *, only_history: bool = False) -> Publication:
    with new_publication(settings, progress) as publication:
        wanted = without_spaces(publication.uris.key_in(key) or key)
        found = publication.db.execute("SELECT id, state FROM record WHERE key = ?", (wanted,)).fetchone()
        if not found:
            raise LdauthError(
                f"{settings.data}: no record has the key {wanted}. A key is the 001, or SCHEME:001 in a named scheme."
            )
        record, state = found
        if only_history:
            record_rows.erase_history(publication.pending.changes, record)
            if state == DEPRECATED:
                publication.messages.append(
                    "The record is deleted, so its last live version stays. To erase that too, leave out --history."
                )
        else:
            spool.erase(settings.data, wanted)
            if state != WITHDRAWN:
                record_rows.erase(publication.pending.changes, record)
        publication.publish(erasing=state != WITHDRAWN)
    return publication


def sync(settings: Settings, progress: Progress) -> int:
    """Returns how many triples the store then holds."""
    from ldauth.publish.publication.store_sync import verify

    if not settings.store_query_url and not settings.runs_virtuoso:
        raise LdauthError("No external store is set (store_query_url). The embedded store never needs a sync.")
    with new_publication(settings, progress) as publication:
        publication.publish()
    if publication.store_is_behind:
        raise LdauthError("\n".join(publication.messages))
    if not settings.runs_virtuoso:
        with writer_lock(settings.data, settings.lock_timeout):
            verify(settings, progress)
    elif not _virtuoso_agrees(settings, progress):
        return rebuild(settings, progress).triples
    return publication.triples


def _virtuoso_agrees(settings: Settings, progress: Progress) -> bool:
    from ldauth.publish.publication.store_sync import agrees

    with writer_lock(settings.data, settings.lock_timeout), Catalog(settings.data) as catalog:
        if not (generation := catalog.virtuoso_path):
            return False
        with server.Server(generation, settings, int(catalog.meta["triples"])) as virtuoso:
            return agrees(settings, progress, virtuoso)

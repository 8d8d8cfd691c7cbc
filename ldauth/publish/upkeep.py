"""`status`, `rebuild`, `withdraw` and `sync`."""

import json
from typing import Any

from ldauth.catalog import LIVE, WITHDRAWN, Catalog, schema, writer_lock
from ldauth.catalog.write import record_rows
from ldauth.errors import LdauthError
from ldauth.publish.harvesting import spool
from ldauth.publish.pending import describe_scheme
from ldauth.publish.progress import Progress
from ldauth.publish.publication import Publication, is_outdated, new_publication
from ldauth.rdf.uris import key_in, key_path
from ldauth.settings import Settings
from ldauth.store import building
from ldauth.text.cleaning import without_spaces


def status(settings: Settings) -> dict[str, Any]:
    with Catalog(settings.data) as catalog, catalog.snapshot():
        meta, schemes, problems = catalog.meta, dict.fromkeys(catalog.policies, 0), []
        for scheme, _, state, records in catalog.tally():
            schemes[scheme] += records if state == LIVE else 0
        if catalog.store_behind:
            problems.append("The external store is behind. Run `ldauth sync`.")
        if catalog.store_path and not building.is_valid(catalog.store_path):
            problems.append("The triple store is lost or damaged. Run `ldauth rebuild`.")
        described = all(
            catalog.scheme_triples(name) == describe_scheme(settings, catalog.base, name) for name in schemes
        )
        same_store = bool(settings.store_query_url) == (catalog.store_path is None)
        if not described or not same_store or is_outdated(catalog.db, meta, settings):
            problems.append("The data was published with other settings or by another version. Run `ldauth rebuild`.")
        return {
            "base_uri": catalog.base,
            **catalog.counts(),
            "schemes": schemes,
            "profiles": json.loads(meta.get("profiles", "[]")),
            "loaded_at": meta["loaded_at"],
            "store": "embedded" if catalog.store_path else "external",
            "store_behind": catalog.store_behind,
            "format_version": schema.format_version(catalog.db),
            "mapper_version": int(meta["mapper_version"]),
            "problems": problems,
        }


def example_path(settings: Settings) -> str:
    """A live record's key as it stands in a URI."""
    with Catalog(settings.data) as catalog:
        return key_path(stored.scheme, stored.number) if (stored := catalog.example()) else ""


def rebuild(settings: Settings, progress: Progress) -> Publication:
    with new_publication(settings, progress, rebuild=True) as publication:
        publication.publish()
    return publication


def withdraw(settings: Settings, key: str, progress: Progress) -> Publication:
    with new_publication(settings, progress) as publication:
        wanted = without_spaces(key_in(publication.base, key) or key)
        found = publication.db.execute("SELECT id, state FROM record WHERE key = ?", (wanted,)).fetchone()
        if not found:
            raise LdauthError(
                f"{settings.data}: no record has the key {wanted}. A key is the 001, or SCHEME:001 in a named scheme."
            )
        record, state = found
        spool.erase(settings.data, wanted)
        if state != WITHDRAWN:
            record_rows.erase(publication.changes, record)
        publication.publish(erasing=state != WITHDRAWN)
    return publication


def sync(settings: Settings, progress: Progress) -> int:
    """Returns how many triples the store then holds."""
    from ldauth.publish.syncing import verify  # Its client is slow to import.

    if not settings.store_query_url:
        raise LdauthError("No external store is set (store_query_url). The embedded store never needs a sync.")
    with new_publication(settings, progress) as publication:
        publication.publish()
    if publication.store_is_behind:
        raise LdauthError("\n".join(publication.messages))
    with writer_lock(settings.data, settings.lock_timeout):
        verify(settings, progress)
    return publication.changes.triples

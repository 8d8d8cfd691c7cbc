"""A change to a data folder, from taking the lock to the one commit that publishes all of it."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain

from ldauth.catalog import schema, writer_lock
from ldauth.catalog.connection import open_database
from ldauth.catalog.policies import policy_of, stored_policies
from ldauth.catalog.read import blocks
from ldauth.catalog.write import record_rows
from ldauth.catalog.write.transaction import Transaction, flush, transaction
from ldauth.errors import LdauthError
from ldauth.publish.folder import cleanup, dumps, inventory
from ldauth.publish.folder.files import disk_errors
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.jobs.workers import Workers, core_workers
from ldauth.publish.publication import store_filling
from ldauth.publish.publication.pending_changes import PendingChanges
from ldauth.publish.publication.store_update import StoreUpdate
from ldauth.rdf import MAPPER_VERSION
from ldauth.rdf.counts import recounted
from ldauth.settings import Settings
from ldauth.store.virtuoso.server import require_programs
from ldauth.uris import Uris

DEFAULT_BASE = "http://127.0.0.1:8000/"
OTHER_PATTERN = (
    "the setting uri_pattern is not the one that the records were published with. To change their URIs, run"
    " `ldauth rebuild`. The earlier ones then redirect."
)


def local_base_warning(base: str) -> str:
    return (
        f"Warning: with no --base-uri, every URI begins with {base}, which only this machine can follow. Later loads"
        " keep it. Before anyone links to a record, run `ldauth rebuild --base-uri` with the public address."
    )


class Publication:
    """Changes are made through `pending`, and nobody sees them before `publish`."""

    def __init__(
        self, opened: Transaction, settings: Settings, workers: Workers, progress: Progress, *, rebuild: bool
    ) -> None:
        self._transaction, meta = opened, opened.meta
        self.db, self.settings, self.progress = opened.db, settings, progress
        messages = []
        self.store_is_behind = False
        self.is_published = False
        self.base = base = settings.base_uri or meta.get("base_uri") or DEFAULT_BASE
        if base != meta.get("base_uri", base) and not rebuild:
            raise LdauthError(
                f"{settings.data}: its URIs begin with {meta['base_uri']}, not {base}. "
                f"To change every one of them, run `ldauth rebuild --base-uri {base}`."
            )
        if opened.is_first and not settings.base_uri:
            messages.append(local_base_warning(base))
        migrated = schema.migrate(opened.db)
        held = Uris.stored({**meta, "base_uri": base})
        uris = settings.uris(held, stored_policies(opened.db))
        if uris != held and not rebuild and not opened.is_first:
            raise LdauthError(f"{settings.data}: {OTHER_PATTERN}")
        if not opened.is_first and not rebuild and (migrated or is_outdated(opened.db, meta, settings)):
            messages.append("The mapping or its settings have changed, so every record is mapped again.")
            rebuild = True
        triples = None if rebuild or opened.is_first else int(meta["triples"])
        self.pending = pending = PendingChanges(opened.db, settings, uris, workers, progress, triples)
        pending.now = max(pending.now, int(meta.get("changed", 0)) + 1)  # Last-Modified must tell any two loads apart.
        self.messages = pending.messages
        self.messages[:0] = messages
        self.store = StoreUpdate(pending.changes, meta, settings, progress, self.messages)

    @property
    def uris(self) -> Uris:
        return self.pending.uris

    @property
    def triples(self) -> int:
        return self.pending.changes.triples

    def profiles(self) -> list[str]:
        """The names of all that records were read with, since they were last mapped from scratch."""
        changes = self.pending.changes
        earlier = [] if changes.from_scratch else json.loads(self._transaction.meta.get("profiles", "[]"))
        return sorted({*earlier, *chain.from_iterable(changes.profiles)})

    def publish(self, *, erasing: bool = False, always: bool = False) -> None:
        """`erasing` leaves no file that holds what was removed. `always` commits even if no record has changed."""
        meta, settings, changes, now = self._transaction.meta, self.settings, self.pending.changes, self.pending.now
        changed = self.pending.update_links() or changes.from_scratch or erasing
        before, name = dict(meta), inventory.new_name(now)
        with ExitStack() as stack:
            filling = self.store.prepare(
                name, stack, changed=bool(changed), from_scratch=erasing or not changes.has_delta
            )
            finish_store = filling and store_filling.fill(filling, self.db, self.progress)
            if dumper := self._dumps(name, stack, changed=bool(changed)):
                dumper.write(self.db, self.pending.workers, self.progress)
            self._index()
            if changed:
                meta["counts"] = self._counts()
            if finish_store:
                finish_store()
        for part in inventory.PARTS:
            if (settings.data / part / name).is_dir():
                flush(settings.data / part / name)
                flush(settings.data / part)
        if changed:
            meta.update(base_uri=self.base, mapper_version=str(MAPPER_VERSION), triples=str(changes.triples))
            meta.update(changed=str(now), loaded_at=time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(now)))
            meta.update(profiles=json.dumps(self.profiles()), uri_patterns=self.uris.as_stored())
        if erasing:
            meta["unscrubbed"] = "1"
        marked = self.db.execute("SELECT 1 FROM touched UNION ALL SELECT 1 FROM dirty LIMIT 1").fetchone()
        if always or marked or meta != before:
            self._transaction.commit()
        self.is_published = True

    def _index(self) -> None:
        self.progress.stage("Indexing and compacting", None)
        record_rows.finish(self.pending.changes, self._transaction.meta, self.settings.collation)

    def _counts(self) -> str:
        """Of each property and class. They change by the same lines as the store, so the two always agree."""
        changes, stored = self.pending.changes, self._transaction.meta.get("counts")
        if not stored or not changes.has_delta:
            return recounted("", blocks.encoded_triples(self.db))
        added, removed = (map(str.encode, changes.delta(added=is_added)) for is_added in (True, False))
        return recounted(stored, added, removed)

    def _dumps(self, name: str, stack: ExitStack, *, changed: bool) -> dumps.DumpWriter | None:
        meta, parent = self._transaction.meta, self.settings.data / "dumps"
        if not self.settings.dumps:
            meta["dumps"] = ""
            return None
        previous = parent / meta["dumps"] if meta.get("dumps") and not self.pending.changes.from_scratch else None
        previous = previous if previous and dumps.is_whole(previous) else None
        if previous and not changed:
            return None
        meta["dumps"] = name
        folder = inventory.add(self.settings.data, f"dumps/{name}")
        return stack.enter_context(dumps.DumpWriter(folder, self.base, previous))


def is_outdated(db: sqlite3.Connection, meta: dict[str, str], settings: Settings) -> bool:
    """Whether the same records would now be mapped differently."""
    policies = stored_policies(db)
    return meta["mapper_version"] != str(MAPPER_VERSION) or any(
        policies[name] != policy_of(settings, name) for name in policies
    )


@contextmanager
def new_publication(
    settings: Settings, progress: Progress, *, create: bool = False, rebuild: bool = False
) -> Iterator[Publication]:
    """Nothing changes unless it is published."""
    folder = settings.data
    if not create:
        open_database(folder).close()
    if settings.runs_virtuoso:
        require_programs()
    parts = [folder / name for name in ("rejected", *inventory.PARTS)]
    absent = [path for path in (*parts, folder) if not path.exists()]
    with disk_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with writer_lock(folder, settings.lock_timeout), ExitStack() as stack:
        try:
            with disk_errors(folder), transaction(folder, cleanup.prepare(folder)) as opened, core_workers() as workers:
                publication = Publication(opened, settings, workers, progress, rebuild=rebuild)
                stack.callback(publication.store.close)
                yield publication
        finally:
            leftovers = cleanup.finish(folder)
            for path in absent:
                with suppress(OSError):  # Only if it is empty.
                    path.rmdir()
        publication.messages += leftovers
        if (settings.store_query_url or publication.store.virtuoso) and publication.is_published:
            from ldauth.publish.publication.store_sync import push, push_to_virtuoso

            try:
                if publication.store.virtuoso:
                    push_to_virtuoso(folder, publication.store.virtuoso, progress)
                else:
                    push(settings, progress)
            except (LdauthError, OSError) as error:
                publication.store_is_behind = True
                publication.messages.append(
                    f"Warning: {error} URIs are up to date, but the store is behind: run `ldauth sync` once it answers."
                )

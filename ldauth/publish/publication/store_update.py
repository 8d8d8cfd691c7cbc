"""What a change to the catalog asks of the store, whichever one the settings name."""

from contextlib import ExitStack
from functools import partial

from ldauth.catalog.columns import digest
from ldauth.catalog.write.changes import Changes
from ldauth.errors import LdauthError
from ldauth.publish.folder import inventory
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication import store_filling
from ldauth.settings import Settings
from ldauth.store.embedded import building
from ldauth.store.virtuoso.server import Server


class StoreUpdate:
    """It notes the outcome in the catalog's `meta`, and anything that people should know in `messages`."""

    def __init__(
        self, changes: Changes, meta: dict[str, str], settings: Settings, progress: Progress, messages: list[str]
    ) -> None:
        self._db, self._changes, self._meta = changes.db, changes, meta
        self._settings, self._progress, self._messages = settings, progress, messages
        self.virtuoso: Server | None = None  # Ours, if it is to be sent the changes once they are committed.

    def prepare(
        self, name: str, stack: ExitStack, *, changed: bool, from_scratch: bool
    ) -> store_filling.Filling | None:
        """Makes or queues a small change. For a store that must be made anew, returns what fills it."""
        meta, parent = self._meta, self._settings.data / "store"
        if meta.get("virtuoso") and not self._settings.runs_virtuoso:
            self._messages.append("The settings no longer ask for Virtuoso, so its database is removed.")
            meta["virtuoso"] = ""
            self._db.execute("DELETE FROM outbox")
        if self._settings.store_query_url:
            self._queue_for_external_store(from_scratch=not self._changes.has_delta)
            return None
        if meta.get("external_store"):
            meta.update(external_store="", store_reload="")
            self._db.execute("DELETE FROM outbox")
        if self._settings.runs_virtuoso:
            return self._virtuoso(name, stack, from_scratch=from_scratch)
        previous = parent / meta["generation"] if meta.get("generation") else None
        if previous and not from_scratch and not building.is_valid(previous):
            self._messages.append(f"{previous}: lost or damaged, so the store is made again.")
            previous = None
        if previous and not changed:
            return None
        meta["generation"], generation = name, inventory.add(self._settings.data, f"store/{name}")
        if previous and not from_scratch:
            store_filling.change(self._changes, previous, generation)
            return None
        return partial(store_filling.embedded, generation, self._changes.triples, stack)

    def _virtuoso(self, name: str, stack: ExitStack, *, from_scratch: bool) -> store_filling.Filling | None:
        meta, settings, triples = self._meta, self._settings, self._changes.triples
        if meta.get("virtuoso") and not from_scratch:
            self.virtuoso = Server(settings.data / "virtuoso" / meta["virtuoso"], settings, triples)
            try:
                self.virtuoso.run("select 1;")
            except LdauthError as error:
                self._messages.append(f"Warning: Virtuoso's database cannot be used, so it is made again. ({error})")
                self.virtuoso.close()
                self.virtuoso = None
            else:
                self._changes.fill_outbox()
                return None
        self._db.execute("DELETE FROM outbox")
        meta.update(generation="", virtuoso=name)
        generation = inventory.add(settings.data, f"virtuoso/{name}")
        return partial(
            store_filling.virtuoso, Server(generation, settings, triples, is_new=True), stack, self._progress
        )

    def close(self) -> None:
        if self.virtuoso:
            self.virtuoso.close()

    def _queue_for_external_store(self, *, from_scratch: bool) -> None:
        meta = self._meta
        target = str(digest(f"{self._settings.store_query_url} {self._settings.store_graph}"))
        is_filled = meta.get("external_store") == target and not meta.get("store_reload")
        if is_filled:  # Format 1 did not note which graph it had filled.
            meta.setdefault("filled_graph", graph_digest(self._settings, meta["base_uri"]))
        if from_scratch or not is_filled:
            self._db.execute("DELETE FROM outbox")
            meta["store_reload"] = "1"
        else:
            self._changes.fill_outbox()
        meta.update(generation="", external_store=target)


def graph_digest(settings: Settings, base: str) -> str:
    return str(digest(f"{settings.store_query_url} {settings.store_graph or base}"))

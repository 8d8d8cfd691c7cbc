"""Keeping an external store, or our own Virtuoso, equal to the catalog.

Every step can be repeated, so an interrupted run is resumed.
"""

import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path

from pyoxigraph import Literal, RdfFormat, parse

from ldauth.catalog import connect
from ldauth.catalog.connection import read_meta
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read import blocks
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import TRIPLES, Progress
from ldauth.publish.publication.store_update import graph_digest
from ldauth.rdf.uris import scheme_uri
from ldauth.settings import Settings
from ldauth.store import QueryError
from ldauth.store.external.client import ExternalStore
from ldauth.store.virtuoso.server import Server
from ldauth.store.virtuoso.writing import Editor

_UPDATE_LINES, _GRAPH_STORE_LINES = 250, 10_000  # Virtuoso's parser refuses long updates.
_VIRTUOSO_LINES = 20_000  # Our own takes them from a file.
_WAITS = (0.2, 1.0, 2.0)
_SUBJECTS_A_QUERY = 100


def _retrying(send: Callable[[str], None], triples: str) -> None:
    for wait in _WAITS:
        try:
            return send(triples)
        except QueryError as error:
            if error.status != 502:
                raise
            time.sleep(wait)
    return send(triples)


def _batches(pieces: Iterable[str], size: int) -> Iterator[str]:
    lines = (line for piece in pieces for line in piece.split("\n")[:-1])
    while batch := list(islice(lines, size)):
        yield "\n".join(batch) + "\n"


def _require_own_graph(store: ExternalStore, schemes: list[str]) -> None:
    """Filling a graph empties it first. One that describes our schemes was filled from an earlier data folder."""
    values = " ".join(f"<{uri}>" for uri in schemes)
    if store.select("SELECT ?p { ?s ?p ?o } LIMIT 1") and not store.select(
        f"SELECT ?p {{ VALUES ?s {{ {values} }} ?s ?p ?o }} LIMIT 1"
    ):
        raise LdauthError(
            f"The external store's graph <{store.graph}> holds other data, which filling it would erase."
            " Empty it, or name another in store_graph."
        )


def push(settings: Settings, progress: Progress) -> None:
    """Send what the store lacks. Hold the writer's lock."""
    with connect(settings.data, write=True) as db:
        meta = read_meta(db)
        store = ExternalStore.of(settings, meta["base_uri"])
        if meta.get("store_reload"):
            if meta.get("filled_graph") != (graph := graph_digest(settings, meta["base_uri"])):
                _require_own_graph(store, [scheme_uri(meta["base_uri"], name) for name in stored_policies(db)])
                db.execute("REPLACE INTO meta VALUES ('filled_graph', ?)", (graph,))
            progress.stage("Filling the external store", int(meta["triples"]), TRIPLES)
            for number, batch in enumerate(
                _batches(blocks.triples(db), _GRAPH_STORE_LINES if store.graph_url else _UPDATE_LINES)
            ):
                _retrying(store.add if number else store.replace, batch)
                progress.advance(batch.count("\n"))
            db.execute("DELETE FROM meta WHERE name = 'store_reload'")
        _send_outbox(db, store, _UPDATE_LINES, progress)


def push_to_virtuoso(folder: Path, server: Server, progress: Progress) -> None:
    """Hold the writer's lock."""
    with connect(folder, write=True) as db:
        _send_outbox(db, Editor(server), _VIRTUOSO_LINES, progress)


def _send_outbox(db: sqlite3.Connection, store: ExternalStore | Editor, size: int, progress: Progress) -> None:
    progress.stage("Updating the store", db.execute("SELECT count(*) FROM outbox").fetchone()[0], TRIPLES)
    while rows := db.execute(f"SELECT id, added, line FROM outbox ORDER BY id LIMIT {size}").fetchall():
        for added, run in groupby(rows, key=itemgetter(1)):
            _retrying(store.add if added else store.remove, "".join(f"{line}\n" for _, _, line in run))
        db.execute("DELETE FROM outbox WHERE id <= ?", (rows[-1][0],))
        progress.advance(len(rows))


def _comparable(subject: object, predicate: object, value: object) -> tuple[object, ...]:
    """Stores rewrite the values of typed literals, so those are only counted."""
    is_typed = isinstance(value, Literal) and not value.language and not value.datatype.value.endswith("#string")
    return subject, predicate, None if is_typed else value


def agrees(settings: Settings, progress: Progress, virtuoso: Server | None = None) -> bool:
    """The store has as many triples as the catalog, and has each of them."""
    with connect(settings.data) as db:
        meta = read_meta(db)
        if virtuoso:
            store = ExternalStore.own_virtuoso(virtuoso.wait().query_url, settings.sparql_timeout + 60)
        else:
            store = ExternalStore.of(settings, meta["base_uri"])
        if store.select("SELECT (COUNT(*) AS ?n) WHERE { ?s ?p ?o }")[0]["n"].value != meta["triples"]:
            return False
        progress.stage("Verifying", int(meta["triples"]), TRIPLES)
        for batch in _batches(blocks.triples(db), 2000):
            wanted = Counter(_comparable(*quad.triple) for quad in parse(batch, RdfFormat.N_TRIPLES))
            subjects = iter({str(subject) for subject, _, _ in wanted})
            while some := " ".join(islice(subjects, _SUBJECTS_A_QUERY)):
                rows = store.select(f"SELECT ?s ?p ?o WHERE {{ VALUES ?s {{ {some} }} ?s ?p ?o }}")
                wanted -= Counter(_comparable(row["s"], row["p"], row["o"]) for row in rows)
            if wanted:
                return False
            progress.advance(batch.count("\n"))
    return True


def verify(settings: Settings, progress: Progress) -> None:
    """Fill the store again if it differs. Hold the writer's lock."""
    if agrees(settings, progress):
        return
    with connect(settings.data, write=True) as db:
        db.execute("REPLACE INTO meta VALUES ('store_reload', '1')")
    push(settings, progress)
    if not agrees(settings, progress):
        raise LdauthError(
            "The external store differs from the catalog even after a reload. Does something else write to its graph?"
        )

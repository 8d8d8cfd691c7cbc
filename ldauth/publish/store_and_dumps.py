"""The triple store and the dumps for a state of the catalog, made beside the old ones before it is committed."""

import sqlite3
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read import blocks
from ldauth.catalog.write.changes import Changes
from ldauth.errors import LdauthError
from ldauth.publish.dumps import DumpWriter, Piece, make_pieces
from ldauth.publish.progress import BLOCKS, Progress
from ldauth.publish.workers import Workers
from ldauth.store import building
from ldauth.store.virtuoso import writing
from ldauth.store.virtuoso.server import Server

_PIECE_BYTES = 4 << 20  # As stored. The bulk loader takes about seventy times this much memory.
_loads: dict[Path, building.BulkLoad] = {}  # Open from one task to the next, in the process that runs them.


def _bulk_add(generation: Path, packed: blocks.PackedTriples, is_last: bool) -> None:
    load = _loads.pop(generation, None) or building.BulkLoad(generation)
    load.add(blocks.expand(packed))
    if is_last:
        load.finish()
    else:
        _loads[generation] = load


class BulkStore:
    """Feeds a new generation in another process, while this one goes on."""

    def __init__(self, generation: Path, stack: ExitStack) -> None:
        generation.mkdir(parents=True)
        self._generation, self._stack = generation, stack
        self._workers: Workers | None = None
        self._waiting: blocks.PackedTriples = []
        self._size = 0
        self._running: Future[None] | None = None

    def add(self, packed: blocks.PackedTriples) -> None:
        self._waiting += packed
        self._size += sum(map(len, chain.from_iterable(packed)))
        if self._size >= _PIECE_BYTES:
            self._send(is_last=False)

    def _send(self, *, is_last: bool) -> None:
        self._workers = self._workers or self._stack.enter_context(Workers(1, inline=is_last))
        if self._running:
            self._running.result()
        self._running = self._workers.submit(_bulk_add, self._generation, self._waiting, is_last)
        self._waiting, self._size = [], 0

    def finish(self, meanwhile: Callable[[], None]) -> None:
        self._send(is_last=True)
        meanwhile()
        if self._running:
            self._running.result()


class BulkVirtuoso:
    """Feeds a new generation of our own Virtuoso."""

    def __init__(self, server: Server, stack: ExitStack) -> None:
        server.generation.mkdir(parents=True)
        self._load = writing.BulkLoad(server, stack)

    def add(self, packed: blocks.PackedTriples) -> None:
        self._load.add(blocks.expand(packed))

    def finish(self, meanwhile: Callable[[], None]) -> None:
        meanwhile()
        self._load.finish()


def change_store(changes: Changes, previous: Path, generation: Path) -> None:
    building.checkpoint(previous, generation)
    try:
        building.change(generation, changes.delta(added=False), changes.delta(added=True))
    except RuntimeError as error:
        raise LdauthError(
            f"{previous}: the store is damaged ({error}). Run `ldauth rebuild`, then try again."
        ) from error


def write_blocks(
    db: sqlite3.Connection,
    base: str,
    store: BulkStore | BulkVirtuoso | None,
    dumps: DumpWriter | None,
    workers: Workers,
    progress: Progress,
) -> None:
    """One pass over the catalog serves both."""
    every = list(blocks.all_blocks(db))
    changed, policies = blocks.changed_blocks(db), stored_policies(db)
    progress.stage("Writing the store" if store else "Writing the dumps", len(every), BLOCKS)
    pending: deque[tuple[blocks.Block, list[Piece] | Future[list[Piece]]]] = deque()

    def drain(keep: int) -> None:
        while dumps and len(pending) > keep:
            block, pieces = pending.popleft()
            dumps.add(block, pieces.result() if isinstance(pieces, Future) else pieces)

    for block in every:
        old = dumps.old_pieces(block) if dumps and block not in changed else None
        packed = blocks.stored_triples(db, block) if store or not old else []
        if store:
            store.add(packed)
        if dumps:
            pending.append(
                (block, old or workers.submit(make_pieces, base, policies, packed, blocks.stored_records(db, block)))
            )
            drain(keep=32)
        progress.advance(1)
    drain(keep=0)
    if dumps:
        dumps.finish()

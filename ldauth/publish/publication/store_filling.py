"""A generation of the triple store for a state of the catalog, made beside the old one before that is committed."""

import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path

from ldauth.catalog.read import blocks
from ldauth.catalog.write.changes import Changes
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import BLOCKS, BYTES, Progress
from ldauth.publish.jobs.workers import Workers
from ldauth.store.embedded import building
from ldauth.store.virtuoso import writing
from ldauth.store.virtuoso.server import Server

_WORTH_A_PROCESS = 20_000  # Triples.
# A store that is loaded in one piece needs no compacting, and so stays compressed. The loader takes 800 bytes a triple.
_TRIPLES_AT_ONCE = 350_000
# Bytes as stored, about 27 a triple. Small pieces load fastest, but each leaves files that compacting must hold open.
_SMALL_PIECE, _LARGE_PIECE, _ONLY_PIECE = 1 << 20, 4 << 20, 16 << 20

Filling = Callable[[Iterator[blocks.PackedTriples]], Callable[[], object]]  # Returns what waits for the end of it.


def fill(filling: Filling, db: sqlite3.Connection, progress: Progress) -> Callable[[], object]:
    every = list(blocks.all_blocks(db))
    progress.stage("Writing the store", len(every), BLOCKS)

    def packed() -> Iterator[blocks.PackedTriples]:
        for block in every:
            yield blocks.stored_triples(db, block)
            progress.advance(1)

    return filling(packed())


def embedded(
    generation: Path, triples: int, stack: ExitStack, packed: Iterator[blocks.PackedTriples]
) -> Callable[[], object]:
    """In another process, which goes on to compact the store while this one does other work."""
    generation.mkdir(parents=True)
    most = _ONLY_PIECE if triples <= _TRIPLES_AT_ONCE else min(max(_SMALL_PIECE, triples // 4), _LARGE_PIECE)
    is_small = triples < _WORTH_A_PROCESS
    loader = stack.enter_context(ThreadPoolExecutor(1)) if is_small else stack.enter_context(Workers(1))
    add = partial(_add, generation, 0 if is_small else triples)
    running: Future[None] | None = None
    piece: blocks.PackedTriples = []
    size = 0
    for block in packed:
        piece += block
        if (size := size + sum(map(len, chain.from_iterable(block)))) >= most:
            if running:
                running.result()
            running, piece, size = loader.submit(add, piece, False), [], 0
    if running:
        running.result()
    return loader.submit(add, piece, True).result


_loads: dict[Path, building.BulkLoad] = {}  # Open from one task to the next, in the process that runs them.


def _add(generation: Path, triples: int, packed: blocks.PackedTriples, is_last: bool) -> None:
    load = _loads.pop(generation, None) or building.BulkLoad(generation, triples)
    load.add(blocks.expand(packed))
    if is_last:
        load.finish()
    else:
        _loads[generation] = load


def virtuoso(
    server: Server, stack: ExitStack, progress: Progress, packed: Iterator[blocks.PackedTriples]
) -> Callable[[], object]:
    server.generation.mkdir(parents=True)
    load = writing.BulkLoad(server, stack)
    for block in packed:
        load.add(blocks.expand(block))

    def finish() -> None:
        progress.stage("Filling Virtuoso", len(tasks := load.unloaded()) * writing.PIECE_BYTES, BYTES)
        for task in tasks:
            task.result()
            progress.advance(writing.PIECE_BYTES)
        load.finish()

    return finish


def change(changes: Changes, previous: Path, generation: Path) -> None:
    building.checkpoint(previous, generation)
    try:
        building.change(generation, changes.delta(added=False), changes.delta(added=True))
    except RuntimeError as error:
        raise LdauthError(
            f"{previous}: the store is damaged ({error}). Run `ldauth rebuild`, then try again."
        ) from error

"""Making a generation of the embedded store: from nothing, or from the one before it."""

import os
import re
import shutil
from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from pyoxigraph import RdfFormat, Store, parse

from ldauth.child import raise_file_limit
from ldauth.store.generations import own_files

_LONG_TAG = re.compile(rb'"@[a-z]+-[\w-]+ \.\n')
_LOADERS = 2  # Oxigraph gives a small piece only one core.
# RocksDB keeps fewer triples in one level, all of which each merge in the background rewrites. So those merges get only
# spare time, until the last one. A lower priority would starve that one on a busy server.
_ONE_LEVEL, _NICENESS = 12_000_000, 10
_FULL_TABLE = 32 << 20  # Bytes. Compacting writes files of about twice this size.
_MOST_SMALL = 24  # Files. Compacting leaves five, and a change adds four.
_MOST_NEW = 0.05  # Of the store's size.


class BulkLoad:
    """Fills a new generation. Its memory follows the size of a piece.

    Give the number of `triples` only in a process of its own, whose limits and priorities it may then change.
    """

    def __init__(self, generation: Path, triples: int = 0) -> None:
        if triples:
            raise_file_limit()  # A merge holds a file open for each piece.
        niceness = _NICENESS if 0 < triples < _ONE_LEVEL else 0
        with ThreadPoolExecutor(1, initializer=os.nice, initargs=(niceness,)) as opener:
            self._store = opener.submit(Store, generation).result()  # RocksDB's threads inherit the opener's priority.
        self._threads = ThreadPoolExecutor(_LOADERS)
        self._running: deque[Future[None]] = deque()

    def add(self, triples: bytes) -> None:
        # Our triples need no checking, but unchecked tags are not lower-cased as those of queries and updates are.
        triples = _LONG_TAG.sub(lambda tag: tag[0].lower(), triples)
        if len(self._running) == _LOADERS:
            self._running.popleft().result()
        self._running.append(self._threads.submit(self._store.bulk_load, triples, RdfFormat.N_TRIPLES, lenient=True))

    def finish(self) -> None:
        self._threads.shutdown()
        for task in self._running:
            task.result()
        self._store.flush()
        self._store.optimize()  # Each piece left files of its own, all of which every look-up would read.


def checkpoint(generation: Path, copy: Path) -> None:
    """The table files never change, so the copy shares them."""
    copy.mkdir(parents=True)
    for file in own_files(generation):
        if file.suffix == ".sst":
            with suppress(OSError):  # Another file system, or one with no hard links.
                os.link(file, copy / file.name)
                continue
        if not file.name.startswith("LOG"):
            shutil.copyfile(file, copy / file.name)


def change(generation: Path, removed: Iterable[str], added: Iterable[str]) -> None:
    """A change leaves a layer of small files over the old ones. Only when those would slow queries is all rewritten."""
    before = _tables(generation)
    store = Store(generation)
    for piece in removed:
        for quad in parse(piece, RdfFormat.N_TRIPLES):
            store.remove(quad)
    for piece in added:
        store.extend(parse(piece, RdfFormat.N_TRIPLES))
    store.flush()
    after = _tables(generation)
    new = sum(size for name, size in after.items() if name not in before)
    if new > sum(before.values()) * _MOST_NEW or sum(size < _FULL_TABLE for size in after.values()) > _MOST_SMALL:
        store.optimize()


def _tables(generation: Path) -> dict[str, int]:
    """The size of each table file."""
    sizes = {}
    for file in generation.glob("*.sst"):
        with suppress(FileNotFoundError):  # RocksDB merges small ones meanwhile, for as long as it is open.
            sizes[file.name] = file.stat().st_size
    return sizes


def is_valid(generation: Path) -> bool:
    try:
        Store.read_only(str(generation))
    except (OSError, RuntimeError):
        return False
    return True

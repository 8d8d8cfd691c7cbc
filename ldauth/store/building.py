"""Making a generation of the embedded store: from nothing, or from the one before it."""

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pyoxigraph import RdfFormat, Store, parse

_LONG_TAG = re.compile(rb'"@[a-z]+-[\w-]+ \.\n')
_open: dict[Path, Store] = {}


def bulk_add(generation: Path, triples: bytes) -> None:
    """The store stays open in this process until `bulk_finish`. The loader's memory follows the size of a piece."""
    if generation not in _open:
        _open[generation] = Store(generation)
    try:
        # Our triples need no checking, but unchecked tags are not lower-cased, as those of queries and updates are.
        _open[generation].bulk_load(
            _LONG_TAG.sub(lambda tag: tag[0].lower(), triples), RdfFormat.N_TRIPLES, lenient=True
        )
    except BaseException:
        del _open[generation]
        raise


def bulk_finish(generation: Path) -> None:
    _open.pop(generation).flush()


def checkpoint(generation: Path, copy: Path) -> None:
    """The table files never change, so the copy shares them."""
    copy.mkdir(parents=True)
    for file in generation.iterdir():
        if file.suffix == ".sst":
            with suppress(OSError):  # Another file system, or one with no hard links.
                os.link(file, copy / file.name)
                continue
        if not file.name.startswith("LOG"):
            shutil.copyfile(file, copy / file.name)


def change(generation: Path, removed: Iterable[str], added: Iterable[str]) -> None:
    store = Store(generation)
    for piece in removed:
        for quad in parse(piece, RdfFormat.N_TRIPLES):
            store.remove(quad)
    for piece in added:
        store.extend(parse(piece, RdfFormat.N_TRIPLES))
    store.flush()


def is_sound(generation: Path) -> bool:
    try:
        Store.read_only(str(generation))
    except (OSError, RuntimeError):
        return False
    return True

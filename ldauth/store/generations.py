"""The embedded store on disk: a folder per generation, which never changes once the catalog names it."""

import fcntl
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

# The files of RocksDB, which Oxigraph is built on, and the numbered ones of Oxigraph's bulk loader.
_FILE = re.compile(
    r"CURRENT|IDENTITY|LOCK|LOG(\.old\.\d+)?|(MANIFEST|OPTIONS)-\d{6,}(\.dbtmp)?|\d{6,}\.(sst|log|dbtmp)|\d{30,}"
)


@contextmanager
def _locked(generation: Path, operation: int) -> Iterator[int]:
    descriptor = os.open(generation, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, operation)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def reading(generation: Path) -> Iterator[None]:
    """Keep a generation from being swept. Raises FileNotFoundError when it has gone already."""
    with _locked(generation, fcntl.LOCK_SH):
        (generation / "CURRENT").stat()  # It may have been swept while we waited for the lock.
        yield


def unread(generation: Path, *, wait: bool) -> AbstractContextManager[int]:
    """Keep readers out. Raises BlockingIOError when there is one, unless `wait`. Gives the lock's descriptor."""
    return _locked(generation, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def is_taken(generation: Path) -> bool:
    """Whether some process has the lock of `unread`."""
    try:
        with _locked(generation, fcntl.LOCK_SH | fcntl.LOCK_NB):
            return False
    except BlockingIOError:
        return True


def own_files(generation: Path) -> list[Path]:
    return [file for file in generation.iterdir() if _FILE.fullmatch(file.name) and not file.is_dir()]


def is_our_work(generation: Path) -> bool:
    """Whether it is an Oxigraph store, by the table of strings that only such a store has."""
    return any(b'[CFOptions "id2str"]' in file.read_bytes() for file in generation.glob("OPTIONS-*"))

"""The embedded store on disk: a folder per generation, which never changes once the catalog names it."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def reading(generation: Path) -> Iterator[None]:
    """Keep a generation from being swept. Raises FileNotFoundError when it has gone already."""
    descriptor = os.open(generation, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        generation.stat()  # It may have been swept while we waited for the lock.
        yield
    finally:
        os.close(descriptor)


def sweep(parent: Path, keep: str, *, wait: bool = False) -> None:
    """Remove every generation but one. Those being read are left for the next sweep, unless `wait`."""
    for generation in parent.glob("*"):
        if generation.name == keep or not generation.is_dir():
            continue
        descriptor = os.open(generation, os.O_RDONLY)
        try:
            with suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                shutil.rmtree(generation)
        finally:
            os.close(descriptor)

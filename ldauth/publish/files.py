"""Writing files safely, and saying why a write failed."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ldauth.errors import LdauthError


@contextmanager
def disk_errors(place: object) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.DatabaseError) as error:
        if isinstance(error, BrokenPipeError | sqlite3.ProgrammingError | sqlite3.IntegrityError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise LdauthError(
            f"{place}: {cause}. Nothing was changed. Check free space and permissions, then try again."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that appears whole or not at all. A device or a pipe is written to directly."""
    with disk_errors(path):
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        path = path.resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            with partial.open("wb") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

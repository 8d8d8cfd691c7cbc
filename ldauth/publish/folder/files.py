"""Writing files safely, and saying why a write failed."""

import os
import secrets
import shutil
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


def lack_of_room(folder: Path, needed: int) -> str:
    """A warning if the disk that holds a folder plainly cannot take so many more bytes."""
    free = shutil.disk_usage(folder).free
    if free >= needed:
        return ""
    return (
        f"Warning: {folder} has {free / 1e6:,.0f} MB free, and this needs at least {needed / 1e6:,.0f} MB."
        " If the disk fills, nothing is changed."
    )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that appears whole or not at all. A device or a pipe is written to directly."""
    with disk_errors(path):
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        path = path.resolve()
        partial = path.with_name(f".ldauth-{secrets.token_hex(8)}")
        mode = path.stat().st_mode & 0o777 if path.exists() else 0o666  # A private file stays private.
        descriptor = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            with open(descriptor, "wb") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

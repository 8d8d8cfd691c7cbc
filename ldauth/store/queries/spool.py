"""Where an answer waits for its client: in memory if it is small, or else in a file that has no name."""

import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain
from typing import IO

MOST_IN_MEMORY = 1 << 18  # Bytes. About what the server buffers for a connection in any case.


class NoRoom(Exception):
    """Not an OSError, which would pass for a store or a dump that has gone."""


def spool(pieces: Iterable[bytes], most: int = MOST_IN_MEMORY) -> bytes | IO[bytes]:
    pieces, start = iter(pieces), b""
    for piece in pieces:
        if len(start := start + piece) > most:
            return _to_file(chain([start], pieces))
    return start


def _to_file(pieces: Iterable[bytes]) -> IO[bytes]:
    try:
        with ExitStack() as unless_whole:
            file = unless_whole.enter_context(tempfile.TemporaryFile())
            file.writelines(pieces)
            file.seek(0)
            unless_whole.pop_all()
            return file
    except OSError as error:
        raise NoRoom(f"A large answer cannot be written to the temporary folder: {error.strerror}.") from error

"""Where a command writes its result, and what it must never write over."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO

import click

from ldauth.cli.common import tell
from ldauth.settings import Settings


def output_format(to: str | None, output: Path | None, choices: list[str]) -> str:
    suffix = output.suffix[1:].lower() if output else ""
    if not to and suffix and suffix not in choices:
        tell([f"Warning: .{suffix} names no format, so {choices[0]} is written. --to takes {', '.join(choices)}."])
    return to or (suffix if suffix in choices else choices[0])


@contextmanager
def output_to(path: Path | None, settings: Settings, inputs: Iterable[str] = ()) -> Iterator[BinaryIO]:
    from ldauth.publish.folder.files import replacing

    if path and str(path) != "-":
        check_output(path, settings, inputs)
        if not _is_stream(path, sys.stdout):  # /dev/stdout may lead to a file that is being added to.
            with replacing(path) as file:
                yield file
            return
    yield sys.stdout.buffer
    sys.stdout.flush()


def check_output(path: Path, settings: Settings, inputs: Iterable[str]) -> None:
    from ldauth.publish.folder.inventory import is_needed

    if is_needed(path, settings):
        raise click.UsageError(f"{path} belongs to a data folder, and would be overwritten. Name another output.")
    if path.is_file() and any(_is_read(path, name) for name in inputs):
        raise click.UsageError(f"{path} is an input too, and would be overwritten. Name another output.")


def _is_read(path: Path, source: str) -> bool:
    from ldauth.marc import MarcError, files_in

    if source == "-":
        return _is_stream(path, sys.stdin)
    with suppress(MarcError):  # Reading will say why.
        return any(map(path.samefile, files_in(Path(source))))
    return False


def _is_stream(path: Path, stream: IO[Any]) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    return False

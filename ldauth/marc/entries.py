"""What a reader gives for each record, and the accounts that are kept of problems."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from ldauth.marc.record import Record

Warnings = list[tuple[str, str]]  # Tag and cause. A cause holds no varying value, so that repeats can be counted.
READ_AS = "read as "  # Begins what is said, once for each file, of its character set.


class MarcError(Exception):
    """Its argument is the cause and the way out. `str` of it would lose what a report needs to translate that."""


class Wrapping(NamedTuple):
    """What makes a file of one form out of records as they stood."""

    suffix: str
    head: bytes = b""
    separator: bytes = b""
    tail: bytes = b""


_BATCH_BYTES = 4_000_000
_BARE = Wrapping(".mrc")


@dataclass(slots=True)
class Entry:
    """A `packed` record, or the `error` that stands in its place. Number 0 is about the file as a whole."""

    source: str
    number: int
    packed: str = ""
    identifier: str = ""
    raw: bytes = b""
    wrapping: Wrapping = _BARE
    error: str = ""
    warnings: Sequence[tuple[str, str]] = ()
    notice: str = ""  # About its file, and no fault.
    unused: Mapping[str, int] | None = None  # Of an RDF file: the statements that reach no field, by property.

    @property
    def record(self) -> Record:
        return Record.unpack(self.packed)

    @property
    def is_whole(self) -> bool:
        """Whether it has its end. What follows a record that was cut off may be missing too."""
        is_lines = b"\x1e" not in self.raw and not self.raw.lstrip().startswith((b"<", b"{"))
        return bool(self.packed) or is_lines or self.raw.rstrip(b" \r\n").endswith((b"\x1d", b"record>", b"</r>", b"}"))


def batches(entries: Iterator[Entry], most: int) -> Iterator[list[Entry]]:
    """Of `most` entries, or fewer when the records are long."""
    while True:
        batch, size = [], 0
        for entry in islice(entries, most):
            batch.append(entry)
            if (size := size + len(entry.packed)) > _BATCH_BYTES:
                break
        if not batch:
            return
        yield batch


def place(source: str, number: int, identifier: str, tag: str = "") -> str:
    shown = "".join(filter(str.isprintable, identifier.strip()[:60]))
    text = f"{source}, record {number}" if number else source
    return text + (f" (001 {shown})" if shown else "") + (f", field {tag}" if tag else "")


class WarningLog:
    _MOST_GROUPS = 200

    def __init__(self) -> None:
        self.count = 0
        self._groups: dict[tuple[str, str, str], tuple[str, int]] = {}

    def add(self, source: str, number: int, identifier: str, tag: str, cause: str) -> None:
        self.count += 1
        is_for_file = cause.startswith(READ_AS) and len(self._groups) < self._MOST_GROUPS // 4
        key = source if is_for_file else "", tag, cause
        if group := self._groups.get(key):
            self._groups[key] = group[0], group[1] + 1
        elif len(self._groups) < self._MOST_GROUPS:
            self._groups[key] = source if is_for_file else place(source, number, identifier, tag), 1

    def lines(self) -> list[str]:
        lines = [
            f"Warning: {first}: {cause}." + (f" ({count:,} times in all)" if count > 1 else "")
            for (_, _, cause), (first, count) in self._groups.items()
        ]
        others = self.count - sum(count for _, count in self._groups.values())
        return [*lines, f"And {others:,} other warnings."] if others else lines


class RejectFile:
    """Rejected records as they stood, in a file for each form, ready to be mended and loaded."""

    def __init__(self, stem: Path) -> None:
        self.paths: list[Path] = []
        self._stem = stem
        self._files: dict[Wrapping, BinaryIO] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._files:
            wrapping, file = self._files.popitem()
            with file:
                file.write(wrapping.tail)

    def add(self, entry: Entry) -> None:
        wrapping = entry.wrapping
        if not entry.raw:
            return
        if wrapping not in self._files:
            # They may hold private fields, so mkstemp: for the owner alone, under a new name that none can foresee.
            self._stem.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            descriptor, path = tempfile.mkstemp(wrapping.suffix, f"{self._stem.name}-", self._stem.parent)
            self._files[wrapping] = os.fdopen(descriptor, "wb")
            self._files[wrapping].write(wrapping.head)
            self.paths.append(self._stem.with_name(Path(path).name))
        self._files[wrapping].write(entry.raw + wrapping.separator)

    def discard(self) -> None:
        self.__exit__()
        while self.paths:
            self.paths.pop().unlink()

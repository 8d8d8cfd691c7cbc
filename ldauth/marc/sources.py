"""Files, folders, archives and standard input, each as named streams of plain bytes."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from ldauth.marc.entries import MarcError

Source = str | os.PathLike[str] | IO[bytes]
BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, RuntimeError)
_PIECE = 1 << 16
_DEEPEST = 4
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7z": lzma.open}


class Stream(NamedTuple):
    """`pieces` may raise any of BROKEN. `is_member` is True inside a folder or an archive."""

    name: str
    head: bytes
    pieces: Iterator[bytes]
    is_member: bool


class _Reader(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or next(self._pieces, b"")
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in Path(name).parts)


def _files(source: str | os.PathLike[str]) -> list[Path]:
    path = Path(source)
    if not path.exists():
        raise MarcError(f"{path}: no such file or folder.")
    if not path.is_dir():
        return [path]
    return sorted(each for each in path.rglob("*") if each.is_file() and not _is_hidden(str(each.relative_to(path))))


def total_size(sources: Iterable[Source]) -> int | None:
    """None when a source has no size. Raises MarcError for one that is missing."""
    sizes = [
        sum(file.stat().st_size for file in _files(source))
        if isinstance(source, str | os.PathLike) and source != "-"
        else 0
        for source in sources
    ]
    return sum(sizes) if all(sizes) else None


def streams(source: Source, progress: Callable[[int], None]) -> Iterator[Stream]:
    def counted(file: IO[bytes]) -> Iterator[bytes]:
        while piece := file.read(_PIECE):
            progress(len(piece))
            yield piece

    if source == "-" or not isinstance(source, str | os.PathLike):
        file = sys.stdin.buffer if isinstance(source, str | os.PathLike) else source
        yield from _unpack(
            "standard input" if source == "-" else str(getattr(file, "name", "input")), counted(file), False, 0
        )
        return
    if not (paths := _files(source)):
        yield Stream(str(source), b"", iter(()), False)
    for path in paths:
        try:
            opened = path.open("rb")
        except OSError as error:
            raise MarcError(f"{path}: cannot be read: {error.strerror}.") from error
        with opened:
            yield from _unpack(os.fsencode(path).decode(errors="replace"), counted(opened), path != Path(source), 0)


def _failing(error: BaseException) -> Iterator[bytes]:
    yield from ()
    raise error


def _unpack(name: str, pieces: Iterator[bytes], is_member: bool, depth: int) -> Iterator[Stream]:
    head = b""
    try:
        while len(head) < _PIECE and (piece := next(pieces, b"")):
            head += piece
    except BROKEN as error:
        pieces = _failing(error)
    whole = chain([head] if head else [], pieces)
    if depth < _DEEPEST and (decompress := _DECOMPRESSORS.get(head[:3])):
        with decompress(io.BufferedReader(_Reader(whole))) as file:
            yield from _unpack(name, iter(partial(file.read1, _PIECE), b""), is_member, depth + 1)
    elif depth < _DEEPEST and head[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
        yield from _unzip(name, whole, depth)
    elif depth < _DEEPEST and (codec := _wide_codec(head)):
        text = codecs.iterdecode(whole, codec, "replace")
        yield from _unpack(name, (piece.encode() for piece in text), is_member, _DEEPEST)
    else:
        head = head.removeprefix(codecs.BOM_UTF8)
        yield Stream(name, head, chain([head], pieces), is_member)


def _wide_codec(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if re.match(rb"([^\0]\0){4}", head) else "utf-16-be" if re.match(rb"(\0[^\0]){4}", head) else ""


def _unzip(name: str, pieces: Iterator[bytes], depth: int) -> Iterator[Stream]:
    """A zip file's index is at its end, so it goes through a file that can seek."""
    try:
        with tempfile.TemporaryFile() as copy:
            copy.writelines(pieces)
            with zipfile.ZipFile(copy) as archive:
                members = [each for each in archive.infolist() if not each.is_dir() and not _is_hidden(each.filename)]
                if not members or "[Content_Types].xml" in archive.namelist():  # An office document.
                    yield Stream(name, b"PK" * bool(members), iter(()), False)
                    return
                for member in sorted(members, key=lambda each: each.filename):
                    with archive.open(member) as file:
                        yield from _unpack(
                            f"{name}:{member.filename}", iter(partial(file.read, _PIECE), b""), True, depth + 1
                        )
    except (*BROKEN, ValueError) as error:
        yield Stream(name, b"", _failing(OSError(error)), False)

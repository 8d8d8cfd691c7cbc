"""Files, folders, archives and standard input, each as named streams of plain bytes."""

import bz2
import codecs
import copy
import gzip
import io
import lzma
import os
import re
import stat
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import IO, Any, NamedTuple

from ldauth.marc.entries import MarcError

Source = str | os.PathLike[str] | IO[bytes]
BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, RuntimeError)
_PIECE = 1 << 16
_DEEPEST = 4
_XZ_MEMORY = 256 << 20  # Four times what `xz -9` needs.


class Stream(NamedTuple):
    """`pieces` may raise any of BROKEN. `is_member` is True inside a folder or an archive."""

    name: str
    head: bytes
    pieces: Iterator[bytes]
    is_member: bool
    is_hidden: bool = False


class PieceReader(io.RawIOBase):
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
    parts = [part for part in Path(name).parts if part != ".."]
    return any(part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in parts)


def _hidden(name: str) -> Stream:
    return Stream(name, b"", iter(()), is_member=True, is_hidden=True)


def _shown(path: str | Path) -> str:
    return os.fsencode(path).decode(errors="replace")


def _files(path: Path, above: tuple[Path, ...] = ()) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it is hidden. What cannot be reached raises, since passing it over would lose records."""
    try:
        if not stat.S_ISDIR(mode := path.stat().st_mode):
            if not above or stat.S_ISREG(mode):
                if not os.access(path, os.R_OK):
                    raise MarcError(f"{_shown(path)}: cannot be read: permission denied.")
                yield path, False
        elif (real := path.resolve()) not in above:
            for each in sorted(path.iterdir()):
                yield from [(each, True)] if _is_hidden(each.name) else _files(each, (*above, real))
    except FileNotFoundError:
        raise MarcError(f"{_shown(path)}: no such file or folder.") from None
    except OSError as error:
        raise MarcError(f"{_shown(path)}: cannot be read: {error.strerror}.") from error


def files_in(path: Path) -> Iterator[Path]:
    """The files that reading this file or folder would open."""
    return (file for file, is_hidden in _files(path) if not is_hidden)


def total_size(sources: Iterable[Source]) -> int | None:
    """None when a source has no size. Raises MarcError for one that is missing or unreadable."""
    total, is_known = 0, True
    for source in sources:
        if source == "-" or not isinstance(source, str | os.PathLike):
            is_known = False
            continue
        for path in files_in(Path(source)):
            total, is_known = total + path.stat().st_size, is_known and path.is_file()
    return total if is_known and total else None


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
    paths = list(_files(Path(source)))
    if all(is_hidden for _, is_hidden in paths):
        yield Stream(_shown(Path(source)), b"", iter(()), False)
    for path, is_hidden in paths:
        if is_hidden:
            yield _hidden(_shown(path))
            continue
        try:
            opened = path.open("rb")
        except OSError as error:
            raise MarcError(f"{_shown(path)}: cannot be read: {error.strerror}.") from error
        with opened:
            yield from _unpack(_shown(path), counted(opened), path != Path(source), 0)


def _inflated(opener: Callable[[Any], Any], pieces: Iterator[bytes]) -> Iterator[bytes]:
    with opener(io.BufferedReader(PieceReader(pieces))) as file:
        yield from iter(partial(file.read1, _PIECE), b"")


def _unxz(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """`lzma.open` would take as much memory as the file's header asks for."""
    decompressor = None
    for piece in pieces:
        while piece or (decompressor and not decompressor.needs_input):
            if not decompressor and not (piece := piece.lstrip(b"\0")):  # Padding between streams.
                break
            decompressor = decompressor or lzma.LZMADecompressor(memlimit=_XZ_MEMORY)
            if plain := decompressor.decompress(piece, _PIECE):
                yield plain
            piece, decompressor = (decompressor.unused_data, None) if decompressor.eof else (b"", decompressor)
    if decompressor:
        raise EOFError("the compressed data ends too soon")


_DECOMPRESSORS: dict[bytes, Callable[[Iterator[bytes]], Iterator[bytes]]] = {
    b"\x1f\x8b\x08": partial(_inflated, gzip.open),
    b"BZh": partial(_inflated, bz2.open),
    b"\xfd7z": _unxz,
}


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
        yield from _unpack(name, decompress(whole), is_member, depth + 1)
    elif depth < _DEEPEST and head[257:263] in (b"ustar\0", b"ustar "):
        yield from _untar(name, whole, depth)
    elif depth < _DEEPEST and head[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
        yield from _unzip(name, whole, is_member, depth)
    elif depth < _DEEPEST and (codec := _wide_codec(head)):
        yield from _unpack(name, _as_utf8(whole, codec), is_member, _DEEPEST)
    else:
        head = head.removeprefix(codecs.BOM_UTF8)
        yield Stream(name, head, chain([head], pieces), is_member)


def _wide_codec(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if re.match(rb"([^\0]\0){4}", head) else "utf-16-be" if re.match(rb"(\0[^\0]){4}", head) else ""


def _as_utf8(pieces: Iterator[bytes], codec: str) -> Iterator[bytes]:
    """A broken character becomes U+FFFD, of which its record then warns."""
    return (piece.encode() for piece in codecs.iterdecode(pieces, codec, "replace"))


def _untar(name: str, pieces: Iterator[bytes], depth: int) -> Iterator[Stream]:
    try:
        with tarfile.open(fileobj=io.BufferedReader(PieceReader(pieces)), mode="r|", tarinfo=_TarHeader) as archive:
            for member in archive:
                inner = f"{name}:{_shown(member.name)}"
                if member.isfile() and _is_hidden(member.name):
                    yield _hidden(inner)
                elif member.isfile() and (file := archive.extractfile(member)):
                    yield from _unpack(inner, iter(partial(file.read, _PIECE), b""), True, depth + 1)
        for _ in pieces:  # A compressed file's checksum is at its end.
            pass
    except (*BROKEN, ValueError) as error:
        yield Stream(name, b"", _failing(OSError(error)), False)


class _TarHeader(tarfile.TarInfo):
    """Left alone, tarfile takes a ruined header for the archive's end, and reads a name of any length into memory."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise OSError(error) from error

    def _proc_member(self, archive: tarfile.TarFile) -> Any:
        if not self.isfile() and self.size > _PIECE:
            raise OSError("a header is too long")
        return super()._proc_member(archive)  # type: ignore[misc]


def _unzip(name: str, pieces: Iterator[bytes], is_member: bool, depth: int) -> Iterator[Stream]:
    """A zip file's index is at its end, so it goes through a file that can seek."""
    try:
        with tempfile.TemporaryFile() as spool:
            spool.writelines(pieces)
            with zipfile.ZipFile(spool) as archive:
                members = sorted((each for each in archive.infolist() if not each.is_dir()), key=attrgetter("filename"))
                if not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):  # An office document.
                    yield Stream(name, b"PK", iter(()), is_member)
                    return
                if all(_is_hidden(member.filename) for member in members):
                    yield Stream(name, b"", iter(()), False)
                for member in members:
                    inner = f"{name}:{member.filename}"
                    if _is_hidden(member.filename):
                        yield _hidden(inner)
                    else:
                        yield from _unpack(inner, _member(archive, member), True, depth + 1)
    except (*BROKEN, ValueError, IndexError) as error:
        yield Stream(name, b"", _failing(OSError(error)), False)


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile bounds the output of deflate alone. So bzip2 data is passed on as it is, and LZMA is read in sips."""
    if member.flag_bits & 1:
        raise OSError("it needs a password: unzip it first")
    if member.compress_type == zipfile.ZIP_BZIP2:
        member = copy.copy(member)
        member.compress_type, member.file_size = zipfile.ZIP_STORED, member.compress_size
        del member.CRC  # bzip2 has its own.
    try:
        with archive.open(member) as file:
            yield from iter(partial(file.read, 4096 if member.compress_type == zipfile.ZIP_LZMA else _PIECE), b"")
    except (ValueError, OverflowError) as error:
        raise OSError(error) from error

"""The gzipped dumps.

Each block of the catalog is deflated by itself, so an update compresses only the blocks that changed and copies
the rest. The file is still one gzip member: some readers stop silently after the first of several.
"""

import hashlib
import json
import os
import sqlite3
import struct
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple, Self

from isal import isal_zlib

from ldauth.authority import Policy, publishable
from ldauth.catalog.compression import Packed, decompress
from ldauth.catalog.dump_names import CHECKSUMS, NAMES
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read import blocks
from ldauth.catalog.read.blocks import Block, PackedTriples, expand
from ldauth.catalog.write.transaction import flush
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, Record, to_marcxml
from ldauth.publish.jobs.progress import BLOCKS, Progress
from ldauth.publish.jobs.workers import Workers
from ldauth.rdf.syntaxes import syntax

_INDEX = "blocks.json"
_FILES = (*NAMES, CHECKSUMS, _INDEX)
_FLUSH = b"\x00\x00\xff\xff"
_GZIP_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
_LAST_BLOCK = b"\x03\x00"


class Piece(NamedTuple):
    deflated: bytes
    size: int
    crc: int


def _deflate(content: bytes) -> Piece:
    deflater = isal_zlib.compressobj(1, wbits=-15)
    return Piece(
        deflater.compress(content) + deflater.flush(isal_zlib.Z_FULL_FLUSH), len(content), isal_zlib.crc32(content)
    )


def _name(block: Block) -> str:
    return f"{block.part}/{block.number}"


def _make_pieces(
    base: str, policies: dict[str, Policy], stored: tuple[PackedTriples, list[tuple[str, Packed]]]
) -> list[Piece]:
    """One block in each of the formats."""
    packed, records = stored
    triples = expand(packed)
    public = [publishable(Record.unpack(decompress(marc)), policies[scheme]) for scheme, marc in records]
    xml = "".join(map(to_marcxml, public))
    return [_deflate(triples), _deflate(syntax("ttl", base).encoded_body(triples)), _deflate(xml.encode())]


class _Gzip:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self.sha256 = file, hashlib.sha256()
        self._size = self._crc = 0
        self._write(_GZIP_HEADER)

    def _write(self, content: bytes) -> None:
        self._file.write(content)
        self.sha256.update(content)

    def add(self, piece: Piece) -> list[int]:
        """Returns what is needed to copy the piece out again."""
        start = self._file.tell()
        self._write(piece.deflated)
        self._crc = isal_zlib.crc32_combine(self._crc, piece.crc, piece.size)
        self._size += piece.size
        return [start, len(piece.deflated), piece.size, piece.crc]

    def finish(self) -> None:
        self._write(_LAST_BLOCK + struct.pack("<II", self._crc, self._size & 0xFFFFFFFF))
        self._file.flush()
        os.fsync(self._file.fileno())


def own_files(folder: Path) -> list[Path]:
    return [folder / name for name in _FILES if (folder / name).is_file()]


def is_whole(folder: Path) -> bool:
    return len(own_files(folder)) == len(_FILES)


def is_our_work(folder: Path) -> bool:
    """Whether it holds our dumps, finished or not: each begins with our header, then the end of a first piece."""
    starts = []
    for name in NAMES:
        with (folder / name).open("rb") as file:
            starts.append(file.read(4096))
    return any(starts) and all(not start or (start.startswith(_GZIP_HEADER) and _FLUSH in start) for start in starts)


class DumpWriter:
    def __init__(self, folder: Path, base: str, previous: Path | None) -> None:
        self._folder, self._base, self._previous = folder, base, previous
        self._index: dict[str, list[list[int]]] = {}
        self._old_index = json.loads((previous / _INDEX).read_bytes()) if previous else {}

    def __enter__(self) -> Self:
        self._folder.mkdir(parents=True)
        with ExitStack() as files:
            self._old = (
                [files.enter_context((self._previous / name).open("rb")) for name in NAMES] if self._previous else []
            )
            self._gzips = [_Gzip(files.enter_context((self._folder / name).open("wb"))) for name in NAMES]
            self._add_texts("", syntax("ttl", self._base).head, MARCXML_HEAD)
            self._files = files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def _add_texts(self, *texts: str) -> None:
        for gzip, text in zip(self._gzips, texts, strict=True):
            gzip.add(_deflate(text.encode()))

    def write(self, db: sqlite3.Connection, workers: Workers, progress: Progress) -> None:
        every, changed, policies = list(blocks.all_blocks(db)), blocks.changed_blocks(db), stored_policies(db)
        progress.stage("Writing the dumps", len(every), BLOCKS)
        new = {block for block in every if block in changed or _name(block) not in self._old_index}
        tasks = (
            (block, (blocks.stored_triples(db, block), blocks.stored_records(db, block)))
            for block in every
            if block in new
        )
        made = (pieces for _, pieces in workers.map(partial(_make_pieces, self._base, policies), tasks))
        for block in every:
            pieces = next(made) if block in new else self._old_pieces(block)
            self._index[_name(block)] = [gzip.add(piece) for gzip, piece in zip(self._gzips, pieces, strict=True)]
            progress.advance(1)
        self._finish()

    def _old_pieces(self, block: Block) -> list[Piece]:
        return [
            Piece(os.pread(file.fileno(), length, start), size, crc)
            for file, (start, length, size, crc) in zip(self._old, self._old_index[_name(block)], strict=True)
        ]

    def _finish(self) -> None:
        self._add_texts("", "", MARCXML_TAIL)
        for gzip in self._gzips:
            gzip.finish()
        sums = "".join(f"{gzip.sha256.hexdigest()}  {name}\n" for gzip, name in zip(self._gzips, NAMES, strict=True))
        for name, text in ((CHECKSUMS, sums), (_INDEX, json.dumps(self._index))):
            (self._folder / name).write_text(text)
            flush(self._folder / name)

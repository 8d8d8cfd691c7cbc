"""`convert` and `export`: all the records of some files, or of a data folder, as one stream."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ldauth.authority import publishable
from ldauth.catalog import Catalog
from ldauth.catalog.compression import decompress
from ldauth.catalog.read import blocks
from ldauth.catalog.write.scratch import scratch
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, MarcError, Record, Source, to_iso2709, to_marcxml
from ldauth.publish import spreadsheet
from ldauth.publish.folder.files import disk_errors
from ldauth.publish.jobs.load_log import LoadLog, Report, temporary_rejects
from ldauth.publish.jobs.progress import BLOCKS, Progress
from ldauth.publish.jobs.workers import Workers, core_workers
from ldauth.publish.publication.pending_changes import PendingChanges
from ldauth.rdf.syntaxes import SYNTAXES, syntax
from ldauth.settings import Settings, check_scheme_name
from ldauth.text.spreadsheets import write_table
from ldauth.uris import Uris


@contextmanager
def temporary_catalog(settings: Settings, base: str, progress: Progress) -> Iterator[PendingChanges]:
    """Links need every record, so files pass through a throw-away catalog: the result is that of a load."""
    with (
        disk_errors("The output or the temporary folder"),
        tempfile.TemporaryDirectory(prefix="ldauth-") as folder,
        scratch(Path(folder, "catalog")) as db,
        core_workers() as workers,
    ):
        yield PendingChanges(db, settings, settings.uris(Uris(base), ()), workers, progress, None, is_temporary=True)


def convert(
    sources: Sequence[Source],
    settings: Settings,
    progress: Progress,
    output: BinaryIO,
    *,
    to: str = "nt",
    scheme: str = "",
    encoding: str | None = None,
    strict: bool = False,
) -> Report:
    check_scheme_name(scheme)
    with temporary_catalog(settings, settings.base_uri, progress) as pending, temporary_rejects() as rejects:
        log = LoadLog(None if strict else rejects)
        pending.take(
            log.records(sources, settings.of_scheme(scheme), encoding, progress), log, scheme, searchable=False
        )
        log.require_records(strict=strict, outcome="written")
        pending.update_links()
        _write_rdf(pending.db, settings.base_uri, to, output, pending.workers, progress)
        report = log.report()
        if repeated := report.read - report.rejected - pending.changes.count("record"):
            report.messages.append(f"{repeated:,} records repeat a 001. The newest of each is converted.")
    return report


def _write_rdf(
    db: sqlite3.Connection, base: str, to: str, output: BinaryIO, workers: Workers, progress: Progress
) -> None:
    every, writer = list(blocks.all_blocks(db)), syntax(to, base)
    progress.stage("Writing", len(every), BLOCKS)
    packed = (blocks.stored_triples(db, block) for block in every)
    pieces: Iterator[bytes] = map(blocks.expand, packed)
    if to != "nt":
        pieces = (piece for _, piece in workers.map(partial(_written, to, base), zip(every, packed, strict=True)))
    output.write(writer.head.encode())
    separator = b""
    for piece in pieces:
        if piece:
            output.write(separator + piece)
            separator = writer.separator.encode()
        progress.advance(1)
    output.write(writer.tail.encode())


def _written(to: str, base: str, packed: blocks.PackedTriples) -> bytes:
    return syntax(to, base).encoded_body(blocks.expand(packed))


def export(catalog: Catalog, to: str, output: BinaryIO, progress: Progress, only: str | None = None) -> list[str]:
    """Returns a message for each record that the format cannot hold. `only` names the scheme whose MARC is wanted."""
    with catalog.snapshot():
        if to in SYNTAXES:
            with core_workers() as workers:
                _write_rdf(catalog.db, catalog.base, to, output, workers, progress)
            return []
        if to == "csv":
            write_table(output, spreadsheet.COLUMNS, spreadsheet.rows(catalog, only))
            return []
        return write_marc(_public_records(catalog, only, progress), to, output)[1]


def _public_records(catalog: Catalog, only: str | None, progress: Progress) -> Iterator[Record]:
    every = list(blocks.all_blocks(catalog.db))
    progress.stage("Writing", len(every), BLOCKS)
    for block in every:
        for scheme, marc in blocks.stored_records(catalog.db, block):
            if only in (None, scheme):
                yield publishable(Record.unpack(decompress(marc)), catalog.policies[scheme])
        progress.advance(1)


def write_marc(records: Iterable[Record], to: str, output: BinaryIO) -> tuple[int, list[str]]:
    """Returns how many were written, and a message for each that the format cannot hold."""
    count, left_out = 0, []
    output.write(MARCXML_HEAD.encode() if to == "marcxml" else b"")
    for record in records:
        try:
            output.write(to_marcxml(record).encode() if to == "marcxml" else to_iso2709(record))
            count += 1
        except MarcError as error:
            left_out.append(f"Record {record.control('001')} is left out: {error}")
    output.write(MARCXML_TAIL.encode() if to == "marcxml" else b"")
    return count, left_out

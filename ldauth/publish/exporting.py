"""`convert` and `export`: all the records of some files, or of a data folder, as one stream."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ldauth.authority import publishable
from ldauth.catalog import Catalog, blocks
from ldauth.catalog.intake import Intake
from ldauth.catalog.transaction import scratch
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, MarcError, Record, RejectFile, Source, to_iso2709, to_marcxml
from ldauth.publish.draft import Draft
from ldauth.publish.files import disk_errors
from ldauth.publish.ingest import Account, Report, ingest
from ldauth.publish.progress import Progress
from ldauth.publish.workers import mapping_workers
from ldauth.rdf.syntaxes import SYNTAXES, syntax
from ldauth.settings import Settings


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
    """Links need every record, so they pass through a throw-away catalog: the result is that of a load."""
    with (
        disk_errors("The output or the temporary folder"),
        tempfile.TemporaryDirectory(prefix="ldauth-") as folder,
        scratch(Path(folder, "catalog")) as db,
        mapping_workers() as workers,
        RejectFile(Path(f"{folder}-rejected")) as rejects,
    ):
        account = Account(None if strict else rejects)
        draft = Draft(db, settings, settings.base_uri, workers, progress, None)
        draft.use_scheme(scheme)
        mapping = draft.mapping(scheme, searchable=False)
        intake = Intake(draft.changes, scheme, mapping.derive)
        ingest(draft, mapping, intake, account.records(sources, settings, encoding, progress), account)
        if account.read == account.rejected:
            rejects.discard()
            raise account.refusal("No authority record could be read, so nothing was written.")
        if account.errors and strict:
            raise account.refusal("Nothing was written, because of --strict.")
        draft.settle()
        _write_rdf(db, settings.base_uri, to, output, progress)
        report = account.report()
        if repeated := report.read - report.rejected - draft.changes.count("record"):
            report.messages.append(f"{repeated:,} records repeat a 001. The newest of each is converted.")
    return report


def _write_rdf(db: sqlite3.Connection, base: str, to: str, output: BinaryIO, progress: Progress) -> None:
    progress.stage("Writing", sum(1 for _ in blocks.all_blocks(db)))
    for piece in syntax(to, base).stream(blocks.triples(db)):
        output.write(piece.encode())
        progress.advance(1)


def export(catalog: Catalog, to: str, output: BinaryIO, progress: Progress) -> list[str]:
    """Returns a message for each record that the format cannot hold."""
    with catalog.snapshot():
        if to in SYNTAXES:
            _write_rdf(catalog.db, catalog.base, to, output, progress)
            return []
        every, left_out = list(blocks.all_blocks(catalog.db)), []
        progress.stage("Writing", len(every))
        output.write(MARCXML_HEAD.encode() if to == "marcxml" else b"")
        for block in every:
            for scheme, marc in blocks.stored_records(catalog.db, block):
                record = publishable(Record.unpack(marc), catalog.policies[scheme])
                try:
                    output.write(to_marcxml(record).encode() if to == "marcxml" else to_iso2709(record))
                except MarcError as error:
                    left_out.append(f"Record {record.control('001')} is left out: {error}")
            progress.advance(1)
        output.write(MARCXML_TAIL.encode() if to == "marcxml" else b"")
        return left_out

"""`align`."""

from collections import Counter
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from ldauth.cli import common
from ldauth.cli.common import counted, records, scheme_called
from ldauth.cli.output import output_to
from ldauth.cli.progress import shown_progress
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from ldauth.text.spreadsheets import csv_head

if TYPE_CHECKING:
    from ldauth.catalog import Catalog
    from ldauth.linking.alignment.table import Schemes

_BATCH = 500


@click.command(short_help="Match the records of one scheme to those of another.")
@click.option("--with", "other", required=True, metavar="SCHEME", help="The other scheme; - is the default scheme.")
@click.option("--scheme", default="-", metavar="NAME", help="The scheme to match.  [default: the default scheme]")
@common.output_option
@click.option("--publish", is_flag=True, help="Publish the linked rows as skos:exactMatch, in both directions.")
@click.option(
    "--from",
    "table",
    type=click.File("rb"),
    metavar="FILE",
    help="With --publish: publish this corrected table. It replaces all earlier links between the two schemes.",
)
@click.option(
    "--reject",
    "keys",
    multiple=True,
    metavar="KEY",
    help="Remove this record's link permanently. You can repeat this option.",
)
@common.data_option
def align(
    other: str,
    scheme: str,
    output: Path | None,
    publish: bool,
    table: BinaryIO | None,
    keys: tuple[str, ...],
    data: str | None,
) -> None:
    """Find the records in two schemes that describe the same thing, and write them as a table."""
    from ldauth.catalog import Catalog
    from ldauth.linking.alignment import table as alignment_table
    from ldauth.publish import alignments

    if table and not publish:
        raise click.UsageError("--from needs --publish.")
    if output and (table or keys):
        raise click.UsageError("--from and --reject write no table, so they take no --output.")
    settings = Settings.read(data)
    found, messages, failed = alignment_table.Corrections([], set(), [], []), [], False
    with shown_progress() as progress:
        with Catalog(settings.data) as catalog, catalog.snapshot():
            schemes = alignment_table.Schemes(
                *(scheme_called(each, catalog.policies, settings) for each in (scheme, other))
            )
            if schemes.own == schemes.other:
                raise click.UsageError("--with must name another scheme. `ldauth check` finds the duplicates in one.")
            if table:
                found = alignment_table.read(catalog, schemes, table.read(), getattr(table, "name", "-"))
            elif not keys:
                with output_to(output, settings) as file:
                    statuses = _write_table(catalog, schemes, file, found.linked, progress)
                messages.append(f"Compared {records(statuses.total())}: {counted(statuses) or 'none'}.")
            found.rejected.extend(pair for key in keys for pair in _links_of(catalog, schemes, key))
        if publish or keys:
            publication, counts = alignments.publish_alignment(
                settings,
                progress,
                found.linked,
                rejected=found.rejected,
                restored=found.manual,
                replacing=schemes if table else None,
            )
            messages += [*found.warnings, *publication.messages, f"Links: {counted(counts) or 'no change'}."]
            if counts[alignments.REMOVED]:
                messages.append(
                    "`align --publish` may find a removed link again. Give it the status rejected to prevent that."
                )
            if counts[alignments.REFUSED]:
                messages.append("A rejected link is refused, unless its row has the method manual.")
            failed = publication.store_is_behind
    common.finish(messages, failed=failed)


def _write_table(
    catalog: "Catalog", schemes: "Schemes", file: BinaryIO, linked: list[tuple[int, int]], progress: Progress
) -> Counter[str]:
    from ldauth.linking.alignment import aligner
    from ldauth.linking.alignment import table as alignment_table
    from ldauth.linking.tables import PAIR_COLUMNS
    from ldauth.publish.jobs.workers import core_workers

    statuses: Counter[str] = Counter()
    progress.stage("Aligning", catalog.by_kind(schemes.own).total())
    file.write(csv_head(PAIR_COLUMNS).encode())
    ids = aligner.records_of(catalog, schemes.own)
    batches = iter(lambda: list(islice(ids, _BATCH)), [])
    first = alignment_table.rows(catalog, aligner.Aligner(catalog, *schemes), next(batches, []))
    with core_workers(inline=0) as workers:
        in_worker = partial(alignment_table.rows_in_worker, catalog.folder, schemes)
        for _, rows in chain([(None, first)], workers.map(in_worker, ((None, batch) for batch in batches))):
            file.write(rows.text.encode())
            statuses.update(rows.statuses)
            linked += rows.linked
            progress.advance(len(rows.statuses))
    return statuses


def _links_of(catalog: "Catalog", schemes: "Schemes", key: str) -> list[tuple[int, int]]:
    """The record may be of either scheme."""
    from ldauth.linking.alignment.aligner import matches_of
    from ldauth.linking.alignment.table import record_named

    for own, other in (schemes, schemes[::-1]):
        if named := record_named(catalog, key, own):
            stored = catalog.survivor(named)
            if not (partners := matches_of(catalog, stored, other)):
                raise LdauthError(
                    f"Record {stored.key} has no published link to the other scheme. Nothing was changed."
                )
            return [(stored.id, each.id) if own == schemes.own else (each.id, stored.id) for each in partners]
    raise LdauthError(f"Neither scheme has a record {key}. Give its URI, or its id as the table has it.")

"""`redirect`."""

from collections import Counter
from pathlib import Path
from typing import BinaryIO

import click

from ldauth.cli import common
from ldauth.cli.output import output_to
from ldauth.cli.progress import shown_progress
from ldauth.settings import Settings
from ldauth.text.spreadsheets import write_table


@click.command(short_help="Redirect a deleted record's URI to another record.")
@click.argument("old", required=False)
@click.argument("new", required=False)
@click.option("--remove", is_flag=True, help="Remove OLD's redirect permanently, even if a load made it.")
@common.output_option
@click.option("--from", "table", type=click.File("rb"), metavar="FILE", help="Publish this corrected table.")
@common.data_option
def redirect(
    old: str | None, new: str | None, remove: bool, output: Path | None, table: BinaryIO | None, data: str | None
) -> None:
    """Make the URI of the deleted record OLD lead to the record NEW. Each is a key or a URI.

    Without OLD and NEW, write a table of the deleted records that have no successor, and suggest successors.
    """
    from ldauth.linking import successors
    from ldauth.publish.redirects import publish_redirects

    if sum(map(bool, (old or remove, output, table))) > 1 or (bool(old), bool(new)) not in _ARGUMENTS[remove]:
        raise click.UsageError("Give one of: OLD NEW; --remove OLD; -o FILE; --from FILE.")
    settings = Settings.read(data)
    if not old and not table:
        _write_table(settings, output)
        return
    given = list(successors.read(table.read(), getattr(table, "name", "-"))) if table else [("", old or "", new or "")]
    with shown_progress() as progress:
        publication, counts = publish_redirects(settings, progress, given)
    messages = [*publication.messages, f"Redirects: {common.counted(counts) or 'no change'}."]
    if table and not given:
        messages.append("To accept a row, change its status to linked.")
    common.finish(messages, failed=publication.store_is_behind)


_ARGUMENTS = {True: [(True, False)], False: [(True, True), (False, False)]}  # With --remove, and without.


def _write_table(settings: Settings, output: Path | None) -> None:
    from ldauth.catalog import Catalog
    from ldauth.linking import successors
    from ldauth.linking.tables import PAIR_COLUMNS

    with Catalog(settings.data) as catalog, catalog.snapshot(), output_to(output, settings) as file:
        write_table(file, PAIR_COLUMNS, rows := list(successors.rows(catalog)))
    statuses = Counter(row[PAIR_COLUMNS.index("status")] for row in rows)
    common.tell([f"Deleted records with no successor: {common.counted(statuses) or 'none'}."])

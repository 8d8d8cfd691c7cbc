"""The options of `link` that keep, list and undo a library's decisions."""

from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from ldauth.catalog import Catalog
from ldauth.cli import common
from ldauth.cli.output import output_to
from ldauth.cli.progress import shown_progress
from ldauth.linking.books import decision_tables
from ldauth.publish.decisions import keep_decisions
from ldauth.settings import Settings
from ldauth.text.spreadsheets import write_table


def decide(settings: Settings, table: BinaryIO | None, undone: Collection[int]) -> None:
    with Catalog(settings.data) as catalog, catalog.snapshot():
        given = list(decision_tables.read(catalog, table.read(), getattr(table, "name", "-"))) if table else []
    with shown_progress() as progress:
        publication, counts = keep_decisions(settings, progress, given, undone)
    advice = ["To decide a row, change its status to linked, rejected or keep."] * bool(table and not given)
    common.tell([*publication.messages, f"Decisions: {common.counted(counts) or 'no change'}.", *advice])


def list_decisions(settings: Settings, output: Path | None) -> None:
    with Catalog(settings.data) as catalog, catalog.snapshot(), output_to(output, settings) as file:
        write_table(file, decision_tables.COLUMNS, decision_tables.listed(catalog))

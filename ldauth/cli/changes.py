"""`changes`, and its page for `load` and `harvest`."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ldauth.cli import common
from ldauth.cli.output import check_output, output_to
from ldauth.settings import Settings
from ldauth.text.spreadsheets import write_table
from ldauth.uris import Uris

if TYPE_CHECKING:
    from ldauth.catalog.read.history import Change

_COLUMNS = ("date", "change", "id", "uri", "old_label", "label", "successor", "works")
html_option = click.option(
    "--html",
    type=common.FILE,
    metavar="FILE",
    help="Write a web page of the changes, with each record before and after.",
)


@click.command(short_help="List the records that were added, changed or deleted.")
@common.since_option("Only the changes from this date on.  [default: all since the first load]")
@click.option("--scheme", metavar="NAME", help="Only this scheme; - is the default scheme.")
@click.option("--used", is_flag=True, help="Only the records that your published books use.")
@common.output_option
@html_option
@common.language_option
@common.data_option
def changes(
    since: int | None,
    scheme: str | None,
    used: bool,
    output: Path | None,
    html: Path | None,
    language: str,
    data: str | None,
) -> None:
    """List the records that were added, renamed, edited, merged, split or deleted, as a table or a web page."""
    from ldauth.catalog import Catalog
    from ldauth.catalog.read.history import History

    settings, counts = Settings.read(data), Counter[str]()
    common.require_different(output, html)
    with Catalog(settings.data) as catalog, catalog.snapshot():
        scheme = None if scheme is None else common.scheme_called(scheme, catalog.policies, settings)
        history, page = History(catalog.db, since, scheme), None
        if html:
            from ldauth.web.pages.changes_report import ChangesReport

            check_output(html, settings, ())
            page = ChangesReport(history, catalog.uris)

        def rows() -> Iterator[tuple[object, ...]]:
            for change in history.changes(only_used=used):
                counts[change.change] += 1
                if page:
                    page.add(change)
                yield _row(change, catalog.uris)

        with output_to(output if output or not html else Path(os.devnull), settings) as file:
            write_table(file, _COLUMNS, rows())
        if page:
            with output_to(html, settings) as file:
                file.write(page.render(language))
        advice = "No books are published. Run `ldauth link --publish` first." * (used and not catalog.has_works())
    common.tell(filter(None, [f"Changes: {common.counted(counts) or 'none'}.", advice]))


def _row(change: "Change", uris: Uris) -> tuple[object, ...]:
    stored = change.stored
    own = stored.key, uris.concept(stored.scheme, stored.number), change.old_label, change.label
    successors = " | ".join(uris.concept(each.scheme, each.number) for each in change.successors)
    return change.day, change.change, *own, successors, change.works


@contextmanager
def page_of_changes(
    html: Path | None, language: str, settings: Settings, inputs: Iterable[str] = ()
) -> Iterator[Callable[[sqlite3.Connection, Uris], None] | None]:
    """The page of what is published inside it. A dry run instead shows its open transaction to what this yields."""
    if not html:
        yield None
        return
    from ldauth.catalog import Catalog, exists
    from ldauth.catalog.read.history import History
    from ldauth.web.pages.changes_report import ChangesReport

    since, pages = 0, []
    if exists(settings.data):
        with Catalog(settings.data) as catalog:
            since = int(catalog.meta.get("changed", 0)) + 1

    def render(db: sqlite3.Connection, uris: Uris) -> None:
        page = ChangesReport(history := History(db, since), uris)
        for change in history.changes():
            page.add(change)
        pages.append(page.render(language))

    with output_to(html, settings, inputs) as file:  # A page that cannot be written stops the load before it starts.
        yield render
        if not pages:
            with Catalog(settings.data) as catalog, catalog.snapshot():
                render(catalog.db, catalog.uris)
        file.write(pages[0])

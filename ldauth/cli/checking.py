"""`check`."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ldauth.checking.findings import ERROR, RULES
from ldauth.cli import common
from ldauth.cli.output import check_output, output_to
from ldauth.cli.progress import shown_progress
from ldauth.settings import Settings

if TYPE_CHECKING:
    from ldauth.checking.report import Report


@click.command(short_help="Report what is wrong in authority records.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@common.json_option
@click.option("--html", type=click.Path(dir_okay=False, path_type=Path), help="Also write the report as one web page.")
@common.language_option
@click.option(
    "--all", "shows_all", is_flag=True, help="Print examples of every kind of finding, and which fields are used."
)
@common.encoding_option
@common.data_option
def check(
    files: tuple[str, ...],
    as_json: bool,
    html: Path | None,
    language: str,
    shows_all: bool,
    encoding: str | None,
    data: str | None,
) -> None:
    """Report the errors in authority files. With no FILE, check the records in the data folder."""
    from ldauth.checking import report as checking
    from ldauth.checking import summary

    settings = Settings.read(data)
    if html:
        check_output(html, settings, files)  # Before the work, which may be long.
    elif language != "en":
        raise click.UsageError("--lang is the language of the web page. Add --html FILE.")
    with tempfile.TemporaryFile("w+") as spool:
        report = checking.Report(spool)
        with shown_progress() as progress:
            if files:
                checking.check_files(report, files, settings, encoding, progress)
            else:
                checking.check_folder(report, settings, progress)
        if html:
            page = _page(report, language, ", ".join(files) or settings.data.name, settings)
            with output_to(html, settings, files) as file:
                file.write(page)
        lines = summary.whole(report) if shows_all else summary.one_screen(report)
        for piece in report.as_json() if as_json else (f"{common.printable(line)}\n" for line in lines):
            click.echo(piece, nl=False)
    common.finish([], failed=bool(report.severities()[ERROR]))


def _page(report: "Report", language: str, subject: str, settings: Settings) -> bytes:
    from ldauth.checking.published import pages_of
    from ldauth.web.pages import reports

    pages = pages_of(report.named, settings.data)
    return reports.render("check.html", language, report=report, rules=RULES, subject=subject, pages=pages)

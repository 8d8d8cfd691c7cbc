"""`check`."""

import tempfile
from collections.abc import Iterator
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
@common.encoding_option
@common.data_option
def check(files: tuple[str, ...], as_json: bool, html: Path | None, encoding: str | None, data: str | None) -> None:
    """Report what is wrong in the files, or else in the data folder's records."""
    import jinja2

    from ldauth.checking import report as checking

    settings = Settings.read(data)
    if html:
        check_output(html, settings, files)  # Before the work, which may be long.
    with tempfile.TemporaryFile("w+") as spool:
        report = checking.Report(spool)
        with shown_progress() as progress:
            if files:
                checking.check_files(report, files, settings, encoding, progress)
            else:
                checking.check_folder(report, settings, progress)
        found = report.severities()
        summary = (
            f"Checked {report.read:,} records: {found['error']:,} errors, {found['warning']:,} warnings,"
            f" {found['info']:,} notes."
        )
        if html:
            template = jinja2.Template(
                Path(checking.__file__).with_name("report.html").read_text("utf-8"), autoescape=True
            )
            page = template.render(
                report=report, rules=RULES, summary=summary, subject=", ".join(files) or settings.data.name
            )
            with output_to(html, settings, files) as file:
                file.write(page.encode(errors="replace"))
        for piece in (
            report.as_json() if as_json else (f"{common.printable(line)}\n" for line in [*_lines(report), summary])
        ):
            click.echo(piece, nl=False)
    common.finish([], failed=bool(found[ERROR]))


def _lines(report: "Report") -> Iterator[str]:
    for code in report.codes():
        severity, title, mend = RULES[code]
        yield f"{severity:7} {report.counts[code]:7,}  {title} [{code}]"
        for each in report.examples[code][:3]:
            where = " ".join(filter(None, (each.identifier or f"{each.source}, record {each.number}", each.tag)))
            yield f"{'':17}{where}: {each.message}"
        yield f"{'':17}To mend: {mend}"
    if unused := sorted(report.unused.found(), key=lambda each: -each.fields):
        yield "Fields and subfields that reach no triple, and how often:"
        for tag, code, is_private, count in unused:
            yield f"{count:15,}  {tag}{f' ${code}' if code else ''}{' (private)' * is_private}"
    if report.unused_properties:
        yield "Properties that reach no field, and how often:"
        yield from (f"{count:15,}  {name}" for name, count in report.unused_properties.most_common())
    yield f"Profiles: {', '.join(sorted(report.profiles))}"
    yield "IFLA's data elements, and the share of records that have each:"
    for element in report.elements():
        if element["applicable"]:
            yield f"{element['share']:15.0%}  {element['element']} ({element['field']}, {element['level']})"

"""`load`, `harvest`, `convert` and `export`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ldauth.cli import common
from ldauth.cli.changes import html_option, page_of_changes
from ldauth.cli.output import output_format, output_to
from ldauth.cli.progress import shown_progress
from ldauth.settings import Settings

if TYPE_CHECKING:
    from ldauth.publish.jobs.load_log import Report

_RDF = ["nt", "ttl", "rdf", "jsonld"]
_EXPORTED = [*_RDF, "marcxml", "mrc", "csv"]


def summary(report: "Report") -> str:
    counts = report.counts()
    read = counts.pop("read")
    singular = {"warnings": "warning"} if counts["warnings"] == 1 else {}
    outcomes = ", ".join(f"{count:,} {singular.get(name, name)}" for name, count in counts.items() if count)
    return f"Read {common.records(read)}: {outcomes or 'nothing has changed'}."


def _tell_outcome(report: "Report", *, as_json: bool) -> None:
    common.tell([*report.messages, *[f"Profiles: {', '.join(report.profiles)}"] * bool(report.profiles)])
    click.echo(json.dumps(report.counts()) if as_json else summary(report))


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@common.data_option
@common.base_option
@common.scheme_option
@common.encoding_option
@common.strict_option
@click.option("--replace", is_flag=True, help="For a whole export: deprecate the scheme's records that are not in it.")
@click.option("--force", is_flag=True, help="Also load records that are older than the stored ones, or withdrawn.")
@click.option(
    "--yes",
    is_flag=True,
    help="Load even if over 10% of the records would be deprecated, or many 001s change their meaning.",
)
@click.option(
    "--succeeds",
    metavar="SCHEME",
    help="After a change of library system: deprecate the old records in this scheme, and redirect them to the new.",
)
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
@html_option
@common.language_option
@common.json_option
def load(
    files: tuple[str, ...],
    data: str | None,
    base_uri: str | None,
    html: Path | None,
    language: str,
    as_json: bool,
    **options: Any,
) -> None:
    """Add and update authority records, and publish them.

    FILE may also be a folder, an archive, or - for standard input.
    """
    from ldauth.publish import loading

    settings = Settings.read(data, base_uri=base_uri)
    with page_of_changes(html, language, settings, files) as preview, shown_progress() as progress:
        report = loading.load(files, settings, progress, preview=preview, **options)
    _tell_outcome(report, as_json=as_json)
    common.finish(["This was a dry run: nothing was changed."] * options["dry_run"], failed=report.failed)


@click.command()
@click.argument("url", required=False)
@common.data_option
@click.option(
    "--prefix", default="", metavar="P", help="The metadata format.  [default: a MARC format that the source offers]"
)
@click.option("--set", "set_spec", default="", metavar="S", help="Harvest only this set.")
@click.option(
    "--from",
    "since",
    default="",
    metavar="DATE",
    help="Fetch the changes since this date.  [default: the last harvest]",
)
@click.option("--until", default="", metavar="DATE", help="Stop at this date. The next harvest goes on from there.")
@common.scheme_option
@common.base_option
@click.option("--forget", is_flag=True, help="Stop harvesting this source. Its records stay.")
@html_option
@common.language_option
@common.json_option
def harvest(
    url: str | None,
    data: str | None,
    since: str,
    until: str,
    base_uri: str | None,
    forget: bool,
    html: Path | None,
    language: str,
    as_json: bool,
    **options: str,
) -> None:
    """Load records from an OAI-PMH source.

    ldauth remembers the source. With no URL, it fetches the changes from every source that it remembers.
    """
    from ldauth.publish.harvesting import job

    if url is None and (forget or any(options.values())):
        raise click.UsageError("--prefix, --set, --scheme and --forget apply to one source. Give its URL.")
    settings, source = Settings.read(data, base_uri=base_uri), None if url is None else job.named(url, **options)
    with page_of_changes(html, language, settings), shown_progress() as progress:
        if source and forget:
            job.forget(settings, progress, source)
            return
        report = job.harvest(settings, progress, source, since, until)
    _tell_outcome(report, as_json=as_json)
    common.finish([], failed=report.failed)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@common.base_option
@click.option("--to", type=click.Choice(_RDF), help="The syntax.  [default: by the output's extension, or nt]")
@common.output_option
@common.scheme_option
@common.encoding_option
@common.strict_option
@common.data_option
def convert(
    files: tuple[str, ...], base_uri: str | None, to: str | None, output: Path | None, data: str | None, **options: Any
) -> None:
    """Convert files to RDF without publishing them.

    If there is a data folder, only its settings are used.
    """
    from ldauth.publish import exporting

    settings = Settings.read(data, base_uri=base_uri)
    if not settings.base_uri:
        raise click.UsageError("Give --base-uri, the start of every URI, such as https://example.org/authorities/.")
    with output_to(output, settings, files) as file, shown_progress() as progress:
        report = exporting.convert(files, settings, progress, file, to=output_format(to, output, _RDF), **options)
    common.finish(report.messages, failed=report.failed)


@click.command()
@click.option("--to", type=click.Choice(_EXPORTED), help="The format.  [default: by the output's extension, or nt]")
@click.option("--scheme", metavar="NAME", help="One scheme only, as marcxml, mrc or csv; - is the default scheme.")
@common.output_option
@common.data_option
def export(to: str | None, scheme: str | None, output: Path | None, data: str | None) -> None:
    """Export the published records as RDF, MARC or CSV."""
    from ldauth.catalog import Catalog
    from ldauth.publish import exporting

    settings, to = Settings.read(data), output_format(to, output, _EXPORTED)
    if scheme is not None and to in _RDF:
        raise click.UsageError("--scheme needs --to marcxml, mrc or csv: the triples of schemes refer to one another.")
    with Catalog(settings.data) as catalog, output_to(output, settings) as file, shown_progress() as progress:
        only = None if scheme is None else common.scheme_called(scheme, catalog.policies, settings)
        left_out = exporting.export(catalog, to, file, progress, only)
    common.finish(left_out, failed=bool(left_out))

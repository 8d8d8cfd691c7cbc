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
    outcomes = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count) or "nothing has changed"
    return f"Read {read:,} record{'s' * (read != 1)}: {outcomes}."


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
@click.option("--replace", is_flag=True, help="The input is the scheme's whole file: deprecate what it lacks.")
@click.option("--force", is_flag=True, help="Take older versions and withdrawn records too.")
@click.option("--yes", is_flag=True, help="Go on though over 10% would go, or many 001s change their meaning.")
@click.option("--succeeds", metavar="SCHEME", help="After a change of library system: redirect this scheme's records.")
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
    """Add and update records. FILE may be a folder, an archive, or - for standard input."""
    from ldauth.publish import loading

    settings = Settings.read(data, base_uri=base_uri)
    with page_of_changes(html, language, settings, files) as preview, shown_progress() as progress:
        report = loading.load(files, settings, progress, preview=preview, **options)
    _tell_outcome(report, as_json=as_json)
    common.finish(["This was a dry run: nothing was changed."] * options["dry_run"], failed=report.failed)


@click.command()
@click.argument("url", required=False)
@common.data_option
@click.option("--prefix", default="", metavar="P", help="The metadata format.  [default: a MARC one that is listed]")
@click.option("--set", "set_spec", default="", metavar="S", help="Only this set.")
@click.option("--from", "since", default="", metavar="DATE", help="Changes since then.  [default: the last harvest]")
@click.option(
    "--until", default="", metavar="DATE", help="Only changes up to then. The next harvest goes on from there."
)
@common.scheme_option
@common.base_option
@click.option("--forget", is_flag=True, help="Harvest this source no more. Its records stay.")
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
    """Load from an OAI-PMH source, and remember it. With no URL, fetch what has changed at every source."""
    from ldauth.publish.harvesting import job

    if url is None and (forget or any(options.values())):
        raise click.UsageError("--prefix, --set, --scheme and --forget are about one source. Give its URL.")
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
@click.option("--to", type=click.Choice(_RDF), help="The syntax.  [default: as the output's suffix, else nt]")
@common.output_option
@common.scheme_option
@common.encoding_option
@common.strict_option
@common.data_option
def convert(
    files: tuple[str, ...], base_uri: str | None, to: str | None, output: Path | None, data: str | None, **options: Any
) -> None:
    """Turn files into RDF. A data folder is needed only for its settings."""
    from ldauth.publish import exporting

    settings = Settings.read(data, base_uri=base_uri)
    if not settings.base_uri:
        raise click.UsageError("Give --base-uri, the start of every URI, such as https://example.org/authorities/.")
    with output_to(output, settings, files) as file, shown_progress() as progress:
        report = exporting.convert(files, settings, progress, file, to=output_format(to, output, _RDF), **options)
    common.finish(report.messages, failed=report.failed)


@click.command()
@click.option("--to", type=click.Choice(_EXPORTED), help="The format.  [default: as the output's suffix, else nt]")
@click.option("--scheme", metavar="NAME", help="Only this scheme's records, as marcxml, mrc or csv.")
@common.output_option
@common.data_option
def export(to: str | None, scheme: str | None, output: Path | None, data: str | None) -> None:
    """Write everything that is published."""
    from ldauth.catalog import Catalog
    from ldauth.publish import exporting

    settings, to = Settings.read(data), output_format(to, output, _EXPORTED)
    if scheme is not None and to in _RDF:
        raise click.UsageError("--scheme needs --to marcxml, mrc or csv: the triples of schemes refer to one another.")
    with Catalog(settings.data) as catalog, output_to(output, settings) as file, shown_progress() as progress:
        left_out = exporting.export(catalog, to, file, progress, scheme)
    common.finish(left_out, failed=bool(left_out))

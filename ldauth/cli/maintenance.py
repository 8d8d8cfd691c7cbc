"""`status`, `rebuild`, `backup`, `withdraw` and `sync`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ldauth.cli import common
from ldauth.cli.progress import shown_progress
from ldauth.settings import Settings

if TYPE_CHECKING:
    from ldauth.publish.publication.commit import Publication


def _finish(publication: "Publication", result: str) -> None:
    click.echo(result)
    common.finish(publication.messages, failed=publication.store_is_behind)


@click.command()
@common.data_option
@common.json_option
def status(data: str | None, as_json: bool) -> None:
    """Show what the data folder holds, and any problems."""
    from ldauth.publish import maintenance

    found = maintenance.status(Settings.read(data))
    if as_json:
        click.echo(json.dumps(found))
    else:
        schemes = ", ".join(f"{name or 'default'} ({records:,})" for name, records in found["schemes"].items())
        click.echo(
            f"Base URI     {found['base_uri']}\n"
            f"Records      {found['records']:,} live, {found['deprecated']:,} deprecated,"
            f" {found['withdrawn']:,} withdrawn\n"
            f"Triples      {found['triples']:,}\n"
            f"Schemes      {schemes}\n"
            f"Profiles     {', '.join(found['profiles']) or 'not yet known'}\n"
            f"Last change  {found['loaded_at']}\n"
            f"Store        {found['store']}{', behind' * found['store_behind']}\n"
            f"Versions     format {found['format_version']}, mapper {found['mapper_version']}"
        )
    common.finish(found["problems"], failed=bool(found["problems"]))


@click.command(short_help="Rebuild the RDF, the indexes and the dumps.")
@common.data_option
@common.base_option
def rebuild(data: str | None, base_uri: str | None) -> None:
    """Rebuild the RDF, the indexes, the store and the dumps from the stored records."""
    from ldauth.publish import maintenance

    with shown_progress() as progress:
        publication = maintenance.rebuild(Settings.read(data, base_uri=base_uri), progress)
    _finish(publication, f"Rebuilt {publication.triples:,} triples under {publication.base}")


@click.command()
@click.argument("destination", metavar="DIR", type=click.Path(path_type=Path))
@common.data_option
def backup(destination: Path, data: str | None) -> None:
    """Copy the data folder to DIR. The server can keep running."""
    from ldauth.publish.backup import back_up

    back_up(Settings.read(data), destination)
    click.echo(f"Copied to {destination}")


@click.command()
@click.argument("key")
@click.option("--history", is_flag=True, help="Erase only its earlier versions. The record stays published.")
@common.data_option
def withdraw(key: str, history: bool, data: str | None) -> None:
    """Erase a record from the data folder.

    Its URI then answers 410 Gone. KEY is the record's URI or its 001, or SCHEME:001 in a named scheme.
    """
    from ldauth.publish import maintenance

    with shown_progress() as progress:
        publication = maintenance.withdraw(Settings.read(data), key, progress, only_history=history)
    _finish(publication, f"Withdrew {'the earlier versions of ' * history}{common.printable(key)}")


@click.command()
@common.data_option
def sync(data: str | None) -> None:
    """Bring Virtuoso or an external store up to date, and verify it."""
    from ldauth.publish import maintenance

    with shown_progress() as progress:
        triples = maintenance.sync(Settings.read(data), progress)
    click.echo(f"The store holds the catalog's {triples:,} triples.")

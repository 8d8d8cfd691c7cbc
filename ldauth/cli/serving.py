"""`serve`."""

import ipaddress
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import click

from ldauth.cli import common
from ldauth.cli.progress import shown_progress
from ldauth.cli.publishing import summary
from ldauth.errors import LdauthError
from ldauth.settings import Settings

DEMO = Path(__file__).parent.parent / "demo.txt"


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--demo", is_flag=True, help="Load the demo records, into a temporary folder unless --data names one.")
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", metavar="N", help="The port to listen on.  [default: 8000]")
@click.option("--workers", metavar="N", help="Web worker processes.  [default: 2]")
@common.base_option
@common.data_option
@common.scheme_option
@common.encoding_option
def serve(
    files: tuple[str, ...], demo: bool, data: str | None, scheme: str, encoding: str | None, **flags: str | None
) -> None:
    """Start the web server. If you name files, load them first."""
    from ldauth.catalog import exists
    from ldauth.publish import loading, maintenance
    from ldauth.publish.publication.commit import local_base_warning
    from ldauth.web.server import running

    with ExitStack() as stack:
        # Published URIs last for ever, so the demo must not slip into a library's own folder.
        if is_temporary := demo and not data:
            data = stack.enter_context(tempfile.TemporaryDirectory(prefix="ldauth-demo-"))
        settings = Settings.read(data, **flags)
        running.check_address(settings)
        address = running.address(settings)
        if sources := [*files, *[str(DEMO)] * demo]:
            needs_base = not settings.base_uri and not exists(settings.data)
            first = replace(settings, base_uri=address) if needs_base else settings
            with shown_progress() as progress:
                report = loading.load(sources, first, progress, scheme=scheme, encoding=encoding)
            warnings = [local_base_warning(address)] if needs_base and not is_temporary else []
            common.tell([*report.messages, *warnings, summary(report)])
        elif not exists(settings.data):
            raise LdauthError(
                f"{settings.data}: nothing to serve yet. Name an authority file, or try `ldauth serve --demo`."
            )
        status = maintenance.status(settings)
        common.tell([f"Warning: {problem}" for problem in status["problems"]])
        base = urlsplit(status["base_uri"])
        if _is_local(base.hostname or "") and not _is_local(settings.host):
            common.tell([
                f"Warning: {settings.host} may be public, but every URI begins with {status['base_uri']}, which only "
                "this machine can follow. Run `ldauth rebuild --base-uri` with the public address before others"
                " link to them."
            ])  # fmt: skip
        home = address + base.path[1:]
        greeting = f"Serving {status['records']:,} records. Press Ctrl+C to stop.\n  Home    {home}\n"
        if example := maintenance.example_path(settings):
            greeting += f"  Record  {home}id/{example}\n"
        running.serve(settings, lambda: click.echo(f"{greeting}  SPARQL  {home}sparql"))


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"

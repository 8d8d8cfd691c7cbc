"""What the commands share: options, and how a result is told."""

from collections import Counter
from collections.abc import Callable, Container, Iterable
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import click

from ldauth.errors import LdauthError
from ldauth.settings import Settings

_Command = TypeVar("_Command", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, allow_dash=True, path_type=Path)

data_option = click.option("--data", metavar="DIR", help="The data folder.  [default: ./data]")
base_option = click.option(
    "--base-uri", metavar="URI", help="The start of every URI, such as https://example.org/authorities/."
)
scheme_option = click.option(
    "--scheme", default="", metavar="NAME", help="The scheme for these records. Each authority file needs its own."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The character set, such as cp1251, if ldauth does not recognise it."
)
strict_option = click.option("--strict", is_flag=True, help="Do nothing if any record is rejected.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
output_option = click.option("-o", "--output", type=FILE, help="Write to this file.")


def _moment(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    from ldauth.text.typed_dates import moment

    try:
        return int(moment(text, date.today()).timestamp())
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def since_option(text: str) -> Callable[[_Command], _Command]:
    return click.option("--since", metavar="DATE", callback=_moment, help=text)


def _language(context: click.Context, option: click.Parameter, tag: str) -> str:
    if tag == "en":
        return tag  # Without the time that it takes to import the translations.
    from ldauth.web.pages.languages import LANGUAGES, nearest

    if not (found := nearest(tag.partition(".")[0])):
        raise click.BadParameter(f"there is no translation into {tag!r}. Choose from {', '.join(LANGUAGES)}.")
    return found


language_option = click.option(
    "--lang", "language", default="en", metavar="TAG", callback=_language, help="The web page's language, such as fr."
)


def tell(messages: Iterable[str]) -> None:
    """A record's text must not steer the terminal."""
    for message in messages:
        click.echo(printable(message), err=True)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def finish(messages: Iterable[str], *, failed: bool) -> None:
    tell(messages)
    if failed:
        raise click.exceptions.Exit(1)


def records(count: int) -> str:
    return f"{count:,} record{'s' * (count != 1)}"


def counted(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.most_common())


def scheme_called(name: str, schemes: Container[str], settings: Settings) -> str:
    if (scheme := "" if name == "-" else name) not in schemes:
        raise LdauthError(f"{settings.data}: no scheme is called {scheme or '-'}. `ldauth status` lists them.")
    return scheme


def require_different(*outputs: Path | None) -> None:
    paths = [each.resolve() for each in outputs if each]
    if len(set(paths)) < len(paths):
        raise click.UsageError("Two outputs have one name, so one would be lost. Give each its own.")

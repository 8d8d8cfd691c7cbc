"""What the commands share: options, and how a result is told."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import click

data_option = click.option("--data", metavar="DIR", help="The data folder.  [default: ./data]")
base_option = click.option(
    "--base-uri", metavar="URI", help="The start of every URI, such as https://example.org/authorities/."
)
scheme_option = click.option(
    "--scheme", default="", metavar="NAME", help="Keep these records' 001s apart, in a scheme of this name."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The character set of records that are not UTF-8, if it is not found."
)
strict_option = click.option("--strict", is_flag=True, help="Do nothing if any record is bad.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
output_option = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path), help="Write to this file."
)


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

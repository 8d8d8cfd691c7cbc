"""Dates, sizes and names as a reader of one language expects to see them."""

import re
from datetime import UTC, datetime
from typing import Any

from babel import Locale, dates, units
from markupsafe import Markup, escape

from ldauth.marc import Field
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import capitalized

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]")
_SUBFIELD = re.compile("\x1f(&[^;]+;|[^\x1f\n]?)([^\x1f\n]*)")  # In escaped text: its code, and its value.
_ADDRESS = re.compile(r"\b(?:https?://|www\.)[^\s<>\"«»“”„]+", re.I)
_SIZES = ((10**9, "digital-gigabyte"), (10**6, "digital-megabyte"), (10**3, "digital-kilobyte"))


def language_name(tag: str, locale: Locale, script_alone: str) -> str:
    """A script with no language is named as one, or Latin would be taken for the language."""
    code, _, script = tag.partition("-")
    name = locale.languages.get(code, code) if code not in ("", "und") else ""
    written = locale.scripts.get(script, script)
    if written and not name:
        return script_alone.replace("{name}", written)
    return capitalized(f"{name} ({written})" if written else name)


def date(value: str | int, locale: Locale) -> str:
    """An XSD date of any precision, or a time in seconds."""
    if isinstance(value, int):
        return dates.format_date(datetime.fromtimestamp(value, UTC), "long", locale)
    if value[0] == "-" or value == "0000":
        return f"{1 - int(value)} {locale.eras['abbreviated'][0]}"
    if len(value) == 7:  # Without a day, a month takes another case in Greek and in Slavic languages.
        return dates.format_skeleton("yMMMM", datetime.fromisoformat(f"{value}-01"), locale=locale)
    return value.lstrip("0") if len(value) < 10 else dates.format_date(datetime.fromisoformat(value), "long", locale)


def century(value: str, locale: Locale) -> str:
    """As its years, which read alike in every language. What is no century stays as it was typed."""
    if not re.fullmatch("-?[1-9][0-9]?", value):
        return value
    last = abs(int(value)) * 100
    return f"{last}–{last - 99} {locale.eras['abbreviated'][0]}" if value[0] == "-" else f"{last - 99}–{last}"


def file_size(size: int, locale: Locale) -> str:
    factor, unit = next((each for each in _SIZES if size >= each[0]), _SIZES[-1])
    return units.format_unit(size / factor, unit, "short", "#,##0.0", locale)


def isolate(text: str) -> str:
    """Does the work of <bdi> where there can be no markup, for one name or for several that " ; " parts."""
    if text.isascii() or not _RIGHT_TO_LEFT.search(text):
        return text
    return " ; ".join(f"\u2068{name}\u2069" for name in text.split(" ; "))


def folded(items: list[Any], shown: int) -> tuple[list[Any], list[Any]]:
    """What is shown at first, and the rest. A line or two are not worth a click."""
    return (items, []) if len(items) <= shown + 2 else (items[:shown], items[shown:])


def with_links(text: str) -> Markup:
    """A note, with its web addresses as links."""
    parts, end = [], 0
    for match in _ADDRESS.finditer(text):
        if href := web_address(address := _without_punctuation(match[0])):
            parts += [text[end : match.start()], Markup('<a href="{}" rel="nofollow">{}</a>').format(href, address)]
            end = match.start() + len(address)
    return Markup().join([*parts, text[end:]])


def _without_punctuation(address: str) -> str:
    """A closing bracket is the sentence's, unless the address opened it."""
    depth = 0
    for at, sign in enumerate(address):
        if (depth := depth + (sign in "([") - (sign in ")]")) < 0:
            address = address[:at]
            break
    return address.rstrip(".,;:!?'’")


def marc_line(field: Field) -> str:
    """As plain text. The notation has no other way to tell a dollar sign from a delimiter."""
    text = "".join(f"${code}{value.replace('$', '{dollar}')}" for code, value in field.subfields)
    return f"{field.tag} {field.indicators.replace(' ', '#')} {text}".replace("\x98", "").replace("\x9c", "")


def marc_lines(fields: list[Field]) -> str:
    """In the notation of the IFLA manual. Subfields stay in their order, whichever way their text runs."""
    lines = [
        f"{tag} {data[:2].replace(' ', '#')} {data[2:]}\n" if data[2:3] == "\x1f" else f"{tag} {data}\n"
        for tag, data in fields
    ]
    text = "".join(lines).replace("\x98", "").replace("\x9c", "")
    if text.isascii() or not _RIGHT_TO_LEFT.search(text):
        return text.replace("\x1f", "$")
    return Markup(_SUBFIELD.sub(lambda match: f"${match[1]}<bdi>{match[2]}</bdi>", str(escape(text))))

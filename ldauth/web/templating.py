"""Pages in the reader's language."""

import re
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from babel import Locale, dates, numbers
from babel.messages.pofile import read_po
from flask import request
from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import escape

from ldauth.authority.identifiers import web_address
from ldauth.marc import Field
from ldauth.rdf.uris import key_path
from ldauth.web import wording
from ldauth.web.context import root, settings

LANGUAGES = {"en": "English", "fr": "Français"}
_FOLDER = Path(__file__).parent
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def language() -> str:
    for chosen in (request.args.get("lang"), "HTTP_COOKIE" in request.environ and request.cookies.get("lang")):
        if chosen in LANGUAGES:
            return str(chosen)
    if "HTTP_ACCEPT_LANGUAGE" not in request.environ:
        return "en"
    return next(
        (tag[:2].lower() for tag, weight in request.accept_languages if weight and tag[:2].lower() in LANGUAGES), "en"
    )


class _Translations(dict[str, str]):
    def __missing__(self, text: str) -> str:
        return text


@cache
def translations(tag: str) -> dict[str, str]:
    if tag == "en":
        return _Translations()
    with (_FOLDER / "locale" / f"{tag}.po").open("rb") as file:
        return _Translations(
            {str(message.id): str(message.string) for message in read_po(file) if message.id and message.string}
        )


def _language_name(tag: str, locale: Locale) -> str:
    code, _, script = tag.partition("-")
    name = locale.languages.get(code, code) if code not in ("", "und") else ""
    written = locale.scripts.get(script, script)
    text: str = f"{name} ({written})" if name and written else name or written
    return text[:1].upper() + text[1:]


def _date(value: str | int, locale: Locale) -> str:
    """An XSD date of any precision, or a time in seconds."""
    if isinstance(value, int):
        return dates.format_date(datetime.fromtimestamp(value, UTC), "long", locale)
    if value[0] == "-" or value == "0000":
        return f"{1 - int(value)} {locale.eras['abbreviated'][0]}"
    if len(value) < 10:
        return (
            dates.format_date(datetime.fromisoformat(f"{value}-01"), "MMMM y", locale)
            if len(value) == 7
            else value.lstrip("0")
        )
    return dates.format_date(datetime.fromisoformat(value), "long", locale)


def _source(tag: str, name: str) -> str:
    """Fixed texts are translated once here, not on every page."""
    source = (_FOLDER / "templates" / name).read_text("utf-8")
    return re.sub(r"\{\{ _\('([^']*)'\) \}\}", lambda match: escape(translations(tag)[match[1]]), source)


@cache
def _environment(tag: str) -> Environment:
    locale = Locale(tag)
    environment = Environment(
        loader=FunctionLoader(partial(_source, tag)),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        _=translations(tag).__getitem__,
        lang=tag,
        other_languages=[each for each in LANGUAGES.items() if each[0] != tag],
        words=wording,
        key_path=key_path,
        here=_here,
    )
    environment.filters.update(
        language_name=lru_cache(512)(lambda value: _language_name(value, locale)),
        country_name=lambda code: locale.territories.get(code, code),
        date=lru_cache(4096)(lambda value: _date(value, locale)),
        number=lru_cache(512)(lambda value: numbers.format_decimal(value, locale=locale)),
        web_address=web_address,
        marc_lines=_marc_lines,
    )
    return environment


def _marc_lines(fields: list[Field]) -> str:
    """In the notation of the IFLA manual."""
    lines = [
        f"{tag} {data[:2].replace(' ', '#')} {data[2:]}\n" if data[2:3] == "\x1f" else f"{tag} {data}\n"
        for tag, data in fields
    ]
    return "".join(lines).replace("\x1f", "$").replace("\x98", "").replace("\x9c", "")


def _here(**changes: object) -> str:
    """This page's address with some parameters changed, or with None removed."""
    values = {**request.args.to_dict(), **changes}
    return "?" + urlencode({name: value for name, value in values.items() if value not in (None, "")}, errors="replace")


def render(template: str, tag: str, values: dict[str, Any]) -> str:
    text = _environment(tag).get_template(template).render(values, root=escape(root()), site=settings())
    return _FORBIDDEN.sub("", text) if request.args or template == "error.html" else text

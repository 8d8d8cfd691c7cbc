"""Pages in the reader's language."""

import re
from collections.abc import MutableMapping
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from babel import Locale, dates, numbers
from babel.messages.pofile import read_po
from flask import request
from jinja2 import Environment, FunctionLoader, StrictUndefined
from jinja2.environment import TemplateModule
from markupsafe import Markup, escape

from ldauth.marc import Field
from ldauth.rdf.uris import key_path
from ldauth.text.addresses import web_address
from ldauth.web.context import root, settings
from ldauth.web.negotiation import MEDIA_TYPES
from ldauth.web.pages import wording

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


class _Environment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Every page copies them, which is slow for Jinja's own chain of two mappings."""
        return {**self.globals, **(d or {})}


@cache
def _environment(tag: str) -> Environment:
    locale = Locale(tag)
    environment = _Environment(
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
    language_name = lru_cache(512)(lambda value: _language_name(value, locale))
    country_name = lru_cache(512)(lambda code: locale.territories.get(code, code))
    environment.filters.update(
        language_name=language_name,
        language_names=lambda values: ", ".join(map(language_name, values)),
        country_names=lambda codes: ", ".join(map(country_name, codes)),
        at=lambda markup, path: Markup(str(markup).replace("<PATH>", escape(path))),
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
    return "?" + urlencode([item for item in values.items() if item[1] not in (None, "")], errors="replace")


@lru_cache(16)
def _frame(tag: str, start: str, **site: str) -> TemplateModule:
    template = _environment(tag).get_template("frame.html")
    return template.make_module({"root": start, "site": site, "media_types": MEDIA_TYPES})


def render(template: str, tag: str, values: dict[str, Any]) -> str:
    site, start = settings(), root()
    frame = _frame(tag, start, title=site.title, logo=site.logo, publisher=site.publisher, licence=site.licence)
    text = _environment(tag).get_template(template).render(values, root=escape(start), site=site, frame=frame)
    return _FORBIDDEN.sub("", text) if template == "error.html" or request.args else text

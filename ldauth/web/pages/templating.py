"""Pages in the reader's language."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from gettext import c2py
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import icu
from babel import Locale, numbers
from babel.messages import Catalog
from babel.messages.pofile import read_po
from flask import request
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from werkzeug.http import parse_accept_header, parse_cookie

from ldauth.text.addresses import web_address
from ldauth.uris import key_path
from ldauth.web.context import ENVIRON, argument, has_arguments, root, settings
from ldauth.web.negotiation import MEDIA_TYPES
from ldauth.web.pages import formatting, wording

_FOLDER = Path(__file__).parent
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LANGUAGES = ("en", *sorted(path.stem for path in (_FOLDER / "locale").glob("*.po")))
_BY_LOWER_CASE = {tag.lower(): tag for tag in LANGUAGES}


def language() -> str:
    environ = ENVIRON.get()
    return (
        _nearest(argument("lang"))
        or ("HTTP_COOKIE" in environ and _nearest(parse_cookie(environ).get("lang", "")))
        or _accepted(environ.get("HTTP_ACCEPT_LANGUAGE", "")[:500])
    )


def _nearest(tag: str) -> str:
    """The language that we have for a tag, less as many of its last parts as it takes: de for de-CH-1996."""
    tag = tag[:35].lower().replace("_", "-")
    while tag and tag not in _BY_LOWER_CASE:
        tag = tag.rpartition("-")[0]
    return _BY_LOWER_CASE.get(tag, "")


@lru_cache(512)
def _accepted(header: str) -> str:
    wanted = (_nearest(tag) for tag, weight in parse_accept_header(header) if weight)
    return next(filter(None, wanted), "en")


class Translations(dict[str, str]):
    """One language's texts. A text that is missing, or marked as fuzzy, is shown in English."""

    def __init__(self, catalog: Catalog) -> None:
        self.locale = catalog.locale or Locale("en")
        self._form = c2py(catalog.plural_expr)
        self._plurals: dict[str, Sequence[str]] = {}
        for message in catalog:
            if message.id and message.string and not message.fuzzy:
                if isinstance(message.string, str):
                    self[str(message.id)] = message.string
                elif all(message.string):
                    self._plurals[message.id[0]] = message.string

    def __missing__(self, text: str) -> str:
        return text

    def counted(self, singular: str, plural: str, count: int) -> str:
        forms = self._plurals.get(singular)
        text = forms[self._form(count)] if forms else singular if count == 1 else plural
        return text.replace("{count}", numbers.format_decimal(count, locale=self.locale))


@cache
def translations(tag: str) -> Translations:
    if tag == "en":
        return Translations(Catalog("en"))
    with (_FOLDER / "locale" / f"{tag}.po").open("rb") as file:
        return Translations(read_po(file, tag.replace("-", "_")))


def _own_names() -> dict[str, str]:
    """Each language's name in that language, in the order of the menu."""
    locales = {tag: icu.Locale(tag) for tag in LANGUAGES}  # Babel would load all its data for each language.
    names = {tag: formatting.capitalized(locale.getDisplayName(locale)) for tag, locale in locales.items()}
    return dict(sorted(names.items(), key=lambda item: item[1].lower()))


@cache
def _environment(tag: str) -> Environment:
    texts = translations(tag)
    locale, _ = texts.locale, texts.__getitem__
    environment = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # The new style would take a translation for markup. This one escapes it like any other text.
    environment.install_gettext_callables(_, texts.counted, newstyle=False)  # type: ignore[attr-defined]
    environment.globals.update(
        lang=tag,
        direction=locale.text_direction,
        own_names=_own_names(),
        media_types=MEDIA_TYPES,
        words=wording,
        key_path=key_path,
        here=_here,
        before_language=_before_language,
    )
    language_name = lru_cache(512)(lambda value: formatting.language_name(value, locale, _("Script: {name}")))
    country_name = lru_cache(512)(lambda code: locale.territories.get(code, code))
    environment.filters.update(
        language_name=language_name,
        language_names=lambda values: ", ".join(map(language_name, values)),
        country_names=lambda codes: ", ".join(map(country_name, codes)),
        date=lru_cache(4096)(lambda value: formatting.date(value, locale)),
        number=lru_cache(512)(lambda value: numbers.format_decimal(value, locale=locale)),
        web_address=web_address,
        file_size=lambda size: formatting.file_size(size, locale),
        isolate=formatting.isolate,
        marc_lines=formatting.marc_lines,
    )
    return environment


def _here(**changes: object) -> str:
    """This page's address with some parameters changed, or with None removed."""
    values = {**request.args.to_dict(), **changes}
    return "?" + urlencode([item for item in values.items() if item[1] not in (None, "")], errors="replace")


def _before_language() -> str:
    """This page's parameters, ready for another `lang` to follow them."""
    query = _here(lang=None)[1:] if has_arguments() else ""
    return query and f"{query}&"


def render(template: str, tag: str, values: dict[str, Any]) -> str:
    text = _environment(tag).get_template(template).render(values, root=root(), site=settings())
    return _FORBIDDEN.sub("", text) if template == "error.html" or has_arguments() else text

"""Pages in the reader's language."""

import re
from collections.abc import MutableMapping, Sequence
from functools import cache, lru_cache, partial
from gettext import c2py
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import icu
from babel import Locale, numbers
from babel.messages import Catalog
from babel.messages.pofile import read_po
from flask import request
from jinja2 import Environment, FunctionLoader, StrictUndefined, Template
from jinja2.environment import TemplateModule
from markupsafe import Markup, escape
from werkzeug.http import parse_accept_header, parse_cookie

from ldauth.rdf.uris import key_path
from ldauth.text.addresses import web_address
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


def _source(tag: str, name: str) -> str:
    """Fixed texts are translated once here, not on every page. Their braces must not be read as Jinja's."""
    source, texts = (_FOLDER / "templates" / name).read_text("utf-8"), translations(tag)
    return re.sub(
        r"\{\{ _\('([^']*)'\) \}\}", lambda match: str(escape(texts[match[1]])).replace("{", "&#123;"), source
    )


def _own_name(tag: str) -> str:
    locale = icu.Locale(tag)  # Babel would load all its data for each language.
    return formatting.capitalized(locale.getDisplayName(locale))


def _escaped(value: object) -> str:
    """Markup is slow to make, and most text needs no escaping."""
    if type(value) is str and not ("&" in value or "<" in value or ">" in value or '"' in value or "'" in value):
        return value
    return value if type(value) is Markup else escape(value)


class _Template(Template):
    @classmethod
    def from_code(cls, *arguments: Any, **options: Any) -> Template:
        template = super().from_code(*arguments, **options)
        template.root_render_func.__globals__["escape"] = _escaped  # What its code calls for each {{ value }}.
        return template


class _Environment(Environment):
    template_class = _Template

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Every page copies them, which is slow for Jinja's own chain of two mappings."""
        return {**self.globals, **(d or {})}


@cache
def _environment(tag: str) -> Environment:
    texts = translations(tag)
    locale, _ = texts.locale, texts.__getitem__
    environment = _Environment(
        loader=FunctionLoader(partial(_source, tag)),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        _=_,
        ngettext=lru_cache(1024)(texts.counted),
        lang=tag,
        direction=locale.text_direction,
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
        at=lambda markup, path: Markup(str(markup).replace("<PATH>", escape(path))),
        date=lru_cache(4096)(lambda value: formatting.date(value, locale)),
        number=lru_cache(512)(lambda value: numbers.format_decimal(value, locale=locale)),
        web_address=web_address,
        file_size=lru_cache(64)(lambda size: formatting.file_size(size, locale)),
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


@lru_cache(64)
def _frame(tag: str, start: str, **site: str) -> TemplateModule:
    template = _environment(tag).get_template("frame.html")
    names = {each: _own_name(each) for each in LANGUAGES}
    return template.make_module({"root": start, "site": site, "media_types": MEDIA_TYPES, "language_names": names})


def render(template: str, tag: str, values: dict[str, Any]) -> str:
    site, start = settings(), root()
    frame = _frame(tag, start, title=site.title, logo=site.logo, publisher=site.publisher, licence=site.licence)
    text = _environment(tag).get_template(template).render(values, root=escape(start), site=site, frame=frame)
    return _FORBIDDEN.sub("", text) if template == "error.html" or has_arguments() else text

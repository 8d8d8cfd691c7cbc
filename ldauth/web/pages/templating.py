"""Pages in the reader's language."""

import re
from functools import cache, lru_cache
from typing import Any
from urllib.parse import urlencode

from flask import request
from jinja2 import Environment
from werkzeug.http import parse_accept_header, parse_cookie

from ldauth.web.context import ENVIRON, argument, has_arguments, root, settings
from ldauth.web.negotiation import MEDIA_TYPES
from ldauth.web.pages.environment import new_environment
from ldauth.web.pages.languages import Translations, nearest, translations

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def language() -> str:
    environ = ENVIRON.get()
    return (
        nearest(argument("lang"))
        or ("HTTP_COOKIE" in environ and nearest(parse_cookie(environ).get("lang", "")))
        or _accepted(environ.get("HTTP_ACCEPT_LANGUAGE", "")[:500])
    )


@lru_cache(512)
def _accepted(header: str) -> str:
    wanted = (nearest(tag) for tag, weight in parse_accept_header(header) if weight)
    return next(filter(None, wanted), "en")


def texts() -> Translations:
    return translations(language())


@cache
def _environment(tag: str) -> Environment:
    environment = new_environment(tag)
    environment.globals.update(media_types=MEDIA_TYPES, here=_here, before_language=_before_language)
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

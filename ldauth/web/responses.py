"""Documents, redirects and errors, with the headers that caches and browsers need."""

import json
import os
import time
import weakref
from collections.abc import Callable
from functools import lru_cache
from typing import IO, Any, NamedTuple

from flask import Response
from isal.isal_zlib import crc32
from werkzeug.exceptions import ClientDisconnected, HTTPException, InternalServerError
from werkzeug.http import dump_cookie, http_date, is_entity_header, is_resource_modified
from werkzeug.wsgi import FileWrapper, wrap_file

from ldauth.rdf.syntaxes import syntax
from ldauth.web.context import ENVIRON, argument, catalog
from ldauth.web.negotiation import HTML, JSON, PAGE_TYPES, RDF_TYPES, best, choose, wants_page
from ldauth.web.pages import templating

Headers = list[tuple[str, str]]
Json = dict[str, Any]
VARY: Headers = [("Vary", "Accept")]
VARY_LANGUAGE: Headers = [("Vary", "Accept, Accept-Language, Cookie")]
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
    " form-action 'self'; base-uri 'none'"
)
_DETAILS: dict[type[HTTPException], str] = {
    InternalServerError: "The server failed to answer. Its log says why.",
    ClientDisconnected: "The request's body was cut off. Send it again.",
}
_http_date = lru_cache(1024)(http_date)


class Reply(NamedTuple):
    """As Flask takes it from a view. It is much quicker to make than a Response, and can be sent without one."""

    body: bytes
    status: int
    headers: Headers


def _reply(body: bytes, status: int, media_type: str, headers: Headers) -> Reply:
    return Reply(
        body, status, [*headers, ("Content-Length", str(len(body))), ("Content-Type", with_charset(media_type))]
    )


def with_charset(media_type: str) -> str:
    return f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type


def document(body: str | bytes, media_type: str, changed: int | None = None, headers: Headers | None = None) -> Reply:
    """`changed` is the time of the last load unless it is given. Caches must ask again, and mostly get 304."""
    content = body.encode() if isinstance(body, str) else body
    tag = f'"{crc32(content):08x}{len(content):x}"'
    modified = _http_date(changed or int(catalog().meta["changed"]))
    environ, caching = ENVIRON.get(), [("ETag", tag), ("Cache-Control", "no-cache"), *(headers or ())]
    if "HTTP_IF_NONE_MATCH" in environ or "HTTP_IF_MODIFIED_SINCE" in environ:
        if environ["REQUEST_METHOD"] != "POST" and not is_resource_modified(environ, tag, last_modified=modified):
            return Reply(b"", 304, [header for header in caching if not is_entity_header(header[0])])
    return _reply(content, 200, media_type, [("Last-Modified", modified), *caching])


def download(body: bytes | IO[bytes], media_type: str, headers: Headers | None = None) -> Response:
    """What `spool` has gathered. A file is closed once it has been sent."""
    if isinstance(body, bytes):
        return Response(body, headers=headers, content_type=with_charset(media_type))
    headers = [("Content-Length", str(os.fstat(body.fileno()).st_size)), *(headers or ())]
    pieces = wrap_file(ENVIRON.get(), body)
    if isinstance(pieces, FileWrapper):
        weakref.finalize(pieces, body.close)  # Flask's test client closes no response unless it is told to.
    return Response(pieces, headers=headers, content_type=with_charset(media_type), direct_passthrough=True)


def json_document(value: Any, media_type: str = JSON, headers: Headers | None = None) -> Reply:
    return document(json.dumps(value, ensure_ascii=False).encode(errors="replace"), media_type, headers=headers)


def page(template: str, status: int = 200, *, may_be_framed: bool = False, **values: Any) -> Reply:
    headers = [
        *VARY_LANGUAGE,
        ("Content-Security-Policy", _POLICY if may_be_framed else f"{_POLICY}; frame-ancestors 'none'"),
        ("Content-Language", language := templating.language()),
    ]
    if argument("lang").lower().startswith(language.lower()):
        headers.append(("Set-Cookie", dump_cookie("lang", language, 365 * 86400, samesite="Lax", httponly=True)))
    body, media_type = templating.render(template, language, values).encode(), best(tuple(PAGE_TYPES)) or HTML
    return document(body, media_type, headers=headers) if status == 200 else _reply(body, status, media_type, headers)


def described(triples: Callable[[], str], as_page: Callable[[], Reply], *, page_first: bool = False) -> Reply:
    """RDF in the syntax asked for, or a page."""
    chosen = choose(*PAGE_TYPES, *RDF_TYPES) if page_first else choose(*RDF_TYPES, *PAGE_TYPES)
    if chosen in PAGE_TYPES:
        return as_page()
    writer = syntax(RDF_TYPES[chosen], catalog().base)
    return document(writer.document(triples()), writer.media_type, headers=VARY)


def redirect(status: int, path: str, headers: Headers | None = None) -> Reply:
    """To a path, so that the client stays on the host and scheme that it used."""
    return _reply(f"See {path}\n".encode(), status, "text/plain", [("Location", path), *(headers or ())])


def problem(error: HTTPException) -> Reply:
    status, detail = error.code or 500, _DETAILS.get(type(error), error.description)
    if wants_page():
        reply = page("error.html", status, code=status, name=error.name, detail=detail)
    else:
        body = {"type": "about:blank", "title": error.name, "status": status, "detail": detail}
        reply = _reply(json.dumps(body).encode(), status, "application/problem+json", VARY)
    reply.headers.extend([header for header in error.get_headers() if header[0] != "Content-Type"])
    return reply


def timestamp(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))

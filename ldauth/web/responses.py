"""Documents, redirects and errors, with the headers that caches and browsers need."""

import json
import os
import time
import weakref
from collections.abc import Callable
from functools import lru_cache
from typing import IO, Any
from wsgiref.types import WSGIEnvironment

from flask import Response, request
from isal.isal_zlib import crc32
from werkzeug import datastructures
from werkzeug.exceptions import HTTPException
from werkzeug.http import http_date, is_resource_modified
from werkzeug.wsgi import FileWrapper, wrap_file

from ldauth.rdf.syntaxes import syntax
from ldauth.web.context import catalog
from ldauth.web.negotiation import HTML, JSON, PAGE_TYPES, RDF_TYPES, best, choose, wants_page
from ldauth.web.pages import templating

Headers = list[tuple[str, str]]
VARY: Headers = [("Vary", "Accept")]
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
    " form-action 'self'; base-uri 'none'"
)
_http_date = lru_cache(1024)(http_date)


class _Document(Response):
    """It has its length and no address to mend, so its headers need not be copied and searched on their way out."""

    def get_wsgi_headers(self, environ: WSGIEnvironment) -> datastructures.Headers:
        return self.headers


def with_charset(media_type: str) -> str:
    return f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type


def document(
    body: str | bytes, media_type: str, changed: int | None = None, headers: Headers | None = None
) -> Response:
    """`changed` is the time of the last load unless it is given. Caches must ask again, and mostly get 304."""
    content = body.encode() if isinstance(body, str) else body
    tag = f'"{crc32(content):08x}{len(content):x}"'
    modified = _http_date(changed or int(catalog().meta["changed"]))
    headers = [("ETag", tag), ("Last-Modified", modified), ("Cache-Control", "no-cache"), *(headers or ())]
    environ = request.environ
    if "HTTP_IF_NONE_MATCH" in environ or "HTTP_IF_MODIFIED_SINCE" in environ:
        if environ["REQUEST_METHOD"] != "POST" and not is_resource_modified(environ, tag, last_modified=modified):
            return Response(status=304, headers=headers)
    return _Document(
        [content], headers=[*headers, ("Content-Length", str(len(content)))], content_type=with_charset(media_type)
    )


def download(body: bytes | IO[bytes], media_type: str, headers: Headers | None = None) -> Response:
    """What `spool` has gathered. A file is closed once it has been sent."""
    if isinstance(body, bytes):
        return Response(body, headers=headers, content_type=with_charset(media_type))
    headers = [("Content-Length", str(os.fstat(body.fileno()).st_size)), *(headers or ())]
    pieces = wrap_file(request.environ, body)
    if isinstance(pieces, FileWrapper):
        weakref.finalize(pieces, body.close)  # Flask's test client closes no response unless it is told to.
    return Response(pieces, headers=headers, content_type=with_charset(media_type), direct_passthrough=True)


def json_document(value: Any, media_type: str = JSON, headers: Headers | None = None) -> Response:
    return document(json.dumps(value, ensure_ascii=False).encode(errors="replace"), media_type, headers=headers)


def page(template: str, status: int = 200, *, may_be_framed: bool = False, **values: Any) -> Response:
    headers = [
        ("Vary", "Accept, Accept-Language, Cookie"),
        ("Content-Security-Policy", _POLICY if may_be_framed else f"{_POLICY}; frame-ancestors 'none'"),
        ("Content-Language", language := templating.language()),
    ]
    body, media_type = templating.render(template, language, values), best(tuple(PAGE_TYPES)) or HTML
    response = (
        document(body, media_type, headers=headers) if status == 200 else Response(body, status, headers, media_type)
    )
    if request.query_string and request.args.get("lang", "").lower().startswith(language.lower()):
        response.set_cookie("lang", language, 365 * 86400, samesite="Lax", httponly=True)
    return response


def described(triples: Callable[[], str], as_page: Callable[[], Response], *, page_first: bool = False) -> Response:
    """RDF in the syntax asked for, or a page."""
    chosen = choose(*PAGE_TYPES, *RDF_TYPES) if page_first else choose(*RDF_TYPES, *PAGE_TYPES)
    if chosen in PAGE_TYPES:
        return as_page()
    writer = syntax(RDF_TYPES[chosen], catalog().base)
    return document(writer.document(triples()), writer.media_type, headers=VARY)


def redirect(status: int, path: str, headers: Headers | None = None) -> Response:
    """To a path, so that the client stays on the host and scheme that it used."""
    return Response(f"See {path}\n", status, [("Location", path), *(headers or ())], "text/plain")


def problem(error: HTTPException) -> Response:
    status = error.code or 500
    if wants_page():
        response = page("error.html", status, code=status, name=error.name, detail=error.description)
    else:
        body = {"type": "about:blank", "title": error.name, "status": status, "detail": error.description}
        response = Response(json.dumps(body), status, VARY, "application/problem+json")
    response.headers.extend([header for header in error.get_headers() if header[0] != "Content-Type"])
    return response


def timestamp(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))

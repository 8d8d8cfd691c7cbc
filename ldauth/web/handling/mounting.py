"""The WSGI layer under Flask: where the service is mounted, a snapshot for each request, and common headers."""

from __future__ import annotations  # Or those of a nested function are worked out for each request.

import sqlite3
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote, unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wsgi import ClosingIterator

from ldauth.uris import ROUTES, Uris
from ldauth.web.context import ENVIRON, Service

_HEADERS = [
    ("Access-Control-Allow-Origin", "*"),
    ("Access-Control-Expose-Headers", "*"),
    ("X-Content-Type-Options", "nosniff"),
]
_PREFLIGHT = [
    ("Access-Control-Allow-Methods", "GET, HEAD, POST"),
    ("Access-Control-Allow-Headers", "Accept, Content-Type, If-None-Match, If-Modified-Since, Range, *"),
    ("Access-Control-Max-Age", "86400"),
]


def mounted(application: WSGIApplication, service: Service) -> WSGIApplication:
    """Requests are served with or without the base URI's path, so a proxy may pass it on or strip it."""
    paths: dict[str, str] = {}

    def mount(environ: WSGIEnvironment, uris: Uris) -> None:
        if (base := uris.base) not in paths:
            paths[base] = unquote(urlsplit(base).path, "latin-1").rstrip("/")
        prefix, script = paths[base], environ.get("SCRIPT_NAME", "")
        if prefix and script in ("", prefix) and f"{environ['PATH_INFO']}/".startswith(f"{prefix}/"):
            script = environ["SCRIPT_NAME"] = prefix
            environ["PATH_INFO"] = environ["PATH_INFO"][len(prefix) :] or "/"
        if uris.patterns or uris.earlier:
            script = _follow_pattern(environ, uris, prefix, script)
        script = script.strip("/")
        environ["ldauth.root"] = f"/{quote(script, safe='/:@+,;=', encoding='latin-1')}/" if script else "/"

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """An answer is held back, and made again, if the catalog changed under a connection that has no locks."""
        started: list[Any] = []
        environ["ldauth.service"] = service
        while True:
            body: Iterable[bytes] = ()
            catalog = environ["ldauth.catalog"] = service.catalogs.borrow()
            entered = ENVIRON.set(environ)
            try:
                catalog.begin()
                if "ldauth.root" not in environ:
                    mount(environ, catalog.uris)
                body = application(environ, lambda *head: started.append(head))  # type: ignore[arg-type]
            except sqlite3.DatabaseError:
                if catalog.db.is_current():
                    raise
            finally:
                ENVIRON.reset(entered)
                is_valid = service.catalogs.give_back(catalog)
            if is_valid:
                status, headers = started[-1]
                start_response(status, headers + _HEADERS + _PREFLIGHT * (environ["REQUEST_METHOD"] == "OPTIONS"))
                return body
            ClosingIterator(body).close()

    return serve


def _follow_pattern(environ: WSGIEnvironment, uris: Uris, prefix: str, script: str) -> str:
    """A path of the library's own pattern is answered as /id/ is. Returns where the site's other paths begin."""
    path = environ["PATH_INFO"]
    if path[1:].partition("/")[0] in ROUTES:
        return script
    for pattern, is_earlier in uris.paths:
        is_under_base = pattern.start.startswith(f"{prefix}/")
        if key := pattern.key_in(prefix + path if is_under_base else path):
            environ.update({"PATH_INFO": f"/id/{key}", "ldauth.is_earlier_uri": is_earlier})
            return script if is_under_base else script or prefix
    return script

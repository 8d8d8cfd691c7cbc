"""Answers for a record's URI and documents without Flask, whose routing and contexts cost more than such an answer."""

from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from ldauth.web.context import has_arguments
from ldauth.web.protocols import records
from ldauth.web.responses import Reply

_VIEWS = {"id": records.concept, "doc": records.description}
_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}


def with_shortcut(application: WSGIApplication) -> WSGIApplication:
    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not (reply := _reply(environ)):
            return application(environ, start_response)
        start_response(_STATUS_LINES[reply.status], reply.headers)
        return [reply.body] if environ["REQUEST_METHOD"] == "GET" else []

    return serve


def _reply(environ: WSGIEnvironment) -> Reply | None:
    route, _, key = environ["PATH_INFO"][1:].partition("/")
    if key and route in _VIEWS and environ["REQUEST_METHOD"] in ("GET", "HEAD") and not has_arguments():
        with suppress(Exception):  # Flask runs the view again, and then words the error or logs the fault.
            return _VIEWS[route](key.encode("latin-1").decode())
    return None

"""Answers for a record's URI and documents without Flask, whose routing and contexts cost more than such an answer."""

from collections.abc import Iterable
from http import HTTPStatus
from logging import Logger
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import HTTPException, InternalServerError

from ldauth.web.context import has_arguments
from ldauth.web.protocols import records
from ldauth.web.responses import problem

_VIEWS = {"id": records.concept, "doc": records.description}
_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}


def with_shortcut(application: WSGIApplication, logger: Logger) -> WSGIApplication:
    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"].encode("latin-1").decode(errors="replace")
        route, _, key = path[1:].partition("/")
        if not key or route not in _VIEWS or method not in ("GET", "HEAD") or has_arguments():
            return application(environ, start_response)
        try:
            reply = _VIEWS[route](key)
        except HTTPException as error:
            reply = problem(error)
        except Exception:
            logger.exception("Exception on %s [%s]", path, method)  # In Flask's words, as for any other route.
            reply = problem(InternalServerError())
        start_response(_STATUS_LINES[reply.status], reply.headers)
        return [reply.body] if method == "GET" else []

    return serve

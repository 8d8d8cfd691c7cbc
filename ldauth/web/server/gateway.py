"""Runs a WSGI application on Granian's asynchronous interface.

Granian's own WSGI mode gives a thread to each request until its body has arrived and its answer has left, so a few
slow clients could take them all. Here the waiting costs no thread, and the cheapest requests need none.

Nor does it cost memory. Granian queues all that it is given as bytes or as a stream, and reads only a file at the
client's pace, so every large answer leaves as a file.
"""

import asyncio
import io
import logging
import os
import re
import sys
import tempfile
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, NamedTuple
from wsgiref.types import WSGIApplication, WSGIEnvironment

from werkzeug.http import parse_content_range_header
from werkzeug.wsgi import FileWrapper

from ldauth.settings import Settings
from ldauth.store.pool import QUEUE_PER_WORKER
from ldauth.store.queries.spool import MOST_IN_MEMORY, NoRoom, spool

_BODY_SECONDS = 20
_OPENING_SECONDS = 5  # Granian opens a file a moment after it is named, and does not say when.
_IS_BEACON = re.compile(r"/beacon/[^/]+$")
_IS_CHEAP = re.compile(r"/(?:id/|doc/|healthz$)")
# The base URI's path may hold /id/ or /doc/ too.
_IS_COSTLY = re.compile(r"/(?:sparql|reconcile|search|suggest|label|resolve|browse|changes|dumps|beacon)(?:/|$)")


class Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes | IO[bytes]


class Gateway:
    """`folder` is a temporary one of the server's own."""

    def __init__(self, application: WSGIApplication, settings: Settings, folder: str) -> None:
        self._application, self._most, self._folder = application, settings.max_request_bytes, folder
        # Apart, so that no slow kind of request can keep a search waiting.
        self._threads = {
            "sparql": ThreadPoolExecutor(settings.sparql_workers * (1 + QUEUE_PER_WORKER) + 2),
            "reconcile": ThreadPoolExecutor(2),
            "beacon": ThreadPoolExecutor(1),
            "": ThreadPoolExecutor(4),
        }

    async def __rsgi__(self, scope: Any, protocol: Any) -> None:
        environ = _environ(scope)
        if scope.method != "POST":
            await self._respond(scope.path, environ, protocol)
            return
        with tempfile.SpooledTemporaryFile(MOST_IN_MEMORY) as body:
            try:
                await asyncio.wait_for(self._read_body(environ, protocol, body), _BODY_SECONDS)
            except (TimeoutError, RuntimeError):
                protocol.response_str(408, [("connection", "close")], "The request's body did not arrive.\n")
            except OSError as error:
                _put_off(protocol, error)
            else:
                await self._respond(scope.path, environ, protocol)

    async def _read_body(self, environ: WSGIEnvironment, protocol: Any, body: IO[bytes]) -> None:
        """Leaves a length for the application to refuse, if the body is too long or was cut off."""
        declared = environ.get("CONTENT_LENGTH", "")
        if declared.isdigit() and int(declared) > self._most * 8:
            return
        size = empty_pieces = 0
        async for piece in protocol:
            empty_pieces += not piece
            if (size := size + len(piece)) <= self._most:
                body.write(piece)
            elif size > self._most * 8:  # Up to here it is read, so that the client lives to see the refusal.
                break
        body.seek(0)
        environ["wsgi.input"] = body
        if environ.pop("HTTP_TRANSFER_ENCODING", None):
            # Granian ends every body with an empty piece. One more is its only sign of a failure, or of trailers.
            environ["CONTENT_LENGTH"] = str(size + (empty_pieces > 1))

    async def _respond(self, path: str, environ: WSGIEnvironment, protocol: Any) -> None:
        run = asyncio.get_running_loop().run_in_executor
        route = "beacon" if _IS_BEACON.search(path) else path.rpartition("/")[2]
        threads = self._threads.get(route, self._threads[""])
        try:
            if _IS_CHEAP.search(path) and not _IS_COSTLY.search(path):
                answer = self._answer(environ)
            elif route in ("sparql", "beacon"):
                gone = asyncio.ensure_future(protocol.client_disconnect())
                environ["ldauth.is_abandoned"] = gone.done
                answer = await run(threads, self._answer, environ)
                gone.cancel()
            else:
                answer = await run(threads, self._answer, environ)
        except NoRoom as error:
            _put_off(protocol, error)
            return
        if isinstance(answer.body, bytes):
            protocol.response_bytes(*answer)
        else:
            self._send_file(protocol, answer.status, answer.headers, answer.body)

    def _answer(self, environ: WSGIEnvironment) -> Answer:
        started: list[Any] = []
        source = self._application(environ, lambda status, headers, *_: started.extend((int(status[:3]), headers)))  # type: ignore[arg-type]
        try:
            file = environ["wsgi.file_wrapper"].file
            if file and not file.closed and started[0] in (200, 206) and environ["REQUEST_METHOD"] != "HEAD":
                if int(dict(started[1])["Content-Length"]) > MOST_IN_MEMORY:
                    return Answer(started[0], started[1], os.fdopen(os.dup(file.fileno()), "rb", 0))
            return Answer(started[0], started[1], spool(source))
        finally:
            if hasattr(source, "close"):
                source.close()

    def _send_file(self, protocol: Any, status: int, headers: list[tuple[str, str]], file: IO[bytes]) -> None:
        """Granian wants a path, but a spooled answer has none, and a load may remove a dump's at any time.

        The link's name is never used again, as the descriptor's number will be: at worst, Granian finds nothing.
        """
        link = f"{self._folder}/{uuid.uuid4().hex}"

        def let_go() -> None:
            with file, suppress(FileNotFoundError):
                os.unlink(link)

        asyncio.get_running_loop().call_later(_OPENING_SECONDS, let_go)
        try:
            os.symlink(f"/dev/fd/{file.fileno()}", link)
        except OSError as error:
            _put_off(protocol, error)
            return
        if part := parse_content_range_header(dict(headers).get("Content-Range")):
            protocol.response_file_range(status, headers, link, part.start, part.stop)
        else:
            protocol.response_file(status, headers, link)


class _FileNoter:
    """`wsgi.file_wrapper` for one request. It notes the file, which Werkzeug hides when it sends a range."""

    file: IO[bytes] | None = None

    def __call__(self, file: IO[bytes], _: int) -> FileWrapper:
        self.file = file
        return FileWrapper(file, MOST_IN_MEMORY)


def _put_off(protocol: Any, error: Exception) -> None:
    logging.getLogger("ldauth").error("%s", error)
    protocol.response_str(503, [("retry-after", "30")], "The server's temporary folder is full.\n")


def _environ(scope: Any) -> WSGIEnvironment:
    host, _, port = scope.server.rpartition(":")
    environ = {
        "REQUEST_METHOD": scope.method,
        "SCRIPT_NAME": "",
        "PATH_INFO": scope.path.encode().decode("latin-1"),
        "QUERY_STRING": scope.query_string.encode().decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": port,
        "SERVER_PROTOCOL": "HTTP/1.1",
        "REMOTE_ADDR": scope.client.rpartition(":")[0],
        "wsgi.url_scheme": scope.scheme,
        "wsgi.input": io.BytesIO(),
        "wsgi.errors": sys.stderr,
        "wsgi.file_wrapper": _FileNoter(),
    }
    for name, value in scope.headers.items():
        if "_" not in name:  # It would pass for the header with a hyphen, which a proxy may have vouched for.
            key = name.upper().replace("-", "_")
            key = key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}"
            environ[key] = f"{environ[key]},{value}" if key in environ else value
    return environ

"""Runs a WSGI application on Granian's asynchronous interface.

Granian's own WSGI mode gives a thread to each request until its body has arrived and its answer has left, so a few
slow clients could take them all. Here the waiting costs no thread, and the cheapest requests need none.
"""

import asyncio
import io
import re
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from werkzeug.wsgi import FileWrapper

from ldauth.settings import Settings
from ldauth.store.pool import QUEUE_PER_WORKER

_BODY_SECONDS = 20
_IS_CHEAP = re.compile(r"/(?:id/|doc/|healthz$)")
# The base URI's path may hold /id/ or /doc/ too.
_IS_COSTLY = re.compile(r"/(?:sparql|reconcile|search|suggest|label|resolve|browse|changes|dumps|beacon)(?:/|$)")

Answer = tuple[int, list[tuple[str, str]], bytes, Iterator[bytes] | None, Iterable[bytes]]


class Gateway:
    def __init__(self, application: WSGIApplication, settings: Settings) -> None:
        self._application, self._most = application, settings.max_request_bytes
        # Apart, so that neither queries nor reconciliation batches can keep a search waiting.
        self._threads = {
            "sparql": ThreadPoolExecutor(settings.sparql_workers * (1 + QUEUE_PER_WORKER) + 2),
            "reconcile": ThreadPoolExecutor(2),
            "": ThreadPoolExecutor(4),
        }

    async def __rsgi__(self, scope: Any, protocol: Any) -> None:
        environ = _environ(scope)
        if scope.method == "POST":
            try:
                await asyncio.wait_for(self._read_body(environ, protocol), _BODY_SECONDS)
            except (TimeoutError, RuntimeError):
                protocol.response_str(408, [("connection", "close")], "The request's body did not arrive.\n")
                return
        run = asyncio.get_running_loop().run_in_executor
        route = scope.path.rpartition("/")[2]
        threads = self._threads.get(route, self._threads[""])
        if _IS_CHEAP.search(scope.path) and not _IS_COSTLY.search(scope.path):
            status, headers, body, rest, source = self._answer(environ)
        elif route == "sparql":
            gone = asyncio.ensure_future(protocol.client_disconnect())
            environ["ldauth.is_abandoned"] = gone.done
            status, headers, body, rest, source = await run(threads, self._answer, environ)
            gone.cancel()
        else:
            status, headers, body, rest, source = await run(threads, self._answer, environ)
        try:
            if rest is None:
                protocol.response_bytes(status, headers, body)
                return
            stream = protocol.response_stream(status, headers)
            piece: bytes | None = body
            while piece is not None:
                await stream.send_bytes(piece)
                piece = await run(threads, next, rest, None)
        except RuntimeError:  # The client has gone.
            pass
        finally:
            if hasattr(source, "close"):
                source.close()

    async def _read_body(self, environ: WSGIEnvironment, protocol: Any) -> None:
        """Stops past the limit, and leaves the length for the application to refuse."""
        declared = environ.get("CONTENT_LENGTH", "")
        if declared.isdigit() and int(declared) > self._most * 8:
            return
        body, size = io.BytesIO(), 0
        async for piece in protocol:
            if (size := size + len(piece)) <= self._most:
                body.write(piece)
            elif size > self._most * 8:  # Up to here it is read, so that the client lives to see the refusal.
                break
        body.seek(0)
        environ.pop("HTTP_TRANSFER_ENCODING", None)
        environ.update({"wsgi.input": body, "CONTENT_LENGTH": str(size)})

    def _answer(self, environ: WSGIEnvironment) -> Answer:
        started: list[Any] = []
        source = self._application(environ, lambda status, headers, *_: started.extend((int(status[:3]), headers)))  # type: ignore[arg-type]
        pieces = iter(source)
        first = next(pieces, b"")
        second = next(pieces, None)
        return started[0], started[1], first + (second or b""), None if second is None else pieces, source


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
        "wsgi.file_wrapper": _large_reads,
    }
    for name, value in scope.headers.items():
        if "_" not in name:  # It would pass for the header with a hyphen, which a proxy may have vouched for.
            key = name.upper().replace("-", "_")
            key = key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}"
            environ[key] = f"{environ[key]},{value}" if key in environ else value
    return environ


def _large_reads(file: Any, _: int) -> FileWrapper:
    return FileWrapper(file, 1 << 18)

"""Running the application on Granian."""

import fcntl
import logging
import os
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.http import HTTP1Settings
from granian.log import LogLevels

from ldauth.child import raise_file_limit
from ldauth.errors import LdauthError
from ldauth.settings import Settings

_CONNECTIONS = 8192  # For each worker. Idle and slow ones cost little.
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def address(settings: Settings) -> str:
    host = _EVERYWHERE.get(settings.host, settings.host)
    return f"http://{f'[{host}]' if ':' in host else host}:{settings.port}/"


def check_address(settings: Settings) -> str:
    """Returns the numeric address. Granian would share a busy port silently."""
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, _, _, _, place = min(found, key=lambda each: each[0])
        socket.create_server(place, family=family).close()
    except (OSError, UnicodeError) as error:
        cause = os.strerror(number) if (number := getattr(error, "errno", 0)) > 0 else "no such host"
        raise LdauthError(
            f"Cannot listen on {settings.host}, port {settings.port}: {cause}. Choose another with --host or --port."
        ) from error
    return str(place[0])


@contextmanager
def _temporary_folder() -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="ldauth-") as folder:
        lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_SH)  # systemd-tmpfiles clears an old folder unless it is locked.
            yield folder
        finally:
            os.close(lock)


def serve(settings: Settings, on_ready: Callable[[], None]) -> None:
    with _temporary_folder() as shared:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = shared
        run(settings, partial(_application, settings, Path(shared)), on_ready)


def _application(settings: Settings, shared: Path) -> Any:
    from ldauth.web.app import build_app  # Only now: the metrics library reads its folder when it is imported.

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.INFO)
    application = build_app(settings, shared)
    if settings.runs_virtuoso:  # So that the first query need not wait for it.
        application.extensions["ldauth"].keeper.begin()
    return application


def run(settings: Settings, make_application: Callable[[], Any], on_ready: Callable[[], None]) -> None:
    """Until SIGINT or SIGTERM. Requests under way are finished first."""
    host = check_address(settings)
    server = Granian(
        "ldauth",
        host,
        settings.port,
        interface=Interfaces.RSGI,
        workers=settings.workers,
        http=HTTPModes.http1,
        websockets=False,
        backlog=2048,
        backpressure=_CONNECTIONS,
        http1_settings=HTTP1Settings(header_read_timeout=20_000),
        log_level=LogLevels.warning,
        respawn_failed_workers=True,
        respawn_interval=0.1,
        workers_kill_timeout=int(settings.sparql_timeout) + 2,
    )
    threading.Thread(target=_announce, args=(_EVERYWHERE.get(host, host), settings.port, on_ready), daemon=True).start()
    raise_file_limit()
    with _temporary_folder() as folder:
        server.serve(target_loader=partial(_load, settings, make_application, folder, os.getpid()), wrap_loader=False)


def _load(settings: Settings, make_application: Callable[[], Any], folder: str, parent: int) -> Any:
    from ldauth.web.server.gateway import Gateway

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    return Gateway(make_application(), settings, folder)


def _announce(host: str, port: int, on_ready: Callable[[], None]) -> None:
    while True:
        time.sleep(0.05)
        with suppress(OSError), socket.create_connection((host, port)) as connection:
            connection.sendall(b"OPTIONS / HTTP/1.0\r\n\r\n")
            if connection.recv(1):
                return on_ready()

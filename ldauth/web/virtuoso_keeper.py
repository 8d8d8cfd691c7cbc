"""Keeping our own Virtuoso running for a web process. Of several, the first to find it stopped starts it."""

import logging
import sqlite3
import threading
import time
from pathlib import Path

from ldauth.errors import LdauthError
from ldauth.settings import Settings
from ldauth.store import QueryError
from ldauth.store.pool import resident_mb
from ldauth.store.virtuoso import files
from ldauth.store.virtuoso.server import Server, ports
from ldauth.web.catalogs import Catalogs

_LOOK_SECONDS, _RETRY_SECONDS = 0.2, 5.0
_log = logging.getLogger("ldauth")


class Keeper:
    def __init__(self, settings: Settings, catalogs: Catalogs) -> None:
        self._settings, self._catalogs = settings, catalogs
        self._server: Server | None = None
        self._failure = ""
        self._begun = threading.Lock()
        self._closed = threading.Event()

    def begin(self) -> None:
        """From now on, run whichever generation the catalog names."""
        if self._begun.acquire(blocking=False):
            threading.Thread(target=self._keep, daemon=False).start()

    def close(self) -> None:
        self._closed.set()

    def is_ready(self, generation: Path) -> bool:
        self.begin()
        try:
            return bool(ports(generation))
        except OSError:
            return False

    def query_url(self, generation: Path) -> str:
        """Waits while it starts. Raises FileNotFoundError when a load has replaced the generation."""
        self.begin()
        deadline = time.monotonic() + self._settings.sparql_timeout
        try:
            while not (found := ports(generation)):
                if self._failure or time.monotonic() > deadline:
                    raise QueryError("The triple store is not running. If this lasts, the server's log says why.", 503)
                time.sleep(0.05)
        except PermissionError:
            raise QueryError("The triple store belongs to another user. The server's log says more.", 503) from None
        return found.query_url

    def _keep(self) -> None:
        """This thread outlasts the main one by a moment, so that the process ends after its Virtuoso has."""
        retry_at = 0.0
        while threading.main_thread().is_alive() and not self._closed.is_set():
            try:
                if time.monotonic() >= retry_at:
                    self._look()
            except (LdauthError, OSError, sqlite3.Error) as error:
                if str(error) != self._failure:
                    _log.error("%s", error)
                self._failure, retry_at = str(error), time.monotonic() + _RETRY_SECONDS
            self._closed.wait(_LOOK_SECONDS)
        self._let_go()

    def _look(self) -> None:
        catalog = self._catalogs.borrow()
        try:
            generation, triples = catalog.virtuoso_path, int(catalog.meta["triples"])
        finally:
            self._catalogs.give_back(catalog)
        if self._server and self._server.generation != generation:
            self._let_go()
        if not generation:
            return
        server = self._server = self._server or Server(generation, self._settings, triples)
        server.triples = triples
        if server.pid and resident_mb(server.pid) > (most := files.most_megabytes(self._settings, triples)):
            _log.error("Virtuoso has grown over %s MB, so it is started again.", f"{most:,}")
            server.stop()
        server.start()
        if self._failure and ports(generation):
            self._failure = ""

    def _let_go(self) -> None:
        if self._server:
            self._server.close()
        self._server, self._failure = None, ""

"""The processes that run queries. A query cannot be interrupted, so its process is killed instead."""

import fcntl
import io
import os
import resource
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

from ldauth.child import Child, ChildDied
from ldauth.settings import Settings
from ldauth.store import ADVICE, QueryError
from ldauth.store.queries.spool import spool

T = TypeVar("T")
QUEUE_PER_WORKER = 8
_QUEUE_SECONDS = 2.0
_IDLE_SECONDS = 30.0  # An idle process keeps the files of a store that a load may have replaced.
_PIECE = 1 << 20  # Bytes. An answer that fits in one stays in memory, where it can be kept for the next client.
_unsent: list[io.BytesIO] = []  # In a query process: the rest of its answer.


class Busy(QueryError):
    def __init__(self) -> None:
        super().__init__("Too many queries are running. Try again in a moment.", 503)


def _prepare(megabytes: int) -> None:
    """The limit is a backstop for memory that grows faster than it is watched. Threads reserve more than they use."""
    import ldauth.store.embedded.answering  # noqa: F401 - so that no query's time goes on starting up

    os.nice(5)  # URIs come first.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, ((megabytes * 2 + 1024) << 20,) * 2)


def _first_piece(function: Callable[..., bytes], *arguments: object) -> bytes:
    _unsent[:] = [io.BytesIO(function(*arguments))]
    return _next_piece()


def _next_piece() -> bytes:
    if len(piece := _unsent[0].read(_PIECE)) < _PIECE:
        _unsent.clear()
    return piece


def resident_mb(pid: int) -> float:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize() / 2**20
    except OSError:
        return 0


class QueryPool:
    """With `shared`, a folder of lock files, the limit on running queries holds across web processes."""

    def __init__(self, settings: Settings, shared: Path | None) -> None:
        self._settings, self._shared = settings, shared
        self._admitted = threading.Semaphore(settings.sparql_workers * (1 + QUEUE_PER_WORKER))
        self._running = threading.Semaphore(settings.sparql_workers)
        self._idle: list[tuple[float, Child]] = []
        self._lock = threading.Lock()
        self._reaper: threading.Thread | None = None

    def run(self, function: Callable[..., T], *arguments: object, is_abandoned: Callable[[], bool]) -> T:
        with self._process(is_abandoned) as call:
            result: T = call(function, *arguments)
            return result

    def fetch(
        self, function: Callable[..., bytes], *arguments: object, is_abandoned: Callable[[], bool]
    ) -> bytes | IO[bytes]:
        """As `run`, but the answer comes in pieces, so that this process never holds a large one."""

        def pieces() -> Iterator[bytes]:
            yield (piece := call(_first_piece, function, *arguments))
            while len(piece) == _PIECE:
                yield (piece := call(_next_piece))

        with self._process(is_abandoned) as call:
            return spool(pieces(), _PIECE)

    @contextmanager
    def _process(self, is_abandoned: Callable[[], bool]) -> Iterator[Callable[..., Any]]:
        """Gives the means to call functions in a query process, within the limits of one query."""
        settings = self._settings
        with self._turn():
            child = self._child()
            deadline = time.monotonic() + settings.sparql_timeout

            def watch() -> None:
                if time.monotonic() > deadline:
                    status = 504 if settings.store_query_url else 503
                    raise QueryError(f"The query was stopped after {settings.sparql_timeout:g} s. {ADVICE}", status)
                if resident_mb(child.process.pid) > settings.sparql_max_memory_mb:
                    raise QueryError(
                        f"The query was stopped at {settings.sparql_max_memory_mb:,} MB of memory. {ADVICE}", 503
                    )
                if is_abandoned():
                    raise QueryError("The client has gone.")

            try:
                yield partial(child.call, watch=watch)
            except (ChildDied, MemoryError):
                child.close()
                if child.process.returncode == -signal.SIGSEGV:
                    raise QueryError("The query is too complex to be parsed. Split it up.") from None
                raise QueryError(f"The query's process ended, probably for lack of memory. {ADVICE}", 503) from None
            finally:
                is_small = resident_mb(child.process.pid) < settings.sparql_max_memory_mb / 2
                self._release(child, reusable=child.is_idle and is_small)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        deadline = time.monotonic() + _QUEUE_SECONDS
        with ExitStack() as held:
            for semaphore, patience in ((self._admitted, 0), (self._running, _QUEUE_SECONDS)):
                if not semaphore.acquire(timeout=patience):
                    raise Busy
                held.callback(semaphore.release)
            while self._shared and not self._take_slot(self._shared, held):
                if time.monotonic() > deadline:
                    raise Busy
                time.sleep(0.002)
            yield

    def _take_slot(self, folder: Path, held: ExitStack) -> bool:
        for number in range(self._settings.sparql_workers):
            descriptor = os.open(f"{folder}/slot-{number}", os.O_CREAT | os.O_RDONLY, 0o600)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(descriptor)
            else:
                held.callback(os.close, descriptor)
                return True
        return False

    def _child(self) -> Child:
        with self._lock:
            while self._idle:
                child = self._idle.pop()[1]
                with suppress(ChildDied):
                    child.call(bool)  # A process that was killed passes for alive until its last thread ends.
                    return child
                child.close()
        child = Child()
        with suppress(ChildDied):  # The query's own call then says so.
            child.call(_prepare, self._settings.sparql_max_memory_mb)
        return child

    def _release(self, child: Child, *, reusable: bool) -> None:
        if not reusable:
            child.close()
            return
        with self._lock:
            self._idle.append((time.monotonic(), child))
            if not self._reaper:
                self._reaper = threading.Thread(target=self._reap, daemon=True)
                self._reaper.start()

    def _reap(self) -> None:
        while True:
            time.sleep(1)
            with self._lock:
                while self._idle and self._idle[0][0] < time.monotonic() - _IDLE_SECONDS:
                    self._idle.pop(0)[1].close()
                if not self._idle:
                    self._reaper = None
                    return

"""Worker processes for the work that needs no catalog.

They are plain subprocesses rather than forks, so they inherit no lock or connection, need no guard in the caller's
script, and end at once when their parent does, however it ends.
"""

import os
import pickle
import queue
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self, TypeVar

from ldauth.errors import LdauthError

T = TypeVar("T")
_START = "import sys; sys.path.insert(0, sys.argv[1]); from ldauth.publish.workers import work; work(int(sys.argv[2]))"


def _send(channel: socket.socket, message: object) -> None:
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    channel.sendall(len(content).to_bytes(8))
    channel.sendall(content)


def _receive(channel: socket.socket, size: int) -> bytes:
    content = b""
    while len(content) < size:  # One call as a rule, so this thread waits for the interpreter's lock only once.
        if not (piece := channel.recv(size - len(content), socket.MSG_WAITALL)):
            raise EOFError
        content += piece
    return content


def _message(channel: socket.socket) -> Any:
    return pickle.loads(_receive(channel, int.from_bytes(_receive(channel, 8))))


def work(descriptor: int) -> None:
    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    channel = socket.socket(fileno=descriptor)
    try:
        while True:
            function, arguments = _message(channel)
            try:
                answer = function(*arguments), None
            except Exception as error:
                answer = None, error
            _send(channel, answer)
    except (EOFError, OSError):
        os._exit(0)


class Workers:
    """The first `inline` tasks run in this process, which spares small jobs the start of a worker."""

    def __init__(self, count: int, inline: int = 0) -> None:
        self.count, self._inline = count, inline
        self._threads = ThreadPoolExecutor(count)
        self._processes: list[tuple[subprocess.Popen[bytes], socket.socket]] = []
        self._idle: queue.SimpleQueue[socket.socket] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process, _channel in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process, channel in self._processes:
            process.communicate()
            channel.close()

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        if self._inline:
            self._inline -= 1
            done: Future[T] = Future()
            done.set_result(function(*arguments))
            return done
        while len(self._processes) < self.count:
            ours, theirs = socket.socketpair()
            with theirs:
                command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2]), str(theirs.fileno())]
                process = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[theirs.fileno()], process_group=0)
            self._processes.append((process, ours))
            self._idle.put(ours)
        return self._threads.submit(self._call, function, arguments)

    def _call(self, function: Callable[..., T], arguments: tuple[object, ...]) -> T:
        channel = self._idle.get()
        result: T
        try:
            _send(channel, (function, arguments))
            result, error = _message(channel)
        except (EOFError, OSError):
            raise LdauthError("A worker process ended early, perhaps for lack of memory. Nothing was changed.") from None
        finally:
            self._idle.put(channel)
        if error:
            raise error
        return result


def mapping_workers() -> Workers:
    """More than four would only wait for the one process that writes the catalog."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return Workers(min(cores, 4), inline=3)

"""A process that runs functions for its parent.

It is a plain subprocess rather than a fork, so it inherits no lock or connection and needs no guard in the caller's
script. It ends when its parent does, however that ends.
"""

import gc
import os
import pickle
import resource
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from fcntl import F_SETFL, F_SETOWN, fcntl
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
_START = "import sys; sys.path.append(sys.argv[1]); from ldauth.child import work; work(int(sys.argv[2]))"
_POLL_MS = 20


class ChildDied(Exception):
    pass


class Child:
    def __init__(self) -> None:
        self.is_idle = True
        self._channel, theirs = socket.socketpair()
        with theirs:
            command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parent.parent), str(theirs.fileno())]
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[theirs.fileno()], process_group=0)

    def call(self, function: Callable[..., T], *arguments: object, watch: Callable[[], None] | None = None) -> T:
        """`watch` is called while the child works. If it raises, the child stays busy and must be closed."""
        result: T
        self.is_idle = False
        try:
            _send(self._channel, (function, arguments))
            if watch:
                poll = select.poll()
                poll.register(self._channel, select.POLLIN)
                while not poll.poll(_POLL_MS):
                    watch()
            result, error = _message(self._channel)
        except (EOFError, OSError):
            raise ChildDied from None
        self.is_idle = True
        if error:
            raise error
        return result

    def close(self) -> None:
        self.is_idle = False
        with self.process:  # Closes its input and waits for it.
            self.process.kill()
        self._channel.close()


def _send(channel: socket.socket, message: object) -> None:
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    channel.sendall(len(content).to_bytes(8) + content)


def _receive(channel: socket.socket, size: int) -> bytes:
    content = b""
    while len(content) < size:  # One call as a rule, so this thread waits for the interpreter's lock only once.
        if not (piece := channel.recv(size - len(content), socket.MSG_WAITALL)):
            raise EOFError
        content += piece
    return content


def _message(channel: socket.socket) -> Any:
    return pickle.loads(_receive(channel, int.from_bytes(_receive(channel, 8))))


def collect_rarely() -> None:
    """Batches of records make many objects and no cycles, so the collector's usual pace only costs time."""
    gc.set_threshold(200_000, 20, 20)


def raise_file_limit() -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 65536), hard))


def work(descriptor: int) -> None:
    # The kernel sends SIGIO when the parent's end of standard input closes. That stops even code stuck outside Python.
    signal.signal(signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else lambda *_: os._exit(0))
    fcntl(0, F_SETOWN, os.getpid())
    fcntl(0, F_SETFL, os.O_ASYNC)
    if select.select([0], [], [], 0)[0]:
        return
    collect_rarely()
    channel = socket.socket(fileno=descriptor)
    try:
        while True:
            function, arguments = _message(channel)
            answer: tuple[object, Exception | None]
            try:
                answer = function(*arguments), None
            except Exception as error:
                answer = None, error
            _send(channel, answer)
    except (EOFError, OSError):
        os._exit(0)

"""A pool of processes for work that can be shared out."""

import os
import queue
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Self, TypeVar

from ldauth.child import Child, ChildDied
from ldauth.errors import LdauthError

T = TypeVar("T")
K = TypeVar("K")
A = TypeVar("A")


class Workers:
    """A job of up to `inline` tasks runs in this process, since a worker takes longer than that to start."""

    def __init__(self, count: int, inline: int = 0) -> None:
        self.count, self._inline = count, inline
        self._threads = ThreadPoolExecutor(count)
        self._children: list[Child] = []
        self._idle: queue.SimpleQueue[Child] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._children:
            child.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            child.close()

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        while len(self._children) < self.count:
            self._children.append(Child())
            self._idle.put(self._children[-1])
        return self._threads.submit(self._call, function, arguments)

    def map(self, function: Callable[[A], T], tasks: Iterable[tuple[K, A]]) -> Iterator[tuple[K, T]]:
        """A task is what stays here, and the function's argument. Few run ahead, and results keep their order."""
        pending: deque[tuple[K, Future[T]]] = deque()
        rest = iter(tasks)
        if len(ahead := list(islice(rest, self._inline + 1))) <= self._inline and not self._children:
            yield from ((kept, function(argument)) for kept, argument in ahead)
            return
        for kept, argument in chain(ahead, rest):
            pending.append((kept, self.submit(function, argument)))
            if len(pending) > self.count * 2:
                first, task = pending.popleft()
                yield first, task.result()
        for kept, task in pending:
            yield kept, task.result()

    def _call(self, function: Callable[..., T], arguments: tuple[object, ...]) -> T:
        child = self._idle.get()
        try:
            return child.call(function, *arguments)
        except ChildDied:
            raise LdauthError(
                "A worker process ended early, perhaps for lack of memory. Nothing was changed."
            ) from None
        finally:
            self._idle.put(child)


def core_workers(inline: int = 3) -> Workers:
    """One for each core. More than four would only wait for the process that gives them work."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return Workers(min(cores, 4), inline)

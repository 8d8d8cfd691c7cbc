"""Recent answers from the embedded store. A generation never changes, so none can be out of date."""

import re
import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import IO

from ldauth.store.queries.guard import Query

_ROOM, _LARGEST, _OVERHEAD = 16 << 20, 1 << 20, 500  # Bytes.
_VARIES = re.compile(r"(?:RAND|NOW|UUID|BNODE) ?\(", re.I)


class Answers:
    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, str], tuple[bytes, int]] = OrderedDict()
        self._generation: Path | None = None
        self._size = 0
        self._lock = threading.Lock()

    def get(
        self, generation: Path, query: Query, media_type: str, run: Callable[[], bytes | IO[bytes]]
    ) -> bytes | IO[bytes]:
        key = query.text, media_type
        with self._lock:
            if generation != self._generation:
                self._kept, self._generation, self._size = OrderedDict(), generation, 0
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key][0]
        if not isinstance(answer := run(), bytes):  # Too large for memory.
            return answer
        size = len(answer) + len(query.text) + _OVERHEAD
        if size <= _LARGEST and not _VARIES.search(query.plain):
            with self._lock:
                if generation == self._generation and key not in self._kept:
                    self._kept[key] = answer, size
                    self._size += size
                    while self._size > _ROOM:
                        self._size -= self._kept.popitem(last=False)[1][1]
        return answer

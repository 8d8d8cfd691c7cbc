"""Finding the size at which an external store cuts results, which it may do with no sign at all.

A result is whole if the store can give a larger one. So it is asked for one that needs no data, of a known size.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

from ldauth.store.external import failures

LOWEST = 100  # No store is taken to have a lower cap. This spares most queries a second request.
_SECONDS = 60  # The store may be started again with another cap.


class _Probe(NamedTuple):
    asked: int
    given: int
    expires: float


_probes: dict[tuple[str, str], _Probe] = {}


def require_room(count: Callable[[str], int], url: str, form: str, size: int) -> None:
    """`count` runs a query on the store at `url`. `size` is that of a result of this `form`."""
    probe = _probes.get((url, form))
    if not probe or probe.expires < time.monotonic() or probe.given == probe.asked <= size:
        asked, text = _larger(form, size)
        probe = _probes[url, form] = _Probe(asked, count(text), time.monotonic() + _SECONDS)
    if size >= probe.given:  # Virtuoso caps the resources of a DESCRIBE, whose triples are then more.
        raise failures.cut_short(size)


def _larger(form: str, size: int) -> tuple[int, str]:
    """The next round number, and a query that counts up to it digit by digit."""
    digits = str(max(size, LOWEST))
    counts = [10] * (len(digits) - 1) + [int(digits[0]) + 1]
    values = " ".join(f"VALUES ?d{at} {{ {' '.join(map(str, range(count)))} }}" for at, count in enumerate(counts))
    number = " + ".join(f"?d{at} * {10**at}" for at in range(len(counts)))
    head = "SELECT ?n" if form == "SELECT" else "CONSTRUCT { <urn:x-ldauth:n> <urn:x-ldauth:n> ?n }"
    return counts[-1] * 10 ** (len(counts) - 1), f"{head} WHERE {{ {values} BIND({number} AS ?n) }}"

"""The order that each scheme's headings were filed in."""

import json
from functools import lru_cache
from typing import NamedTuple

from ldauth.text import filing

TOPS = "top"  # The tops of the hierarchy are filed as if they were a kind.


class Collations(NamedTuple):
    """A scheme is filed in its own order, and again in the `common` one, for browsing all at once, if that differs."""

    icu_version: str
    common: str
    by_scheme: dict[str, str]

    def lists(self) -> set[tuple[str, str]]:
        """Each collation and scheme that is filed."""
        return {(each, scheme) for scheme, own in self.by_scheme.items() for each in (own, self.common)}

    @property
    def is_stale(self) -> bool:
        return self.icu_version != filing.VERSION


def is_first_mapper(meta: dict[str, str]) -> bool:
    """Such a catalog is served until it is rebuilt. It files by folded text, and has no `word` or `renown`."""
    return "filing" not in meta


def stored_collations(meta: dict[str, str]) -> Collations | None:
    return None if is_first_mapper(meta) else _parsed(meta["filing"])


@lru_cache(4)  # Every page asks.
def _parsed(text: str) -> Collations:
    return Collations(**json.loads(text))

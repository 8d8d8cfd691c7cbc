"""The classes and properties that the query page completes."""

import re

from ldauth.catalog import Catalog
from ldauth.catalog.read import browse
from ldauth.rdf.counts import Counts, recounted
from ldauth.rdf.terms import Terms

_SAMPLE = 300  # Records that stand for a folder from before the counts were kept.


def used(catalog: Catalog) -> list[str]:
    """As they are typed: with one of our prefixes, or else in angle brackets."""
    counts = Counts(catalog.stored_counts or _sampled(catalog))
    prefixes = Terms(catalog.base).prefixes
    names = {_short(each[1:-1], prefixes) for each in (*counts.properties, *counts.classes)} | {"ld:matches"}
    return sorted(names, key=lambda name: (name[0] == "<", name.lower()))


def _sampled(catalog: Catalog) -> str:
    return recounted("", (catalog.document(record)[0] for record in browse.sample(catalog, _SAMPLE)))


def _short(uri: str, prefixes: dict[str, str]) -> str:
    for prefix, namespace in prefixes.items():
        if uri.startswith(namespace) and re.fullmatch(r"\w+", local := uri.removeprefix(namespace)):
            return f"{prefix}:{local}"
    return f"<{uri}>"

"""The classes and properties that the query page completes."""

import re

from ldauth.catalog import Catalog
from ldauth.catalog.read import browse
from ldauth.rdf.terms import Terms

_SAMPLE = 3000  # Records. To ask the store would read every triple.
_TERM = re.compile(rb"\n\S+ <(?:http://www\.w3\.org/1999/02/22-rdf-syntax-ns#type> <)?([^>]+)>")
_latest: dict[tuple[object, ...], list[str]] = {}


def used(catalog: Catalog) -> list[str]:
    """As they are typed: with one of our prefixes, or else in angle brackets."""
    key = catalog.folder, catalog.base, catalog.meta["changed"], catalog.meta["triples"]
    if (terms := _latest.get(key)) is None:
        terms = _read(catalog)
        _latest.clear()
        _latest[key] = terms
    return terms


def _read(catalog: Catalog) -> list[str]:
    found: set[bytes] = set()
    for record in browse.sample(catalog, _SAMPLE):
        found.update(_TERM.findall(b"\n" + catalog.document(record)[0]))
    prefixes = Terms(catalog.base).prefixes
    names = {_short(uri.decode(), prefixes) for uri in found} | {"rdf:type", "ld:matches"}
    return sorted(names, key=lambda name: (name[0] == "<", name.lower()))


def _short(uri: str, prefixes: dict[str, str]) -> str:
    for prefix, namespace in prefixes.items():
        if uri.startswith(namespace) and re.fullmatch(r"\w+", local := uri.removeprefix(namespace)):
            return f"{prefix}:{local}"
    return f"<{uri}>"

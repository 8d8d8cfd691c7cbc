"""Choosing a media type by the Accept header."""

import re
from functools import lru_cache

from flask import abort

from ldauth.rdf.syntaxes import SYNTAXES
from ldauth.web.context import ENVIRON

HTML, XHTML, JSON = "text/html", "application/xhtml+xml", "application/json"
# In order of preference, with the extension of the document that each leads to.
RDF_TYPES = {
    "text/turtle": "ttl",
    "application/rdf+xml": "rdf",
    "application/n-triples": "nt",
    "application/ld+json": "jsonld",
    JSON: "jsonld",
    "application/xml": "rdf",
    "application/x-turtle": "ttl",
    "text/n3": "ttl",
}
PAGE_TYPES = {HTML: "html", XHTML: "html"}
_MARC_TYPES = {"marcxml": "application/marcxml+xml", "mrc": "application/marc"}
EXTENSIONS = {**RDF_TYPES, **PAGE_TYPES, **{media_type: extension for extension, media_type in _MARC_TYPES.items()}}
MEDIA_TYPES = {**{extension: each.media_type for extension, each in SYNTAXES.items()}, **_MARC_TYPES}


def choose(*offers: str) -> str:
    if not (chosen := best(offers)):
        abort(406, f"None of the media types in Accept is available. Ask for one of: {', '.join(offers)}.")
    return chosen


def best(offers: tuple[str, ...]) -> str | None:
    return _best(ENVIRON.get().get("HTTP_ACCEPT", "")[:2000].strip() or "*/*", offers)


def wants_page() -> bool:
    return best((JSON, "application/problem+json", *RDF_TYPES, *PAGE_TYPES)) in PAGE_TYPES


@lru_cache(512)
def _best(accept: str, offers: tuple[str, ...]) -> str | None:
    """Werkzeug's parser drops `q=.5`, which Java and Vapour send."""
    ranges: dict[str, tuple[float, int]] = {}
    for position, item in enumerate(accept.lower().split(",")):
        name = item.partition(";")[0].strip()
        stated = re.search(r";\s*q\s*=\s*([0-9]*\.?[0-9]+)", item)
        # Between types with no weight the client's order decides; between equal weights, ours does.
        ranges.setdefault(
            "*/*" if name == "*" else name, (min(float(stated[1]), 1), -len(accept)) if stated else (1, -position)
        )

    def merit(offer: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate((offer, f"{offer.partition('/')[0]}/*", "*/*")):
            if name in ranges:
                return ranges[name][0], -vagueness, ranges[name][1]
        return 0, 0, 0

    chosen = max(offers, key=merit)
    return chosen if merit(chosen)[0] else None

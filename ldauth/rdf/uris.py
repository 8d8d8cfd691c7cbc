"""The URIs that we mint. They last for ever, so nothing here may change."""

import re
from functools import lru_cache
from urllib.parse import quote, unquote

from ldauth.text.folding import fold

_UNRESERVED = re.compile("[A-Za-z0-9_.~-]+").fullmatch


def key_path(scheme: str, number: str) -> str:
    """A record's key as one path segment."""
    if not (number.isalnum() and number.isascii()) and not _UNRESERVED(number):
        number = quote(number, safe="")
    if scheme:
        return f"{scheme}:{number}"
    # Clients collapse the segments . and .., however they are spelt. A space is no part of a key, so it guards them.
    return f"%20{number}" if number in (".", "..") else number


def concept_uri(base: str, scheme: str, number: str) -> str:
    return f"{base}id/{key_path(scheme, number)}"


def scheme_uri(base: str, scheme: str) -> str:
    return f"{base}scheme/{scheme}" if scheme else f"{base}scheme"


@lru_cache(256)
def classification_uri(base: str, system: str) -> str:
    """The datatype of the numbers of a classification that has no URI of its own."""
    return f"{base}vocab/classification/{quote(fold(system).replace(' ', '-'), safe='') or 'unspecified'}"


def key_in(base: str, uri: str) -> str:
    """The key that one of our concept or entity URIs holds, or an empty string."""
    start = f"{base}id/"
    return unquote(uri[len(start) :].removesuffix("#entity")).strip() if uri.startswith(start) else ""

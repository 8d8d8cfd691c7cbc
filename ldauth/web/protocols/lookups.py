"""The record or scheme that a request names."""

from typing import NoReturn

from flask import abort

from ldauth.catalog import StoredRecord
from ldauth.marc.serialisations.oai import DEFAULT_SCHEME
from ldauth.web.context import catalog


def scheme_called(name: str) -> str | None:
    scheme = "" if name == DEFAULT_SCHEME else name
    return scheme if scheme in catalog().policies else None


def unknown_key(key: str) -> NoReturn:
    abort(404, f"No record has the key {key[:200]}.")


def record_at(uri: str) -> StoredRecord | None:
    """The record that has this URI, in whatever state."""
    return catalog().find(key) if "#" not in uri and (key := catalog().uris.key_in(uri)) else None

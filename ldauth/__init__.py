"""Publish a library's authority file as linked data.

These names are the whole Python API. Everything in the sub-packages may change.
"""

from typing import TYPE_CHECKING, Any

from ldauth.errors import LdauthError

if TYPE_CHECKING:
    from ldauth.api import create_app, load, read_records, to_graph

__all__ = ["LdauthError", "create_app", "load", "read_records", "to_graph"]


def __getattr__(name: str) -> Any:
    """Commands and workers import this package too, and must not wait for Flask and rdflib."""
    if name not in __all__:
        raise AttributeError(f"module 'ldauth' has no attribute {name!r}")
    from ldauth import api

    return getattr(api, name)

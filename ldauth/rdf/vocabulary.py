"""The files in vocab/. They are written relative to the base URI, since our terms live under it."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent.parent
_FOLDER = _PACKAGE / "vocab" if (_PACKAGE / "vocab").is_dir() else _PACKAGE.parent / "vocab"  # A wheel; a checkout.


def turtle_file(name: str, base: str) -> str:
    return (_FOLDER / name).read_text("utf-8").replace("<vocab", f"<{base}vocab")


def context(base: str) -> dict[str, Any]:
    document = json.loads((_FOLDER / "context.jsonld").read_text("utf-8"))
    return {**document["@context"], "@vocab": f"{base}vocab#"}


def from_turtle(turtle: str) -> str:
    """Turtle with no blank nodes as lines of N-Triples."""
    import pyoxigraph

    return "".join(f"{quad.triple} .\n" for quad in pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE))


@lru_cache(4)
def vocabulary_triples(base: str) -> str:
    return from_turtle(turtle_file("ldauth.ttl", base))

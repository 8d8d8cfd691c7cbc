"""Answering a query from the embedded store. This runs in a query process."""

from functools import lru_cache
from pathlib import Path

from pyoxigraph import QueryTriples, Store

from ldauth.store import QueryError, generations, guard, results

_open = lru_cache(1)(Store.read_only)


def answer(generation: Path, query: guard.Query, media_type: str, most: int) -> bytes:
    """Raises FileNotFoundError when a load has replaced the generation."""
    if guard.mentions_danger(query.text):
        guard.prove(query.text)
    with generations.reading(generation):
        try:
            store = _open(str(generation))
        except (OSError, RuntimeError):
            raise QueryError(
                "The triple store is damaged. Its operator can mend it with `ldauth rebuild`.", 503
            ) from None
        try:
            result = store.query(query.text)
            return (
                results.graph(result, media_type, most)
                if isinstance(result, QueryTriples)
                else results.table(result, media_type, most)
            )
        except SyntaxError as error:
            raise guard.syntax_error(error) from None
        except (OSError, RuntimeError, ValueError) as error:
            raise QueryError(f"The query failed: {str(error).replace(str(generation.parent), '')}") from None

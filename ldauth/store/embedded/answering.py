"""Answering a query from the embedded store. This runs in a query process."""

from functools import lru_cache
from pathlib import Path

from pyoxigraph import QueryBoolean, QuerySolutions, QueryTriples, Store

from ldauth.store import QueryError, generations
from ldauth.store.embedded import order_by
from ldauth.store.queries import guard, results

_open = lru_cache(1)(Store.read_only)


def answer(generation: Path, query: guard.Query, media_type: str, most: int) -> bytes:
    """Raises FileNotFoundError when a load has replaced the generation."""
    plan = order_by.plan(query.plain) if query.form == "SELECT" else None
    if plan or query.text != query.source:
        guard.check_syntax(query)
    with generations.reading(generation):
        try:
            store = _open(str(generation))
        except (OSError, RuntimeError):
            raise QueryError(
                "The triple store is damaged. Its operator can mend it with `ldauth rebuild`.", 503
            ) from None
        try:
            if plan and (rows := _by_shortcut(store, plan, query.base, most)):
                return results.table(rows, media_type)
            result = _run(store, query.text, query.base)
            if isinstance(result, QueryTriples):
                return results.graph(results.triples(result, most), media_type)
            if isinstance(result, QueryBoolean):
                return results.boolean(result, media_type)
            return results.table(results.rows(result, most), media_type)
        except (OSError, RuntimeError, ValueError) as error:
            raise QueryError(f"The query failed: {str(error).replace(str(generation.parent), '')}") from None


def _run(store: Store, text: str, base: str) -> QuerySolutions | QueryBoolean | QueryTriples:
    if guard.mentions_danger(text):
        guard.prove(text, base)
    try:
        return store.query(text, base_iri=base or None)
    except SyntaxError as error:
        raise guard.syntax_error(error) from None


def _by_shortcut(store: Store, plan: order_by.Plan, base: str, most: int) -> bytes | None:
    try:
        solutions = _run(store, plan.unordered, base)
    except QueryError:  # Not all that may stand in ORDER BY may be selected.
        return None
    assert isinstance(solutions, QuerySolutions)
    rows = order_by.best_rows(plan, solutions, most)
    return rows and results.rows(results.solutions(rows), most)

"""Answering a query from the embedded store. This runs in a query process."""

from functools import lru_cache, partial
from pathlib import Path

from pyoxigraph import QueryBoolean, QuerySolutions, QueryTriples, Store

from ldauth.rdf.counts import Counts
from ldauth.store import QueryError, generations
from ldauth.store.embedded import order_by
from ldauth.store.embedded.planning import planner
from ldauth.store.queries import guard, results

_open = lru_cache(1)(Store.read_only)
_counts = lru_cache(1)(Counts)


def answer(generation: Path, counts: str, query: guard.Query, media_type: str, most: int) -> bytes:
    """`counts` are the generation's, as stored. Raises FileNotFoundError when a load has replaced the generation."""
    guard.check_syntax(query)
    with generations.reading(generation):
        try:
            store = _open(str(generation))
        except (OSError, RuntimeError):
            raise QueryError(
                "The triple store is damaged. Its operator can mend it with `ldauth rebuild`.", 503
            ) from None
        try:
            text = _planned(generation, counts, query)
            plan = order_by.plan(text) if query.form == "SELECT" else None
            if plan and (rows := _by_shortcut(store, plan, query.base, most)):
                return results.table(rows, media_type)
            result = _run(store, query.text if text == query.plain else text, query.base)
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
        raise guard.syntax_error(error, text) from None


def _planned(generation: Path, counts: str, query: guard.Query) -> str:
    try:
        if (text := planner.planned(query.plain, _counts(counts), partial(_column, generation))) != query.plain:
            guard.prove(text)
    except QueryError:  # Oxigraph takes some signs that our tokens split, such as the << of SPARQL 1.2.
        return query.plain
    return text


@lru_cache(32)  # The planner asks some things twice, and many queries name the same scheme.
def _column(generation: Path, text: str) -> list[object]:
    solutions = _run(_open(str(generation)), text, "")
    assert isinstance(solutions, QuerySolutions)
    return [solution[0] for solution in solutions]


def _by_shortcut(store: Store, plan: order_by.Plan, base: str, most: int) -> bytes | None:
    try:
        solutions = _run(store, plan.unordered, base)
    except QueryError:  # Not all that may stand in ORDER BY may be selected.
        return None
    assert isinstance(solutions, QuerySolutions)
    rows = order_by.best_rows(plan, solutions, most)
    return rows and results.rows(results.solutions(rows), most)

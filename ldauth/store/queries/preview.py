"""Results for people: the first rows, and a spreadsheet. This runs in a query process, where memory has its limit."""

import json
from collections.abc import Callable, Iterable
from itertools import chain

from pyoxigraph import Literal, NamedNode, QueryBoolean, QueryResultsFormat, RdfFormat, parse, parse_query_results

from ldauth.store.queries import results
from ldauth.store.queries.guard import Query
from ldauth.text.spreadsheets import csv_text

_MOST_ROWS, _MOST_CHARACTERS = 1000, 2_000_000


def preview(answer: Callable[[Query, str, int], bytes], query: Query, most: int) -> bytes:
    """JSON: the `answer` to ASK, or else `columns`, `rows` and their `total`."""
    if query.gives_graph:
        quads = parse(answer(query, "application/n-triples", most), RdfFormat.N_TRIPLES, lenient=True)
        return _table(["subject", "predicate", "object"], (quad.triple for quad in quads))
    result = parse_query_results(answer(query, "application/json", most), QueryResultsFormat.JSON)
    if isinstance(result, QueryBoolean):
        return json.dumps({"answer": bool(result)}).encode()
    return _table([variable.value for variable in result.variables], result)


def spreadsheet(answer: Callable[[Query, str, int], bytes], query: Query, most: int) -> bytes:
    """CSV with a byte-order mark, without which Excel misreads UTF-8, and with no cell that would be run."""
    content = answer(query, "text/tab-separated-values", most)
    if query.form == "ASK":
        return content
    rows = results.solutions(content)
    names = [variable.value for variable in rows.variables]
    return csv_text(chain([names], ([_cell(term)["value"] for term in row] for row in rows))).encode("utf-8-sig")


def _table(columns: list[str], rows: Iterable[Iterable[object]]) -> bytes:
    shown = []
    total = characters = 0
    for total, row in enumerate(rows, 1):
        if total <= _MOST_ROWS and characters <= _MOST_CHARACTERS:
            cells = list(map(_cell, row))
            characters += sum(len(cell["value"]) + 1 for cell in cells)
            if characters <= _MOST_CHARACTERS:
                shown.append(cells)
    return json.dumps({"columns": columns, "rows": shown, "total": total}).encode()


def _cell(term: object) -> dict[str, str]:
    if isinstance(term, NamedNode):
        return {"type": "uri", "value": term.value}
    if isinstance(term, Literal):
        return {"value": term.value, "xml:lang": term.language or ""}
    return {"value": "" if term is None else str(term)}

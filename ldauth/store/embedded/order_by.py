"""A shortcut for ORDER BY on the embedded store.

Oxigraph sorts every row, and reads both strings from the store for each comparison. It is far quicker to read the rows
unordered, once, and keep the best. Only keys whose order is certain are compared here: see `_key`.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from pyoxigraph import Literal, NamedNode, QuerySolutions

from ldauth.rdf.terms import PREFIXES
from ldauth.store.queries import syntax

_KEY = "ldauth_sort_key_"
_STRING, _INTEGER = (NamedNode(PREFIXES["xsd"] + name) for name in ("string", "integer"))
_SPARE_ROWS = 2000  # Kept beyond those that are wanted, so that they are not sorted for each new one.
_UNBOUND, _IRI, _TEXT, _NUMBER = range(4)


class Plan(NamedTuple):
    """`unordered` gives the rows, with a variable for each key. The rest is left to do."""

    unordered: str
    keys: list[str]
    descending: list[bool]
    distinct: bool
    offset: int
    limit: int | None


class _Row(NamedTuple):
    keys: list[tuple[Any, ...]]
    terms: tuple[object, ...]


class _Uncertain(Exception):
    pass


def plan(text: str) -> Plan | None:
    """For a SELECT with an ORDER BY of its own."""
    if " ORDER BY " not in text.upper() or _KEY in text:
        return None
    nodes = syntax.read(text)
    select = syntax.find(nodes, ["SELECT"])
    if not (order := syntax.order_of(nodes)) or select > order.start or any(n.keyword == "VALUES" for n in nodes):
        return None
    modifier = nodes[select + 1].keyword
    first = select + 1 + (modifier in ("DISTINCT", "REDUCED"))
    where = next((at for at, node in enumerate(nodes) if node.keyword == "WHERE" or node.kind == "{"), 0)
    projection = nodes[first:where]
    if not projection or modifier == "REDUCED":
        return None
    selected = {syntax.write(node.items[-1:] or [node])[1:] for node in projection}
    keys, added = [], []
    for number, key in enumerate(order.keys):
        is_variable = [node.kind for node in key.expression] == ["variable"]
        if is_variable and (key.expression[0].text[1:] in selected or projection[0].text == "*"):
            keys.append(key.expression[0].text[1:])
        else:
            keys.append(f"{_KEY}{number}")
            added.append(syntax.inserted(f"( {syntax.write(key.expression)} AS ?{keys[-1]} )"))
    pattern = nodes[where : order.start]
    if added and projection[0].text == "*":
        return None
    return Plan(
        unordered=syntax.write([*nodes[: select + 1], *projection, *added, *pattern]),
        keys=keys,
        descending=[key.descending for key in order.keys],
        distinct=modifier == "DISTINCT",
        offset=syntax.number_after(nodes, "OFFSET") or 0,
        limit=syntax.number_after(nodes, "LIMIT"),
    )


def best_rows(plan: Plan, solutions: QuerySolutions, most: int) -> bytes | None:
    """As TSV, with one row over `most` if there are more. None if a key is of a kind that the store must sort."""
    names = [variable.value for variable in solutions.variables]
    if not set(plan.keys) <= set(names):
        return None
    shown = [name for name in names if not name.startswith(_KEY)]  # The added keys come last.
    wanted = plan.offset + (most + 1 if plan.limit is None else min(plan.limit, most + 1))
    try:
        rows = _best(plan, solutions, [names.index(key) for key in plan.keys], len(shown), wanted)
    except _Uncertain:
        return None
    lines = [[f"?{name}" for name in shown]]
    lines += [["" if term is None else str(term) for term in row.terms] for row in rows[plan.offset :]]
    return "".join("\t".join(line) + "\n" for line in lines).encode()


def _best(plan: Plan, solutions: Iterable[Any], columns: list[int], width: int, wanted: int) -> list[_Row]:
    """Equal rows stay in the store's order, so the pages of one query neither overlap nor leave a gap."""
    rows: list[_Row] = []
    keys = [_key_reader() for _ in columns]
    first, first_key, is_descending = columns[0], keys[0], plan.descending[0]
    worst = None
    for solution in solutions if wanted else ():
        key = first_key(solution[first])
        if worst and (key < worst if is_descending else key > worst):
            continue
        terms = tuple(solution)
        rows.append(_Row([read(terms[column]) for read, column in zip(keys, columns, strict=True)], terms[:width]))
        if len(rows) > 2 * wanted + _SPARE_ROWS:
            rows = _sorted(plan, rows)[:wanted]
            worst = rows[-1].keys[0] if len(rows) == wanted else None
    return _sorted(plan, rows)[:wanted]


def _sorted(plan: Plan, rows: list[_Row]) -> list[_Row]:
    for at in reversed(range(len(plan.keys))):
        rows.sort(key=lambda row: row.keys[at], reverse=plan.descending[at])
    if not plan.distinct:
        return rows
    firsts: dict[tuple[object, ...], _Row] = {}
    for row in rows:
        firsts.setdefault(row.terms, row)
    return list(firsts.values())


def _key_reader() -> Callable[[object], tuple[Any, ...]]:
    """For one column, which may hold numbers or text but not both: SPARQL gives those no order."""
    kinds = set()

    def read(term: object) -> tuple[Any, ...]:
        key = _key(term)
        if key[0] not in kinds:
            kinds.add(key[0])
            if {_TEXT, _NUMBER} <= kinds:
                raise _Uncertain
        return key

    return read


def _key(term: object) -> tuple[Any, ...]:
    """SPARQL's order. Between languages, where it has none, Oxigraph's: by text, then by tag, the untagged last."""
    if isinstance(term, Literal):
        if language := term.language:
            if not term.direction:
                return _TEXT, term.value, False, language
        elif (datatype := term.datatype) == _STRING:
            return _TEXT, term.value, True
        elif datatype == _INTEGER and len(digits := term.value.removeprefix("-")) < 19:  # Oxigraph has 64 bits.
            if digits.isascii() and digits.isdigit():
                return _NUMBER, int(term.value)
    elif isinstance(term, NamedNode):
        return _IRI, term.value
    elif term is None:
        return (_UNBOUND,)
    raise _Uncertain

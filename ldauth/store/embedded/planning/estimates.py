"""What a pattern costs, in rows read. Wrong figures make a query slow, but never change its answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ldauth.rdf.counts import IRI, TYPE, Counts
from ldauth.store.embedded.planning import look_ups
from ldauth.store.embedded.planning.groups import Pattern, Reader, is_variable, mentioned
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node

Column = Callable[[str], Sequence[object]]  # Gives the first column of a SELECT, which may use the query's prefixes.
Conditions = list[Sequence[Node]]
_MOST_COUNTED = 2000  # A constant with more matches is taken to select nothing, as that of skos:inScheme does.
_FROM_ONE_END = 100  # The rows of a pattern that cannot be counted quickly, but has a known end.
_JOIN = 5  # Finding one row's match costs about as much as reading this many.
_FILTERED = 0.1  # The share of rows that a filter is taken to keep.
_KEEPS_MOST = ("LANG", "LANGMATCHES", "!", "!=", "NOT", "EXISTS", "BOUND", "ISIRI", "ISURI", "ISLITERAL", "DATATYPE")


class Start(NamedTuple):
    """The `cost` of beginning with a pattern, after the VALUES clause `look_up` if there is one."""

    cost: float
    pattern: Pattern
    look_up: str = ""


class Estimates:
    """`conditions` are those that every solution of the pattern's group must meet."""

    def __init__(self, counts: Counts, reader: Reader, column: Column) -> None:
        self._counts, self._reader, self._column = counts, reader, column

    def start(self, pattern: Pattern, conditions: Conditions, given: set[str]) -> Start:
        """`given` are the variables that have their values already."""
        if pattern.subject in given or not is_variable(pattern.subject):
            return Start(1, pattern)
        if pattern.value in given:
            return Start(_FROM_ONE_END, pattern)
        for name in (pattern.subject, pattern.value, pattern.verb):
            if values := self._values(pattern, name, conditions):
                look_up = f"VALUES {name} {{ {' '.join(values)} }}"
                rows = len(values) if name == pattern.subject else self._matches(pattern, look_up)
                return Start(cost_of(rows), pattern, look_up)
        rows = self.rows(pattern)
        return Start(rows + rows * share(pattern, conditions) * _JOIN, pattern)

    def rows(self, pattern: Pattern) -> int:
        """With none of its variables known."""
        if not is_variable(pattern.subject):
            return 1
        if is_variable(pattern.value):
            return self._triples(pattern)
        if pattern.properties == (TYPE,):
            return self._counts.classes[self._reader.iri(pattern.value)]
        return self._matches(pattern, "")

    def _triples(self, pattern: Pattern) -> int:
        properties = self._counts.properties
        return sum(properties[name] for name in pattern.properties) if pattern.properties else properties.total()

    def _matches(self, pattern: Pattern, look_up: str) -> int:
        """The store counts them, up to a limit."""
        if not pattern.properties and not is_variable(pattern.verb):
            return _FROM_ONE_END
        first = f"SELECT * {{ {look_up} {pattern} }} LIMIT {_MOST_COUNTED}"
        count = int(getattr(self._column(f"SELECT (COUNT(*) AS ?ldauth_rows) {{ {first} }}")[0], "value", 0))
        return count if count < _MOST_COUNTED else self._triples(pattern)

    def _values(self, pattern: Pattern, name: str, conditions: Conditions) -> list[str]:
        """All that a filter lets this variable of the pattern be, each once. Empty if they cannot be listed."""
        for choices in map(look_ups.choices, conditions):
            if choices and choices[0].variable == name:
                as_terms = self._terms([each.constant for each in choices if not each.is_text], None)
                as_texts: list[str] | None = []
                if texts := [each.constant for each in choices if each.is_text]:
                    as_texts = self._terms(texts, kinds) if (kinds := self._kinds(pattern, name)) else None
                if as_terms is not None and as_texts is not None:
                    return sorted({*as_terms, *as_texts})
        return []

    def _kinds(self, pattern: Pattern, name: str) -> set[str]:
        """Of the terms that the variable can have. Empty if they are not known."""
        if name == pattern.value:
            return {kind for each in pattern.properties for kind in self._counts.kinds.get(each, ())}
        return {IRI} if pattern.properties or is_variable(pattern.verb) else set()

    def _terms(self, constants: list[str], kinds: set[str] | None) -> list[str] | None:
        """Oxigraph reads the constants, so that two spellings of one term are certain to give one value."""
        found: list[str] = []
        for constant in self._column(f"SELECT ?v {{ VALUES ?v {{ {' '.join(constants)} }} }}") if constants else ():
            if (values := look_ups.values(constant, kinds)) is None:
                return None
            found += values
        return found


def cost_of(rows: int) -> float:
    """Of beginning with so many rows."""
    return rows * (1 + _JOIN)


def share(pattern: Pattern, conditions: Conditions) -> float:
    """Of its rows, that the filters on its own variables keep."""
    for condition in conditions:
        if (names := mentioned(condition)) and names <= pattern.variables:
            if not any(node.text.upper() in _KEEPS_MOST for node in syntax.walk(condition)):
                return _FILTERED
    return 1

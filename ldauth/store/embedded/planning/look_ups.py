"""Filters that name the only values which a variable may have. Those can be looked up, and the filter still runs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from ldauth.rdf.counts import IRI
from ldauth.rdf.terms import PREFIXES
from ldauth.store.embedded.planning.groups import term_length, variable
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node

_STRING = NamedNode(PREFIXES["xsd"] + "string")


class Choice(NamedTuple):
    """The variable is this `constant`, as the query spells it, or else its text is."""

    variable: str
    constant: str
    is_text: bool


def conditions(expression: Sequence[Node]) -> Iterator[Sequence[Node]]:
    """The parts of an expression that must all be true."""
    if len(expression) == 1 and expression[0].kind == "(":
        yield from conditions(expression[0].items)
    elif len(parts := syntax.split(expression, "&&")) > 1 and not any(node.text == "||" for node in expression):
        for part in parts:
            yield from conditions(part)
    else:
        yield expression


def choices(condition: Sequence[Node]) -> list[Choice]:
    """One of these must hold, and all are about one variable. Empty if the condition is of another kind."""
    if len(condition) == 1 and condition[0].kind == "(":
        return choices(condition[0].items)
    if len(parts := syntax.split(condition, "||")) > 1:
        each = list(map(choices, parts))
        found = [choice for some in each for choice in some]
        return found if all(each) and len({choice.variable for choice in found}) == 1 else []
    if len(condition) > 2 and condition[-2].keyword == "IN":
        return _compared(condition[:-2], syntax.split(condition[-1].items, ","))
    is_call = len(condition) == 2 and condition[0].keyword == "SAMETERM"
    sides = syntax.split(condition[1].items, ",") if is_call else syntax.split(condition, "=")
    return (_compared(sides[0], sides[1:]) or _compared(sides[1], sides[:1])) if len(sides) == 2 else []


def _compared(side: Sequence[Node], constants: list[list[Node]]) -> list[Choice]:
    is_text = len(side) == 2 and side[0].keyword == "STR"
    inner = side[1].items if is_text else side
    if len(inner) != 1 or not (name := variable(inner[0])):
        return []
    if any(term_length(each) != len(each) or variable(each[0]) for each in constants):
        return []
    return [Choice(name, syntax.write(each), is_text) for each in constants]


def values(constant: object, kinds: Iterable[str] | None) -> list[str] | None:
    """Each term that equals the constant, or None if they cannot be listed.

    With `kinds`, each term of those kinds that has it as its text. Numbers and dates have too many spellings.
    """
    if kinds is None:
        is_word = isinstance(constant, Literal) and (constant.language or constant.datatype == _STRING)
        return [str(constant)] if is_word or isinstance(constant, NamedNode) else None
    if not isinstance(constant, Literal) or constant.datatype != _STRING:
        return None
    found = []
    for kind in kinds:
        if kind.startswith(f"^^<{PREFIXES['xsd']}"):
            return None
        with suppress(ValueError):  # The text is no IRI.
            found.append(str(NamedNode(constant.value)) if kind == IRI else f"{constant}{kind}")
    return found

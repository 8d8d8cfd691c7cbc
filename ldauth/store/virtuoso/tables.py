"""A SELECT's result in Virtuoso's Turtle, which it writes up to ten times as fast as JSON.

Only numbers lose something in it: the decimal 2.0 becomes an integer, and a double a decimal.
Virtuoso's cap on rows does not apply to it, so it is never cut short.
"""

from collections.abc import Iterator
from typing import IO

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from ldauth.rdf.terms import PREFIXES

MEDIA_TYPE = "text/turtle"
_COLUMN, _ROW, _NAME, _VALUE = (
    NamedNode(f"http://www.w3.org/2005/sparql-results#{name}")
    for name in ("resultVariable", "solution", "variable", "value")
)
_NUMBERS = tuple(f"^^<{PREFIXES['xsd']}{name}>" for name in ("integer", "decimal", "double"))


class HasNumber(Exception):
    pass


def suits(text: str) -> bool:
    """A query that computes a value, such as a count, most often gives a number."""
    return " AS " not in text.upper()


def lines(turtle: IO[bytes]) -> Iterator[bytes]:
    """Of TSV. Virtuoso names the columns first, and the parser gives each row after its cells."""
    cells: dict[object, str] = {}  # At first, they are the heads of the columns.
    empty = name = None
    for quad in parse(turtle, RdfFormat.TURTLE):
        if (predicate := quad.predicate) == _COLUMN and isinstance(column := quad.object, Literal):
            cells[column] = f"?{column.value}"
        elif predicate == _VALUE:
            cells[name] = value = str(quad.object)
            if value.endswith(_NUMBERS):
                raise HasNumber
        elif predicate in (_NAME, _ROW):
            if empty is None:
                yield _line(cells)
                cells = dict(empty := dict.fromkeys(cells, ""))
            if predicate == _NAME:
                name = quad.object
            else:
                yield _line(cells)
                cells = dict(empty)
    if empty is None:
        yield _line(cells)


def _line(cells: dict[object, str]) -> bytes:
    return ("\t".join(cells.values()) + "\n").encode()

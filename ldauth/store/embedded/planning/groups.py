"""Reading what stands between the braces of a query: triple patterns, filters and the other parts."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ldauth.rdf.counts import TYPE
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node

_PATH_MARKS = ("/", "|", "^", "+", "*", "?")
_RANDOM = ("RAND", "UUID", "STRUUID", "BNODE")  # The order decides how often these are called.
_SEQUENTIAL = ("OPTIONAL", "MINUS", "BIND")  # What these give depends on what stands before them.


class Unreadable(Exception):
    pass


class Pattern(NamedTuple):
    """Each term as text. `properties` are those of a verb that is one property or a choice of several."""

    subject: str
    verb: str
    value: str
    properties: tuple[str, ...]

    @property
    def variables(self) -> set[str]:
        return {term for term in (self.subject, self.verb, self.value) if is_variable(term)}

    def __str__(self) -> str:
        return f"{self.subject} {self.verb} {self.value} ."


class Part(NamedTuple):
    """OPTIONAL, MINUS, BIND, VALUES, a group, or groups with UNION between them."""

    nodes: list[Node]

    @property
    def keyword(self) -> str:
        return self.nodes[0].keyword

    @property
    def is_joined(self) -> bool:
        return self.keyword not in _SEQUENTIAL


class Group(NamedTuple):
    """`patterns` may run in any order, before the `rest`. `filters` each begin with their keyword."""

    patterns: list[Pattern]
    rest: list[Part | Pattern]
    filters: list[list[Node]]

    @property
    def variables(self) -> set[str]:
        """Those that every solution binds, as far as the patterns show."""
        return {name for pattern in self.patterns for name in pattern.variables}


def is_variable(term: str) -> bool:
    return term.startswith("?")


def variable(node: Node) -> str:
    """?a and $a are one variable."""
    return f"?{node.text[1:]}" if node.kind == "variable" else ""


def mentioned(nodes: Iterable[Node]) -> set[str]:
    """Also in what looks like an IRI, but may be two comparisons: ?a<?b&&?c>1."""
    texts = (node.text for node in syntax.walk(nodes) if node.kind in ("variable", "iri"))
    return {f"?{name[1:]}" for text in texts for name in syntax.VARIABLE.findall(text)}


def is_subquery(items: Sequence[Node]) -> bool:
    return bool(items) and items[0].keyword == "SELECT"


def term_length(nodes: Sequence[Node]) -> int:
    """How many of the first nodes make a variable, an IRI or a literal. 0 if they make none."""
    if not nodes:
        return 0
    if nodes[0].kind == "string":
        return 2 if nodes[0].text.endswith("^^") else 1
    return int(nodes[0].kind in ("variable", "iri", "name", "number") or nodes[0].text in ("true", "false"))


class Reader:
    """`spare` gives unused variables for blank nodes and the steps of paths. With SELECT * it is None."""

    def __init__(self, prefixes: dict[str, str], spare: Iterator[str] | None) -> None:
        self._prefixes, self._spare = prefixes, spare

    def group(self, items: Sequence[Node]) -> Group:
        if any(node.keyword in _RANDOM for node in syntax.walk(items)):
            raise Unreadable
        group = Group([], [], [])
        held: set[str] = set()  # Binding one of these earlier would change what an OPTIONAL, MINUS or BIND gives.
        for nodes in syntax.parts(items):
            if nodes[0].keyword == "FILTER":
                group.filters.append(nodes)
            elif nodes[0].keyword == "UNION":
                if not group.rest or not isinstance(last := group.rest[-1], Part):
                    raise Unreadable
                last.nodes.extend(nodes)
            elif syntax.starts_triples(nodes[0]):
                for pattern in self._triples(nodes):
                    (group.rest if pattern.variables & held else group.patterns).append(pattern)
            elif nodes[0].text != ".":
                group.rest.append(part := Part(nodes))
                if not part.is_joined:
                    held |= mentioned(nodes) - group.variables
        return group

    def iri(self, term: str) -> str:
        return TYPE if term == "a" else syntax.iri_of(term, self._prefixes)

    def _triples(self, nodes: Sequence[Node]) -> list[Pattern]:
        found: list[Pattern] = []
        for statement in syntax.split(nodes, "."):
            length = term_length(statement) or 1
            self._describe(self._term(statement[:length], found), statement[length:], found)
        return found

    def _describe(self, subject: str, nodes: Sequence[Node], found: list[Pattern]) -> None:
        for pair in syntax.split(nodes, ";"):
            first, *others = syntax.split(pair, ",") or [[]]
            length = 2 if len(first) > 2 and term_length(first[-2:]) == 2 else 1
            for value in (first[-length:], *others):
                found += self._steps(subject, first[:-length], self._term(value, found))

    def _term(self, nodes: Sequence[Node], found: list[Pattern]) -> str:
        if len(nodes) == 1 and nodes[0].kind == "[" and self._spare:
            self._describe(name := next(self._spare), nodes[0].items, found)
            return name
        if not nodes or term_length(nodes) != len(nodes) or (nodes[0].kind == "name" and not self.iri(nodes[0].text)):
            raise Unreadable
        return variable(nodes[0]) or syntax.write(nodes)

    def _steps(self, subject: str, verb: Sequence[Node], value: str) -> list[Pattern]:
        """SPARQL defines a/b as two patterns that meet in a variable."""
        steps = syntax.split(verb, "/")
        if len(steps) < 2 or not self._spare or any(node.text == "|" for node in verb):
            return [self._pattern(subject, verb, value)]
        stops = [subject, *(next(self._spare) for _ in steps[1:]), value]
        return [self._pattern(stops[at], step, stops[at + 1]) for at, step in enumerate(steps)]

    def _pattern(self, subject: str, verb: Sequence[Node], value: str) -> Pattern:
        if len(verb) == 1 and (name := variable(verb[0])):
            return Pattern(subject, name, value, ())
        tokens = [node.text for node in syntax.walk(verb) if node.kind != "("]
        if not tokens or not all(token in _PATH_MARKS or self.iri(token) for token in tokens):
            raise Unreadable
        is_choice = set(tokens).intersection(_PATH_MARKS) <= {"|"}
        properties = tuple(filter(None, map(self.iri, tokens))) if is_choice else ()
        return Pattern(subject, syntax.write(verb), value, properties)

"""Turns a query on our dataset into one that asks a store's default graph only, and needs nothing but SPARQL.

The dataset has one graph, named by the base URI, which is also the default graph. No store ever sees FROM or GRAPH,
so none can fetch a name or reach another of its graphs.
"""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

from pyoxigraph import Literal, RdfFormat, parse

from ldauth.rdf.terms import Terms
from ldauth.store import QueryError
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node, inserted

_NONE = "<urn:x-ldauth:none>"
_NO_SOLUTION = inserted(f"{_NONE} {_NONE} {_NONE} .")  # Stores differ over FILTER(false) and an empty VALUES.
_MOST_SEARCHES = 10
_MATCHES_USAGE = 'Write ld:matches between a variable and a string, as in: ?concept ld:matches "words".'


class Dataset(NamedTuple):
    """The graphs that a request or a query names."""

    default: Sequence[str] = ()
    named: Sequence[str] = ()


class Search(NamedTuple):
    """A use of ld:matches. `placeholder` stands in the query until the concepts are known."""

    placeholder: str
    variable: str
    words: str

    def pattern(self, uris: list[str]) -> str:
        if not uris:
            return f"{self.variable} {_NONE} {_NONE} ."
        return f"VALUES {self.variable} {{ {' '.join(f'<{uri}>' for uri in uris)} }}"


def rewrite(nodes: list[Node], form: str, base: str, requested: Dataset) -> tuple[list[Node], list[Search]]:
    nodes, stated = _without_from(nodes)
    dataset = requested if any(requested) else stated if any(stated) else Dataset([base], [base])
    if form == "DESCRIBE" and base not in dataset.default:
        return [inserted("CONSTRUCT WHERE"), Node("{", items=[_NO_SOLUTION])], []
    rewriter = _Rewriter(base, is_named=base in dataset.named)
    nodes = rewriter.clauses(nodes, has_data=base in dataset.default)
    if rewriter.searches and form == "CONSTRUCT" and sum(node.kind == "{" for node in nodes) == 1:
        raise QueryError("With ld:matches, CONSTRUCT needs a template of its own before WHERE.")
    return nodes, rewriter.searches


def _without_from(nodes: list[Node]) -> tuple[list[Node], Dataset]:
    kept: list[Node] = []
    default: list[str] = []
    named: list[str] = []
    for node in nodes:
        before = [each.keyword for each in kept[-2:]]
        if node.kind in ("iri", "name") and before[-1:] == ["FROM"]:
            default.append(node.iri)
            del kept[-1:]
        elif node.kind in ("iri", "name") and before == ["FROM", "NAMED"]:
            named.append(node.iri)
            del kept[-2:]
        else:
            kept.append(node)
    return kept, Dataset(default, named)


class _Rewriter:
    """`has_data` says whether a pattern is matched against our graph, or against an empty one."""

    def __init__(self, base: str, *, is_named: bool) -> None:
        self._base, self._is_named, self._matches = base, is_named, Terms(base)["ld:matches"][1:-1]
        self.searches: list[Search] = []

    def clauses(self, nodes: Sequence[Node], *, has_data: bool) -> list[Node]:
        """All but a group's own items: the clauses of a query, or an expression."""
        done = list(nodes)
        for at, node in enumerate(nodes):
            before = ["", "", *(each.keyword for each in nodes[max(at - 2, 0) : at])]
            if node.kind == "(":
                done[at] = node._replace(items=self.clauses(node.items, has_data=has_data))
            elif node.kind == "{" and before[-1] != "CONSTRUCT" and before[-2] != "VALUES":
                done[at] = self._group(node, has_data=has_data)
        return done

    def _group(self, group: Node, *, has_data: bool) -> Node:
        items = group.items
        if items and items[0].keyword == "SELECT":
            return group._replace(items=self.clauses(items, has_data=has_data))
        done: list[Node] = []
        for part in syntax.parts(items):
            if part[0].keyword == "GRAPH" and len(part) == 3:
                done.append(self._graph(part[1], part[2]))
            elif syntax.starts_triples(part[0]):
                done += [_NO_SOLUTION] * (not has_data) + self._triples(part)
            else:
                done += self.clauses(part, has_data=has_data)
        return group._replace(items=done)

    def _graph(self, name: Node, group: Node) -> Node:
        is_there = self._is_named and (name.kind == "variable" or name.iri == self._base)
        items = [_NO_SOLUTION] * (not is_there) + [self._group(group, has_data=is_there)]
        if name.kind == "variable":
            items.append(inserted(f"VALUES {name.text} {{ <{self._base}> }}"))
        return Node("{", items=items)

    def _triples(self, nodes: Sequence[Node]) -> list[Node]:
        """Searches come first, so that the store starts from their few concepts."""
        if not self._mentions_matches(nodes):
            return list(nodes)
        searches: list[Node] = []
        others: list[Node] = []
        for subject, *rest in syntax.split(nodes, "."):
            kept = []
            for verb, *objects in syntax.split(rest, ";"):
                if verb.iri == self._matches:
                    searches += [self._search(subject, each) for each in syntax.split(objects, ",")]
                else:
                    kept.append([verb, *objects])
            if self._mentions_matches([*subject.items, *(node for pair in kept for node in pair)]):
                raise QueryError(_MATCHES_USAGE)
            if kept or not rest:
                others += [subject, inserted(" ; ".join(map(syntax.write, kept)) + " .")]
        return searches + others

    def _mentions_matches(self, nodes: Sequence[Node]) -> bool:
        return any(node.iri == self._matches for node in syntax.walk(nodes))

    def _search(self, subject: Node, value: list[Node]) -> Node:
        if len(self.searches) == _MOST_SEARCHES:
            raise QueryError(f"A query may use ld:matches {_MOST_SEARCHES} times at most.")
        if subject.kind != "variable" or [node.kind for node in value] != ["string"]:
            raise QueryError(_MATCHES_USAGE)
        try:
            words = next(parse(f"{_NONE} {_NONE} {value[0].text} .", RdfFormat.TURTLE)).object
        except SyntaxError:
            raise QueryError(_MATCHES_USAGE) from None
        assert isinstance(words, Literal)
        self.searches.append(search := Search(secrets.token_hex(), subject.text, words.value))
        return inserted(search.placeholder)

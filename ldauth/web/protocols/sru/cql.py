"""The syntax of CQL 1.2. What a query means is for `indexes` to say."""

import re
from typing import NamedTuple

from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault

LONGEST, DEEPEST, MOST_BOOLEANS = 4000, 20, 50
_TOKEN = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|(==|<>|<=|>=|[()=<>/])|((?:[^\s()=<>"/\\]|\\.)+))""", re.S)
_BETWEEN_BOXES = re.compile(r'(?<=") and (?=[\w.]+=")')
_BOX = re.compile(r'([\w.]+)="([^=<>/\\]*)"')
_COMPARISONS = ("=", "==", "<>", "<=", ">=", "<", ">")
_BOOLEANS = ("and", "or", "not", "prox")


class Clause(NamedTuple):
    """`name` is the index's; `context` is its set's URI or prefix, if it has one. `term` keeps its backslashes."""

    context: str
    name: str
    relation: str
    term: str


class Combination(NamedTuple):
    operator: str
    left: "Query"
    right: "Query"


Query = Clause | Combination


class _Token(NamedTuple):
    """`syntax` is a symbol or a reserved word. That, too, may be a term."""

    text: str
    syntax: str
    is_term: bool


_END = _Token("the end", "end", is_term=False)


def parse(text: str) -> Query:
    if len(text) > LONGEST:
        raise Diagnostic(Fault.TOO_MANY_CHARACTERS_IN_QUERY, LONGEST)
    try:
        return _Parser(_tokens(text.strip())).whole()
    except Diagnostic as diagnostic:
        # Koha joins its boxes as index="text", and does not escape the quotation marks within a heading.
        boxes = [_BOX.fullmatch(each) for each in _BETWEEN_BOXES.split(text.strip())]
        if diagnostic.fault is not Fault.QUERY_SYNTAX_ERROR or not all(boxes):
            raise
        escaped = (box[1] + '="' + box[2].replace('"', '\\"') + '"' for box in boxes if box)
        return _Parser(_tokens(" and ".join(escaped))).whole()


def _tokens(text: str) -> list[_Token]:
    tokens, at = [], 0
    while at < len(text):
        if not (found := _TOKEN.match(text, at)):
            raise Diagnostic(Fault.QUERY_SYNTAX_ERROR, "A quotation is not closed, or a backslash escapes nothing")
        quoted, symbol, word = found.groups()
        reserved = word.lower() if word and word.lower() in (*_BOOLEANS, "sortby") else ""
        tokens.append(_Token(symbol or word or quoted, symbol or reserved, is_term=not symbol))
        at = found.end()
    return tokens


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._rest = [_END, *reversed(tokens)]
        self._booleans = 0

    def _next_is(self, *syntax: str) -> bool:
        return self._rest[-1].syntax in syntax

    def _unexpected(self, wanted: str) -> Diagnostic:
        return Diagnostic(Fault.QUERY_SYNTAX_ERROR, f"Expected {wanted}, and found {self._rest[-1].text}")

    def _term(self) -> str:
        if not self._rest[-1].is_term:
            raise self._unexpected("a term")
        return self._rest.pop().text

    def whole(self) -> Query:
        query = self._query({}, 0)
        if self._next_is("sortby"):
            raise Diagnostic(Fault.SORT_NOT_SUPPORTED)
        if not self._next_is("end"):
            raise self._unexpected("and, or, not or the end")
        return query

    def _query(self, contexts: dict[str, str], depth: int) -> Query:
        """All booleans bind alike, from the left."""
        while self._next_is(">"):
            self._rest.pop()
            name, uri = "", self._term()
            if self._next_is("="):
                self._rest.pop()
                name, uri = uri, self._term()
            contexts = {**contexts, name.lower(): uri}
        query = self._clause(contexts, depth)
        while self._next_is(*_BOOLEANS):
            operator = self._rest.pop().syntax
            if operator == "prox":
                raise Diagnostic(Fault.PROXIMITY_NOT_SUPPORTED)
            self._refuse_modifier(Fault.UNSUPPORTED_BOOLEAN_MODIFIER)
            self._booleans += 1
            if self._booleans > MOST_BOOLEANS:
                raise Diagnostic(Fault.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, MOST_BOOLEANS)
            query = Combination(operator, query, self._clause(contexts, depth))
        return query

    def _refuse_modifier(self, fault: Fault) -> None:
        if self._next_is("/"):
            self._rest.pop()
            raise Diagnostic(fault, self._term())

    def _clause(self, contexts: dict[str, str], depth: int) -> Query:
        if self._next_is("("):
            if depth == DEEPEST:
                raise Diagnostic(Fault.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, f"Over {DEEPEST} deep")
            self._rest.pop()
            query = self._query(contexts, depth + 1)
            if not self._next_is(")"):
                raise self._unexpected("a closing bracket")
            self._rest.pop()
            return query
        first = self._term()
        if not self._next_is("", *_COMPARISONS):
            return Clause("cql", "serverChoice", "=", first)
        relation = self._rest.pop().text
        self._refuse_modifier(Fault.UNSUPPORTED_RELATION_MODIFIER)
        context, _, index = first.partition(".") if "." in first else ("", "", first)
        return Clause(contexts.get(context.lower(), context), index, relation, self._term())

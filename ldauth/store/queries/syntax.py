"""A query as tokens, nested by their brackets. That is enough to rewrite one: its grammar is left to Oxigraph."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

_NAME = r"[\w\u00b7\u0300-\u036f-]"
_LOCAL = rf"(?:{_NAME}|:|%[0-9A-Fa-f]{{2}}|\\[_~.!$&'()*+,;=/?#@%-])"
VARIABLE = re.compile(r"[?$][\w\u00b7\u0300-\u036f]+")
TOKEN = re.compile(
    rf"""(?P<space>\s+|\#[^\r\n]*)
    |(?P<iri><(?:[^<>"{{}}|^`\\\x00-\x20]|\\[uU])*+>)
    |(?P<string>(?:\"\"\"(?:"{{0,2}}(?:[^"\\]|\\.))*+\"\"\"|'''(?:'{{0,2}}(?:[^'\\]|\\.))*+'''
        |"(?:[^"\\\r\n]|\\.)*+"|'(?:[^'\\\r\n]|\\.)*+')(?:@[A-Za-z][A-Za-z0-9-]*|\^\^)?)
    |(?P<variable>{VARIABLE.pattern})
    |(?P<name>(?:[^\W\d](?:\.{{0,9}}{_NAME}){{0,99}}+)?:(?:{_LOCAL}(?:\.{{0,9}}{_LOCAL})*+)?)
    |(?P<number>[+-]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[A-Za-z][A-Za-z_]*(?:(?<=MD)5|(?<=md)5|(?<=[Ss][Hh][Aa])[0-9]+)?)
    |(?P<mark>\^\^|&&|\|\||[<>!]=|.)""",
    re.X | re.S,
)
_TIGHT = ("BNODE", "COALESCE", "CONCAT")  # Against the grammar, Oxigraph allows no space after these.
_LOOSE_CALL = re.compile(rf"((?i:{'|'.join(_TIGHT)}))(\s+)\(")
_LOOSE_CALL_OR_TOKEN = re.compile(f"{_LOOSE_CALL.pattern}|{TOKEN.pattern}", TOKEN.flags)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_NOT_TRIPLES = ("FILTER", "BIND", "VALUES", "OPTIONAL", "MINUS", "UNION", "LATERAL", "GRAPH")
_AFTER_ORDER = ("LIMIT", "OFFSET", "VALUES")


class Node(NamedTuple):
    """A token, whose `kind` is a group of TOKEN. Or brackets, whose `kind` is the opening one, with their `items`."""

    kind: str
    text: str = ""
    iri: str = ""
    items: Sequence["Node"] = ()

    @property
    def keyword(self) -> str:
        return self.text.upper() if self.kind == "word" else ""

    @property
    def is_brackets(self) -> bool:
        return self.kind in _CLOSERS


class SortKey(NamedTuple):
    expression: list[Node]
    descending: bool


class Order(NamedTuple):
    """An ORDER BY clause, and where it stands among the nodes."""

    start: int
    end: int
    keys: list[SortKey]


def inserted(text: str) -> Node:
    return Node("inserted", text)


def nest(tokens: list[Node]) -> list[Node]:
    """If the brackets do not pair up, the tokens stay as they are, for the parser to refuse."""
    levels: list[list[Node]] = [[]]
    for token in tokens:
        if token.text in _CLOSERS:
            levels.append([token])
        elif token.text not in _CLOSERS.values():
            levels[-1].append(token)
        elif len(levels) > 1 and _CLOSERS[levels[-1][0].text] == token.text:
            opener, *items = levels.pop()
            levels[-1].append(Node(opener.text, items=items))
        else:
            return tokens
    return levels[0] if len(levels) == 1 else tokens


def read(text: str) -> list[Node]:
    """For a query that has passed the guard."""
    return nest([Node(match.lastgroup or "", match[0]) for match in TOKEN.finditer(text) if match.lastgroup != "space"])


def write(nodes: Iterable[Node]) -> str:
    pieces: list[str] = []
    for node in nodes:
        text = node.text
        if node.is_brackets:
            text = " ".join(filter(None, (node.kind, write(node.items), _CLOSERS[node.kind])))
        if node.kind == "(" and pieces and pieces[-1].upper() in _TIGHT:
            pieces[-1] += text
        else:
            pieces.append(text)
    return " ".join(pieces)


def closed_up(text: str) -> str:
    """With the spaces that Oxigraph refuses moved behind their brackets, so that all else keeps its place."""
    if not _LOOSE_CALL.search(text):
        return text
    return _LOOSE_CALL_OR_TOKEN.sub(lambda match: f"{match[1]}({match[2]}" if match[1] else match[0], text)


def walk(nodes: Iterable[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(node.items)


def split(nodes: Iterable[Node], mark: str) -> list[list[Node]]:
    parts: list[list[Node]] = [[]]
    for node in nodes:
        if node.text == mark:
            parts.append([])
        else:
            parts[-1].append(node)
    return [part for part in parts if part]


def find(nodes: Sequence[Node], keywords: Sequence[str], start: int = 0) -> int:
    """Where the first of these keywords stands, or else the end."""
    return next((at for at in range(start, len(nodes)) if nodes[at].keyword in keywords), len(nodes))


def prefixes(nodes: Sequence[Node]) -> dict[str, str]:
    """The namespace of each prefix that a query declares."""
    threes = zip(nodes, nodes[1:], nodes[2:], strict=False)
    return {name.text[:-1]: iri.text[1:-1] for word, name, iri in threes if word.keyword == "PREFIX"}


def iri_of(term: str, namespaces: dict[str, str]) -> str:
    """In angle brackets, or empty if the term is no IRI and has no known prefix."""
    prefix, colon, local = term.partition(":")
    if colon and prefix in namespaces:
        return f"<{namespaces[prefix]}{local}>".replace("\\", "")
    return term if term.startswith("<") else ""


def number_after(nodes: Sequence[Node], keyword: str) -> int | None:
    """The value of LIMIT or OFFSET."""
    text = write(nodes[find(nodes, [keyword]) + 1 :][:1])
    return int(text) if re.fullmatch("[0-9]{1,30}", text) else None


def order_of(nodes: Sequence[Node]) -> Order | None:
    """That of the query or subquery whose nodes these are."""
    if (start := find(nodes, ["ORDER"])) == len(nodes):
        return None
    end = find(nodes, _AFTER_ORDER, start)
    keys: list[SortKey] = []
    key: list[Node] = []
    for node in nodes[start + 2 : end]:
        key.append(node)
        if node.kind == "variable" or node.is_brackets:
            has_direction = key[0].keyword in ("ASC", "DESC")
            keys.append(SortKey(list(node.items) if has_direction else key, key[0].keyword == "DESC"))
            key = []
    return Order(start, end, keys) if keys and not key else None


def starts_triples(node: Node) -> bool:
    return node.keyword not in _NOT_TRIPLES and node.kind != "{" and node.text != "."


def parts(items: Sequence[Node]) -> Iterator[list[Node]]:
    """A part of a group is a run of triples, a full stop, or a keyword with all up to its brackets."""
    at = 0
    while at < len(items):
        end = _end_of_part(items, at)
        yield list(items[at:end])
        at = end


def _end_of_part(items: Sequence[Node], start: int) -> int:
    first, rest = items[start], range(start, len(items))
    if first.text == ".":
        return start + 1
    if starts_triples(first):
        ends = (at for at in rest if not starts_triples(items[at]) and items[at].text != ".")
    else:
        ends = (at + 1 for at in rest if items[at].kind == "{" or (items[at].kind == "(" and first.keyword != "VALUES"))
    return next(ends, len(items))

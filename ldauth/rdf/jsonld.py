"""Triples as compact JSON-LD: one object a record, with its entity and the labels of its links inside it."""

import json
from functools import lru_cache
from typing import Any

from ldauth.rdf.terms import PREFIXES, by_subject, parse_literal
from ldauth.rdf.vocabulary import context

Node = dict[str, Any]
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
_TYPE = f"<{PREFIXES['rdf']}type>"


class Compactor:
    """Follows the context in vocab/, so that a key has the same shape in every document."""

    def __init__(self, base: str) -> None:
        self.context = context(base)
        self._context_text = lru_cache(1024)(lambda used: _encode(self._context(used)))
        self._terms: dict[str, tuple[str, str, str]] = {}  # By IRI in brackets: name, container and type.
        for name, term in self.context.items():
            if isinstance(term, dict):
                datatype = term.get("@type", "")
                described = (
                    name,
                    term.get("@container", ""),
                    datatype if datatype[:1] in "@" else self._expand(datatype),
                )
                self._terms[f"<{self._expand(term.get('@id', name))}>"] = described

    def _expand(self, name: str) -> str:
        prefix, colon, local = name.partition(":")
        return str(self.context[prefix] + local if colon else self.context["@vocab"] + name)

    def _name(self, iri: str, used: set[str]) -> str:
        """A class or datatype."""
        if term := self._terms.get(f"<{iri}>"):
            used.add(term[0])
            return term[0]
        return f"xsd:{iri.removeprefix(PREFIXES['xsd'])}" if iri.startswith(PREFIXES["xsd"]) else iri

    def document(self, triples: str) -> Node:
        """The first subject, with the part of the context that it uses: it parses with no network."""
        used: set[str] = set()
        body = self._body(triples, used)
        return {"@context": self._context(frozenset(used)), **body}

    def text(self, triples: str) -> str:
        """A record's document on one line."""
        used: set[str] = set()
        body = _encode(self._body(triples, used))
        return f'{{"@context": {self._context_text(frozenset(used))}, {body[1:]}'

    def _body(self, triples: str, used: set[str]) -> Node:
        first, *others = self.nodes(triples, used) or [{}]
        return {**first, "@included": others} if others else first

    def _context(self, used: frozenset[str]) -> Node:
        return {name: term for name, term in self.context.items() if name in used or not isinstance(term, dict)}

    def nodes(self, triples: str, used: set[str]) -> list[Node]:
        subjects = by_subject(triples)
        records = {subject for subject, statements in subjects.items() if statements[0][0] == _TYPE}
        found = []
        for subject in list(subjects):
            if subject in subjects:
                found.append(self._node(subject, subjects, records, used))
        return found

    def _node(
        self, subject: str, subjects: dict[str, list[tuple[str, str]]], records: set[str], used: set[str]
    ) -> Node:
        node: Node = {"id": subject[1:-1]}
        is_entity = subject.endswith("#entity>")
        for predicate, term in subjects.pop(subject):
            if predicate == _TYPE:
                node.setdefault("type", []).append(self._name(term[1:-1], used))
                continue
            name, container, coerced = self._terms.get(predicate) or (predicate[1:-1], "@set", "")
            used.add(name)
            value: Any
            if term[0] == "<":
                # An entity leaves a target's label to the relation of its concept.
                nested = term in subjects and (term not in records or name == "focus") and not is_entity
                value = self._node(term, subjects, records, used) if nested and not coerced else {"id": term[1:-1]}
                value = value["id"] if coerced == "@id" else value
            else:
                text, language, datatype = parse_literal(term)
                if "@language" in container:
                    _put(node.setdefault(name, {}), language or "@none", text, "@set" in container)
                    continue
                value = self._value(text, language, datatype, coerced, used)
            _put(node, name, value, container == "@set")
        return node

    def _value(self, text: str, language: str, datatype: str, coerced: str, used: set[str]) -> Any:
        if language:
            return {"@value": text, "@language": language}
        if datatype == coerced:
            return text
        if datatype == PREFIXES["xsd"] + "boolean":
            return text == "true"
        return {"@value": text, "@type": self._name(datatype, used)} if datatype else {"@value": text}


compactor = lru_cache(4)(Compactor)


def _put(node: Node, key: str, value: Any, as_list: bool) -> None:
    if key not in node:
        node[key] = [value] if as_list else value
    elif isinstance(node[key], list):
        node[key].append(value)
    else:
        node[key] = [node[key], value]

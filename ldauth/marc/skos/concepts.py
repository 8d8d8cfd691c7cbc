"""Which subjects of a graph are concepts, and what each is called: all that another's record needs of it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from ldauth.marc.skos.graph import BLANK, RESOURCE, Graph, Said, Value
from ldauth.marc.skos.syntaxes import NO_BASE
from ldauth.marc.skos.terms import KINDS, NOT_CONCEPTS, TOPIC, HeadingKind, short_name
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.languages import language_tag

# What has one of these is a concept, though the file may not say so.
_OF_CONCEPTS = ("skos:broader", "skos:narrower", "skos:related", "skos:topConceptOf", "skos:inScheme")
_NO_LANGUAGE = ("und", "zxx", "mul")  # Such tags mark a form in another script.
_AFTER_KEY = re.compile(r"(?:/id|#concept|#this|[/#]+)$")
_OUR_VOCABULARY = re.compile(r".*/vocab#")


class Concept(NamedTuple):
    """`labels` are the preferred ones, with the heading first."""

    kind: HeadingKind
    labels: list[Value]


def key_of(uri: str) -> str:
    """The end of a URI. Empty for a blank node or a relative URI."""
    if uri.startswith((BLANK, NO_BASE)):
        return ""
    return without_spaces(clean(unquote(re.split("[/#=]", _AFTER_KEY.sub("", uri))[-1])))


class Concepts:
    """Headings are in `language` where they can be, and else in the one that most concepts have a label in."""

    def __init__(self, graph: Graph, language: str) -> None:
        self._graph, self._db = graph, graph.db
        self._classes = lru_cache(4096)(self._with_superclasses)
        self._kind_of = lru_cache(4096)(self._kind_of_classes)
        self.get = lru_cache(4096)(self._get)
        self._languages: Counter[str] = Counter()
        self._db.execute("CREATE TABLE concept (uri TEXT, key TEXT, class TEXT, labels TEXT)")
        self._db.executemany("INSERT INTO concept VALUES (?, ?, ?, ?)", self._rows())
        self._db.executescript(
            "CREATE INDEX concept_uri ON concept (uri); CREATE TABLE clash (key TEXT PRIMARY KEY, first, last);"
            " INSERT INTO clash SELECT key, min(uri), max(uri) FROM concept WHERE key != ''"
            " GROUP BY key HAVING count(*) > 1"
        )
        wanted, counts = language_tag(language), self._languages

        def rank(tag: str) -> tuple[object, ...]:
            stem = tag.partition("-")[0]
            is_wanted = bool(wanted) and stem == wanted.partition("-")[0]
            asked = not is_wanted, is_wanted and tag != wanted
            return *asked, stem in _NO_LANGUAGE, -counts[tag], tag != "en", not tag, tag

        self._rank = lru_cache(4096)(rank)

    def _rows(self) -> Iterator[tuple[str, str, str, str]]:
        for uri, said in self._graph.subjects():
            classes = self._classes_of(said)
            is_implied = "skos:prefLabel" in said and any(name in said for name in _OF_CONCEPTS)
            if "skos:Concept" in classes or (is_implied and classes.isdisjoint(NOT_CONCEPTS)):
                labels = self._names(said)
                self._languages.update({each.form for each in labels})
                things = (self._classes_of(self._graph.about(each.text)) for each in said.get("foaf:focus", ()))
                kind = self._kind_of(classes) or self._kind_of(frozenset().union(*things))
                yield uri, key_of(uri), kind, "\x1e".join(map("\x1f".join, labels))

    def _classes_of(self, said: Said) -> frozenset[str]:
        return frozenset().union(*(self._classes(each.text) for each in said.get("rdf:type", ())))

    def _with_superclasses(self, uri: str) -> set[str]:
        found, waiting = set(), [uri]
        while waiting:
            if (each := waiting.pop()) not in found:
                found.add(each)
                waiting += [value.text for value in self._graph.about(each).get("rdfs:subClassOf", ())]
        return {_OUR_VOCABULARY.sub("ld:", short_name(each)) for each in found}

    def _kind_of_classes(self, classes: frozenset[str]) -> str:
        return next((name for name in KINDS if name in classes), "")

    def texts(self, values: list[Value]) -> list[Value]:
        """With standard language tags. A SKOS-XL label, or a note that is a resource, gives its own text."""
        found = set()
        for value in values:
            own = self._graph.about(value.text).get("rdf:value", ()) if value.form == RESOURCE else [value]
            found |= {Value(language_tag(form), text) for form, text in own if text and form != RESOURCE}
        return sorted(found)

    def _names(self, said: Said) -> list[Value]:
        return self.texts(said.get("skos:prefLabel", [])) or self.texts(said.get("rdfs:label", []))

    def _heading_first(self, labels: list[Value]) -> list[Value]:
        return sorted(labels, key=lambda each: self._rank(each.form)) if len(labels) > 1 else labels

    def _get(self, uri: str) -> Concept | None:
        if not (row := self._db.execute("SELECT class, labels FROM concept WHERE uri = ?", (uri,)).fetchone()):
            return None
        labels = [Value._make(each.split("\x1f")) for each in row[1].split("\x1e") if each]
        return Concept(KINDS.get(row[0], TOPIC), self._heading_first(labels))

    def outside(self, uri: str, kind: HeadingKind) -> Concept:
        """A link's target that is no concept of this graph, which may still give it a label."""
        return Concept(kind, self._heading_first(self._names(self._graph.about(uri))))

    def rival(self, uri: str, key: str) -> str:
        """Another concept's URI that has the same end, if any."""
        pair = self._db.execute("SELECT first, last FROM clash WHERE key = ?", (key,)).fetchone()
        return next(each for each in pair if each != uri) if pair else ""

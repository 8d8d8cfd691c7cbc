"""What the code, URI or phrase on a tracing says."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from ldauth.profiles.kinds import Fact, Kind
from ldauth.profiles.relations import Relation

T = TypeVar("T")
_ALIKE = {Kind.NAME_TITLE: Kind.TITLE, Kind.PUBLICATION_PLACE: Kind.PLACE}
_KINDS = set(Kind)
_AGENTS_OF_WORKS = {Relation.CREATOR, Relation.COMPOSER, Relation.TRANSLATOR, Relation.CONTRIBUTOR}


class Meaning(NamedTuple):
    relation: Relation | None = None
    term: str = ""  # The URI of the agency's own property.
    inverse: str = ""
    name: str = ""  # The term in words.
    fact: Fact | None = None  # What the tracing's text says of the entity.
    takes_text: bool = False  # The term's value is that text, and the tracing is no link.


@lru_cache(4096)  # Each profile has much the same tables.
def _key(text: str) -> str:
    return " ".join(re.sub(r"\(work\)|[:.,]", "", text.lower()).split())


@lru_cache(4096)
def _bare(key: str) -> str:
    """Less the kinds that it holds for."""
    return _key(next((part for part in key.split(" > ") if part not in _KINDS), key.rpartition(" > ")[2]))


def _first(table: Mapping[str, T], keys: list[str]) -> T | None:
    return next((table[key] for key in keys if key in table), None)


class Wordings:
    """A key may hold only for a kind of heading, of tracing, or both: `body > founder > person`."""

    def __init__(self, rules: Mapping[str, Any]) -> None:
        vocabularies = rules.get("vocabularies", {})
        self._subjects: dict[str, list[str]] = {each["uri"]: each.get("of", []) for each in vocabularies.values()}

        def uri(name: str) -> str:
            prefix, _, local = name.partition(":")
            return vocabularies[prefix]["uri"] + local if prefix in vocabularies else name

        named = list(rules.get("properties", {}).items())
        self._inverses: dict[str, str] = {}
        self._names: dict[str, str] = {}
        for wording, term, back, inverse in rules.get("property_pairs", ()):
            named[:0] = [(wording, term), (back, inverse)]
            self._names |= {uri(term): _bare(wording), uri(inverse): _bare(back)}
            self._inverses |= {uri(term): uri(inverse), uri(inverse): uri(term)}
        self._terms = {_key(wording): uri(term) for wording, term in named}
        self._wordings = {uri(term): _bare(wording) for wording, term in reversed(named)}
        self._relations = {_key(word): Relation(name) for word, name in rules.get("relations", {}).items()}
        self._facts = {_key(word): Fact(name) for word, name in rules.get("facts", {}).items()}
        self._take_text = set(map(uri, rules.get("text_properties", ())))
        self.meaning = lru_cache(2048)(self._meaning)

    def _meaning(self, wordings: tuple[str, ...], of: Kind, to: Kind) -> Meaning:
        """Of a tracing of kind `to` under a heading of kind `of`. The first wording that is known decides."""
        of, to = _ALIKE.get(of, of), _ALIKE.get(to, to)
        words = [_key(re.split("[/#]", each)[-1] if "://" in each else each) for each in wordings]
        terms = (*map(self._term_at, wordings), *map(self._terms.get, _keys(words, of, to)))
        term = next((each for each in terms if each and self._may_describe(each, of)), "")
        own = self._wordings.get(term, "")
        # A qualifier such as "(expression)" names another property, but the same relation of headings.
        keys = list(_keys([*(word.partition(" (")[0] for word in words), own], of, to))
        relation = _first(self._relations, keys)
        if (
            relation in _AGENTS_OF_WORKS and to is Kind.TITLE and of is not Kind.TITLE
        ):  # A role, seen from the agent's side.
            relation = None
        local = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.split("[/#]", term)[-1]).lower()
        name = self._names.get(term) or (own if re.search("[0-9]", local) else local)
        return Meaning(
            relation, term, self._inverses.get(term, ""), name, _first(self._facts, keys), term in self._take_text
        )

    def _term_at(self, wording: str) -> str:
        """A URI in a known vocabulary is the property itself."""
        match = re.fullmatch(r"https?(://\S+?[/#])(?:object/)?([A-Za-z][A-Za-z0-9]*)", wording.strip())
        return next((uri + match[2] for uri in self._subjects if uri.endswith(match[1])), "") if match else ""

    def _may_describe(self, term: str, kind: Kind) -> bool:
        return all(kind in kinds for uri, kinds in self._subjects.items() if kinds and term.startswith(uri))


def _keys(words: list[str], of: Kind, to: Kind) -> Iterator[str]:
    for word in filter(None, words):
        yield from (f"{of} > {word} > {to}", f"{of} > {word}", f"{word} > {to}", word)

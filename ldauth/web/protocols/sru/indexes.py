"""What CQL's indexes, relations and terms mean in the catalog."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog import LIVE, Catalog
from ldauth.catalog.columns import key_of
from ldauth.catalog.read import browse, matching, search
from ldauth.catalog.read.matching import How
from ldauth.catalog.read.query import LONGEST
from ldauth.rdf.uris import key_in
from ldauth.text.cleaning import without_spaces
from ldauth.text.folding import fold
from ldauth.web.protocols.lookups import record_with_key
from ldauth.web.protocols.sru.cql import Clause, Query
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault

MOST_MATCHES = 500_000  # Over all the clauses of a query.
_MOST_RANKED, _MOST_PROMOTED = 20, 2000
_MOST_LINES = 5000  # For one side of a scan, where namesakes are one term.


class Index(NamedTuple):
    """No kinds is every kind."""

    title: str
    kinds: tuple[Kind, ...] = ()
    has_names: bool = True
    has_identifiers: bool = False  # Those from outside. With no names, an index has our own numbers in any case.


CONTEXTS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
}
_PERSONS = (Kind.PERSON, Kind.FAMILY, Kind.CHARACTER)
_PLACES = (Kind.PLACE, Kind.PUBLICATION_PLACE)
_TITLES = (Kind.TITLE, Kind.NAME_TITLE)
INDEXES = {
    "cql.serverChoice": Index("Any heading, number or identifier", has_identifiers=True),
    "rec.id": Index("Record number", has_names=False),
    "bath.name": Index("Name", (*_PERSONS, Kind.BODY, Kind.MEETING, *_PLACES, Kind.TRADEMARK, Kind.DEVICE)),
    "bath.personalName": Index("Personal name", _PERSONS),
    "bath.corporateName": Index("Corporate name", (Kind.BODY,)),
    "bath.conferenceName": Index("Conference name", (Kind.MEETING,)),
    "bath.geographicName": Index("Geographic name", _PLACES),
    "bath.uniformTitle": Index("Uniform title", _TITLES),
    "bath.subject": Index("Subject", (Kind.TOPIC, Kind.PERIOD, Kind.FORM, Kind.PLACE, Kind.OTHER)),
    "dc.title": Index("Title", _TITLES),
    "dc.identifier": Index("Identifier", has_names=False, has_identifiers=True),
}
RELATIONS = {"=": How.ALL, "==": How.EXACT, "all": How.ALL, "any": How.ANY, "scr": How.ALL, "exact": How.EXACT}
_CONTEXT_NAMES = {"srw": "cql", **{name: name for name in CONTEXTS}, **{uri: name for name, uri in CONTEXTS.items()}}
# The last word of each name is enough to tell them apart.
_BY_NAME = {each: index for name, index in INDEXES.items() for each in (name.lower(), name.lower().partition(".")[2])}
_BY_NAME["rec.identifier"] = INDEXES["rec.id"]
_SPECIAL = re.compile(r'\\([*?^"\\])|([*?^])')


def _index(clause: Clause) -> Index:
    if clause.context and clause.context.lower() not in _CONTEXT_NAMES:
        raise Diagnostic(Fault.UNSUPPORTED_CONTEXT_SET, clause.context)
    name = f"{_CONTEXT_NAMES[clause.context.lower()]}.{clause.name}" if clause.context else clause.name
    if name.lower() not in _BY_NAME:
        raise Diagnostic(Fault.UNSUPPORTED_INDEX, name)
    return _BY_NAME[name.lower()]


def _how(clause: Clause) -> How:
    if not (how := RELATIONS.get(clause.relation.lower().removeprefix("cql."))):
        raise Diagnostic(Fault.UNSUPPORTED_RELATION, clause.relation)
    return how


def _unescaped(term: str) -> str:
    return _SPECIAL.sub(lambda found: found[1] or found[2], term)


def _words(term: str, how: How) -> str:
    """The term with no asterisks but those that truncate. Other punctuation counts for nothing in a name."""

    def replaced(found: re.Match[str]) -> str:
        before, after = term[: found.start()], term[found.end() :]
        if found[2] == "^":
            raise Diagnostic(Fault.ANCHORING_CHARACTER_NOT_SUPPORTED, term)
        if found[2] == "?":
            raise Diagnostic(Fault.MASKING_CHARACTER_NOT_SUPPORTED, "?")
        if found[2] and fold(after if how is How.EXACT else after[:1]):
            raise Diagnostic(Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
        if found[2] and not fold(before if how is How.EXACT else before.rpartition(" ")[2]):
            raise Diagnostic(Fault.MASKED_WORDS_TOO_SHORT, 1)
        return "*" if found[2] else " "

    return _SPECIAL.sub(replaced, term)


class Searcher:
    """For one query, in one scheme or in all."""

    def __init__(self, catalog: Catalog, scheme: str | None) -> None:
        self._catalog, self._scheme = catalog, scheme
        self._matches_left = MOST_MATCHES

    def results(self, query: Query) -> list[int]:
        """Ranking them all would cost more than finding them, so only the likeliest are put first."""
        found = self._matches(query)
        if len(found) < 2:
            return list(found)
        text = " ".join(_unescaped(clause.term).replace("*", "") for clause in _wanted_clauses(query))
        best = found if len(found) <= _MOST_RANKED else self._among(found, text, How.EXACT)
        first = [hit.record for hit in search.ranked(self._catalog, text, sorted(best)[:_MOST_RANKED])] if best else []
        if len(first) < len(found):
            first += sorted((best | self._among(found, text, How.START)).difference(first))
        return first + sorted(found.difference(first))

    def _among(self, found: set[int], text: str, how: How) -> set[int]:
        """None of them, if so many records fit the text that it tells little."""
        try:
            return found & matching.records(self._catalog, text, how, most=_MOST_PROMOTED)
        except matching.TooMany:
            return set()

    def _matches(self, query: Query) -> set[int]:
        if isinstance(query, Clause):
            return self._clause(query)
        left, right = self._matches(query.left), self._matches(query.right)
        return left & right if query.operator == "and" else left | right if query.operator == "or" else left - right

    def _clause(self, clause: Clause) -> set[int]:
        index, how, term = _index(clause), _how(clause), clause.term.strip()
        if not term:
            raise Diagnostic(Fault.EMPTY_TERM_UNSUPPORTED)
        if len(term) > LONGEST:
            raise Diagnostic(Fault.TOO_MANY_CHARACTERS_IN_TERM, LONGEST)
        if not index.has_names:
            return self._by_numbers(index, clause, term)
        if index.has_identifiers and any(map(str.isdigit, term)) and (known := self._numbered(index, _unescaped(term))):
            return known | self._named(index, how, term.replace("?", " "))
        return self._named(index, how, term)

    def _named(self, index: Index, how: How, term: str) -> set[int]:
        text = _words(term, how)
        if how is How.EXACT and "*" in text:
            how, text = How.START, text.replace("*", "")
        try:
            found = matching.records(
                self._catalog, text, how, kinds=index.kinds, scheme=self._scheme, most=self._matches_left
            )
        except matching.TooMany:
            raise Diagnostic(Fault.TOO_MANY_MATCHING_RECORDS, MOST_MATCHES) from None
        self._matches_left -= len(found)
        return found

    def _by_numbers(self, index: Index, clause: Clause, term: str) -> set[int]:
        if any(found[2] == "*" for found in _SPECIAL.finditer(term)):
            raise Diagnostic(Fault.MASKING_CHARACTER_NOT_SUPPORTED, "*")
        relation = clause.relation.lower().removeprefix("cql.")
        each = [
            self._numbered(index, _unescaped(word)) for word in (term.split() if relation in ("all", "any") else [term])
        ]
        return set.union(*each) if relation == "any" else set.intersection(*each)

    def _numbered(self, index: Index, text: str) -> set[int]:
        """A merged record's number finds its survivor."""
        catalog, number = self._catalog, without_spaces(text)
        keys = {key_in(catalog.base, text) or number, *(key_of(scheme, number) for scheme in catalog.policies)}
        found = [*filter(None, map(record_with_key, keys))]
        found += search.identified(catalog, text) if index.has_identifiers else []
        return {
            stored.id
            for stored in map(catalog.survivor, found)
            if stored.state == LIVE and self._scheme in (None, stored.scheme)
        }

    def terms(self, clause: Clause, before: int, after: int, *, skip: bool) -> list[tuple[str, int]]:
        """Headings and variants around a term, each with its number of records. `skip` leaves the term itself out."""
        index, text = _index(clause), _unescaped(clause.term)[:LONGEST]
        _how(clause)
        if not index.has_names:
            raise Diagnostic(Fault.UNSUPPORTED_INDEX, f"{clause.name} cannot be scanned")
        later = self._labels(index, text, after + skip, backwards=False)
        later = [label for label in later if not skip or fold(label) != fold(text)][:after]
        return [
            (label, len(matching.records(self._catalog, label, How.EXACT, kinds=index.kinds, scheme=self._scheme)))
            for label in (*reversed(self._labels(index, text, before, backwards=True)), *later)
        ]

    def _labels(self, index: Index, text: str, count: int, *, backwards: bool) -> list[str]:
        asked = count
        while True:
            lines = browse.scan(self._catalog, index.kinds, self._scheme, text, asked, backwards=backwards)
            labels = list(dict.fromkeys(line.label for line in lines))
            if len(labels) >= count or len(lines) < asked or asked >= _MOST_LINES:
                return labels[:count]
            asked *= 4


def _wanted_clauses(query: Query) -> Iterator[Clause]:
    if isinstance(query, Clause):
        yield query
    else:
        yield from _wanted_clauses(query.left)
        yield from _wanted_clauses(query.right) if query.operator != "not" else ()

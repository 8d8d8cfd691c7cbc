"""From a CQL query to records, the likeliest first."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from ldauth.authority import Kind, Relation
from ldauth.catalog import LIVE, Catalog, search
from ldauth.catalog.columns import key_of
from ldauth.catalog.read import browse, lookup
from ldauth.catalog.search import all_matches
from ldauth.catalog.search.all_matches import How
from ldauth.catalog.search.query import LONGEST
from ldauth.text.cleaning import clean, without_spaces
from ldauth.web.protocols.sru.cql import Clause, Query
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault
from ldauth.web.protocols.sru.indexes import ALL_RECORDS, Index, how_of, index_of
from ldauth.web.protocols.sru.terms import has_asterisk, unescaped, words_of

MOST_MATCHES = 500_000  # Over all the clauses of a query.
_MOST_RANKED, _MOST_PROMOTED, _MOST_READ = 20, 2000, 2000
# Many agencies do not say how a name is related to a title.
_BY = (Relation.CREATOR, Relation.COMPOSER, Relation.TRANSLATOR, Relation.CONTRIBUTOR, Relation.RELATED)


class _Matches(NamedTuple):
    """Some records, or else all but those, so that all need never be listed."""

    ids: set[int]
    is_all_but: bool = False

    def inverse(self) -> "_Matches":
        return _Matches(self.ids, not self.is_all_but)

    def within(self, other: "_Matches") -> "_Matches":
        if self.is_all_but:
            return _Matches(self.ids | other.ids, True) if other.is_all_but else _Matches(other.ids - self.ids)
        return _Matches(self.ids - other.ids if other.is_all_but else self.ids & other.ids)


class Searcher:
    """For one query, in one scheme or in all."""

    def __init__(self, catalog: Catalog, scheme: str | None) -> None:
        self._catalog, self._scheme = catalog, scheme
        self._matches_left = MOST_MATCHES

    def page(self, query: Query, offset: int, count: int) -> tuple[int, list[int]]:
        """How many records match, and some of them."""
        found, is_all_but = self._matches(query)
        if is_all_but:
            total = self._catalog.by_kind(self._scheme).total() - len(found)
            return total, browse.live_ids(self._catalog, self._scheme, found, count * (offset < total), offset)
        return len(found), self._ordered(query, found)[offset : offset + count]

    def _ordered(self, query: Query, found: set[int]) -> list[int]:
        """Ranking them all would cost more than finding them, so only the likeliest are put first."""
        if len(found) < 2:
            return list(found)
        text = " ".join(unescaped(clause.term).replace("*", "") for clause in _wanted_clauses(query))
        best = found if len(found) <= _MOST_RANKED else self._among(found, text, How.EXACT)
        first = [hit.record for hit in search.ranked(self._catalog, text, sorted(best)[:_MOST_RANKED])] if best else []
        if len(first) < len(found):
            first += sorted((best | self._among(found, text, How.START)).difference(first))
        return first + sorted(found.difference(first))

    def _among(self, found: set[int], text: str, how: How) -> set[int]:
        """None of them, if so many records fit the text that it tells little."""
        try:
            return found & all_matches.records(self._catalog, text, how, most=_MOST_PROMOTED)
        except all_matches.TooMany:
            return set()

    def _matches(self, query: Query) -> _Matches:
        if isinstance(query, Clause):
            index = index_of(query)
            return _Matches(set(), True) if index is ALL_RECORDS else _Matches(self._clause(query, index))
        if query.operator == "and":
            return self._all_of(list(_joined_by_and(query)))
        left, not_right = self._matches(query.left), self._matches(query.right).inverse()
        return left.within(not_right) if query.operator == "not" else left.inverse().within(not_right).inverse()

    def _all_of(self, parts: list[Query]) -> _Matches:
        """Beside a title, a name is that of its author. No record is both a name and a title."""
        indexes = {each: index_of(each) for each in parts if isinstance(each, Clause)}
        has_title = any(index.is_title for index in indexes.values())
        authors = {each: index for each, index in indexes.items() if has_title and index.is_author}
        found = reduce(_Matches.within, (self._matches(each) for each in parts if each not in authors))
        for clause, index in authors.items():
            names = self._clause(clause, index._replace(kinds=(*index.kinds, Kind.NAME_TITLE)))
            links = browse.links_from(self._catalog, found.ids - names, _BY, index.kinds)
            found = _Matches(found.ids & names | {title for title, name in links if name in names})
        return found

    def _clause(self, clause: Clause, index: Index) -> set[int]:
        how, term = how_of(clause), clause.term.strip()
        if not term:
            raise Diagnostic(Fault.EMPTY_TERM_UNSUPPORTED)
        if len(term) > LONGEST:
            raise Diagnostic(Fault.TOO_MANY_CHARACTERS_IN_TERM, LONGEST)
        if not index.has_names:
            return self._by_numbers(index, clause, term)
        if index.has_identifiers and any(map(str.isdigit, term)) and (known := self._numbered(index, unescaped(term))):
            return known | self._named(index, how, term.replace("?", " "))
        return self._named(index, how, term)

    def _named(self, index: Index, how: How, term: str) -> set[int]:
        text, masked, refusal = words_of(term, how)
        if how is How.EXACT and "*" in text:
            how, text = How.START, text.replace("*", "")
        most = _MOST_READ if refusal else self._matches_left
        try:
            found = all_matches.records(self._catalog, text, how, kinds=index.kinds, scheme=self._scheme, most=most)
        except all_matches.TooMany:
            raise refusal or Diagnostic(Fault.TOO_MANY_MATCHING_RECORDS, MOST_MATCHES) from None
        if refusal and not (found := self._written_with(found, masked)):
            raise refusal
        self._matches_left = max(0, self._matches_left - len(found))
        return found

    def _written_with(self, records: set[int], words: list[str]) -> set[int]:
        wanted = [clean(word).casefold().strip(".,;:") for word in words]
        forms = (form for stored in self._catalog.get(records) for form in lookup.forms_of(self._catalog, stored))
        return {form.stored.id for form in forms if all(word in form.label.casefold() for word in wanted)}

    def _by_numbers(self, index: Index, clause: Clause, term: str) -> set[int]:
        if has_asterisk(term):
            raise Diagnostic(Fault.MASKING_CHARACTER_NOT_SUPPORTED, "*")
        relation = clause.relation.lower().removeprefix("cql.")
        numbers = term.split() if relation in ("all", "any") else [term]
        each = [self._numbered(index, unescaped(number)) for number in numbers]
        return set.union(*each) if relation == "any" else set.intersection(*each)

    def _numbered(self, index: Index, text: str) -> set[int]:
        """A merged record's number finds its survivor."""
        catalog, number = self._catalog, without_spaces(text)
        keys = {catalog.uris.key_in(text) or number, *(key_of(scheme, number) for scheme in catalog.policies)}
        found = [*filter(None, map(catalog.with_key, keys))]
        found += search.identified(catalog, text) if index.has_identifiers else []
        return {
            stored.id
            for stored in map(catalog.survivor, found)
            if stored.state == LIVE and self._scheme in (None, stored.scheme)
        }


def _joined_by_and(query: Query) -> Iterator[Query]:
    if isinstance(query, Clause) or query.operator != "and":
        yield query
    else:
        yield from (*_joined_by_and(query.left), *_joined_by_and(query.right))


def _wanted_clauses(query: Query) -> Iterator[Clause]:
    if not isinstance(query, Clause):
        yield from _wanted_clauses(query.left)
        yield from _wanted_clauses(query.right) if query.operator != "not" else ()
    elif index_of(query) is not ALL_RECORDS:
        yield query

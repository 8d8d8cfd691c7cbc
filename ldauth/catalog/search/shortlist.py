"""Choosing the forms that a search ranks, from more than it could."""

from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.forms import exact_key
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import SHIFT
from ldauth.catalog.search import index_queries
from ldauth.catalog.search.query import SHORTEST_PREFIX, Query
from ldauth.catalog.search.ranking import RoughOrder

# Only so many forms are taken each way, which keeps the commonest name as quick in a large file as in a small one.
MOST = 6000
AS_TYPED = 100  # For suggestions.
FILTER = "(:kind = '' OR kind = :kind) AND (:scheme IS NULL OR scheme = :scheme)"
_LONGEST_NAME = 3  # In words, with its particles.


class Shortlist:
    def __init__(self, catalog: Catalog, query: Query, kind: str, scheme: str | None) -> None:
        self._db, self._query, self._filter = catalog.db, query, {"kind": kind, "scheme": scheme}
        self._order, self._has_popularity = RoughOrder(catalog, query), not is_first_mapper(catalog.meta)
        self._scored: list[tuple[int, int]] = []

    def forms(self, most: int) -> list[int]:
        """Their ids, in rough order."""
        query, order = self._query, self._order
        self._take(index_queries.exact(query), order.OF_EXACT, MOST)
        self._take(index_queries.named(query), order.OF_NAMED, most)
        starting = self._take_starting(query.words, query.exact, most)
        if most > AS_TYPED:
            if starting < most:
                self._take_with_words(most, prefixes=True)
        # While someone types, the headings that begin so are answer enough, if they are many or the text is long.
        elif len({form >> SHIFT for _, form in self._scored}) < most // 2:
            if not starting or len(query.patterns) <= _LONGEST_NAME:
                self._take_with_words(most, prefixes=not starting or len(query.patterns) == 1)
        return list(dict.fromkeys([form for _, form in sorted(self._scored)]))

    def _take(self, some: index_queries.Candidates, place: str, most: int) -> int:
        rows = self._db.execute(
            f"SELECT {self._order.score(place)}, form.id FROM {some.sql} AND {FILTER} LIMIT :most",
            {**some.values, **self._order.values, **self._filter, "most": most},
        ).fetchall()
        self._scored += rows
        return len(rows)

    def _take_starting(self, words: str, key: str, most: int) -> int:
        place = self._order.of_starting(words)
        if (count := self._take(index_queries.starting(key, words), place, most)) == most and self._has_popularity:
            self._take(index_queries.best_known(key, words), place, most)
        return count

    def _take_with_words(self, most: int, *, prefixes: bool) -> None:
        query, place = self._query, self._order.of_any()
        is_cut = self._take(index_queries.with_words(query, prefixes=prefixes), place, most) == most
        if is_cut and self._has_popularity and len(query.patterns) > 1:
            for word in sorted(query.patterns, key=len)[-2:]:  # Either may be the entry element.
                for first in query.spellings_of(word):
                    self._take(index_queries.best_known_with_words(query, first), place, most)
        for words in (beginnings := query.beginnings()):
            if is_cut or len(words) < SHORTEST_PREFIX:  # Or else the index of words has given them all.
                self._take_starting(words, exact_key(words), most // len(beginnings) + 1)

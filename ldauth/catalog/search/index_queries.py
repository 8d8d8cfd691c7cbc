"""The ways to reach the forms that a query may mean."""

from collections.abc import Mapping
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.forms import POPULARITY_LEVELS, POPULARITY_START, exact_key, name_key
from ldauth.catalog.schema import SHIFT
from ldauth.catalog.search.query import Query

_AFTER = "\U0010ffff"
_BEGINS = "form.words >= :words AND form.words < :words_end"
_BEST_KNOWN = 20


class Candidates(NamedTuple):
    """`sql` follows FROM, includes the table `form`, and ends in a condition."""

    sql: str
    values: Mapping[str, object]


def exact(query: Query) -> Candidates:
    return Candidates("form WHERE exact = :exact", {"exact": query.exact})


def named(query: Query) -> Candidates:
    values = {"name": name_key(query.text) or None, "undated": name_key(query.text, Kind.PERSON) or None}
    return Candidates("form WHERE name IN (:name, :undated)", values)


def _range(key: str, words: str) -> dict[str, str]:
    return {"key": key, "key_end": key + _AFTER, "words": words, "words_end": words + _AFTER}


def starting(key: str, words: str) -> Candidates:
    """`key` is the exact key of `words`."""
    return Candidates(f"form WHERE exact >= :key AND exact < :key_end AND {_BEGINS}", _range(key, words))


def best_known(key: str, words: str) -> Candidates:
    """A few headings that begin so, for when there are too many to rank them all."""
    levels = ", ".join(map(str, range(1, POPULARITY_LEVELS + 1)))
    return Candidates(
        f"(SELECT id AS record FROM renown WHERE level IN ({levels}) AND start >= :key AND start < :key_end"
        f" ORDER BY level DESC LIMIT {_BEST_KNOWN}) CROSS JOIN form ON form.id = record << {SHIFT} WHERE {_BEGINS}",
        _range(key[:POPULARITY_START], words),
    )


def best_known_with_words(query: Query, first: str) -> Candidates:
    """Those among the best known to begin with one word that have the others too."""
    best, (condition, values) = best_known(exact_key(first), first), query.condition()
    return Candidates(f"{best.sql} AND {condition}", {**best.values, **values})


def with_words(query: Query, *, prefixes: bool = True) -> Candidates:
    condition, values = query.indexed_condition(prefixes=prefixes)
    return Candidates(f"form_words CROSS JOIN form ON form.id = form_words.rowid WHERE {condition}", values)

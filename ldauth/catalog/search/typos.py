"""Finding the forms that are a typo away from a name."""

import string
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import filterfalse, islice

from rapidfuzz.distance import OSA

from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.forms import spaced
from ldauth.catalog.read import lookup
from ldauth.catalog.read.records import Catalog
from ldauth.text.spelling import unified

MOST_FORMS = 200
_MOST_WORDS, _LONGEST_WORD = 12, 29
_ALPHABETS = (string.ascii_lowercase, "абвгдежзиклмнопрстуфхцчшщъыьэюяіє", "αβγδεζηθικλμνξοπρστυφχψω",
              "ابتثجحخدذرزسشصضطظعغفقكلمنهوي", "אבגדהוזחטיךכלםמןנסעףפץצקרשת")  # fmt: skip


def terms_of(words: str) -> list[str]:
    """Those that are worth looking for in the index."""
    return [term for term in dict.fromkeys(words.split()) if len(term) <= _LONGEST_WORD][:_MOST_WORDS]


def is_indexed(catalog: Catalog, term: str) -> bool:
    return bool(catalog.db.execute("SELECT 1 FROM form_words WHERE form_words MATCH ?", (f'"{term}"',)).fetchone())


def any_typo_of(term: str) -> str:
    """As a query of the index."""
    return "(" + " OR ".join(f'"{word}"' for word in set(_typos(term)) if word) + ")"


def _typos(word: str) -> Iterator[str]:
    """Every word that is one letter added, dropped, changed or swapped away."""
    alphabet = next((letters for letters in _ALPHABETS if not set(word).isdisjoint(letters)), "")
    for at in range(len(word) + 1):
        before, after = word[:at], word[at:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in alphabet:
            yield before + letter + after
            yield before + letter + after[1:]


class TypoFinder:
    """Use it within one snapshot of the catalog: it remembers which words there are."""

    def __init__(self, catalog: Catalog, scheme: str | None) -> None:
        self._catalog, self._scheme = catalog, scheme
        self._is_unified = not is_first_mapper(catalog.meta)
        self._is_indexed = lru_cache(20_000)(partial(is_indexed, catalog))

    def forms(self, words: Iterable[str], shortest: int) -> list[lookup.Form]:
        """Those with all of these folded words but one, which no record has and which has at least so many letters."""
        text = " ".join(words)
        terms = terms_of(spaced(unified(text) if self._is_unified else text))
        unknown = list(islice(filterfalse(self._is_indexed, terms), 2))
        if len(unknown) != 1 or len(mistyped := unknown[0]) < shortest:
            return []
        known = [f'"{term}"' for term in terms if term != mistyped]
        # Trying every typo is slow, so it is left for when the other words do not narrow the field.
        found = self._matching(known) if known else []
        if not known or len(found) == MOST_FORMS:
            found = self._matching([*known, any_typo_of(mistyped)])
        near = {word for word in " ".join([held for _, held in found]).split() if OSA.distance(word, mistyped) == 1}
        if not near:
            return []
        return lookup.forms_by_id(self._catalog, [form for form, held in found if not near.isdisjoint(held.split())])

    def _matching(self, phrases: list[str]) -> list[tuple[int, str]]:
        return self._catalog.db.execute(
            "SELECT form.id, form.words FROM form_words CROSS JOIN form ON form.id = form_words.rowid"
            f" WHERE form_words MATCH ?1 AND (?2 IS NULL OR form.scheme = ?2) LIMIT {MOST_FORMS}",
            (" AND ".join(phrases), self._scheme),
        ).fetchall()

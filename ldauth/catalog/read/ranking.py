"""Putting the forms that a query found in order."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.forms import OR, OTHER_SCRIPT, name_key, other_spelling
from ldauth.catalog.read.query import Query
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import SHIFT
from ldauth.text.folding import fold
from ldauth.text.spelling import may_vary

# How a form holds the typed words, best first. A respelt match comes after the others of its ten.
(
    WHOLE,  # They are the form.
    NAME,  # They are the form, in any order, less its dates and qualifiers, or less its article.
    ENTRY,  # They are in it, and its entry element is among them.
) = range(3)
(
    START,  # It begins with them.
    ENTRY_AND_PARTS,  # Its entry element is among them, and the others begin words of it.
    PHRASE,
    WORDS,
) = range(10, 14)
PART_START, PART_OF_FIRST, PARTS = range(20, 23)  # Some word is only the start of one.
SOME = 30  # It lacks some.
_RESPELT = 5
_LONGEST_PARTICLE = 3  # As van, von, de and al.
_WITH_PARTICLES, _NAME_TITLE = {Kind.PERSON.value, Kind.FAMILY.value}, Kind.NAME_TITLE.value
_OTHER_COMMAS = re.compile("[\u060c\u3001\uff0c\uff08]")

FoundForm = tuple[int, int, str, str, str, str, str, str | None, bool, int]  # As `columns` gives it.


class Hit(NamedTuple):
    """`matched` is a form of the record. It is `respelt` if the text is only another spelling of that form."""

    record: int
    matched: str
    kind: str
    scheme: str
    respelt: bool = False


def columns(catalog: Catalog) -> str:
    """What `best_first` needs of a form. The statement must bind `exact`."""
    weight = f"coalesce((SELECT weight FROM renown WHERE renown.id = form.id >> {SHIFT}), 0)"
    return (
        "form.id, form.rank, label, kind, scheme, ' ' || form.words || ' ', name, sort, exact = :exact,"
        f" {0 if is_first_mapper(catalog.meta) else weight}"
    )


class _Ranking:
    def __init__(self, query: Query) -> None:
        self.query = query
        self._typed = f" {query.words} "
        self._words = sorted(query.words.split())
        self._patterns = tuple(query.patterns.values())
        self._whole = [f" {word} " for word in query.patterns]
        self._names = {name_key(query.text), name_key(query.text, Kind.PERSON)} - {""}
        self._is_typed_entry = cache(self._is_typed)

    def place(self, label: str, kind: str, words: str, name: str, sort: str | None, is_exact: bool) -> int:
        if is_exact:
            return WHOLE
        if name in self._names:
            return NAME
        own, _, other = words.partition(OR)
        if other:
            own, other = f"{own} ", f" {other}"
        for pattern in self._patterns:
            if pattern not in own:
                break
        else:
            place = self._place(own, label, kind)
            return NAME if sort and place < PART_START and fold(sort) == self.query.folded else place
        place = self._respelt_place(own, label, kind, name)
        return min(place, self._respelt_place(other, label, kind, name)) if other else place

    def _respelt_place(self, words: str, label: str, kind: str, name: str) -> int:
        words, count = self.query.respell(words), len(self._words)
        if words == self._typed:
            return WHOLE + _RESPELT
        if name.count(" ") + 1 == count and sorted(words.split()[:count]) == self._words:
            return NAME + _RESPELT
        has_all = all(map(words.__contains__, self._patterns))
        return (self._place(words, label, kind) if has_all else SOME) + _RESPELT

    def _place(self, words: str, label: str, kind: str) -> int:
        missing = 0
        for word in self._whole:
            missing += word not in words
        if missing < len(self._whole) and self._has_typed_entry(words, label, kind):
            return ENTRY_AND_PARTS if missing else ENTRY
        if not missing:
            return START if words.startswith(self._typed) else PHRASE if self._typed in words else WORDS
        if words.startswith(self._typed[:-1]):
            return PART_START
        return PART_OF_FIRST if words.startswith(self._patterns) else PARTS

    def _has_typed_entry(self, words: str, label: str, kind: str) -> bool:
        entry = label.partition(",")[0].partition(" --")[0].partition(" (")[0]
        if entry.isascii():  # A quick look at one of its words settles most.
            word = words.split(None, (spaces := entry.count(" ")) + 1)[spaces : spaces + 1]
            if word and len(word[0]) > _LONGEST_PARTICLE and word[0] not in self.query.patterns:
                return False
        return self._is_typed_entry(entry, kind in _WITH_PARTICLES)

    def _is_typed(self, entry: str, may_have_particles: bool) -> bool:
        entry = _OTHER_COMMAS.split(entry)[0]
        for spelling in {entry, other_spelling(entry)}:
            words = self.query.respell(f" {self.query.words_of(spelling)} ").split()
            while may_have_particles and words[1:] and len(words[0]) <= _LONGEST_PARTICLE and words[0].isascii():
                del words[0]
            if words and all(word in self.query.patterns for word in words):
                return True
        return False


def best_first(query: Query, forms: Iterable[FoundForm]) -> list[Hit]:
    """Each record once, by its best form.

    Among forms that hold the words equally well, those with the very accents that were typed come first, then headings,
    then those with no subdivision or title, then the better known.
    """
    place_of, text = _Ranking(query).place, query.text
    typed = re.findall(r"\w+", text.casefold())
    varied = query.folded.split() if may_vary(query.folded) else []
    rows = []
    for form, rank, label, kind, scheme, words, name, sort, is_exact, weight in forms:
        place, lower, differs = place_of(label, kind, words, name, sort, is_exact), label.casefold(), False
        for word in typed:
            if word not in lower:
                differs = True
        if varied and differs and place % 10 < _RESPELT and not all(map(fold(label).__contains__, varied)):
            place += _RESPELT
        is_part = "--" in label or kind == _NAME_TITLE
        order = place << 4 | differs << 3 | (rank > OTHER_SCRIPT) << 2 | (label != text) << 1 | is_part
        rows.append((order, -weight, len(label), words, form, label, kind, scheme))
    rows.sort()
    hits: dict[int, Hit] = {}
    for order, _, _, _, form, label, kind, scheme in rows:
        if (record := form >> SHIFT) not in hits:
            hits[record] = Hit(record, label, kind, scheme, query.is_guess or (order >> 4) % 10 >= _RESPELT)
    return list(hits.values())

"""Putting the forms that a query found in order."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import OR, OTHER_SCRIPT, name_key, other_spelling
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import SHIFT
from ldauth.catalog.search.query import Query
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
_WITH_PARTICLES = (Kind.PERSON, Kind.FAMILY)
_WORD = re.compile(r"\w+")
_ENTRY_END = re.compile("[,(\u060c\u3001\uff0c\uff08]|--")


class Hit(NamedTuple):
    """`matched` is a form of the record. It is `respelt` if the text is only another spelling of that form."""

    record: int
    matched: str
    kind: str
    scheme: str
    respelt: bool = False


def _weight(catalog: Catalog) -> str:
    weight = f"coalesce((SELECT weight FROM renown WHERE renown.id = form.id >> {SHIFT}), 0)"
    return "0" if is_first_mapper(catalog.meta) else weight


class RoughOrder:
    """SQL for an order much like that of `best_first`, quick enough to choose its forms from thousands.

    Its places are: exact, the same name, begun by a typed word, begun by another spelling of one, holding the longest
    typed word, begun by a longer word, begun by a longer word in another spelling, and the rest.
    """

    OF_EXACT, OF_NAMED = "0", "1"

    def __init__(self, catalog: Catalog, query: Query) -> None:
        self._query, self._weight = query, _weight(catalog)
        longest = max(_WORD.findall(query.text), key=len, default="")
        # SQLite knows the capitals of ASCII alone, so the first letter is left out.
        self.values = {"accented": longest[1:].lower(), "longest": f" {max(query.patterns, key=len)} "}

    def score(self, place: str) -> str:
        return (
            f"(({place}) << 26) + ((instr(label, :accented) = 0) << 25) + ((form.rank > {OTHER_SCRIPT}) << 24)"
            f" + ((instr(label, '--') > 0) << 23) + (max(0, 32767 - {self._weight}) << 8) + min(length(label), 255)"
        )

    def of_starting(self, words: str) -> str:
        """For forms that are known to begin with the words."""
        whole, part = (2, 5) if words == self._query.words else (3, 6)
        return f"iif(form.words < :words || '!', {whole}, {part})"  # The sign that follows a space.

    def of_any(self) -> str:
        self.values["typed"] = f" {self._query.words} "
        self.values["respelt"] = "".join(f"{pattern.rstrip()} " for pattern, _ in self._query.spellings)
        first = "' ' || substr(form.words, 1, instr(form.words || ' ', ' ') - 1) || ' '"
        respelt = f"WHEN instr(:respelt, {first}) THEN 3" if self._query.spellings else ""
        return (
            f"CASE WHEN instr(:typed, {first}) THEN 2 {respelt}"
            " WHEN instr(' ' || form.words || ' ', :longest) THEN 4 ELSE 7 END"
        )


class _Ranking:
    def __init__(self, query: Query) -> None:
        self.query = query
        self._typed = f" {query.words} "
        self._words = sorted(query.words.split())
        self._patterns = tuple(query.patterns.values())
        self._whole = [f" {word} " for word in query.patterns]
        self._names = {name_key(query.text), name_key(query.text, Kind.PERSON)} - {""}

    def place(self, label: str, kind: str, words: str, name: str, sort: str | None, is_exact: bool) -> int:
        if is_exact:
            return WHOLE
        if name in self._names:
            return NAME
        own, _, other = words.partition(OR)
        if other:
            own, other = f"{own} ", f" {other}"
        if self._has_all(own):
            place = self._place(own, label, kind, False)
            return NAME if sort and place < PART_START and fold(sort) == self.query.folded else place
        place = self._respelt_place(own, label, kind, name)
        return min(place, self._respelt_place(other, label, kind, name)) if other else place

    def _respelt_place(self, words: str, label: str, kind: str, name: str) -> int:
        words, count = self.query.respell(words), len(self._words)
        if words == self._typed:
            return WHOLE + _RESPELT
        if name.count(" ") + 1 == count and sorted(words.split()[:count]) == self._words:
            return NAME + _RESPELT
        return (self._place(words, label, kind, True) if self._has_all(words) else SOME) + _RESPELT

    def _has_all(self, words: str) -> bool:
        return all(map(words.__contains__, self._patterns))

    def _place(self, words: str, label: str, kind: str, is_respelt: bool) -> int:
        missing = len(self._whole) - sum(map(words.__contains__, self._whole))
        if missing < len(self._whole) and self._has_typed_entry(label, kind, is_respelt):
            return ENTRY_AND_PARTS if missing else ENTRY
        if not missing:
            return START if words.startswith(self._typed) else PHRASE if self._typed in words else WORDS
        if words.startswith(self._typed[:-1]):
            return PART_START
        return PART_OF_FIRST if words.startswith(self._patterns) else PARTS

    def _has_typed_entry(self, label: str, kind: str, is_respelt: bool) -> bool:
        entry = _ENTRY_END.split(label, 1)[0]
        return self._is_typed(entry, kind, is_respelt) or (
            is_respelt and self._is_typed(other_spelling(entry), kind, True)
        )

    def _is_typed(self, entry: str, kind: str, is_respelt: bool) -> bool:
        text = self.query.words_of(entry)
        words = (self.query.respell(f" {text} ") if is_respelt else text).split()
        while kind in _WITH_PARTICLES and words[1:] and len(words[0]) <= _LONGEST_PARTICLE and not may_vary(words[0]):
            del words[0]
        return bool(words) and all(word in self.query.patterns for word in words)


def best_first(catalog: Catalog, query: Query, joined_by: str, ids: Iterable[int]) -> list[Hit]:
    """Each record once, by its best form. `joined_by` is the condition for the forms of the id `value`.

    Among forms that hold the words equally well, those with the very accents that were typed come first, then headings,
    then those with no subdivision or title, then the better known.
    """
    forms = catalog.db.execute(
        "SELECT form.id, rank, label, kind, scheme, ' ' || words || ' ', name, sort, exact = ?,"
        f" {_weight(catalog)} FROM json_each(?) CROSS JOIN form ON {joined_by}",
        (query.exact, listed(ids)),
    )
    place_of, text = _Ranking(query).place, query.text
    typed = _WORD.findall(text.casefold())
    varied = query.folded.split() if may_vary(query.folded) else []
    rows = []
    for form, rank, label, kind, scheme, words, name, sort, is_exact, weight in forms:
        place = place_of(label, kind, words, name, sort, is_exact)
        differs = not all(map(label.casefold().__contains__, typed))
        if varied and differs and place % 10 < _RESPELT and not all(map(fold(label).__contains__, varied)):
            place += _RESPELT
        is_part = "--" in label or kind == Kind.NAME_TITLE
        order = place, differs, rank > OTHER_SCRIPT, label != text, is_part, -weight, len(label), words, form
        respelt = query.is_guess or place % 10 >= _RESPELT
        rows.append((order, Hit(record=form >> SHIFT, matched=label, kind=kind, scheme=scheme, respelt=respelt)))
    hits: dict[int, Hit] = {}
    for _, hit in sorted(rows):
        hits.setdefault(hit.record, hit)
    return list(hits.values())

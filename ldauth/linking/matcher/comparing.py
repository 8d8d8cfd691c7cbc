"""Whether two headings name one thing. Links, reconciliation, duplicates and alignment all ask here."""

import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum, StrEnum
from typing import NamedTuple

from rapidfuzz import fuzz
from rapidfuzz.distance import OSA

from ldauth.authority import Kind
from ldauth.catalog.forms import NAMES, name_key
from ldauth.linking.matcher.names import PERSONS, UNDATED, Name, is_initial
from ldauth.text.folding import fold
from ldauth.text.messages import joined, message
from ldauth.text.signs import commas_differ, signs_clash

SHORT_WORD = 6  # Up to this many letters, a typo or an accent makes another word.
TERM_KINDS = (Kind.TOPIC, Kind.FORM, Kind.PERIOD)
_MORTAL = (*PERSONS, Kind.FAMILY, Kind.NAME_TITLE, Kind.BODY)  # `1945-` and `1945-1990` are two periods, but one life.
OFTEN_BARE = (Kind.BODY, Kind.FAMILY, Kind.TRADEMARK)  # A catalogue may leave out their qualifiers.
# Folded words that tell a son from his father.
_GENERATIONS = {
    "jr", "sr", "jun", "sen", "junior", "senior", "ii", "iii", "iv", "elder", "younger", "pere", "fils", "aine",
    "jeune", "ancien", "altere", "jungere", "padre", "figlio", "hijo", "filho", "neto", "starszy", "mlodszy",
    "starsi", "mladsi", "старшии", "младшии", "отец", "сын", "πρεσβυτεροσ", "νεοτεροσ",
}  # fmt: skip
_MOST_WORDS = 100  # Of a heading, for comparing each with each.
_LETTERS = re.compile(r"[^\W_]+")


class Likeness(IntEnum):
    DIFFERENT = 0
    CLASH = 1  # One name, with dates that contradict each other.
    NAMESAKE = 2  # One name, and no reason to think that it is one thing.
    CLOSE = 3  # Probably one thing.
    SAME = 4  # One heading.


class Wording(StrEnum):
    """How two names differ, dates and qualifiers aside. The values are shown as evidence."""

    EQUAL = "the same name"
    COMMA = "the same words, but not the same first comma"
    REORDERED = "the same words in another order"
    SHORTENED = "the same name with initials or fewer forenames"
    TYPO = "the same name but for one letter"
    OTHER = "another name"


class Comparison(NamedTuple):
    likeness: Likeness
    wording: Wording = Wording.OTHER
    years: int = 0  # How many of the years of birth and death agree.


_DIFFERENT = Comparison(Likeness.DIFFERENT)


def compare(sought: Name, held: Name, kind: str) -> Comparison:
    found = _compare_words(sought, held, kind)
    if found.wording is Wording.EQUAL and kind in NAMES and commas_differ(sought.label, held.label):
        return Comparison(min(found.likeness, Likeness.CLOSE), Wording.COMMA, found.years)
    return found


def _compare_words(sought: Name, held: Name, kind: str) -> Comparison:
    if sought.subdivisions != held.subdivisions:
        return _DIFFERENT
    years = sought.dates.agreements(held.dates)
    is_equal = sought.text == held.text or (
        (sought.entry, sought.forenames, sought.qualifiers) == (held.entry, held.forenames, held.qualifiers)
        and kind not in PERSONS
    )
    if kind in PERSONS and not is_equal:  # A fuller form in brackets is a part of the heading.
        is_equal = sought.words == held.words and sorted(sought.text.split()) == sorted(held.text.split())
    if is_equal and (sought.dates == held.dates or (kind in _MORTAL and _is_closed_since(sought, held))):
        return Comparison(
            by_accents(sought.label, held.label) if kind in TERM_KINDS else Likeness.SAME, Wording.EQUAL, years
        )
    wording = (
        Wording.EQUAL if is_equal else _of_persons(sought, held, years) if kind in PERSONS else _of_others(sought, held)
    )
    if wording is Wording.OTHER:
        return _DIFFERENT
    if sought.dates.gap(held.dates):
        return Comparison(Likeness.CLASH, wording) if wording is Wording.EQUAL else _DIFFERENT
    if _is_one_person(sought, held, wording, years) if kind in PERSONS else _is_one_thing(sought, held, wording, kind):
        return Comparison(Likeness.CLOSE, wording, years)
    return Comparison(Likeness.NAMESAKE, wording, years) if wording is Wording.EQUAL else _DIFFERENT


def resembles(label: str, form: str, is_person: bool) -> bool:
    """Loose enough for a heading that was revised, not for another one."""
    if signs_clash(label, form):
        return False
    first, second = (name_key(text, Kind.PERSON) or fold(text) for text in (label, form))
    short, long = sorted((first.split()[:_MOST_WORDS], second.split()[:_MOST_WORDS]), key=len)
    if not short or first == second:
        return bool(short)
    # An initial stands for a forename, and a word may be spelt a little differently.
    shared = sum(
        any(word[0] == other[0] if 1 in (len(word), len(other)) else fuzz.ratio(word, other) >= 75 for other in long)
        for word in short
    )
    has_word = any(len(word) > 1 and fuzz.ratio(word, other) >= 75 for word in short for other in long)
    return has_word and shared / len(short) >= (0.66 if is_person else 0.6)


def evidence(first: Name, second: Name, found: Comparison) -> str:
    """What a comparison rests on, in words."""
    has_other_accents = found.wording is Wording.EQUAL and _spelling(first) != _spelling(second)
    facts = [message("the same name but for accents") if has_other_accents else message(found.wording.value)]
    events = message("birth or start"), message("death or end")
    for event, one, other in zip(events, first.dates, second.dates, strict=True):
        if len(one) == 1 and one == other:
            facts.append(message("{event} in {year} in both", event=event, year=one[0]))
        elif len(one) == len(other) == 1:
            facts.append(message("{event} in {year} against {other}", event=event, year=one[0], other=other[0]))
        elif 1 in (len(one), len(other)):
            year = (one if len(one) == 1 else other)[0]
            facts.append(message("{event} in {year} in only one", event=event, year=year))
    return joined(facts, "; ")


def _spelling(name: Name) -> set[str]:
    return {
        word
        for word in _LETTERS.findall(name.label.casefold())
        if not word.isascii() and fold(word) != word and fold(word) in name.words
    }


def _is_closed_since(first: Name, second: Name) -> bool:
    return (
        len(first.dates.born) == 1
        and first.dates.born == second.dates.born
        and not (first.dates.died and second.dates.died)
    )


def by_accents(first: str, second: str) -> Likeness:
    """Pêche is not péché, and `Mais` need not be `Maïs`. Capitals often go without their accents."""
    if first.isupper() or second.isupper() or (first.isascii() and second.isascii()):
        return Likeness.SAME
    ones, others = (_LETTERS.findall(each.casefold()) for each in (first, second))
    for one, other in zip(map(_less_first_accent, ones), map(_less_first_accent, others), strict=False):
        if one != other and len(one) <= SHORT_WORD and fold(one) == fold(other):
            if fold(one) not in (one, other):
                return Likeness.DIFFERENT
            if len(ones) == 1:
                return Likeness.CLOSE
    return Likeness.SAME


def _less_first_accent(word: str) -> str:
    return unicodedata.normalize("NFD", word[0])[0] + word[1:]


def _of_persons(first: Name, second: Name, years: int) -> Wording:
    ones, others = first.words, second.words
    if "".join(ones) == "".join(others):
        return Wording.EQUAL
    if sorted(ones) == sorted(others):  # With no comma, a name may be in its natural order.
        is_natural = any(
            not one.forenames and one.words == [*other.forenames, *other.entry.split()]
            for one, other in ((first, second), (second, first))
        )
        return Wording.EQUAL if is_natural else Wording.REORDERED
    may_shorten = _may_clip if years == 2 else _may_shorten
    if first.entry == second.entry and all(map(may_shorten, first.forenames, second.forenames)):
        return Wording.SHORTENED
    return Wording.TYPO if _typo(ones, others) else Wording.OTHER


def _may_shorten(first: str, second: str) -> bool:
    return first == second or (first[0] == second[0] and (is_initial(first) or is_initial(second)))


def _may_clip(first: str, second: str) -> bool:
    """As Stan does Stanley. One letter more may be a typo, or a sister: Paul and Paula."""
    short, long = sorted((first, second), key=len)
    return _may_shorten(first, second) or (long.startswith(short) and 2 < len(short) < len(long) - 1)


def _of_others(first: Name, second: Name) -> Wording:
    if first.entry.replace(" ", "") == second.entry.replace(" ", ""):
        are_told_apart = first.qualifiers and second.qualifiers and not _is_nested(first, second)
        return Wording.OTHER if are_told_apart else Wording.EQUAL
    return Wording.TYPO if first.qualifiers == second.qualifiers and _typo(first.words, second.words) else Wording.OTHER


def _is_nested(first: Name, second: Name) -> bool:
    """Whether one's qualifiers are all among the other's."""
    ones, others = set(first.qualifiers), set(second.qualifiers)
    return ones <= others or others <= ones


def _typo(ones: Sequence[str], others: Sequence[str]) -> tuple[str, str] | None:
    """The one word in which they differ, if it is by a letter added, dropped, changed or swapped."""
    pairs = [(one, other) for one, other in zip(ones, others, strict=False) if one != other]
    if len(ones) != len(others) or len(pairs) != 1:
        return None
    one, other = pairs[0]
    return (
        pairs[0]
        if (one + other).isalpha() and min(len(one), len(other)) > 2 and OSA.distance(one, other) == 1
        else None
    )


def _is_mere_typo(sought: Name, held: Name) -> bool:
    """A short word, or another first or last letter, is another word: Kowalski and Kowalska, typical and atypical."""
    one, other = _typo(sought.words, held.words) or ("", "")
    return max(len(one), len(other)) > SHORT_WORD and one[0] == other[0] and one[-1] == other[-1]


def _is_one_person(sought: Name, held: Name, wording: Wording, years: int) -> bool:
    """The less the names say, the more the dates must."""
    if years == 2:
        return True
    generations = [_GENERATIONS.intersection(each.qualifiers) for each in (sought, held)]
    if not _is_nested(sought, held) or (generations[0] != generations[1] and not years):
        return False
    if not years and any(
        one.dates.years and set(two.qualifiers) - set(one.qualifiers) for one, two in ((sought, held), (held, sought))
    ):
        return False  # One is told from its namesakes by dates, and the other by something else.
    if wording is Wording.TYPO:
        return _is_mere_typo(sought, held) and bool(years or sought.forenames)
    if years:
        return wording is not Wording.SHORTENED or bool(sought.forenames and held.forenames)
    if wording is Wording.SHORTENED:
        return len(sought.forenames) == len(held.forenames) > 1
    if not sought.forenames and not held.forenames and " " not in sought.entry:
        return sought.qualifiers == held.qualifiers
    return wording is Wording.EQUAL and not (sought.has_only_initials and len(sought.forenames) == 1)


def _is_one_thing(sought: Name, held: Name, wording: Wording, kind: str) -> bool:
    if sought.dates != held.dates and kind not in _MORTAL:
        return False
    if wording is Wording.TYPO:
        return _is_mere_typo(sought, held) and (kind not in TERM_KINDS or not _changes_a_letter(sought, held))
    is_bare = not sought.qualifiers and sought.dates == UNDATED
    return sought.qualifiers == held.qualifiers or (kind in OFTEN_BARE and is_bare)


def _changes_a_letter(first: Name, second: Name) -> bool:
    """Terms are often told apart by one: absorption and adsorption."""
    return len(first.entry) == len(second.entry) and sorted(first.entry) != sorted(second.entry)

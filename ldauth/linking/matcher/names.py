"""A heading taken apart, so that surname is compared with surname and date with date, whatever its format."""

import re
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority import Kind, life_span
from ldauth.catalog.traits import Traits
from ldauth.profiles import profiles_for
from ldauth.text.signs import COMMAS, signed

PERSONS = (Kind.PERSON, Kind.CHARACTER)
_COMMA = re.compile(f"[{COMMAS}]")
_LONGEST = 1000
_LONGEST_LIFE = 115
_SUBDIVISION = re.compile("--(?!-)")
_BRACKETS = re.compile(r"\(([^()]*)\)")
_DIGIT = re.compile("[0-9]")
_WORD = r"[^\W\d]{1,15}\.? ?"
# 1813-1901, 1950-...., 19..-1987, ca. 1500-ca. 1560, 1755/6-1844, 1950 March 3-, 384 B.C.-322 B.C.
_SPAN = re.compile(
    rf"(?:(?<=[,(;] )|(?<=\())(?P<before>{_WORD}(?=[0-9]))|"
    r"(?:(?<!\w)(?P<born>[0-9]{3,4}(?![0-9.X])|[12][0-9][0-9.X][.X])"
    r"(?:/[0-9]{1,4}| [^\W\d]{2,10}\.? [0-9]{1,4}| B\.C\.)?[?; ]{0,3}|(?<![^ (.?]))"
    rf"[-–] ?(?:(?:{_WORD})?(?P<died>[0-9]{{3,4}})(?![0-9]))?"
)
_WORDED_YEAR = re.compile(rf"(?:(?<=[,(;] )|(?<=\())(?:{_WORD}){{1,2}}[0-9]{{3,4}}(?![0-9])")


class Dates(NamedTuple):
    """The years in which a life may have begun and ended. A range is empty when nothing is known."""

    born: range = range(0)
    died: range = range(0)

    @property
    def years(self) -> list[int]:
        """Those that are known exactly."""
        return [each[0] for each in self if len(each) == 1]

    def agreements(self, other: "Dates") -> int:
        return (len(self.born) == 1 and self.born == other.born) + (len(self.died) == 1 and self.died == other.died)

    def gap(self, other: "Dates") -> int:
        """By how many years they contradict each other."""
        if UNDATED in (self, other):
            return 0
        gaps = [max(one[0] - two[-1], two[0] - one[-1]) for one, two in zip(self, other, strict=True) if one and two]
        if not gaps:
            for born, died in ((self.born, other.died), (other.born, self.died)):
                if born and died and born[0] > 1000:  # Earlier years may count backwards.
                    gaps += [born[0] - died[-1], died[0] - born[-1] - _LONGEST_LIFE]
        return max([0, *gaps])

    def are_told_by(self, other: "Dates") -> bool:
        """Whether the others say all that these say."""
        return all(
            not own or (given and given[0] in own and given[-1] in own) for own, given in zip(self, other, strict=True)
        )

    def filled_from(self, other: "Dates") -> "Dates":
        return Dates(*(own if len(own) == 1 else given or own for own, given in zip(self, other, strict=True)))


UNDATED = Dates()


class Name(NamedTuple):
    """All but `label` is folded, with its signs. `entry` is a person's surname, or else all outside brackets."""

    label: str
    text: str  # The words of the main heading in their order, less its years.
    entry: str
    forenames: tuple[str, ...]
    qualifiers: tuple[str, ...]  # Words, sorted.
    subdivisions: tuple[str, ...]
    dates: Dates

    @property
    def words(self) -> list[str]:
        return [*self.entry.split(), *self.forenames]

    @property
    def letters(self) -> str:
        """The label with its accents, and without its punctuation."""
        return "".join(filter(str.isalnum, self.label.casefold()))

    @property
    def has_only_initials(self) -> bool:
        return bool(self.forenames) and all(map(is_initial, self.forenames))

    def dated(self, dates: Dates) -> "Name":
        """With these dates where it has none of its own."""
        return self._replace(dates=self.dates.filled_from(dates)) if dates != UNDATED else self


def is_initial(word: str) -> bool:
    """In Chinese, Japanese and Korean one character is a whole name."""
    return len(word) == 1 and word < "\u2e80"


@lru_cache(20_000)
def parse(label: str, kind: str) -> Name:
    main, *subdivisions = _SUBDIVISION.split(label[:_LONGEST])
    rest, dates = _take_dates(main)
    brackets = _BRACKETS.findall(rest) if "(" in rest else []
    outside = _BRACKETS.sub(" ", rest) if brackets else rest
    text, forenames = signed(rest), list[str]()
    if kind in PERSONS:
        entry, given, *titles = [*filter(None, map(signed, _COMMA.split(outside))), "", ""]
        forenames = given.split()
        brackets = [part for each in brackets for part in each.split(";")]
        if fuller := next((each for each in brackets if _spells_out(each.strip(), forenames)), ""):
            brackets.remove(fuller)
            forenames = signed(fuller).split()
        brackets += titles
    else:
        entry = signed(outside) if brackets else text
    qualifiers = tuple(sorted(signed(" ".join(brackets)).split())) if any(brackets) else ()
    parts = (*map(signed, subdivisions), *filter(None, [label[_LONGEST:]]))
    return Name(label, text, entry, tuple(forenames), qualifiers, parts, dates)


def coded_dates(traits: Traits) -> Dates:
    return _from_xsd(traits.start, traits.end)


def _from_xsd(start: str, end: str) -> Dates:
    """Agencies count the years before the common era in too many ways to compare them."""
    return Dates(*(_years(date[:4] if date[:4].isdigit() else "") for date in (start, end)))


def _take_dates(text: str) -> tuple[str, Dates]:
    """The text less its years. Words that go with them, such as `ca.`, are left in brackets, as a qualifier."""
    if not _DIGIT.search(text):
        return text, UNDATED
    before = None
    for match in _SPAN.finditer(text):
        born, died = match["born"] or "", match["died"] or ""
        if born or died:
            start = before.start() if before and before.end() == match.start() else match.start()
            notes = text[start : match.end()].replace(born, "", 1).replace(died, "", 1)
            return _with_notes(text[:start], notes, text[match.end() :]), Dates(_years(born), _years(died))
        before = match if (match["before"] or "").islower() else None
    for match in _WORDED_YEAR.finditer(text):
        if (dates := _from_xsd(*life_span(match[0], profiles_for("").plain(is_marc21=True).date_words))) != UNDATED:
            return text[: match.start()] + text[match.end() :], dates
    return text, UNDATED


def _with_notes(before: str, notes: str, after: str) -> str:
    is_in_brackets = before.rfind("(") > before.rfind(")")
    return f"{before} {notes} {after}" if is_in_brackets else f"{before} ({notes}) {after}"


def _years(text: str) -> range:
    """`19..` is any year of its century."""
    known = text.rstrip(".X")
    return range(int(known.ljust(len(text), "0")), int(known.ljust(len(text), "9")) + 1) if text else range(0)


def _spells_out(text: str, forenames: list[str]) -> bool:
    """As in `Eliot, T. S. (Thomas Stearns)`."""
    return (
        text[:1].isupper()
        and any(map(is_initial, forenames))
        and len(words := signed(text).split()) >= len(forenames)
        and all(word.startswith(short) for word, short in zip(words, forenames, strict=False))
    )

"""Dates as cataloguers write them in a heading: `1821-1880`, `b. 1854`, `approximately 914-1001`, `384-322 B.C.`."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority.dates import before_common_era, calendar_date
from ldauth.text.cleaning import clean

_USUAL = re.compile(r"[ (<]*([12][0-9]{3}) ?- ?(?:([12][0-9]{3})|\.{3,4})?[ )>.,]*")
_STORED_DASH = re.compile(r"(?<=\)) *-$")  # Before a subdivision.
_DAY = re.compile(r"(?<![0-9])[0-9]{4}\D+[0-9]{1,2}(?![0-9])|(?<![0-9])[0-9]{1,2}\D+[0-9]{4}").search
_TOKEN = re.compile(
    r"(?:[0-9x]{1,2}\.){1,2}[0-9]{3,4}|[0-9]{1,3}(?:\.{2,}|x+\b|\?{2,}|--)|[0-9]{3}\.(?=-)|[0-9]+|[^\W\d_]+"
    r"|[^\s()<>\[\].,،:]"
)
# Each token becomes one letter. N is a number, F a day and month with their year, M a month's name, and U a year with
# gaps. Whatever is unknown becomes X.
_LETTERS = {"born": "B", "died": "D", "about": "?", "or": "/", "before_era": "<", "era": ">", "minus": "m"}
_SIGNS = {"?": "?", ";": "?", "-": "-", "–": "-", "—": "-", "‐": "-"}  # Greek asks with ;
_UNKNOWN_YEARS = ("xxxx", "uuuu")
_END = r"[?N/UFMm<>]*"
_SPAN = re.compile(rf"B?({_END})(?:-D?|D)({_END})")
_CERTAIN = re.compile(r"m?(?:N|F|NMN|NNM|MNN)[<>]?")
_LONGEST_WORDING, _LAST_YEAR = 6, 2100
LONGEST_LIFE, _SHORTEST_LIFE = 125, 10  # A shorter one in small numbers is more likely two centuries.
_FIRST_SURE_YEAR = 800  # Where the era is often omitted, a smaller number may be of either.


class _End(NamedTuple):
    """A year, whether it is certain, its `<` or `>` for the era, and its month and day."""

    digits: str = ""
    is_certain: bool = False
    era: str = ""
    month: str = ""
    day: str = ""


def life_span(
    text: str,
    words: Mapping[str, str],
    language: str = "",
    *,
    era_often_omitted: bool = False,
    is_life: bool = True,
) -> tuple[str, str]:
    """The first and the last date as XSD values, each empty unless it is certain. `words` are a profile's."""
    longest = LONGEST_LIFE if is_life else 2 * _LAST_YEAR
    if usual := _USUAL.fullmatch(text):
        first, last = usual.groups("")
        is_sound = int(last or first) <= _LAST_YEAR and 0 <= int(last or first) - int(first) <= longest
        return (first, last) if is_sound else ("", "")
    letters, values = _tokens(text, words, language)
    if letters[:1] == "D":  # An open end after a death says no more.
        letters = letters.removesuffix("-")
    elif letters[:1] == "B" and "-" not in letters and "D" not in letters:
        letters += "-"
    if not (match := _SPAN.fullmatch(letters)):
        return "", ""
    start, end = (_end(match[side], values[match.start(side) : match.end(side)]) for side in (1, 2))
    if len(start.digits) == 4 and len(end.digits) == 2 and not end.era and start.digits[0] != "0":
        end = _End()  # As in 1850-70.
    if not end.digits and not start.era and len(start.digits) < 4 and letters[0] != "B":
        return "", ""  # 195- is as likely a decade.
    readings = _readings(start, end, era_often_omitted, longest)
    starts, ends = ({reading[side] for reading in readings} for side in (0, 1))
    return _date(start, starts), _date(end, ends)


def is_doubtful(text: str, words: Mapping[str, str], language: str) -> bool:
    """Whether some date in the text is said to be uncertain."""
    return not _USUAL.fullmatch(text) and bool({"?", "/"} & set(_tokens(text, words, language)[0]))


def _tokens(text: str, words: Mapping[str, str], language: str) -> tuple[str, list[str]]:
    tokens = _TOKEN.findall(_STORED_DASH.sub("", clean(text).lower().replace("xx.xx.xxxx", "xxxx")))
    letters, values, at, has_day = "", [], 0, _DAY(text)
    while at < len(tokens):
        value, size = tokens[at], 1
        if value.isascii() and value.isdigit():
            letter = "N"
        elif re.fullmatch(r"[0-9x.]+\.[0-9]+", value):
            letter = "F"
        elif value[0].isdigit() or value in _UNKNOWN_YEARS:
            letter = "U"
        elif value in _SIGNS:
            letter = _SIGNS[value]
        else:
            letter, size = _wording(tokens[at : at + _LONGEST_WORDING], words, language)
            if letter == "X" and has_day and (month := _months(language).get(value)):
                letter, value = "M", month
        letters += letter
        values.append(value)
        at += size
    return letters, values


def _wording(tokens: list[str], words: Mapping[str, str], language: str) -> tuple[str, int]:
    """The letter for the longest run of these tokens that is known, and its length."""
    for size in range(len(tokens), 0, -1):
        word = "".join(tokens[:size]).replace("-", "")
        if tokens[size - 1] != "-" and (meaning := words.get(f"{word}@{language}") or words.get(word)):
            return _LETTERS[meaning], size
    return "X", 1


@lru_cache(64)
def _months(language: str) -> dict[str, str]:
    from babel import Locale, UnknownLocaleError

    months: dict[str, str] = {}
    for name in ("en", language.partition("-")[0] or "en"):
        try:
            contexts = Locale.parse(name).months
        except UnknownLocaleError:
            continue
        for context in ("format", "stand-alone"):
            for width in ("abbreviated", "wide"):
                months |= {word.lower().rstrip("."): f"{month:02}" for month, word in contexts[context][width].items()}
    return months


def _end(letters: str, values: list[str]) -> _End:
    era = "<" if "<" in letters or "m" in letters else ">" * (">" in letters)
    numbers = [value for letter, value in zip(letters, values, strict=True) if letter == "N"]
    is_certain = bool(_CERTAIN.fullmatch(letters))
    if "F" in letters:
        year, month, day, *_ = [*reversed(values[letters.index("F")].split(".")), ""]
        return _End(year, is_certain, era, *(part.zfill(2) if part.isdigit() else "" for part in (month, day)))
    if "M" in letters and numbers:
        year, day, *_ = [*sorted(numbers, key=len, reverse=True), ""]
        return _End(year, is_certain and len(year) > 2, era, values[letters.index("M")], day and day.zfill(2))
    return _End(numbers[0] if numbers else "", is_certain, era)


def _readings(start: _End, end: _End, era_often_omitted: bool, longest: int) -> list[tuple[int, int]]:
    """The pairs of years that the numbers can mean. Those before the era are negative, and a missing one is 0."""

    def years(side: _End) -> list[int]:
        year = int(side.digits[:5] or 0)
        if side.era == "<" or (not side.era and end.era == "<"):
            return [-year]
        is_open = era_often_omitted and not side.era and year < _FIRST_SURE_YEAR
        return [year, -year] if is_open else [year] * (year <= _LAST_YEAR)

    shortest = _SHORTEST_LIFE if len(end.digits) < 4 and not (start.era or end.era) else 0
    return [
        (first, last)
        for first in years(start)
        for last in years(end)
        if not (first and last) or shortest <= last - first <= longest
    ]


def _date(side: _End, years: set[int]) -> str:
    if not side.is_certain or len(years) != 1 or len(side.digits) > 4:
        return ""
    year = min(years)
    return before_common_era(-year) if year < 0 else calendar_date(f"{year:04}", side.month, side.day)

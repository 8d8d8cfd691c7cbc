"""A date as a person types it. One that could be two dates is refused."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import icu

from ldauth.text.folding import fold

_MONTHS_IN = ("en", "de", "el", "es", "fr", "it", "pt", "ru", "uk")
_TIME = re.compile(r"(.*?)[T ,]+([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?) ?(Z|[+-][0-9]{2}:?[0-9]{2})?", re.IGNORECASE)
_AGO = re.compile(r"([0-9]{1,4}) (day|week)s? ago")
_DAYS_AGO = {"today": 0, "yesterday": 1}
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "er"}
_EXAMPLE = "such as 2024-05-31, 31 May 2024, yesterday or “7 days ago”"


def moment(text: str, today: date) -> datetime:
    """When the day, month or year begins on this machine's clock, unless a time is given. Raises ValueError."""
    text = text.strip()
    day, clock, zone = found.groups("") if (found := _TIME.fullmatch(text)) else (text, "00:00", "")
    readings = sorted(_readings(day, today))
    if len(readings) > 1:
        raise ValueError(f"“{text}” may be {readings[0]} or {readings[1]}. Write the one that you mean.")
    with suppress(ValueError, IndexError):
        at = time.fromisoformat(f"{'0' * (clock[1] == ':')}{clock}{zone.upper()}")
        return datetime.combine(readings[0], at).astimezone()
    raise ValueError(f"“{text}” is not a date with a year of four digits, {_EXAMPLE}.")


def _readings(text: str, today: date) -> set[date]:
    if (folded := fold(text)) in _DAYS_AGO:
        return {today - timedelta(_DAYS_AGO[folded])}
    if ago := _AGO.fullmatch(folded):
        return {today - timedelta(int(ago[1]) * (7 if ago[2] == "week" else 1))}
    numbers = re.findall("[0-9]+", re.sub(r"\A([0-9]{4})([0-9]{2})([0-9]{2})\Z", r"\1-\2-\3", text))
    words = [word for word in re.findall(r"[^\W\d_]+", folded) if word not in _FILLERS]
    years = [each for each in numbers if len(each) == 4]
    if len(years) != 1 or len(words) > 1 or len(numbers) + len(words) > 3:
        return set()
    rest = [int(each[:5]) for each in numbers if each not in years]
    if words:
        orders = [[month, *rest] for month in _months_called(words[0])]
    else:
        orders = [rest] if numbers[0] in years else [rest, rest[::-1]]
    found = set()
    for month, day, *_ in ([*each, 1, 1] for each in orders):
        with suppress(ValueError):
            found.add(date(int(years[0]), month, day))
    return found


def _months_called(word: str) -> set[int]:
    symbols = [icu.DateFormatSymbols(icu.Locale(each)) for each in _MONTHS_IN if len(word) > 2]
    return {month for each in symbols for month, name in enumerate(each.getMonths(), 1) if fold(name).startswith(word)}

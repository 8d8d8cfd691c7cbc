"""Dates in records, as XSD values that claim no more than the record knows."""

import re
from datetime import date, time
from functools import lru_cache

_CODED = re.compile(r"[ #]*([-cd]?)([0-9]{4})([0-9]{2})?([0-9]{2})?([^?]*)")
_USUAL_STAMP = re.compile(r"([0-9]{8})([01][0-9]|2[0-3])([0-5][0-9])([0-5][0-9])\.([0-9]{1,3})")


def year_of(value: str) -> int:
    """XSD's year 0 is 1 BC."""
    return int(value[:5].rstrip("-"))


def calendar_date(year: str, month: str | None = None, day: str | None = None) -> str:
    """The longest valid start of the date: a year, a month or a day."""
    if year == "0000":
        return ""
    if not month or not "01" <= month <= "12":
        return year
    if day and not "01" <= day <= "28":
        try:
            date(int(year), int(month), int(day))
        except ValueError:
            day = None
    return f"{year}-{month}-{day}" if day else f"{year}-{month}"


@lru_cache(32768)
def full_date(digits: str) -> str:
    """YYYYMMDD as an xsd:date, or an empty string."""
    found = calendar_date(digits[:4], digits[4:6], digits[6:8]) if re.match("[0-9]{8}", digits) else ""
    return found if len(found) == 10 else ""


def before_common_era(year: int) -> str:
    """XSD has a year zero, so 460 BC is -0459."""
    return "" if year < 1 else f"-{year - 1:04}" if year > 1 else "0000"


def coded_date(value: str) -> str:
    """A date of field 103, 104 or 640. One that is marked uncertain, or whose year has gaps, gives nothing."""
    if not (match := _CODED.fullmatch(value)):
        return ""
    if match[1] in ("-", "c"):
        return before_common_era(int(match[2]))
    return calendar_date(match[2], match[3], match[4])


def version_stamp(value: str) -> tuple[str, str]:
    """Field 005 as an xsd:dateTime or xsd:date, and as digits that compare in time order."""
    if (usual := _USUAL_STAMP.fullmatch(value)) and (day := full_date(usual[1])):
        return f"{day}T{usual[2]}:{usual[3]}:{usual[4]}", value[:14] + usual[5].ljust(3, "0")
    whole, _, fraction = value.strip().replace("-", "").replace(":", "").replace("T", "").partition(".")
    digits = _leading_digits(whole)
    if not (day := full_date(digits[:8])):
        return "", ""
    clock = digits[8:14].ljust(6, "0")
    try:
        moment = f"{day}T{time.fromisoformat(clock)}" if len(digits) >= 12 else day
    except ValueError:
        moment = day
    return moment, digits[:8] + clock + (digits[14:] or _leading_digits(fraction))[:3].ljust(3, "0")


def _leading_digits(text: str) -> str:
    return text[: len(text) - len(text.lstrip("0123456789"))]

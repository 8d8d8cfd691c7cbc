"""UNIMARC's coded fields about the entity: its names, languages, countries, dates and place."""

import re
from collections.abc import Callable
from functools import lru_cache

from ldauth.authority.dates import coded_date, life_span
from ldauth.authority.model import Entity, Heading, Kind
from ldauth.authority.unimarc.labels import Subfields
from ldauth.marc import Field
from ldauth.text.cleaning import clean
from ldauth.text.languages import language_tag, script_of
from ldauth.text.non_sorting import mark_non_sorting

_SURNAME_FIRST = ("Hani", "Jpan", "Kore")


def read_name(entity: Entity, heading: Heading, field: Field, data: Subfields) -> None:
    """The name as it is spoken. Call it last: a heading's dates count only where no coded field gave any."""
    if heading.kind is not Kind.PERSON:
        entity.name = heading.label
        return
    parts = dict(reversed(data))
    entry, rest, numerals, full = [_bare(parts[code]) if code in parts else "" for code in "abdg"]
    if field.data[1] == "0" or not rest:
        entity.name = " ".join(filter(None, (entry, numerals, rest))) or heading.label
    else:
        entity.family_name, entity.given_name = entry, full or rest
        if not entry.isascii() and script_of(entry) in _SURNAME_FIRST:
            entity.name = entry + rest
        else:
            joined = rest.endswith(("'", "’", "-"))
            entity.name = f"{rest}{'' if joined else ' '}{entry} {numerals}".strip()
    if "f" in parts and not entity.start and not entity.end:
        entity.start, entity.end = life_span(parts["f"])


def _bare(value: str) -> str:
    return clean(value if value.isalpha() else mark_non_sorting(value)).strip(",;:() ")


def read_languages(entity: Entity, field: Field) -> None:
    entity.languages += _language_codes(field)


@lru_cache(1024)
def _language_codes(field: Field) -> list[str]:
    return [code for value in field.all("a") if len(code := value.strip().lower()) == 3 and language_tag(code)]


def _countries(entity: Entity, field: Field) -> None:
    entity.countries += _country_codes(field)


@lru_cache(1024)
def _country_codes(field: Field) -> list[str]:
    codes = [value.strip().upper() for value in field.all("a")]
    return [code for code in codes if re.fullmatch("[A-Z]{2}", code) and code not in ("XX", "ZZ")]


def _french_dates(entity: Entity, field: Field) -> None:
    """IdRef gives the two dates a subfield each. BnF puts both in $a, and years of activity in $b."""
    both, last = field.first("a"), field.first("b")
    start, end = (both[:10], both[10:]) if len(both) > 10 else (both, last if len(last) <= 10 else "")
    entity.start, entity.end = coded_date(start) or entity.start, coded_date(end) or entity.end


def _main_dates(entity: Entity, field: Field) -> None:
    entity.start = coded_date(field.first("a")) or entity.start
    entity.end = coded_date(field.first("b")) or entity.end


def _gender(entity: Entity, field: Field) -> None:
    entity.gender = {"a": "female", "b": "male"}.get(field.first("a")[:1], "")


def degrees(value: str) -> float | None:
    """A coordinate written as hDDDMMSS or as a decimal, with or without its hemisphere."""
    value = value.strip().lower().replace(",", ".")
    if match := re.fullmatch("([nsew])([0-9]{3})([0-5][0-9])([0-5][0-9])", value):
        size = int(match[2]) + int(match[3]) / 60 + int(match[4]) / 3600
    elif match := re.fullmatch(r"([nsew+-]?) ?([0-9]{1,3}(?:\.[0-9]+)?)", value):
        size = float(match[2])
    else:
        return None
    return -size if match[1] in ("s", "w", "-") else size


def centre(
    west: float | None, east: float | None, north: float | None, south: float | None
) -> tuple[float, float] | None:
    """The middle of a bounding box, which for a town is a point."""
    if west is None or north is None:
        return None
    east, south = west if east is None else east, north if south is None else south
    if max(abs(north), abs(south)) > 90 or max(abs(west), abs(east)) > 180:
        return None
    longitude = (west + east) / 2
    if west - east > 180:  # The box crosses the antimeridian.
        longitude += -180 if longitude > 0 else 180
    return round((north + south) / 2, 6), round(longitude, 6)


def _coordinates(entity: Entity, field: Field) -> None:
    for codes in ("qrst", "defg"):
        entity.coordinates = entity.coordinates or centre(*(degrees(field.first(code)) for code in codes))


def read_areas(entity: Entity, field: Field) -> None:
    codes = [value.strip().rstrip("-").lower() for value in field.all("a")]
    entity.areas += [code for code in codes if re.fullmatch("[a-z][a-z-]{0,6}", code)]


def _birthplace(entity: Entity, field: Field) -> None:
    """BnF's 301."""
    entity.start_place, entity.end_place = clean(field.first("a")), clean(field.first("b"))


def _event(entity: Entity, field: Field) -> None:
    """A 640: the first indicator says whether it is a birth or creation, a death, or something else."""
    place = ", ".join(filter(None, (clean(field.first(code)) for code in "edcba")))
    when = coded_date(field.first("f"))
    if field.data[0] in "15":
        entity.start, entity.start_place = max(entity.start, when, key=len), place or entity.start_place
    elif field.data[0] == "2":
        entity.end, entity.end_place = max(entity.end, when, key=len), place or entity.end_place
    elif place:
        entity.facts.append(("place", place))


READERS: dict[str, Callable[[Entity, Field], None]] = {
    "101": read_languages,
    "102": _countries,
    "103": _french_dates,
    "104": _main_dates,
    "120": _gender,
    "123": _coordinates,
    "160": read_areas,
    "301": _birthplace,
    "640": _event,
}

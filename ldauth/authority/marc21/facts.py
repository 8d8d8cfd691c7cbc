"""MARC 21's fields about the entity: its names, dates, places and attributes."""

import re

from ldauth.authority.coded import centre, degrees, read_areas, read_languages
from ldauth.authority.dates import before_common_era, calendar_date, life_span
from ldauth.authority.model import Authority, Heading
from ldauth.marc import Field
from ldauth.profiles import FieldKind, Kind, Profile
from ldauth.text.cleaning import clean

_FACTS = {FieldKind.ACTIVITY: "field", FieldKind.AFFILIATION: "affiliation", FieldKind.OCCUPATION: "occupation"}
_GENDERS = {"male": "male", "males": "male", "men": "male", "m": "male", "1": "male"} | dict.fromkeys(
    ("female", "females", "women", "f", "2"), "female"
)


def read_name(authority: Authority, field: Field, form: Heading, profile: Profile) -> None:
    entity = authority.entity
    entity.name = form.label
    if form.kind is not Kind.PERSON:
        return
    name = re.sub(r"(?<=\w\w\w)\.$", "", clean(field.first("a")).rstrip(",;: "))
    family, comma, given = name.partition(", ")
    if comma and field.data[0] != "0":
        entity.family_name, entity.given_name, name = family, given, f"{given} {family}"
    entity.name = f"{name} {clean(field.first('b')).rstrip(',. ')}".strip() or form.label
    if not entity.start and not entity.end:
        entity.start, entity.end = life_span(field.first("d"), profile.date_words)


def _date(value: str) -> str:
    """EDTF or ISO 8601, when it is one certain date."""
    if not (match := re.fullmatch(r"(-?)([0-9]{4})(?:-?([0-9]{2}))?(?:-?([0-9]{2}))?", value.strip())):
        return ""
    return before_common_era(int(match[2]) + 1) if match[1] else calendar_date(match[2], match[3], match[4])


def _read_dates(authority: Authority, field: Field, profile: Profile) -> None:
    entity = authority.entity
    is_person = "\x1ff" in field.data or "\x1fg" in field.data
    starts, ends = ("f", "g") if is_person else ("qk", "r")  # $s and $t are years of activity.
    entity.start = next(filter(None, (_date(field.first(code)) for code in starts)), entity.start)
    entity.end = next(filter(None, (_date(field.first(code)) for code in ends)), entity.end)


def _read_places(authority: Authority, field: Field, profile: Profile) -> None:
    entity = authority.entity
    entity.start_place = entity.start_place or clean(field.first("a") or field.first("g"))
    entity.end_place = entity.end_place or clean(field.first("b"))
    entity.facts += [("place", text) for code, value in field.subfields if code in "cef" and (text := clean(value))]


def _read_fact(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.facts += [(_FACTS[profile.fields[field.tag]], text) for text in map(clean, field.all("a")) if text]


def _read_gender(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.gender = _GENDERS.get(field.first("a").strip().lower(), "")


def _read_area(authority: Authority, field: Field, profile: Profile) -> None:
    read_areas(authority, field, profile)
    for value in map(str.strip, field.all("c")):
        prefix = next(filter(value.startswith, profile.country_prefixes), "")
        if code := re.fullmatch("((?!X|ZZ)[A-Z]{2})(?:-.*)?", value.removeprefix(prefix)):
            authority.entity.countries.append(code[1])


def _read_coordinates(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.coordinates = authority.entity.coordinates or centre(
        *(degrees(field.first(code)) for code in "defg")
    )


READERS = {
    **dict.fromkeys(_FACTS, _read_fact),
    FieldKind.COORDINATES: _read_coordinates,
    FieldKind.AREAS: _read_area,
    FieldKind.DATES: _read_dates,
    FieldKind.PLACES: _read_places,
    FieldKind.GENDER: _read_gender,
    FieldKind.LANGUAGES: read_languages,
}

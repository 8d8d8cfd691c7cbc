"""UNIMARC's coded fields about the entity: its names, languages, countries, dates and place."""

import re
from functools import lru_cache

from ldauth.authority.attributes import attribute_reader
from ldauth.authority.coded import centre, country_code, degrees, read_areas, read_languages
from ldauth.authority.dates import coded_date
from ldauth.authority.model import Authority, Heading, Subfields
from ldauth.authority.spans import life_span
from ldauth.authority.subfields import byname, name_part
from ldauth.marc import Field
from ldauth.profiles import Fact, FieldKind, Kind, Profile
from ldauth.text.cleaning import clean
from ldauth.text.languages import script_of

_SURNAME_FIRST = ("Hani", "Jpan", "Kore")
_YEAR = re.compile("[0-9]{4}").search


def read_name(authority: Authority, heading: Heading, field: Field, data: Subfields, profile: Profile) -> None:
    """The name as it is spoken. Call it last: where coded fields give one date only, the other is in doubt."""
    entity = authority.entity
    if heading.kind is not Kind.PERSON:
        entity.name = heading.label
        return
    parts = dict(reversed(data))
    if "d" in parts and _YEAR(parts["d"]):  # Where MARC 21 has the dates.
        parts.setdefault("f", parts.pop("d"))
    entry, rest, numerals, full = [name_part(parts[code], profile) if code in parts else "" for code in "abdg"]
    if field.data[1] == "0" or not rest:
        addition = byname(field.all("c"), profile) if field.data[1] == "0" else ""
        entity.name = " ".join(filter(None, (entry, numerals, rest, addition))) or heading.label
    else:
        entity.family_name, entity.given_name = entry, full or rest
        if not entry.isascii() and script_of(entry) in _SURNAME_FIRST:
            entity.name = entry + rest
        else:
            joined = rest.endswith(("'", "’", "-"))
            entity.name = f"{rest}{'' if joined else ' '}{entry} {numerals}".strip()
    if "f" in parts:
        start, end = life_span(
            parts["f"], profile.date_words, authority.language, era_often_omitted=profile.era_often_omitted
        )
        if entity.starts or entity.ends:
            start, end = start * bool(entity.starts), end * bool(entity.ends)
        entity.claim(field.tag, start, end, is_heading=True)


def _countries(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.countries += _country_codes(field)


@lru_cache(1024)
def _country_codes(field: Field) -> list[str]:
    return list(filter(None, map(country_code, field.all("a"))))


def _life_dates(authority: Authority, field: Field, profile: Profile) -> None:
    """The two dates have a subfield each, or are both in $a, and then $b has years of activity."""
    both, last = field.first("a"), field.first("b")
    start, end = (both[:10], both[10:]) if len(both) > 10 else (both, last if len(last) <= 10 else "")
    authority.entity.claim(field.tag, coded_date(start), coded_date(end))


def _main_dates(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.claim(field.tag, coded_date(field.first("a")), coded_date(field.first("b")))


def _gender(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.gender = {"a": "female", "b": "male"}.get(field.first("a")[:1], "")


def _coordinates(authority: Authority, field: Field, profile: Profile) -> None:
    entity = authority.entity
    for codes in ("qrst", "defg"):
        entity.coordinates = entity.coordinates or centre(*(degrees(field.first(code)) for code in codes))


def _places(authority: Authority, field: Field, profile: Profile) -> None:
    """Where it began, and where it ended."""
    entity = authority.entity
    entity.start_place, entity.end_place = clean(field.first("a")), clean(field.first("b"))


def _event(authority: Authority, field: Field, profile: Profile) -> None:
    """A 640: the first indicator says whether it is a birth or creation, a death, or something else."""
    entity = authority.entity
    place = ", ".join(filter(None, (clean(field.first(code)) for code in "edcba")))
    when = coded_date(field.first("f"))
    if field.data[0] in "15":
        # A work may be long in the making, so this date need not be its main one.
        if field.data[0] == "1" or all(when.startswith(each.date) for each in entity.starts):
            entity.claim(field.tag, when, "")
        entity.start_place = place or entity.start_place
    elif field.data[0] == "2":
        entity.claim(field.tag, "", when)
        entity.end_place = place or entity.end_place
    elif place:
        entity.add(Fact.PLACE, place)


_simple_form = attribute_reader({"a": Fact.FORM}, "3R")


def _form(authority: Authority, field: Field, profile: Profile) -> None:
    """A later $3 is a subdivision's."""
    first, *later = field.data.split("\x1f3")
    _simple_form(authority, Field(field.tag, "\x1f3".join([first, *later[:1]])), profile)


READERS = {
    FieldKind.LANGUAGES: read_languages,
    FieldKind.COUNTRIES: _countries,
    FieldKind.LIFE_DATES: _life_dates,
    FieldKind.DATES: _main_dates,
    FieldKind.GENDER: _gender,
    FieldKind.COORDINATES: _coordinates,
    FieldKind.AREAS: read_areas,
    FieldKind.PLACES: _places,
    FieldKind.EVENT: _event,
    FieldKind.ACTIVITY: attribute_reader({"b": Fact.OCCUPATION, "c": Fact.OCCUPATION, "d": Fact.FIELD}, "R"),
    FieldKind.FORM: _form,
}

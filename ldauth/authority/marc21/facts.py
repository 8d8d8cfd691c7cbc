"""MARC 21's fields about the entity: its names, dates, places and attributes."""

import re
from functools import lru_cache

from ldauth.authority.attributes import attribute_reader
from ldauth.authority.coded import centre, country_code, degrees, read_areas, read_languages
from ldauth.authority.dates import before_common_era, calendar_date
from ldauth.authority.model import WORKS, Authority, Entity, Heading
from ldauth.authority.spans import is_doubtful, life_span
from ldauth.authority.subfields import byname, name_part
from ldauth.marc import Field
from ldauth.profiles import Fact, FieldKind, Kind, Period, Profile

_ATTRIBUTES = {
    FieldKind.DESIGNATION: {**dict.fromkeys("abc", Fact.DESIGNATION), "d": Fact.PERSONAL_TITLE},
    FieldKind.PLACES: {
        **dict.fromkeys("ag", Fact.START_PLACE),
        "b": Fact.END_PLACE,
        **dict.fromkeys("cef", Fact.PLACE),
    },
    FieldKind.ACTIVITY: {"a": Fact.FIELD},
    FieldKind.AFFILIATION: {"a": Fact.AFFILIATION},
    FieldKind.OCCUPATION: {"a": Fact.OCCUPATION},
    FieldKind.FAMILY: {"a": Fact.DESIGNATION, "b": Fact.PROMINENT_MEMBER, "c": Fact.PERSONAL_TITLE},
    FieldKind.FULLER_NAME: {"q": Fact.FULLER_NAME},
    FieldKind.FORM: {"a": Fact.FORM},
    FieldKind.CHARACTERISTIC: {"a": Fact.CHARACTERISTIC},
    FieldKind.MEDIUM: dict.fromkeys("abd", Fact.MEDIUM),
    FieldKind.MUSIC_NUMBER: dict.fromkeys("abc", Fact.MUSIC_NUMBER),
    FieldKind.KEY: {"a": Fact.KEY},
    FieldKind.AUDIENCE: {"a": Fact.AUDIENCE},
    FieldKind.CREATOR_GROUP: {"a": Fact.CREATOR_GROUP},
}
_ONE_DATE = re.compile(r"(-?)([0-9]{4})(?:-?([0-9]{2}))?(?:-?([0-9]{2}))?")
_CLOSING_STOP = re.compile(r"(?<=\w\w\w)\.$")


def read_name(authority: Authority, field: Field, form: Heading, profile: Profile) -> None:
    """The name as it is spoken, and the heading's dates. Call it last: a heading may doubt other fields' years."""
    entity = authority.entity
    entity.name = form.label
    if form.kind is not Kind.PERSON:
        return
    if not profile.as_stated:  # Or else $a may have more than a surname and forenames.
        _read_name_parts(entity, field, profile)
    if written := field.first("d"):
        dates = life_span(written, profile.date_words, authority.language, era_often_omitted=profile.era_often_omitted)
        if (entity.starts or entity.ends) and is_doubtful(written, profile.date_words, authority.language):
            entity.doubt({year.zfill(4) for year in re.findall("[0-9]+", written)} - set(dates))
        entity.claim(field.tag, *dates, is_heading=True)
    if entity.doubted:
        entity.doubt(entity.doubted)


def _read_name_parts(entity: Entity, field: Field, profile: Profile) -> None:
    name = _CLOSING_STOP.sub("", name_part(field.first("a"), profile))
    family, comma, given = name.partition(", " if ", " in name else "، ")
    if comma and field.data[0] != "0":
        entity.family_name, entity.given_name = family, given
        name = given + family if given.endswith(("'", "’")) else f"{given} {family}"
    numerals = name_part(field.first("b"), profile).rstrip(".")
    addition = byname(field.all("c"), profile) if field.data[0] == "0" else ""
    entity.name = " ".join(filter(None, (name, numerals, addition))) or entity.name


def _date(value: str) -> str:
    """EDTF or ISO 8601, when it is one certain date."""
    if not (match := _ONE_DATE.fullmatch(value.strip())):
        return ""
    return before_common_era(int(match[2]) + 1) if match[1] else calendar_date(match[2], match[3], match[4])


@lru_cache(4096)
def _dates(field: Field) -> dict[str, str]:
    """The first certain date under each code."""
    return {code: date for code, value in reversed(field.subfields) if (date := _date(value))}


def _read_dates(authority: Authority, field: Field, profile: Profile) -> None:
    """$s and $t are a period of activity, which for a meeting is all that it lasted."""
    entity, kind = authority.entity, authority.kind
    dates = _dates(field)
    starts, ends = ("f", "g") if kind is Kind.PERSON else ("qk", "r") if kind in WORKS else ("qkf", "rlg")
    if kind is Kind.MEETING:
        starts, ends = f"{starts}s", f"{ends}t"
    else:
        entity.active_from, entity.active_until = (
            dates.get("s", entity.active_from),
            dates.get("t", entity.active_until),
        )
    entity.claim(field.tag, *(next(filter(None, map(dates.get, codes)), "") for codes in (starts, ends)))


def read_period(authority: Authority, field: Field, period: Period, profile: Profile) -> None:
    """Dates in words. A single one is the start, unless it is a person's: that is only some time in a life or work."""
    entity, is_person, written = authority.entity, authority.kind is Kind.PERSON, field.first("a")
    if "-" not in written and not is_person:
        written += "-"
    start, end = life_span(written, profile.date_words, authority.language, is_life=is_person)
    if period is Period.EXISTENCE:
        entity.claim(field.tag, start, "" if authority.kind in WORKS else end)
        for side, date in (("start", start), ("end", end)):
            if any(remark.search(field.data) for remark in profile.doubting_remarks.get(side, ())):
                entity.doubted += (date,)
    elif period is Period.ACTIVITY:
        entity.active_from, entity.active_until = entity.active_from or start, entity.active_until or end
    elif period is Period.PUBLICATION:
        entity.published = entity.published or start


def _read_gender(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.gender = profile.gender_words.get(field.first("a").strip().lower(), "")


def country_in(value: str, profile: Profile) -> str:
    """The country of a 043 $c, which may name a part of it."""
    code = value.strip()
    code = code.removeprefix(next(filter(code.startswith, profile.country_prefixes), "")).partition("-")[0]
    return country_code(code) if code.isupper() else ""


def _read_area(authority: Authority, field: Field, profile: Profile) -> None:
    read_areas(authority, field, profile)
    authority.entity.countries += filter(None, (country_in(value, profile) for value in field.all("c")))


def _read_coordinates(authority: Authority, field: Field, profile: Profile) -> None:
    authority.entity.coordinates = authority.entity.coordinates or centre(
        *(degrees(field.first(code)) for code in "defg")
    )


READERS = {
    **{kind: attribute_reader(facts, "01") for kind, facts in _ATTRIBUTES.items()},
    FieldKind.COORDINATES: _read_coordinates,
    FieldKind.AREAS: _read_area,
    FieldKind.DATES: _read_dates,
    FieldKind.GENDER: _read_gender,
    FieldKind.LANGUAGES: read_languages,
}

"""The format's rules for one record. Local fields, and what the sources leave unverified, are left alone."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from operator import itemgetter

from ldauth.authority.coded import area_code, country_code, language_code
from ldauth.authority.dates import full_date, version_stamp
from ldauth.authority.marc21.facts import country_in
from ldauth.authority.unimarc.reading import SCRIPTS
from ldauth.marc import Field, Record
from ldauth.profiles import FieldKind, Profile
from ldauth.text.languages import language_tag
from ldauth.text.messages import message

Problem = tuple[str, str, str]  # Code, tag and message.

_TAG = itemgetter(0)  # And a tag's block.
_LATE_CONTROL = re.compile("[^a-np-z]*+.+?([05678])").match
_MANDATORY = {False: ("001", "100", "152", "2--", "801"), True: ("001", "008", "040", "1--")}
# Agencies repeat 010 and 815 by design, so they are not here.
_NOT_REPEATABLE = {
    False: {"001", "005", "100", "101", "102", "104", "106", "120", "150", "152", "154", "160", "320"},
    True: {"001", "003", "005", "008", "010", "040", "100", "110", "111", "130", "150", "151", "155"},
}
# By the whole tag, or by the last digits of a heading or tracing.
_SINGLE_SUBFIELDS = {
    "00": "abdfg", "10": "aefg", "15": "a", "16": "af", "20": "af", "30": "aklmquw", "50": "a", "80": "a",
    "010": "a", "035": "a", "100": "a", "120": "a", "152": "a", "675": "ab", "676": "ab", "680": "ab", "801": "abc",
}  # fmt: skip
_IDENTIFIERS = (FieldKind.RECORD_ADDRESS, FieldKind.IDENTIFIER, FieldKind.OTHER_NUMBER)
_LANGUAGE, _COUNTRY = message("a language"), message("a country")
_CODE_LISTS: dict[FieldKind | None, tuple[str, Callable[[str], str]]] = {
    FieldKind.LANGUAGES: (_LANGUAGE, language_code),
    FieldKind.COUNTRIES: (_COUNTRY, country_code),
    FieldKind.AREAS: (message("a geographic area"), area_code),
}
_UNKNOWN = re.compile(r"\|+|und|XX|ZZ|xxx|zzz|X[A-Z](-[A-Z]{4})?")  # Unstated, unknown, or more than one country.
_CHARACTER_SETS = {"01", "02", "03", "04", "05", "06", "07", "08", "09", "11", "50", "79", "89", "99", "  "}
_DATE, _STATUS, _SETS = message("date entered"), message("status"), message("character sets")
_CATALOGUING, _SCRIPT = message("language of cataloguing"), message("script of cataloguing")
_CONTROL_SHAPES = {
    "6": (r"[a-z|][0-9]{2}([0-9]{3})?|[0-9]{2}", message("a letter and a two-digit number")),
    "7": (r"[a-z|]{2}([01| ][a-z| ][a-z|]{2}[01| ][a-z| ]?)?", message("a script code of 2 characters, or 8")),
}


def problems(record: Record, profile: Profile) -> Iterator[Problem]:
    tags, is_marc21 = Counter(map(_TAG, record.fields)), profile.is_marc21
    present = {*tags, *(f"{block}--" for block in set(map(_TAG, tags)))}
    is_deleted = record.leader[5] == "d"
    for wanted in _MANDATORY[is_marc21][: 1 if is_deleted else None]:
        if wanted not in present and not (wanted == "001" and profile.key_field):
            yield "missing-field", wanted, message("There is no {tag}.", tag=wanted)
    for tag, count in tags.items():
        if count > 1 and tag in _NOT_REPEATABLE[is_marc21] and not _is_once_in_each_script(record, tag, profile):
            yield "repeated-field", tag, message("It occurs {count} times.", count=count)
    for position, codes in ((5, "acdnosx" if is_marc21 else "cdn"), (6, "z" if is_marc21 else "xyz")):
        if record.leader[position] not in codes:
            said = message(
                "Position {position} is {value}, not one of {codes}.",
                position=f"{position:02}",
                value=repr(record.leader[position]),
                codes=", ".join(codes),
            )
            yield "label-code", "LDR", said
    if (version := record.control("005")) and not version_stamp(version)[0]:
        yield "coded-value", "005", message("{value} does not begin with a date, YYYYMMDD.", value=repr(version))
    fields = [field for field in record.fields if "9" not in field[0]]
    yield from _check_characters(fields, profile)
    yield from _listed_codes(fields, profile)
    yield from _pairs(fields, is_marc21)
    if not is_marc21:
        for field in fields:
            if (field[0][0] in "2457" or field[0] in _SINGLE_SUBFIELDS) and not field.is_control:
                yield from _unimarc_field(field, record.leader[6], profile)


def _is_once_in_each_script(record: Record, tag: str, profile: Profile) -> bool:
    if not profile.script_subfield or tag[0] != profile.heading_block:
        return False
    scripts = [field.first(profile.script_subfield) for field in record.tagged(tag)]
    return len(set(scripts)) == len(scripts)


def _check_characters(fields: list[Field], profile: Profile) -> Iterator[Problem]:
    systems = profile.systems
    for field in fields:
        if field.tag in profile.number_fields or profile.fields.get(field.tag) in _IDENTIFIERS:
            value = (field.data if field.is_control else field.first("a")).strip()
            code = field.first("2").lower()
            if (own := profile.number_fields.get(field.tag)) and code not in own:
                code = own[0]
            if systems.canonical(value, code) or not any(map(str.isdigit, value)):
                continue
            named = systems.get(code)
            if (
                (named and named.names_entity and named.has_check)
                or any(value.startswith(each.starts) for each in systems.values() if each.has_check)
                or ((system := systems.of(value)) and system.has_check)
            ):
                said = message("{value} cannot be right, so it is not linked.", value=value)
                yield "check-character", field.tag, said


def _listed_codes(fields: list[Field], profile: Profile) -> Iterator[Problem]:
    for field in fields:
        if (kind := profile.fields.get(field.tag)) in _CODE_LISTS:
            name, listed = _CODE_LISTS[kind]
            wrong = [(value, name) for value in field.all("a") if not listed(value)]
            if kind is FieldKind.AREAS and profile.is_marc21:
                wrong += [(value, _COUNTRY) for value in field.all("c") if not country_in(value, profile)]
            for value, name in wrong:
                if not _UNKNOWN.fullmatch(value.strip()):
                    said = message("{value} is not {name} code, so it is not published.", value=repr(value), name=name)
                    yield "coded-value", field.tag, said


def _pairs(fields: list[Field], is_marc21: bool) -> Iterator[Problem]:
    """The two fields of a pair carry the same number. MARC 21 uses 00 for a field that has no partner."""
    pattern = r"[0-9]{3}-([0-9]{2,})" if is_marc21 else r"[a-z|]?([0-9]{2})"
    numbered = [
        (field.tag, match[1])
        for field in fields
        if "\x1f6" in field[1]
        for value in field.all("6")
        if (match := re.match(pattern, value))
    ]
    counts = Counter(number for _, number in numbered)
    for tag, number in numbered:
        if counts[number] == 1 and number != "00":
            yield "unpaired-link", tag, message("No other field has $6 number {number}.", number=number)


def _unimarc_field(field: Field, record_type: str, profile: Profile) -> Iterator[Problem]:
    tag, subfields = field.tag, field.subfields
    codes = "".join(code for code, _ in subfields)
    is_heading = tag[0] in "2457"
    for code in _SINGLE_SUBFIELDS.get(tag[1:] if is_heading else tag, ""):
        if codes.count(code) > 1:
            yield "repeated-subfield", tag, message("${code} occurs {count} times.", code=code, count=codes.count(code))
    if tag == "100" and not profile.general_subfields:
        yield from _general_data(field.first("a"), record_type)
    if not is_heading:
        return
    if not any(code.islower() and value.strip() for code, value in subfields):
        yield "empty-heading", tag, message("It has no text.")
    if "1" not in codes and (late := _LATE_CONTROL(codes.replace("p", ""))):
        yield "subfield-order", tag, message("${code} stands after the text.", code=late[1])
    for code, value in subfields:
        if code in _CONTROL_SHAPES and not re.fullmatch(_CONTROL_SHAPES[code][0], value.strip()):
            yield _misshapen(tag, code, value, _CONTROL_SHAPES[code][1])
        elif code == "8" and any(
            part.strip(" #|") not in ("", "und") and not language_tag(part) for part in (value[:3], value[3:])
        ):
            yield _misshapen(tag, code, value, message("one or two language codes"))


def _misshapen(tag: str, code: str, value: str, shape: str) -> Problem:
    return "coded-value", tag, message("${code} is {value}, not {shape}.", code=code, value=repr(value), shape=shape)


def _general_data(coded: str, record_type: str) -> Iterator[Problem]:
    if not 23 <= len(coded.rstrip(" ").ljust(min(len(coded), 23))) <= 24:
        said = message("$a has {count} characters, not 24, so its positions cannot be trusted.", count=len(coded))
        yield "coded-value", "100", said
        return
    for place, name, value, is_right in (
        ("0-7", _DATE, coded[:8], full_date(coded)),
        ("8", _STATUS, coded[8], coded[8] in ("acx|" if record_type == "x" else "x| ac")),
        ("9-11", _CATALOGUING, coded[9:12], language_tag(coded[9:12])),
        (
            "13-16",
            _SETS,
            coded[13:17],
            coded[13:15].strip() and {coded[13:15], coded[15:17]} <= _CHARACTER_SETS,
        ),
        ("21-22", _SCRIPT, coded[21:23], coded[21:23] in (*SCRIPTS, "zz", "||")),
    ):
        if not is_right:
            said = message("$a/{place}, the {name}, is {value}.", place=place, name=name, value=repr(value))
            yield "fill-character" if "|" in value else "coded-value", "100", said

"""A MARC 21 authority record as an Authority."""

import re
from collections.abc import Callable

from ldauth.authority.dates import before_common_era, calendar_date, full_date, life_span
from ldauth.authority.marc21.headings import KINDS, heading, link, relation_of
from ldauth.authority.model import Authority, Heading, Kind, Link, Note, NoteKind, Policy, Role
from ldauth.authority.practice import add_identifier, add_pages
from ldauth.authority.unimarc.facts import centre, degrees, read_areas, read_languages
from ldauth.marc import Field, Record
from ldauth.profiles.identifiers import SYSTEMS, canonical, outside_uri
from ldauth.profiles.relations import Relation
from ldauth.text.cleaning import clean, squeeze
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import label_and_sort

_DELETED = "dsxo"  # Deleted, split, replaced, obsolete.
_ROLES = {"b": Role.REFERENCE, "c": Role.REFERENCE, "e": Role.EXPLANATORY, "g": Role.REFERENCE}  # 008/09
_RULES = {"b": "AACR1", "c": "AACR2", "d": "AACR2"}  # 008/10
_NOTES = {
    **dict.fromkeys(("260", "360", "663", "664", "665", "666", "672", "673", "677"), NoteKind.GENERAL),
    "670": NoteKind.SOURCE,
    "675": NoteKind.SOURCE_NOT_FOUND,
    "678": NoteKind.BIOGRAPHY,
    "680": NoteKind.SCOPE,
    "682": NoteKind.CHANGE,
    "688": NoteKind.CHANGE,
}
_HEADINGS_IN_NOTES = {"260": ("a", Relation.SEE), "664": ("b", Relation.SEE), "682": ("a", Relation.REPLACED_BY)}
_CLASSIFICATIONS = {"050": "lcc", "053": "lcc", "060": "nlm", "080": "udc", "082": "ddc", "083": "ddc", "065": ""}
_FACTS = {"372": "field", "373": "affiliation", "374": "occupation"}
_GENDERS = {"male": "male", "males": "male", "men": "male", "m": "male", "1": "male"} | dict.fromkeys(
    ("female", "females", "women", "f", "2"), "female"
)
# Agencies whose records state no language of cataloguing.
_LANGUAGES = {"dlc": "en", "dnlm": "en", "dnal": "en"}


def read_marc21(authority: Authority, record: Record, public: Record, policy: Policy) -> None:
    """Fill in an authority that has its number."""
    fixed, agency = record.control("008").ljust(40), record.control("003").strip()
    source = record.first("040") or Field("040", "  ")
    authority.deleted = record.leader[5] in _DELETED
    authority.role = _ROLES.get(fixed[9], Role.CONCEPT)
    authority.provisional = fixed[33] in "cd"
    authority.created = full_date(("19" if fixed[:2] >= "68" else "20") + fixed[:6])  # MARC dates from 1968.
    authority.language = (
        language_tag(source.first("b"))
        or language_tag(policy.language)
        or _LANGUAGES.get(source.first("a").strip().lower(), "")
    )
    authority.agencies = list(filter(None, (clean(source.first("a")), clean(source.first("c")))))
    authority.rules = list(filter(None, (_RULES.get(fixed[10]), *map(clean, source.all("e") + source.all("f")))))
    if own := canonical(authority.number, agency) or (
        agency == "DE-101" and canonical(next(iter(_gnd_numbers(record)), ""))
    ):
        authority.known_as.append(own)
    for field in public.fields:
        if field.tag == "880" and re.match("[0-9]{3}", field.first("6")):  # The same field in another script.
            field = Field(field.first("6")[:3], field.data)
        if field.tag[0] in "1457" and not field.is_control:
            _read_heading(authority, field, agency, policy)
        elif reader := _READERS.get(field.tag) or (_read_note if field.tag in policy.publish_fields else None):
            reader(authority, field)
    for field in public.tagged("682"):
        for number in field.all("0"):
            named = Field.build("682", "  ", [("0", number)])
            authority.links.append(
                link(named, Heading("682", Kind.OTHER, "", ""), Relation.REPLACED_BY, agency, policy.link_source)
            )
    for field in public.tagged("035"):
        numbers = (re.fullmatch(r"(?:\(([^)]*)\))?(.+)", squeeze(value)) for value in field.all("z"))
        authority.former_numbers += [number[2] for number in numbers if number and number[1] in (None, agency)]


def _gnd_numbers(record: Record) -> list[str]:
    return [value for field in record.tagged("035") for value in field.all("a") if value.startswith("(DE-588)")]


def _read_heading(authority: Authority, field: Field, agency: str, policy: Policy) -> None:
    stated = next(
        (
            language_tag(match[1])
            for value in field.all("9")
            if (match := re.fullmatch(r"(?:L:|language=)(\w+)", value))
        ),
        "",
    )
    form, block = heading(field, stated, authority.language), field.tag[0]
    if form.label and field.tag[1:] not in KINDS:
        authority.warn_of_unknown(field.tag)
    if block in "57":
        made = link(field, form, relation_of(field), agency, policy.link_source)
        if form.label or made.identified or made.uri:
            authority.links.append(made)
    elif form.label:
        if block == "1" and not authority.headings:
            form.language = heading_tag(form.label, authority.language, "")
            _read_name(authority, field, form)
        (authority.headings if block == "1" else authority.variants).append(form)


def _read_name(authority: Authority, field: Field, form: Heading) -> None:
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
        entity.start, entity.end = life_span(field.first("d"))


def _read_note(authority: Authority, field: Field) -> None:
    kind = _NOTES.get(field.tag, NoteKind.EDITORIAL)
    text = clean(" ".join(value for code, value in field.subfields if "a" <= code <= "z" and code != "w"))
    if text:
        authority.notes.append(
            Note(kind, text, "" if kind in (NoteKind.SOURCE, NoteKind.SOURCE_NOT_FOUND) else authority.language)
        )
    if field.tag in _HEADINGS_IN_NOTES and "\x1f0" not in field.data:
        code, relation = _HEADINGS_IN_NOTES[field.tag]
        for value in filter(clean, field.all(code)):
            authority.links.append(
                Link(relation, Heading(field.tag, Kind.OTHER, *label_and_sort(value)), held_only=True)
            )


def _read_class(authority: Authority, field: Field) -> None:
    first, second = clean(field.first("a")), clean(field.first("b"))
    if first:  # In a call number $b is the item; elsewhere it ends a range.
        number = f"{first}{' ' if field.tag in ('050', '060', '082') else '-'}{second}" if second else first
        authority.classes.append((_CLASSIFICATIONS[field.tag] or clean(field.first("2")), number))


def _read_lccn(authority: Authority, field: Field) -> None:
    if uri := SYSTEMS["lc"].uri(field.first("a")):
        add_identifier(authority, uri)
        authority.known_as.append(uri)


def _read_identifier(authority: Authority, field: Field) -> None:
    for code, value in field.subfields:
        if code in "a01":
            add_identifier(
                authority, canonical(value, field.first("2")) or (outside_uri(value) if "://" in value else "")
            )


def _date(value: str) -> str:
    """EDTF or ISO 8601, when it is one certain date."""
    if not (match := re.fullmatch(r"(-?)([0-9]{4})(?:-?([0-9]{2}))?(?:-?([0-9]{2}))?", value.strip())):
        return ""
    return before_common_era(int(match[2]) + 1) if match[1] else calendar_date(match[2], match[3], match[4])


def _read_dates(authority: Authority, field: Field) -> None:
    entity = authority.entity
    is_person = "\x1ff" in field.data or "\x1fg" in field.data
    starts, ends = ("f", "g") if is_person else ("qk", "r")  # $s and $t are years of activity.
    entity.start = next(filter(None, (_date(field.first(code)) for code in starts)), entity.start)
    entity.end = next(filter(None, (_date(field.first(code)) for code in ends)), entity.end)


def _read_places(authority: Authority, field: Field) -> None:
    entity = authority.entity
    entity.start_place = entity.start_place or clean(field.first("a") or field.first("g"))
    entity.end_place = entity.end_place or clean(field.first("b"))
    entity.facts += [("place", text) for code, value in field.subfields if code in "cef" and (text := clean(value))]


def _read_fact(authority: Authority, field: Field) -> None:
    authority.entity.facts += [(_FACTS[field.tag], text) for text in map(clean, field.all("a")) if text]


def _read_gender(authority: Authority, field: Field) -> None:
    authority.entity.gender = _GENDERS.get(field.first("a").strip().lower(), "")


def _read_area(authority: Authority, field: Field) -> None:
    read_areas(authority.entity, field)
    codes = (
        re.fullmatch("(?:X[A-Z]-)?([A-Z]{2})(?:-.*)?", value.strip()) for value in field.all("c")
    )  # GND adds a continent.
    authority.entity.countries += [code[1] for code in codes if code and code[1][0] != "X" and code[1] != "ZZ"]


def _read_coordinates(authority: Authority, field: Field) -> None:
    authority.entity.coordinates = authority.entity.coordinates or centre(
        *(degrees(field.first(code)) for code in "defg")
    )


_READERS: dict[str, Callable[[Authority, Field], None]] = {
    **dict.fromkeys(_NOTES, _read_note),
    **dict.fromkeys(_CLASSIFICATIONS, _read_class),
    **dict.fromkeys(_FACTS, _read_fact),
    "010": _read_lccn,
    "024": _read_identifier,
    "034": _read_coordinates,
    "035": lambda authority, field: add_identifier(authority, canonical(field.first("a"))),
    "043": _read_area,
    "046": _read_dates,
    "370": _read_places,
    "375": _read_gender,
    "377": lambda authority, field: read_languages(authority.entity, field),
    "856": add_pages,
}

"""MARC 21's 1XX, 4XX, 5XX and 7XX fields: headings, and the links that their control subfields describe."""

import re
import unicodedata
from functools import partial

from ldauth.authority.marc21.punctuation import punctuated
from ldauth.authority.model import Heading, Link, Subfields
from ldauth.authority.subfields import stated_language
from ldauth.marc import Field
from ldauth.profiles import Kind, Meaning, Profile, Relation, System
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.commas import joined_with_own_commas, may_have_own_comma
from ldauth.text.languages import heading_tag
from ldauth.text.non_sorting import NonSorting, label_and_sort

SUBDIVISIONS = frozenset("vxyz")
_ROLE_CODES: dict[Kind | None, str] = {Kind.PERSON: "e", Kind.BODY: "e", Kind.MEETING: "j"}  # Only names have one.
_COUNTS_NON_FILING = {"130", "430", "530"}  # In the second indicator.
_NO_MEANING = Meaning()
_AFTER_AGENCY = re.compile(r"\(([^)]*)\)(.*)")


def data_subfields(field: Field, profile: Profile) -> Subfields:
    controls = "iw" + _ROLE_CODES.get(profile.kinds.get(field[0][1:]), "") + profile.control_subfields[field[0]]
    return [
        (code, text)
        for part in field.data.split("\x1f")[1:]
        if "a" <= (code := part[:1]) <= "z" and code not in controls and (text := part[1:].strip())
    ]


def kind_of(field: Field, data: Subfields, profile: Profile) -> Kind:
    kind = profile.kinds.get(field[0][1:]) or Kind.OTHER
    if kind in _ROLE_CODES and "t" in dict(data):
        return Kind.NAME_TITLE
    return Kind.FAMILY if field[1][0] == "3" and kind is Kind.PERSON else kind


def compose(data: Subfields, profile: Profile) -> str:
    return as_recorded(data, profile.non_sorting)


def as_recorded(data: Subfields, signs: NonSorting) -> str:
    """With `--` before each subdivision."""
    text = ""
    for code, value in data:
        text += ("--" if code in SUBDIVISIONS else " ") * bool(text) + (
            signs.mark(value) if signs.may_be_in(value) else value
        )
    return text.rstrip(",;: ")


def _joined(field: Field, profile: Profile, data: Subfields) -> str:
    if len(data) > 1 and ",\x1f" not in field[1]:  # The usual sign of stored punctuation, and quick to see.
        data = punctuated(data, profile.kinds.get(field[0][1:], Kind.OTHER), stores_none=profile.omits_punctuation)
    return as_recorded(data, profile.non_sorting)


def heading(field: Field, language: str, profile: Profile) -> Heading:
    """`language` is that of the catalogue that the form belongs to."""
    tag, text = field
    data = data_subfields(field, profile)
    if not text.isascii() and may_have_own_comma(text):
        label, sort = label_and_sort(joined_with_own_commas(data, partial(_joined, field, profile)))
    else:
        label, sort = label_and_sort(_joined(field, profile, data))
    if tag in _COUNTS_NON_FILING and "1" <= text[1:2] <= "9" and sort == label:
        sort = clean(unicodedata.normalize("NFD", label)[int(text[1]) :]) or label  # An accent counts as one.
    kind, subdivided = kind_of(field, data, profile), not SUBDIVISIONS.isdisjoint(dict(data))
    hidden = "\x1fw" in text and field.first("w")[3:4] in ("a", "b", "c", "d")
    language = heading_tag(label, stated_language(field, profile), language)
    return Heading(tag, kind, label, sort, language, subdivided, hidden)


def meaning_of(field: Field, of_heading: Kind, of_tracing: Kind, profile: Profile) -> Meaning:
    """What a 5XX is to the heading."""
    meaning = _NO_MEANING
    if "\x1f4" in field.data or "\x1fi" in field.data:
        meaning = profile.wordings.meaning((*field.all("4"), *field.all("i")), of_heading, of_tracing)
    code = field.first("w")
    for at, table in profile.relation_codes.items():
        if code[at : at + 1] in table:
            return meaning._replace(relation=table[code[at]])
    return meaning


def mapping_of(field: Field, profile: Profile) -> Relation:
    """What a 7XX is to the heading."""
    return next(filter(None, (profile.mappings.get(code.strip()) for code in field.all("4"))), Relation.EXACT_MATCH)


def link(field: Field, traced: Heading, relation: Relation, agency: str, link_source: str, profile: Profile) -> Link:
    """`agency` is the code in the record's 003: a $0 under that code, or under none, is a 001 of the same file."""
    made, systems, uris = Link(relation, traced), profile.systems, []
    values = field.all("0")
    if profile.link_subfield:  # A malformed number there is not worth losing the match by heading.
        sources = profile.systems_called(link_source)
        values += [each for each in field.all(profile.link_subfield) if all(system.uri(each) for system in sources)]
    for value in filter(None, map(clean, values)):
        if "://" in value:
            uris.append("" if profile.is_page(value) and not systems.of(value) else systems.outside_uri(value))
        else:
            code, number = match.groups() if (match := _AFTER_AGENCY.fullmatch(value)) else ("", value)
            uri = systems.canonical(value)
            if not uri and not code:
                bare = () if profile.local_links else profile.bare_numbers
                possible = (*_sources(field, link_source or agency, profile), *bare)
                uri = next(filter(None, (system.uri(value) for system in possible)), "")
            uris.append(uri)
            if code.lower() in ("", agency.lower()) or not (agency or uri):
                made.number = made.number or without_spaces(number)
        made.identified = True
    made.content = next(filter(None, map(clean, field.all("0"))), "") if values else ""
    if not made.number:
        made.guess = local_link(field, profile)
    if "\x1f1" in field.data:
        uris += [systems.outside_uri(value) for value in field.all("1") if not profile.is_page(value)]
    if uris:
        made.uri, *others = [*dict.fromkeys(filter(None, uris))] or [""]
        made.identifiers = tuple(others)
    return made


def local_link(field: Field, profile: Profile) -> str:
    """What may be a library system's own number of the target."""
    number = field.first(profile.local_link_subfield).strip() if profile.local_link_subfield else ""
    return number if number.isdigit() else ""


def _sources(field: Field, own: str, profile: Profile) -> list[System]:
    """Whose a bare number may be."""
    if source := field.first("2") or ("" if field.tag[0] == "7" else own):
        return profile.systems_called(source)
    return list(profile.thesaurus_of(field).systems) if field.tag[0] == "7" else []

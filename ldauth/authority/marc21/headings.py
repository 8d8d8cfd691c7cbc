"""MARC 21's 1XX, 4XX, 5XX and 7XX fields: headings, and the links that their control subfields describe."""

import re

from ldauth.authority.model import Heading, Link, Subfields
from ldauth.authority.subfields import stated_language
from ldauth.marc import Field
from ldauth.profiles import Kind, Profile, Relation
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.languages import heading_tag
from ldauth.text.non_sorting import label_and_sort

SUBDIVISIONS = frozenset("vxyz")
_ROLE_CODES: dict[Kind | None, str] = {Kind.PERSON: "e", Kind.BODY: "e", Kind.MEETING: "j"}  # Only names have one.


def data_subfields(field: Field, profile: Profile) -> Subfields:
    controls = "iw" + _ROLE_CODES.get(profile.kinds.get(field.tag[1:]), "") + profile.control_subfields[field.tag]
    return [
        (code, text)
        for part in field.data.split("\x1f")[1:]
        if "a" <= (code := part[:1]) <= "z" and code not in controls and (text := part[1:].strip())
    ]


def kind_of(field: Field, data: Subfields, profile: Profile) -> Kind:
    kind = profile.kinds.get(field.tag[1:], Kind.OTHER)
    if kind in _ROLE_CODES and "t" in dict(data):
        return Kind.NAME_TITLE
    return Kind.FAMILY if kind is Kind.PERSON and field.data[0] == "3" else kind


def compose(data: Subfields, profile: Profile) -> str:
    """As recorded, with `--` before each subdivision."""
    text, signs = "", profile.non_sorting
    for code, value in data:
        text += ("--" if code in SUBDIVISIONS else " ") * bool(text) + (
            signs.mark(value) if signs.may_be_in(value) else value
        )
    return text.rstrip(",;: ")


def heading(field: Field, language: str, profile: Profile) -> Heading:
    data = data_subfields(field, profile)
    label, sort = label_and_sort(compose(data, profile))
    if field.tag[1:] == "30" and "1" <= field.data[1:2] <= "9" and sort == label:  # A count of non-filing characters.
        sort = label[int(field.data[1]) :] or label
    subdivided = not SUBDIVISIONS.isdisjoint(dict(data))
    hidden = field.first("w")[3:4] in ("a", "b", "c", "d")
    tag = heading_tag(label, stated_language(field, profile), language)
    return Heading(field.tag, kind_of(field, data, profile), label, sort, tag, subdivided, hidden)


def relation_of(field: Field, profile: Profile) -> Relation:
    if field.tag[0] == "7":
        return next(filter(None, (profile.mappings.get(code.strip()) for code in field.all("4"))), Relation.EXACT_MATCH)
    code = field.first("w")
    for at, table in profile.relation_codes.items():
        if code[at : at + 1] in table:
            return table[code[at]]
    return profile.relation_called(field.all("4") + field.all("i")) or Relation.RELATED


def link(field: Field, traced: Heading, relation: Relation, agency: str, link_source: str, profile: Profile) -> Link:
    """`agency` is the code in the record's 003: a $0 under that code, or under none, is a 001 of the same file."""
    made, systems, uris = Link(relation, traced), profile.systems, []
    if source := field.first("2") or ("" if field.tag[0] == "7" else link_source or agency):
        sources = profile.systems_called(source)
    else:
        sources = list(profile.thesaurus_of(field).systems) if field.tag[0] == "7" else []
    for value in filter(None, map(clean, field.all("0"))):
        code, number = match.groups() if (match := re.fullmatch(r"\(([^)]*)\)(.*)", value)) else ("", value)
        if "://" in value:
            uris.append(systems.outside_uri(value))
        else:
            bare = (system.uri(value) for system in (*sources, *profile.bare_numbers) if not code)
            uris.append(systems.canonical(value) or next(filter(None, bare), ""))
            if code.lower() in ("", agency.lower()) or not (agency or uris[-1]):
                made.number = made.number or without_spaces(number)
        made.identified, made.content = True, made.content or value
    if profile.local_link_subfield and not made.number:
        made.guess = local if (local := field.first(profile.local_link_subfield).strip()).isdigit() else ""
    things = [systems.outside_uri(value) for value in field.all("1")]
    made.uri, *others = [*dict.fromkeys(filter(None, uris + things))] or [""]
    made.identifiers = tuple(others)
    return made

"""A MARC 21 authority record as an Authority."""

import re
from collections.abc import Callable
from functools import lru_cache

from ldauth.authority.dates import full_date
from ldauth.authority.identity import (
    add_identifier,
    add_pages,
    read_former_numbers,
    read_number,
    read_other_number,
    read_own_numbers,
)
from ldauth.authority.marc21 import facts
from ldauth.authority.marc21.headings import heading, link, relation_of
from ldauth.authority.model import CITATIONS, Authority, Heading, Link, Note, Policy, Role, Use
from ldauth.marc import Field, Record
from ldauth.profiles import FieldKind, Kind, NoteKind, Profile, Relation
from ldauth.text.cleaning import clean
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import label_and_sort

Reader = Callable[[Authority, Field, Profile], None]
_DELETED = "dsxo"  # Deleted, split, replaced, obsolete.
_ROLES = {"b": Role.REFERENCE, "c": Role.REFERENCE, "e": Role.EXPLANATORY, "g": Role.REFERENCE}  # 008/09
_RULES = {"b": "AACR1", "c": "AACR2", "d": "AACR2"}  # 008/10
_HEADINGS_IN_NOTES = {"260": ("a", Relation.SEE), "664": ("b", Relation.SEE), "682": ("a", Relation.REPLACED_BY)}


def read_marc21(authority: Authority, record: Record, profile: Profile, policy: Policy) -> None:
    """Fill in an authority that has its number."""
    fixed, agency = record.control("008").ljust(40), record.control("003").strip()
    source = record.first("040") or Field("040", "  ")
    authority.deleted = record.leader[5] in _DELETED
    authority.role = _ROLES.get(fixed[9], Role.CONCEPT)
    authority.provisional = fixed[33] in "cd"
    authority.created = full_date(("19" if fixed[:2] >= "68" else "20") + fixed[:6])  # MARC dates from 1968.
    authority.language = language_tag(source.first("b")) or language_tag(policy.language or profile.language)
    authority.agencies = list(filter(None, (clean(source.first("a")), clean(source.first("c")))))
    authority.rules = list(filter(None, (_RULES.get(fixed[10]), *map(clean, source.all("e") + source.all("f")))))
    _read_use(authority, record, fixed)
    coded = profile.thesauri.by_fixed_code.get(fixed[11])
    thesauri = (coded, *map(profile.thesauri.called, source.all("f")))
    authority.thesauri = tuple(dict.fromkeys(each.code for each in thesauri if each and each.code))
    if own := profile.systems.canonical(authority.number, agency):
        authority.known_as.append(own)
    read_own_numbers(authority, record, profile)
    readers, link_source = _readers(profile, policy), policy.link_source or profile.link_source
    for field in record.fields:
        if (tag := field[0]) == "880" and re.match("[0-9]{3}", field.first("6")):  # The same field in another script.
            field = Field(tag := field.first("6")[:3], field.data)
        if tag in readers:
            readers[tag](authority, field, profile)
        elif tag[0] in "1457" and not field.is_control:
            _read_heading(authority, field, agency, link_source, profile)
    for field in [field for field in record.fields if field[0] == "682"]:
        for number in field.all("0"):
            named, unnamed = Field.build("682", "  ", [("0", number)]), Heading("682", Kind.OTHER, "", "")
            authority.links.append(link(named, unnamed, Relation.REPLACED_BY, agency, link_source, profile))
    read_former_numbers(authority, record, profile, [agency])


def _read_use(authority: Authority, record: Record, fixed: str) -> None:
    authority.undifferentiated = fixed[32] == "b"
    only_subdivides = fixed[9] == "d" or any(field[0][:2] == "18" for field in record.fields)
    authority.is_subdivision = only_subdivides or fixed[9] == "f"
    authority.uses = frozenset() if only_subdivides else _uses(fixed[14:17])


@lru_cache(64)
def _uses(codes: str) -> frozenset[Use]:
    """008/14-16, where `b` forbids a use."""
    return frozenset(use for use, code in zip(Use, codes, strict=True) if code != "b")


@lru_cache(512)
def _readers(profile: Profile, policy: Policy) -> dict[str, Reader]:
    """By tag."""
    lifted = {tag for tag in policy.publish_fields if tag[0] not in "1457"}
    return {
        **dict.fromkeys(lifted - {place.tag for place, _ in profile.own_numbers}, _read_note),
        **dict.fromkeys(profile.notes, _read_note),
        **dict.fromkeys(profile.classifications, _read_class),
        **dict.fromkeys(profile.number_fields, read_number),
        **{tag: _READERS[kind] for tag, kind in profile.fields.items() if kind in _READERS},
    }


def _read_heading(authority: Authority, field: Field, agency: str, link_source: str, profile: Profile) -> None:
    form, block = heading(field, authority.language, profile), field.tag[0]
    if form.label and form.kind is Kind.OTHER:
        authority.warn_of_unknown(field.tag)
    if block in "57":
        made = link(field, form, relation_of(field, profile), agency, link_source, profile)
        if form.label or made.identified or made.uri:
            authority.links.append(made)
    elif form.label:
        if block == "1" and not authority.headings:
            form.language = heading_tag(form.label, authority.language, "")
            facts.read_name(authority, field, form, profile)
        (authority.headings if block == "1" else authority.variants).append(form)


def _read_note(authority: Authority, field: Field, profile: Profile) -> None:
    kind = profile.notes.get(field.tag) or NoteKind.EDITORIAL
    controls = "w" + profile.control_subfields[field.tag]
    parts = field.data.split("\x1f")[1:]
    text = clean(" ".join([part[1:] for part in parts if "a" <= part[:1] <= "z" and part[0] not in controls]))
    if text:
        authority.notes.append(Note(kind, text, "" if kind in CITATIONS else authority.language))
    if field.tag in _HEADINGS_IN_NOTES and "\x1f0" not in field.data:
        code, relation = _HEADINGS_IN_NOTES[field.tag]
        for value in filter(clean, field.all(code)):
            authority.links.append(
                Link(relation, Heading(field.tag, Kind.OTHER, *label_and_sort(value)), stored_only=True)
            )


def _read_class(authority: Authority, field: Field, profile: Profile) -> None:
    first, second = clean(field.first("a")), clean(field.first("b"))
    if first:  # In a call number $b is the item; elsewhere it ends a range.
        number = f"{first}{' ' if field.tag in ('050', '060', '082') else '-'}{second}" if second else first
        authority.classes.append((profile.classifications[field.tag] or clean(field.first("2")), number))


def _read_identifier(authority: Authority, field: Field, profile: Profile) -> None:
    systems = profile.systems
    for code, value in field.subfields:
        if code in "a01":
            uri = systems.canonical(value, field.first("2")) or (systems.outside_uri(value) if "://" in value else "")
            add_identifier(authority, uri, systems)


_READERS: dict[FieldKind, Reader] = {
    **facts.READERS,
    FieldKind.IDENTIFIER: _read_identifier,
    FieldKind.OTHER_NUMBER: read_other_number,
    FieldKind.PAGE: add_pages,
}

"""A MARC 21 authority record as an Authority."""

import re
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from ldauth.authority.dates import full_date
from ldauth.authority.identity import (
    add_identifier,
    add_pages,
    read_former_numbers,
    read_number,
    read_other_number,
    read_own_numbers,
)
from ldauth.authority.marc21 import as_stated, facts
from ldauth.authority.marc21.headings import heading
from ldauth.authority.marc21.tracings import Tracings
from ldauth.authority.model import ANY_USE, CITATIONS, Authority, Heading, Link, Note, Policy, Role, Use
from ldauth.authority.privacy import readable_record
from ldauth.authority.subfields import read_thesaurus
from ldauth.marc import Field, Record
from ldauth.profiles import FieldKind, Kind, NoteKind, Profile, Relation
from ldauth.text.cleaning import clean
from ldauth.text.languages import language_tag, script_of, usual_script, writes
from ldauth.text.non_sorting import label_and_sort

Reader = Callable[[Authority, Field, Profile], None]
_TAG = itemgetter(0)
_NO_SOURCE = Field("040", "  ")
_DELETED = "dsxo"  # Deleted, split, replaced, obsolete.
_ROLES = {"b": Role.REFERENCE, "c": Role.REFERENCE, "e": Role.EXPLANATORY, "g": Role.REFERENCE}  # 008/09
_RULES = {"b": "AACR1", "c": "AACR2", "d": "AACR2"}  # 008/10
_HEADINGS_IN_NOTES = {"260": ("a", Relation.SEE), "664": ("b", Relation.SEE), "682": ("a", Relation.REPLACED_BY)}


class _Source(NamedTuple):
    language: str
    agencies: tuple[str, ...]
    rules: tuple[str, ...]
    thesauri: tuple[str, ...]
    names_thesaurus: bool


@lru_cache(4096)
def _source(field: Field, codes: str, profile: Profile) -> _Source:
    """What field 040 and 008/10-11 say."""
    thesauri = (profile.thesauri.by_fixed_code.get(codes[1]), *map(profile.thesauri.called, field.all("f")))
    return _Source(
        language_tag(field.first("b")),
        tuple(filter(None, (clean(field.first("a")), clean(field.first("c"))))),
        tuple(filter(None, (_RULES.get(codes[0]), *map(clean, field.all("e") + field.all("f"))))),
        tuple(dict.fromkeys(each.code for each in thesauri if each and each.code)),
        "\x1ff" in field.data,
    )


def read_marc21(authority: Authority, record: Record, profile: Profile, policy: Policy) -> None:
    """Fill in an authority that has its number."""
    is_generated = bool(profile.generated_note) and any(profile.generated_note in each.data for each in record.fields)
    record = readable_record(record, profile, policy)
    fixed, agency = record.control("008").ljust(40), record.control("003").strip()
    source = _source(record.first("040") or _NO_SOURCE, fixed[10:12], profile)
    authority.deleted = record.leader[5] in _DELETED
    authority.role = _ROLES.get(fixed[9], Role.CONCEPT)
    authority.provisional = fixed[33] in "cd"
    authority.created = full_date(("19" if fixed[:2] >= "68" else "20") + fixed[:6])  # MARC dates from 1968.
    stated = source.language or language_tag(policy.language)
    authority.language = stated or language_tag(profile.language)
    authority.agencies, authority.rules, authority.thesauri = [*source.agencies], [*source.rules], source.thesauri
    authority.undifferentiated = fixed[32] == "b"
    authority.is_in_other_thesaurus = fixed[11] == "z"
    authority.is_subdivision = fixed[9] in "df"
    authority.uses = frozenset() if fixed[9] == "d" else ANY_USE if profile.ignores_use_codes else _uses(fixed[14:17])
    authority.has_default_codes = (is_generated or fixed[6:] in profile.default_008) and not source.names_thesaurus
    is_local = profile.local_numbers and authority.number.isdigit()  # The 003 is then only where it was copied from.
    if not (is_local or profile.as_stated) and (own := profile.systems.canonical(authority.number, agency)):
        authority.known_as.append(own)
    read_own_numbers(authority, record, profile)
    first_language = stated or language_tag(profile.language_in_fragments)
    link_source = policy.link_source or profile.link_source
    tracings = Tracings(authority, profile, agency, link_source, first_language, is_local)
    _read_fields(authority, record.fields, tracings, _readers(profile, policy))
    read_former_numbers(authority, record, profile, [] if is_local and profile.systems.called(agency) else [agency])


def _read_fields(authority: Authority, fields: list[Field], tracings: Tracings, readers: dict[str, Reader]) -> None:
    """The headings come first, since what the other fields mean depends on their kind."""
    profile = tracings.profile
    if "880" in map(_TAG, fields):
        fields = [_original(field) if field[0] == "880" else field for field in fields]
    main = _read_headings(
        authority, [each for each in fields if "1" < each[0] < "2" and each[0] not in readers], profile
    )
    for field in fields:
        tag = field[0]
        if tag in readers:
            readers[tag](authority, field, profile)
        elif tag[0] == "4":
            _add_form(authority, authority.variants, field, authority.language, profile)
        elif tag[0] in "57" and not field.is_control:
            (tracings.read_related if tag[0] == "5" else tracings.read_parallel)(field)
        if tag == "682":
            for number in field.all("0"):
                named, unnamed = Field.build(tag, "  ", [("0", number)]), Heading(tag, Kind.OTHER, "", "")
                authority.links.append(tracings.link(named, unnamed, Relation.REPLACED_BY))
    if main:
        facts.read_name(authority, main, authority.headings[0], profile)


def _read_headings(authority: Authority, fields: list[Field], profile: Profile) -> Field | None:
    """Returns the main one: the first in the script of cataloguing, else the first."""
    forms: list[Heading] = []
    language = authority.language if len(fields) > 1 else ""  # The script of the main heading does not matter.
    if not (fields := [field for field in fields if _add_form(authority, forms, field, language, profile)]):
        return None
    at = 0
    if language and not profile.as_stated:
        script = usual_script(language)
        alike = (at for at, form in enumerate(forms) if form.kind is forms[0].kind)
        at = next((at for at in alike if writes(script, script_of(forms[at].label))), 0)
    main, authority.headings = fields[at], [forms.pop(at), *forms]
    authority.headings[0].language = (
        as_stated.language_of(main, authority.language) if profile.as_stated else authority.language
    )
    authority.is_subdivision |= main.tag[1] == "8"
    read_thesaurus(authority, main, profile)
    authority.uses = frozenset() if main.tag[1] == "8" else authority.uses
    return main


def _original(field: Field) -> Field:
    """An 880 is the same field in another script."""
    return Field(field.first("6")[:3], field.data) if re.match("[0-9]{3}", field.first("6")) else field


@lru_cache(64)
def _uses(codes: str) -> frozenset[Use]:
    """008/14-16, where `b` forbids a use."""
    return frozenset(use for use, code in zip(Use, codes, strict=True) if code != "b")


@lru_cache(512)
def _readers(profile: Profile, policy: Policy) -> dict[str, Reader]:
    """By tag."""
    lifted = {tag for tag in policy.publish_fields if tag[0] not in "1457"}
    return {
        **dict.fromkeys(lifted - profile.own_numbers.keys(), _read_note),
        **dict.fromkeys(profile.notes, _read_note),
        **dict.fromkeys(profile.classifications, _read_class),
        **dict.fromkeys(profile.number_fields, read_number),
        **{tag: _READERS[kind] for tag, kind in profile.fields.items() if kind in _READERS},
    }


def _add_form(authority: Authority, forms: list[Heading], field: Field, language: str, profile: Profile) -> bool:
    read = as_stated.heading if profile.as_stated else heading
    if field[1][2:3] != "\x1f" or not (form := read(field, language, profile)).label:
        return False
    if form.kind is Kind.OTHER:
        authority.warn_of_unknown(field.tag)
    forms.append(form)
    return True


@lru_cache(64)
def _texts(controls: str) -> Callable[[str], list[str]]:
    """Finds the letter subfields of a note, but for $w and these."""
    return re.compile(f"\x1f(?![w{controls}])[a-z]([^\x1f]*)").findall


def _read_note(authority: Authority, field: Field, profile: Profile) -> None:
    kind = profile.notes.get(field[0]) or NoteKind.EDITORIAL
    text = clean(" ".join(_texts(profile.control_subfields[field[0]])(field[1])))
    if text and profile.as_stated:
        authority.notes.append(Note(kind, text, as_stated.language_of(field, authority.language)))
    elif text:
        authority.notes.append(Note(kind, text, "" if kind in CITATIONS else authority.language))
    if field.tag in _HEADINGS_IN_NOTES and "\x1f0" not in field.data:
        code, relation = _HEADINGS_IN_NOTES[field.tag]
        for value in filter(clean, field.all(code)):
            authority.links.append(
                Link(relation, Heading(field.tag, Kind.OTHER, *label_and_sort(value)), stored_only=True)
            )


def _read_class(authority: Authority, field: Field, profile: Profile) -> None:
    tag, number, second = field.tag, clean(field.first("a")), clean(field.first("b"))
    system = profile.classifications[tag] or clean(field.first("2"))
    if not number:
        return
    if second:  # In a call number $b is the item; elsewhere it ends a range.
        number += f" {second}" if tag in ("050", "060", "080", "082") else f"-{second}"
    if tag == "072":
        agricultural = profile.thesauri.by_fixed_code["d"].code  # The one list that an indicator names.
        system = system or (agricultural if field.data[1] == "0" else next(iter(authority.thesauri), ""))
        number += "".join(map(clean, field.all("x"))) if number.endswith(".") else ""  # Else $x is a caption.
    elif tag == "083" and (table := clean(field.first("z"))):
        number = f"T{table}--{number}"
    authority.classes.append((system, number))


def _read_identifier(authority: Authority, field: Field, profile: Profile) -> None:
    systems, source = profile.systems, field.first("2")
    for code, value in field.subfields:
        if code not in "a01":
            continue
        uri = systems.canonical(value, source)
        if "://" not in value:
            if not (system := systems.called(source)) or not system.kinds or authority.kind in system.kinds:
                add_identifier(authority, uri, systems)
        elif uri or systems.of(value.strip()):
            add_identifier(authority, uri, systems)
        elif uri := systems.outside_uri(value):
            others = authority.same_entities if code == "1" else authority.same_records  # $1 is the thing itself.
            (authority.pages if profile.is_page(uri) else others).append(uri)


_READERS: dict[FieldKind, Reader] = {
    **facts.READERS,
    FieldKind.IDENTIFIER: _read_identifier,
    FieldKind.OTHER_NUMBER: read_other_number,
    FieldKind.RECORD_ADDRESS: as_stated.read_address,
    FieldKind.NOTATION: as_stated.read_notation,
    FieldKind.KIND: as_stated.read_kind,
    FieldKind.PAGE: add_pages,
}

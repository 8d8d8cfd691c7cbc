"""A UNIMARC/Authorities record as an Authority."""

import re
from collections.abc import Callable
from functools import lru_cache

from ldauth.authority.dates import full_date
from ldauth.authority.identity import add_pages, read_former_numbers, read_number, read_other_number, read_own_numbers
from ldauth.authority.model import ANY_USE, CITATIONS, WORKS, Authority, Heading, Link, Note, Policy, Role, Use
from ldauth.authority.privacy import readable_record
from ldauth.authority.subfields import read_thesaurus
from ldauth.authority.unimarc import facts, numbers
from ldauth.authority.unimarc.fragments import first_form
from ldauth.authority.unimarc.headings import (
    equivalents_language,
    heading,
    link,
    meaning_of,
    relations,
    split,
)
from ldauth.authority.unimarc.numbers import Origin
from ldauth.authority.unimarc.works import read_work
from ldauth.marc import Field, Record
from ldauth.profiles import FieldKind, Kind, NoteKind, Profile, Relation
from ldauth.text.cleaning import clean
from ldauth.text.languages import language_tag, script_of, usual_script, writes
from ldauth.text.non_sorting import label_and_sort

Reader = Callable[[Authority, Field, Profile], None]
_OTHER, _EXACT_MATCH = Kind.OTHER, Relation.EXACT_MATCH  # Looking up a member is slow in a hot loop.
_NO_GENERAL = Field("100", "  ")
_ROLES = {"y": Role.REFERENCE, "z": Role.EXPLANATORY}
SCRIPTS = {
    "ba": "Latn", "ca": "Cyrl", "da": "Jpan", "db": "Jpan", "dc": "Jpan", "ea": "Hani", "fa": "Arab", "ga": "Grek",
    "ha": "Hebr", "ia": "Thai", "ja": "Deva", "ka": "Kore", "la": "Taml", "ma": "Geor", "mb": "Armn",
}  # fmt: skip
# 822's second indicator. 1 says that there is no equivalent.
_EQUIVALENCES = {"1": None, "2": Relation.EXACT_MATCH, "5": Relation.BROAD_MATCH, "6": Relation.NARROW_MATCH}
_HEADINGS_IN_NOTES = {"305": Relation.SEE, "310": Relation.SEE, "835": Relation.REPLACED_BY, "836": Relation.REPLACES}
# 106: whether the heading may be a subject, and where in one it may stand.
_USES = {"1": ANY_USE - {Use.SUBJECT}, "2": frozenset({Use.SUBJECT})}
_AS_SUBDIVISION, _ONLY_AS_SUBDIVISION = ("0", "2"), "2"
# 100 $a/8: the status of the heading.
_STATUSES = {
    "a": "established",
    "c": "provisional",
    "x": "not applicable",
    **dict.fromkeys(("|", "#", " ", ""), "unstated"),
}


def read_unimarc(authority: Authority, whole: Record, profile: Profile, policy: Policy) -> None:
    """Fill in an authority that has its number."""
    record = readable_record(whole, profile, policy)
    if coded := whole.first(profile.gender_field):  # This is read although the field is private.
        authority.undifferentiated = coded.first("a")[1:2] == "b"
    authority.role = _ROLES.get(record.leader[6], Role.CONCEPT)
    authority.deleted = record.leader[5] == "d"
    general = record.first("100") or _NO_GENERAL
    script = _read_general(authority, general, policy.language or profile.language, profile)
    headings: list[Field] = []
    tracings: list[Field] = []
    blocks, readers = {"2": headings, "4": tracings, "5": tracings, "7": tracings}, _readers(profile, policy)
    for field in record.fields:
        tag, data = field
        if tag in readers:
            if data[2:3] == "\x1f" or tag < "010":
                for reader in readers[tag]:
                    reader(authority, field, profile)
        elif tag[0] in blocks and data[2:3] == "\x1f":
            blocks[tag[0]].append(field)
    read_own_numbers(authority, record, profile)
    read_former_numbers(authority, record, profile, authority.agencies)
    _read_headings(authority, headings, script, profile)
    origin = Origin.of(authority, profile, policy.link_source)
    if tracings:
        is_plain = not (profile.language or profile.general_subfields)
        first_language = authority.language if is_plain else _general_codes(general.first("a")[8:], policy.language)[1]
        _read_tracings(authority, tracings, origin, first_language)
    if authority.kind in WORKS and authority.role is Role.CONCEPT:
        read_work(authority, record.fields, origin)


@lru_cache(512)
def _readers(profile: Profile, policy: Policy) -> dict[str, list[Reader]]:
    """By tag. A field may be both a note and a fact."""
    known = {*profile.fields, *profile.number_fields, *profile.classifications}
    lifted = {tag for tag in policy.publish_fields - known if tag[0] not in "2457"}
    general = {f"3{rest:02}" for rest in range(100)} - profile.local_tags
    readers: dict[str, list[Reader]] = {tag: [_read_note] for tag in (*general, *lifted, *profile.notes)}
    for tag, reader in (
        *((tag, _READERS[kind]) for tag, kind in profile.fields.items() if kind in _READERS),
        *((tag, read_number) for tag in profile.number_fields),
        *((tag, _read_class) for tag in profile.classifications),
    ):
        readers.setdefault(tag, []).append(reader)
    return readers


def _read_general(authority: Authority, field: Field, default_language: str, profile: Profile) -> str:
    """Read field 100, and return the script of cataloguing."""
    coded = field.first("a")
    authority.created = full_date(coded.lstrip()[:8])
    authority.provisional, authority.language, script = _general_codes(coded[8:], default_language)
    if not profile.general_subfields:
        return script
    values = {name: field.first(code).strip() for name, code in profile.general_subfields.items()}
    authority.provisional = _STATUSES.get(values.get("status", "")) == "provisional"
    authority.language = language_tag(values.get("language", "")) or authority.language
    code = values.get("script", "")
    return profile.script_codes.get(code) or SCRIPTS.get(code) or usual_script(authority.language or "und")


@lru_cache(1024)
def _general_codes(coded: str, default_language: str) -> tuple[bool, str, str]:
    """Positions 8 and on. In other layouts the language is found by the character set that follows it."""
    language = language_tag(coded[1:4]) if coded[:1] in _STATUSES and not coded[1:4].strip(" #|").isdigit() else ""
    if not language and (shifted := re.search(r"([a-z]{3})[a-hy| #](?:50|0[1-9])", coded)):
        language = language_tag(shifted[1])
    language = language or language_tag(default_language)
    stated = re.search(r"[0-9 #|]([a-z]{2})[01 #|]*$", coded)
    script = SCRIPTS.get(stated[1], "") if stated else ""
    return (
        _STATUSES.get(coded[:1]) == "provisional" and not coded[1:2].isdigit(),
        language,
        script or (usual_script(language) if language else ""),
    )


def _read_headings(authority: Authority, fields: list[Field], script: str, profile: Profile) -> None:
    found = []
    language = authority.language if len(fields) > 1 else ""  # The script of the main heading does not matter.
    for field in fields:
        data, controls = split(field, profile)
        if (form := heading(field, data, controls, language, profile)).label:
            found.append((form, field, data))
            if form.kind is Kind.OTHER:
                authority.warn_of_unknown(field.tag)
    if not found:
        return
    if len(found) > 1:
        found.sort(key=lambda each: (each[0].kind is Kind.OTHER, not writes(script, script_of(each[0].label))))
    main, field, data = found[0]
    if authority.language:
        main.language = authority.language
    authority.headings = [form for form, _, _ in found]
    read_thesaurus(authority, field, profile)
    facts.read_name(authority, main, field, data, profile)


def _read_tracings(authority: Authority, fields: list[Field], origin: Origin, first_language: str) -> None:
    kind, language, profile = authority.kind, authority.language, origin.profile
    for field in fields:
        data, controls = split(field, profile)
        traced = heading(field, data, controls, language, profile)
        if traced.kind is _OTHER and traced.label:
            authority.warn_of_unknown(field.tag)
        block, meaning = field[0][0], None
        if block == "4":
            if traced.label:
                authority.variants.append(traced)
            # A variant's $3 names a reference record; in a name/title it names the author.
            if "3" not in controls or traced.kind is Kind.NAME_TITLE:
                continue
            found = [Relation.SEE_FROM]
        elif block == "5":
            meaning = meaning_of(controls, kind, traced.kind, profile)
            found = relations(field, controls, meaning.relation if meaning else None, kind, traced.kind, profile)
        else:
            found = [Relation.EXACT_MATCH]
        if found[0] is _EXACT_MATCH:
            traced.language = equivalents_language(field, controls, traced, language, profile)
        for relation in found if field[0] not in profile.not_links else ():
            made = link(field, controls, traced, relation, origin)
            made.stored_only = block == "4"
            if "2" in controls and (block == "7" or profile.thesauri.knows(controls["2"])):
                made.thesaurus = profile.thesaurus_of(field).code
            if meaning:
                phrase = controls.get("0") or controls.get("p", "")
                authority.describe(made, meaning, "" if "://" in phrase else phrase)
            if not made.uri:
                made.first_form = first_form(field, traced, first_language, profile)
            if traced.label or made.identified or made.identifiers:
                authority.links.append(made)


def _read_note(authority: Authority, field: Field, profile: Profile) -> None:
    tag, data = field
    kind = profile.notes.get(tag) or (NoteKind.GENERAL if tag[0] == "3" else NoteKind.EDITORIAL)
    controls = profile.control_subfields[tag]
    if data[2:4] == "\x1fa" and data.count("\x1f") == 1 and not controls:  # The usual note.
        if text := clean(data[4:]):
            authority.notes.append(Note(kind, text, "" if kind in CITATIONS else authority.language))
        return
    one_text = tag in _HEADINGS_IN_NOTES or tag == "320"
    texts: list[str] = []
    for part in data.split("\x1f")[1:]:
        code = part[:1]
        if not "a" <= code <= "z" or code in controls:
            continue
        if not (value := clean(part[1:])):
            continue
        if not texts or (code == "a" and not one_text):
            texts.append(value)
        else:
            texts[-1] += (" " if one_text or texts[-1][-1] in ",;:" else " : " if tag == "810" else " ; ") + value
        if code == "b" and tag in _HEADINGS_IN_NOTES and (tag[0] == "8" or authority.role is not Role.CONCEPT):
            named = Heading(tag, Kind.OTHER, *label_and_sort(part[1:]))
            authority.links.append(Link(_HEADINGS_IN_NOTES[tag], named, stored_only=True))
    for text in texts:  # A citation is in the language of its source, which no record states.
        authority.notes.append(Note(kind, text, "" if kind in CITATIONS else authority.language))


def _read_class(authority: Authority, field: Field, profile: Profile) -> None:
    first, last = clean(field.first("a")), clean(field.first("b"))
    if number := f"{first}-{last}" if first and last else first or last:
        authority.classes.append((profile.classifications[field.tag] or clean(field.first("2")), number))


def _read_rules(authority: Authority, field: Field, profile: Profile) -> None:
    rules, thesauri = _rules(field, authority.number.isdigit(), profile)
    authority.rules += rules
    authority.thesauri += thesauri


@lru_cache(256)
def _rules(field: Field, is_local: bool, profile: Profile) -> tuple[list[str], tuple[str, ...]]:
    """The rules and the subject system. A library system may keep its upper-case code for a type in either's place."""
    place = profile.type_code_field
    texts = {code: clean(field.first(code)) for code in "ab"}
    if is_local and place.tag == field.tag and (text := texts.get(place.code, "")).isupper():
        texts[place.code] = text if profile.thesauri.knows(text) else ""
    return list(filter(None, texts.values())), (profile.thesauri.called(texts["b"]).code,) if texts["b"] else ()


def _read_use(authority: Authority, field: Field, profile: Profile) -> None:
    authority.is_subdivision, authority.uses = _uses(field)


@lru_cache(256)
def _uses(field: Field) -> tuple[bool, frozenset[Use]]:
    """The three codes have a subfield each, or are all in $a."""
    codes = field.first("a").ljust(2)
    position = field.first("b").strip() or codes[1]
    forbidden = {Use.SUBJECT} if position == _ONLY_AS_SUBDIVISION else set()
    return position in _AS_SUBDIVISION, _USES.get(codes[0], ANY_USE) - forbidden


def _read_agency(authority: Authority, field: Field, profile: Profile) -> None:
    if (agency := clean(field.first("b"))) and agency not in authority.agencies:
        authority.agencies.append(agency)


def _read_equivalent(authority: Authority, field: Field, profile: Profile) -> None:
    relation = _EQUIVALENCES.get(field.data[1:2], Relation.CLOSE_MATCH)
    label, sort = label_and_sort(field.first("a") or f"{field.first('i')} {field.first('l')}")
    uri = "" if "\x1fz" in field.data else profile.systems.outside_uri(field.first("u"))  # $z dates the URI's end.
    if relation and (label or uri):
        term = Heading(field.tag, Kind.OTHER, label, sort)
        authority.links.append(Link(relation, term, uri=uri, identified=True, content=field.first("2").strip()))


_READERS: dict[FieldKind, Reader] = {
    **facts.READERS,
    FieldKind.RECORD_ADDRESS: numbers.read_record_address,
    FieldKind.RECORD_NUMBER: numbers.read_record_number,
    FieldKind.IDENTIFIER: numbers.read_identifier,
    FieldKind.OTHER_NUMBER: read_other_number,
    FieldKind.RULES: _read_rules,
    FieldKind.USE: _read_use,
    FieldKind.AGENCY: _read_agency,
    FieldKind.EQUIVALENT: _read_equivalent,
    FieldKind.PAGE: add_pages,
}

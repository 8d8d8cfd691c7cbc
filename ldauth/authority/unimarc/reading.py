"""A UNIMARC/Authorities record as an Authority."""

import re
from collections.abc import Callable
from functools import lru_cache

from ldauth.authority.dates import full_date
from ldauth.authority.model import Authority, Heading, Kind, Link, Note, NoteKind, Policy, Role
from ldauth.authority.practice import Origin, add_pages, read_identifier
from ldauth.authority.unimarc import facts
from ldauth.authority.unimarc.headings import heading, link, relations, split
from ldauth.marc import Field, Record
from ldauth.profiles.identifiers import outside_uri
from ldauth.profiles.relations import Relation
from ldauth.text.cleaning import clean
from ldauth.text.languages import heading_tag, language_tag, script_of, usual_script, writes
from ldauth.text.non_sorting import label_and_sort

_ROLES = {"y": Role.REFERENCE, "z": Role.EXPLANATORY}
SCRIPTS = {
    "ba": "Latn", "ca": "Cyrl", "da": "Jpan", "db": "Jpan", "dc": "Jpan", "ea": "Hani", "fa": "Arab", "ga": "Grek",
    "ha": "Hebr", "ia": "Thai", "ja": "Deva", "ka": "Kore", "la": "Taml", "ma": "Geor", "mb": "Armn",
}  # fmt: skip
_NOTES = {
    "330": NoteKind.SCOPE,
    "340": NoteKind.BIOGRAPHY,
    "810": NoteKind.SOURCE,
    "815": NoteKind.SOURCE_NOT_FOUND,
    "835": NoteKind.CHANGE,
    "836": NoteKind.CHANGE,
}
_CLASSIFICATIONS = {"675": "udc", "676": "ddc", "680": "lcc"}
# 822's second indicator. 1 says that there is no equivalent.
_EQUIVALENCES = {"1": None, "2": Relation.EXACT_MATCH, "5": Relation.BROAD_MATCH, "6": Relation.NARROW_MATCH}
_HEADINGS_IN_NOTES = {"305": Relation.SEE, "310": Relation.SEE, "835": Relation.REPLACED_BY, "836": Relation.REPLACES}
_IDENTIFIER_TAGS = {"003", "009", "010", "017", "033", "035"}


def read_unimarc(authority: Authority, record: Record, public: Record, policy: Policy) -> None:
    """Fill in an authority that has its number. Only identifiers are read from outside the public fields."""
    authority.role = _ROLES.get(record.leader[6], Role.CONCEPT)
    authority.deleted = record.leader[5] == "d"
    general = record.first("100")
    script = _read_general(authority, general.first("a") if general else "", policy)
    headings: list[Field] = []
    tracings: list[Field] = []
    blocks = {"2": headings, "4": tracings, "5": tracings, "7": tracings}
    for field in public.fields:
        tag, data = field
        if data[2:3] != "\x1f":
            continue
        if tag[0] in blocks:
            blocks[tag[0]].append(field)
        elif tag in _READERS:
            _READERS[tag](authority, field)
        elif tag[0] == "3" or tag in policy.publish_fields:
            _read_note(authority, field)
        if tag in facts.READERS:
            facts.READERS[tag](authority.entity, field)
    for field in record.fields:
        if field[0] in _IDENTIFIER_TAGS:
            read_identifier(authority, field)
    _read_headings(authority, headings, script)
    _read_tracings(authority, tracings, Origin.of(authority, policy.link_source))


def _read_general(authority: Authority, coded: str, policy: Policy) -> str:
    """Read 100 $a, and return the script of cataloguing."""
    authority.created = full_date(coded.lstrip()[:8])
    authority.provisional, authority.language, script = _general_codes(coded[8:], policy.language)
    return script


@lru_cache(1024)
def _general_codes(coded: str, default_language: str) -> tuple[bool, str, str]:
    """Positions 8 and on. In other layouts the language is found by the character set that follows it."""
    language = language_tag(coded[1:4]) if coded[:1] in "acx|# " and not coded[1:4].strip(" #|").isdigit() else ""
    if not language and (shifted := re.search(r"([a-z]{3})[a-hy| #](?:50|0[1-9])", coded)):
        language = language_tag(shifted[1])
    language = language or language_tag(default_language)
    stated = re.search(r"[0-9 #|]([a-z]{2})[01 #|]*$", coded)
    script = SCRIPTS.get(stated[1], "") if stated else ""
    return (
        coded[:1] == "c" and not coded[1:2].isdigit(),
        language,
        script or (usual_script(language) if language else ""),
    )


def _read_headings(authority: Authority, fields: list[Field], script: str) -> None:
    found = []
    for field in fields:
        data, controls = split(field)
        if (form := heading(field, data, controls, authority.language)).label:
            found.append((form, field, data))
            if form.kind is Kind.OTHER:
                authority.warn_of_unknown(field.tag)
    if not found:
        return
    if len(found) > 1:
        found.sort(key=lambda each: (each[0].kind is Kind.OTHER, not writes(script, script_of(each[0].label))))
    main, field, data = found[0]
    if authority.language:
        main.language = heading_tag(main.label, authority.language, "")
    authority.headings = [form for form, _, _ in found]
    facts.read_name(authority.entity, main, field, data)


def _read_tracings(authority: Authority, fields: list[Field], origin: Origin) -> None:
    kind = authority.headings[0].kind if authority.headings else Kind.OTHER
    for field in fields:
        data, controls = split(field)
        traced = heading(field, data, controls, authority.language)
        if traced.label and traced.kind is Kind.OTHER:
            authority.warn_of_unknown(field.tag)
        block = field.tag[0]
        if block == "4":
            if traced.label:
                authority.variants.append(traced)
            # A variant's $3 names a reference record; in a name/title it names the author.
            names_reference = "3" in controls and traced.kind is not Kind.NAME_TITLE
            found = [Relation.SEE_FROM] if names_reference else []
        else:
            found = relations(field, controls, kind, traced.kind) if block == "5" else [Relation.EXACT_MATCH]
        for relation in found:
            made = link(field, controls, traced, relation, origin)
            made.held_only = block == "4"
            if traced.label or made.identified or made.identifiers:
                authority.links.append(made)


def _read_note(authority: Authority, field: Field) -> None:
    tag, data = field
    kind, is_citation = _note_kind(tag)
    one_text = tag in _HEADINGS_IN_NOTES or tag == "320"
    texts: list[str] = []
    for part in data.split("\x1f")[1:]:
        code = part[:1]
        if not "a" <= code <= "z" or (code == "d" and kind is NoteKind.CHANGE) or (code == "z" and tag == "378"):
            continue
        if not (value := clean(part[1:])):
            continue
        if not texts or (code == "a" and not one_text):
            texts.append(value)
        else:
            texts[-1] += (" " if one_text or texts[-1][-1] in ",;:" else " : " if tag == "810" else " ; ") + value
        if code == "b" and tag in _HEADINGS_IN_NOTES and (tag[0] == "8" or authority.role is not Role.CONCEPT):
            named = Heading(tag, Kind.OTHER, *label_and_sort(part[1:]))
            authority.links.append(Link(_HEADINGS_IN_NOTES[tag], named, held_only=True))
    for text in texts:  # A citation is in the language of its source, which no record states.
        authority.notes.append(Note(kind, text, "" if is_citation else authority.language))


@lru_cache(1024)
def _note_kind(tag: str) -> tuple[NoteKind, bool]:
    kind = _NOTES.get(tag) or (NoteKind.GENERAL if tag[0] == "3" else NoteKind.EDITORIAL)
    return kind, kind in (NoteKind.SOURCE, NoteKind.SOURCE_NOT_FOUND)


def _read_class(authority: Authority, field: Field) -> None:
    first, last = clean(field.first("a")), clean(field.first("b"))
    if number := f"{first}-{last}" if first and last else first or last:
        authority.classes.append((_CLASSIFICATIONS.get(field.tag) or clean(field.first("2")), number))


def _read_rules(authority: Authority, field: Field) -> None:
    authority.rules += _rules(field, authority.number.isdigit())


@lru_cache(256)
def _rules(field: Field, may_be_koha: bool) -> list[str]:
    rules, system = clean(field.first("a")), clean(field.first("b"))
    # Koha keeps its own upper-case type code where the subject system belongs.
    return list(filter(None, (rules, "" if may_be_koha and system.isupper() else system)))


def _read_agency(authority: Authority, field: Field) -> None:
    if (agency := clean(field.first("b"))) and agency not in authority.agencies:
        authority.agencies.append(agency)


def _read_equivalent(authority: Authority, field: Field) -> None:
    relation = _EQUIVALENCES.get(field.data[1:2], Relation.CLOSE_MATCH)
    label, sort = label_and_sort(field.first("a") or f"{field.first('i')} {field.first('l')}")
    uri = "" if "\x1fz" in field.data else outside_uri(field.first("u"))  # $z dates the URI's end.
    if relation and (label or uri):
        term = Heading("822", Kind.OTHER, label, sort)
        authority.links.append(Link(relation, term, uri=uri, identified=True, content=field.first("2").strip()))


_READERS: dict[str, Callable[[Authority, Field], None]] = {
    **dict.fromkeys(_NOTES, _read_note),
    **dict.fromkeys((*_CLASSIFICATIONS, "686"), _read_class),
    "152": _read_rules,
    "801": _read_agency,
    "822": _read_equivalent,
    "856": add_pages,
}

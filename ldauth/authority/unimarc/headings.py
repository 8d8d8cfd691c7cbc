"""UNIMARC's 2--, 4--, 5-- and 7-- fields: headings, and the links that their control subfields describe."""

from functools import lru_cache

from ldauth.authority.model import WORKS, Heading, Link, Subfields
from ldauth.authority.subfields import parallel_language, stated_language
from ldauth.authority.unimarc.labels import SUBDIVISIONS, compose, kind_of
from ldauth.authority.unimarc.numbers import Origin
from ldauth.marc import Field
from ldauth.profiles import Kind, Meaning, Profile, Relation, Systems
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import label_and_sort

Controls = dict[str, str]
_AGENT_TAGS = {"501", "511", "521", "502", "512", "522"}
_DATA_CODES = frozenset("abcdefghijklmnqstuvwxyz1")


def split(field: Field, profile: Profile) -> tuple[Subfields, Controls]:
    """The subfields that make the label, and the first value of each control subfield."""
    tag, text = field
    data, controls, national = [], {}, profile.control_subfields[tag]
    for part in text.split("\x1f")[:0:-1]:
        code = part[:1]
        if (code in _DATA_CODES or (code in "opr" and _is_data(tag, code, part))) and code not in national:
            if value := part[1:].strip():
                data.append((code, value))
        else:
            controls[code] = part[1:]
    data.reverse()
    if not data and "A" in controls:
        lowered = [(code.lower(), value) for code, value in field.subfields]
        return split(Field.build(field.tag, field.indicators, lowered), profile)
    return data, controls


def _is_data(tag: str, code: str, part: str) -> bool:
    if code == "o":  # The date of an expression, or a larger area; else the name's identifier.
        return tag[1:] in ("32", "42", "60") and not part[1:].lstrip().startswith("ISNI")
    if code == "p":  # The wording or the period of a relation.
        return tag[0] != "5"
    return code == "r" and tag not in _AGENT_TAGS  # An agent's role; else a medium of performance.


def heading(field: Field, data: Subfields, controls: Controls, language: str, profile: Profile) -> Heading:
    """The field's heading. Its label is empty when the field holds no text."""
    tag, text = field
    family = tag[1:]
    label, sort = label_and_sort(compose(family, data, profile))
    kind = kind_of(family, text, profile)
    subdivided = len(data) > 1 and not SUBDIVISIONS.isdisjoint(dict(data))
    if not controls:
        return Heading(tag, kind, label, sort, language and heading_tag(label, "", language), subdivided)
    stated, cataloguing = languages(controls["8"], language) if "8" in controls else ("", language)
    if not stated and profile.language_subfield in controls:
        stated = stated_language(field, profile)
    hidden = "5" in controls and controls["5"][1:2] == "0"
    return Heading(tag, kind, label, sort, heading_tag(label, stated, cataloguing), subdivided, hidden)


def equivalents_language(field: Field, controls: Controls, traced: Heading, language: str, profile: Profile) -> str:
    """The tag of a heading from another catalogue, which never falls back on the `language` of this one."""
    if ("8" in controls and languages(controls["8"], language)[0]) or stated_language(field, profile):
        return traced.language
    return parallel_language(traced.label, profile.thesaurus_of(field), language, profile)


@lru_cache(1024)
def languages(code: str, of_record: str) -> tuple[str, str]:
    """$8 as the language stated for the name, and the language of cataloguing."""
    of_catalogue = language_tag(code[:3]) or of_record
    if stated := language_tag(code[3:6]):
        return stated, of_catalogue
    # A form that belongs to another language's catalogue is in that language.
    return of_catalogue if of_catalogue != of_record and of_record else "", of_catalogue


def meaning_of(controls: Controls, of_heading: Kind, of_tracing: Kind, profile: Profile) -> Meaning | None:
    """What the relator or the phrase of a 5-- says."""
    if "0" not in controls and "4" not in controls and "p" not in controls:
        return None
    wordings = controls.get("4", ""), controls.get("0", ""), controls.get("p", "")
    return profile.wordings.meaning(wordings, of_heading, of_tracing)


def relations(
    field: Field, controls: Controls, worded: Relation | None, of_heading: Kind, of_tracing: Kind, profile: Profile
) -> list[Relation]:
    """What a 5-- is to the heading."""
    found = list(_coded_relations(controls.get("5", ""), of_heading in WORKS or of_tracing in WORKS, profile))
    if not found and worded:
        return [worded]
    if "4" in controls or field.tag in _AGENT_TAGS:
        roles = [profile.relators.get(code.strip(), Relation.CONTRIBUTOR) for code in field.all("4")]
        if of_heading in WORKS and of_tracing not in WORKS:
            found += roles or [Relation.CONTRIBUTOR]
    return found or [Relation.RELATED]


@lru_cache(1024)
def _coded_relations(code: str, about_work: bool, profile: Profile) -> tuple[Relation, ...]:
    code = code.lower()
    if profile.short_agent_codes and len(code.rstrip()) == 3 and not about_work:
        code = code[:2] + "x" + code[2]
    return tuple(table[code[at]] for at, table in profile.relation_codes.items() if code[at : at + 1] in table)


def link(field: Field, controls: Controls, traced: Heading, relation: Relation, origin: Origin) -> Link:
    made = Link(relation, traced)
    if "3" in controls and (value := _own_number(field, controls["3"])):
        made.number, made.uri, made.identifiers = origin.target(value, controls.get("2", ""))
        made.identified, made.content = True, value
    elif "\x1f1001" in field.data:
        value = field.data.partition("\x1f1001")[2].partition("\x1f")[0].strip()
        if value and field.data.count("\x1f1001") == 1 and field.first("1").startswith("001"):
            made.number, made.uri, made.identifiers = origin.target(value)
            made.identified, made.content = True, value
    if (local := origin.profile.local_link_subfield) and local in controls:
        number, made.guess = origin.local_link(controls[local])
        if number:
            made.number, made.identified = number, True
    if not controls.keys().isdisjoint("QRo0"):
        _add_uris(made, controls, origin.profile.systems, names_agent=traced.kind is not Kind.NAME_TITLE)
    return made


def _own_number(field: Field, value: str) -> str:
    """The $3 of the whole heading. One that is repeated, or embedded in the name part, stands for a part."""
    if field.data.count("\x1f3") > 1:
        return ""
    before, _, after = field.data.partition("\x1f3")
    return "" if "\x1f1" in before and "\x1f1" in after else value.strip()


def _add_uris(made: Link, controls: Controls, systems: Systems, names_agent: bool) -> None:
    phrase = controls.get("0", "")  # An instruction, but some systems put a URI there as MARC 21 does.
    uris = [
        "Q" in controls and systems.canonical(controls["Q"]),
        "R" in controls and systems.outside_uri(controls["R"]),
        "://" in phrase and systems.outside_uri(phrase),
    ]
    found = [uri for uri in uris if uri]
    made.uri = made.uri or next(iter(found), "")
    made.identified |= bool(found)
    if names_agent and "o" in controls and (of_name := systems.canonical(controls["o"])):
        found.append(of_name)
    made.identifiers += tuple(uri for uri in found if uri != made.uri)

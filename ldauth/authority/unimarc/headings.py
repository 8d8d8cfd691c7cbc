"""UNIMARC's 2--, 4--, 5-- and 7-- fields: headings, and the links that their control subfields describe."""

from functools import lru_cache

from ldauth.authority.model import Heading, Kind, Link
from ldauth.authority.practice import Origin
from ldauth.authority.unimarc.labels import SUBDIVISIONS, Subfields, compose, kind_of
from ldauth.marc import Field
from ldauth.profiles.identifiers import canonical, outside_uri
from ldauth.profiles.relations import Relation
from ldauth.text.languages import heading_tag, language_tag
from ldauth.text.non_sorting import label_and_sort

Controls = dict[str, str]

# $5 by position. A code describes the tracing, not the heading. Codes of unsettled meaning are left out.
RELATIONS: dict[int, dict[str, Relation]] = {
    0: {
        "a": Relation.EARLIER_NAME,
        "b": Relation.LATER_NAME,
        "c": Relation.OFFICIAL_NAME,
        "d": Relation.ACRONYM,
        "e": Relation.PSEUDONYM,
        "f": Relation.REAL_NAME,
        "g": Relation.BROADER,
        "h": Relation.NARROWER,
        "i": Relation.RELIGIOUS_NAME,
        "j": Relation.MARRIED_NAME,
        "k": Relation.NAME_BEFORE_MARRIAGE,
        "l": Relation.SHARED_PSEUDONYM,
        "m": Relation.SECULAR_NAME,
        "o": Relation.ATTRIBUTED_NAME,
    },
    2: {
        "a": Relation.BASED_ON,
        "c": Relation.BASIS_OF,
        "d": Relation.PART_OF,
        "e": Relation.PART,
        "f": Relation.SUPPLEMENT,
        "g": Relation.SUPPLEMENT_TO,
        "h": Relation.SEQUEL,
        "i": Relation.SEQUEL_TO,
        "n": Relation.BASIS_OF,
        "o": Relation.BASED_ON,
    },
    3: {
        "e": Relation.SPOUSE,
        "g": Relation.PARENT,
        "h": Relation.CHILD,
        "j": Relation.SIBLING,
        "k": Relation.MEMBER_OF,
        "l": Relation.MEMBER,
        "m": Relation.FOUNDER_OF,
        "n": Relation.FOUNDER,
        "p": Relation.SUBORDINATE_BODY,
        "q": Relation.PARENT_BODY,
        "s": Relation.OWNER_OF,
        "t": Relation.OWNER,
    },
    4: {"a": Relation.CREATOR},
}
RELATORS = {"070": Relation.CREATOR, "230": Relation.COMPOSER, "730": Relation.TRANSLATOR}
_AGENT_TAGS = {"501", "511", "521", "502", "512", "522"}
_WORKS = (Kind.TITLE, Kind.NAME_TITLE)
_DATA_CODES = frozenset("abcdefghijklmnqstuvwxyz1")


def split(field: Field) -> tuple[Subfields, Controls]:
    """The subfields that make the label, and the first value of each control subfield."""
    data, controls = [], {}
    for part in field.data.split("\x1f")[:0:-1]:
        code = part[:1]
        if code in _DATA_CODES or (code in "opr" and _is_data(field.tag, code, part)):
            if value := part[1:].strip():
                data.append((code, value))
        else:
            controls[code] = part[1:]
    data.reverse()
    if not data and "A" in controls:
        return split(Field.build(field.tag, field.indicators, [(c.lower(), value) for c, value in field.subfields]))
    return data, controls


def _is_data(tag: str, code: str, part: str) -> bool:
    if code == "o":  # The date of an expression, or a larger area; else the name's identifier.
        return tag[1:] in ("32", "42", "60") and not part[1:].lstrip().startswith("ISNI")
    if code == "p":  # The wording or the period of a relation.
        return tag[0] != "5"
    return code == "r" and tag not in _AGENT_TAGS  # An agent's role; else a medium of performance.


def heading(field: Field, data: Subfields, controls: Controls, language: str) -> Heading:
    """The field's heading. Its label is empty when the field holds no text."""
    tag, family = field.tag, field.tag[1:]
    label, sort = label_and_sort(compose(family, data))
    stated, cataloguing = _languages(controls["8"], language) if "8" in controls else ("", language)
    subdivided = len(data) > 1 and not SUBDIVISIONS.isdisjoint(dict(data))
    hidden = "5" in controls and controls["5"][1:2] == "0"
    kind = kind_of(family, field.data)
    return Heading(tag, kind, label, sort, heading_tag(label, stated, cataloguing), subdivided, hidden)


@lru_cache(1024)
def _languages(code: str, of_record: str) -> tuple[str, str]:
    """$8 as the language stated for the name, and the language of cataloguing."""
    of_catalogue = language_tag(code[:3]) or of_record
    if stated := language_tag(code[3:6]):
        return stated, of_catalogue
    # A form that belongs to another language's catalogue is in that language.
    return of_catalogue if of_catalogue != of_record and of_record else "", of_catalogue


def relations(field: Field, controls: Controls, of_heading: Kind, of_tracing: Kind) -> list[Relation]:
    """What a 5-- is to the heading."""
    found = list(_coded_relations(controls.get("5", ""), of_heading in _WORKS or of_tracing in _WORKS))
    if "4" in controls or field.tag in _AGENT_TAGS:
        roles = [RELATORS.get(code.strip(), Relation.CONTRIBUTOR) for code in field.all("4")]
        if of_heading in _WORKS and of_tracing not in _WORKS:
            found += roles or [Relation.CONTRIBUTOR]
    return found or [Relation.RELATED]


@lru_cache(1024)
def _coded_relations(code: str, about_work: bool) -> tuple[Relation, ...]:
    code = code.lower()
    if len(code.rstrip()) == 3 and not about_work:  # Sudoc writes agents' relations one position early.
        code = code[:2] + "x" + code[2]
    return tuple(table[code[at]] for at, table in RELATIONS.items() if code[at : at + 1] in table)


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
    if "9" in controls and origin.is_koha:
        number, made.guess = origin.koha_link(controls["9"])
        if number:
            made.number, made.identified = number, True
    if not controls.keys().isdisjoint("QRo0"):
        _add_uris(made, controls, names_agent=traced.kind is not Kind.NAME_TITLE)
    return made


def _own_number(field: Field, value: str) -> str:
    """The $3 of the whole heading. One that is repeated, or embedded in the name part, stands for a part."""
    if field.data.count("\x1f3") > 1:
        return ""
    before, _, after = field.data.partition("\x1f3")
    return "" if "\x1f1" in before and "\x1f1" in after else value.strip()


def _add_uris(made: Link, controls: Controls, names_agent: bool) -> None:
    phrase = controls.get("0", "")  # An instruction, but some systems put a URI there as MARC 21 does.
    uris = [
        canonical(controls.get("Q", "")),
        outside_uri(controls.get("R", "")),
        "://" in phrase and outside_uri(phrase),
    ]
    found = [uri for uri in uris if uri]
    made.uri = made.uri or next(iter(found), "")
    made.identified |= bool(found)
    if names_agent and (isni := canonical(controls.get("o", ""))):
        found.append(isni)
    made.identifiers += tuple(uri for uri in found if uri != made.uri)

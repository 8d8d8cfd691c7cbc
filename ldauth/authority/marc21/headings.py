"""MARC 21's 1XX, 4XX, 5XX and 7XX fields: headings, and the links that their control subfields describe."""

import re

from ldauth.authority.model import Heading, Kind, Link
from ldauth.authority.unimarc.labels import Subfields
from ldauth.marc import Field
from ldauth.profiles.identifiers import SYSTEMS, canonical, outside_uri
from ldauth.profiles.relations import Relation
from ldauth.text.cleaning import clean, squeeze
from ldauth.text.languages import heading_tag
from ldauth.text.non_sorting import label_and_sort, mark_non_sorting

# By the last two digits of the tag.
KINDS = {
    "00": Kind.PERSON, "10": Kind.BODY, "11": Kind.MEETING, "30": Kind.TITLE, "47": Kind.TOPIC, "48": Kind.PERIOD,
    "50": Kind.TOPIC, "51": Kind.PLACE, "55": Kind.FORM, "62": Kind.TOPIC, "80": Kind.TOPIC, "81": Kind.PLACE,
    "82": Kind.PERIOD, "85": Kind.FORM,
}  # fmt: skip
SUBDIVISIONS = frozenset("vxyz")
_NAMES = ("00", "10", "11")
_ROLE_CODES = {"00": "e", "10": "e", "11": "j"}

# $w/0. A code describes the tracing, not the heading.
_CODED = {
    "a": Relation.EARLIER_NAME,
    "b": Relation.LATER_NAME,
    "d": Relation.ACRONYM,
    "g": Relation.BROADER,
    "h": Relation.NARROWER,
    "t": Relation.PARENT_BODY,
}
# RDA's designators in $i; relator and GND codes in $4.
_WORDED = {
    Relation.BROADER: ("broader", "obal", "obge", "obin", "obpa"),
    Relation.NARROWER: ("narrower",),
    Relation.EARLIER_NAME: ("predecessor", "vorg", "nafr"),
    Relation.LATER_NAME: ("successor", "nach", "nasp"),
    Relation.PSEUDONYM: ("alternate identity", "pseu"),
    Relation.REAL_NAME: ("real identity", "nawi"),
    Relation.SPOUSE: ("spouse",),
    Relation.SIBLING: ("sibling",),
    Relation.PARENT: ("parent",),
    Relation.CHILD: ("child",),
    Relation.MEMBER_OF: ("member of", "corporate body", "family"),
    Relation.MEMBER: ("member", "family member", "corporate member"),
    Relation.FOUNDER: ("founder", "grue"),
    Relation.FOUNDER_OF: ("founder of", "founded corporate body of person"),
    Relation.PARENT_BODY: ("hierarchical superior", "adue"),
    Relation.SUBORDINATE_BODY: ("hierarchical subordinate",),
    Relation.CREATOR: ("author", "creator", "artist", "aut", "cre", "aut1", "auta"),
    Relation.COMPOSER: ("composer", "cmp", "kom1", "koma"),
    Relation.TRANSLATOR: ("translator", "trl"),
    Relation.BASED_ON: ("based on", "adaptation of", "motion picture adaptation of", "translation of", "vorl"),
    Relation.BASIS_OF: ("derivative", "adapted as", "adapted as motion picture", "translated as"),
    Relation.PART_OF: ("contained in",),
    Relation.PART: ("container of",),
    Relation.SEQUEL: ("sequel",),
    Relation.SEQUEL_TO: ("sequel to",),
}
_BY_WORDING = {wording: relation for relation, wordings in _WORDED.items() for wording in wordings}
# ISO 25964's codes in a 7XX $4.
_MAPPINGS = {
    "~EQ": Relation.CLOSE_MATCH,
    "BM": Relation.BROAD_MATCH,
    "NM": Relation.NARROW_MATCH,
    "RM": Relation.RELATED_MATCH,
}
_THESAURI = {"0": "lc", "1": "lc", "2": "mesh"}  # A 7XX's second indicator.


def data_subfields(field: Field) -> Subfields:
    controls = "iw" + _ROLE_CODES.get(field.tag[1:], "")
    return [
        (code, text)
        for code, value in field.subfields
        if "a" <= code <= "z" and code not in controls and (text := value.strip())
    ]


def kind_of(field: Field, data: Subfields) -> Kind:
    family = field.tag[1:]
    if family in _NAMES and any(code == "t" for code, _ in data):
        return Kind.NAME_TITLE
    return Kind.FAMILY if family == "00" and field.data[0] == "3" else KINDS.get(family, Kind.OTHER)


def compose(data: Subfields) -> str:
    """As recorded, with `--` before each subdivision."""
    text = ""
    for code, value in data:
        text += ("--" if code in SUBDIVISIONS else " ") * bool(text) + (
            mark_non_sorting(value) if "<<" in value else value
        )
    return text.rstrip(",;: ")


def heading(field: Field, stated_language: str, language: str) -> Heading:
    data = data_subfields(field)
    label, sort = label_and_sort(compose(data))
    if field.tag[1:] == "30" and "1" <= field.data[1:2] <= "9" and sort == label:  # A count of non-filing characters.
        sort = label[int(field.data[1]) :] or label
    subdivided = any(code in SUBDIVISIONS for code, _ in data)
    hidden = field.first("w")[3:4] in ("a", "b", "c", "d")
    return Heading(
        field.tag, kind_of(field, data), label, sort, heading_tag(label, stated_language, language), subdivided, hidden
    )


def relation_of(field: Field) -> Relation:
    if field.tag[0] == "7":
        return next(
            (_MAPPINGS[code] for value in field.all("4") if (code := value.strip()) in _MAPPINGS), Relation.EXACT_MATCH
        )
    if coded := _CODED.get(field.first("w")[:1]):
        return coded
    wordings = (
        re.sub(r"\(.*|:", "", value.rpartition("/")[2].rpartition("#")[2]).strip().lower()
        for value in field.all("4") + field.all("i")
    )
    return next((_BY_WORDING[wording] for wording in wordings if wording in _BY_WORDING), Relation.RELATED)


def link(field: Field, traced: Heading, relation: Relation, agency: str, link_source: str) -> Link:
    """`agency` is the code in the record's 003: a $0 under that code, or under none, is a 001 of the same file."""
    made = Link(relation, traced)
    system = field.first("2") or (_THESAURI.get(field.data[1:2], "") if field.tag[0] == "7" else link_source or agency)
    uris = []
    for value in filter(None, map(clean, field.all("0"))):
        code, number = match.groups() if (match := re.fullmatch(r"\(([^)]*)\)(.*)", value)) else ("", value)
        if "://" in value:
            uris.append(outside_uri(value))
        else:
            uris.append(canonical(value, system) or (SYSTEMS["lc"].uri(value) if not code else ""))
            if code.lower() in ("", agency.lower()) or not (agency or uris[-1]):
                made.number = made.number or squeeze(number)
        made.identified, made.content = True, made.content or value
    if (koha := field.first("9").strip()).isdigit() and not made.number:
        made.guess = koha
    things = [outside_uri(value) for value in field.all("1")]
    made.uri, *others = [*dict.fromkeys(filter(None, uris + things))] or [""]
    made.identifiers = tuple(others)
    return made

"""The links of a UNIMARC work that stand in no tracing: its subjects, and the authors within its heading."""

from collections.abc import Iterator

from ldauth.authority.model import Authority, Link, Subfields
from ldauth.authority.unimarc.headings import heading, link, split
from ldauth.authority.unimarc.numbers import Origin
from ldauth.marc import Field
from ldauth.profiles import Kind, Relation
from ldauth.text.folding import fold

_ABOUT = "http://schema.org/about"
_NAME_AND_WORK = "241"
_NAME_TAGS = ("200", "210", "220")


def read_work(authority: Authority, fields: list[Field], origin: Origin) -> None:
    """Call it after the tracings, which may name the same author with a role."""
    profile = origin.profile
    for field in fields:
        if tag := profile.subject_tags.get(field.tag):
            subject = _link(authority, Field(tag, field.data), field.tag, Relation.RELATED, origin)
            subject.term, subject.phrase = _ABOUT, "subject"
            if profile.thesauri.knows(field.first("2")):
                subject.thesaurus = profile.thesaurus_of(field).code
            _add(authority, subject)
    if authority.headings[0].tag == _NAME_AND_WORK:
        traced = {fold(each.heading.label) for each in authority.links if each.heading.tag[0] == "5"}
        whole = next(field for field in fields if field.tag == _NAME_AND_WORK)
        for name in _embedded_names(whole) if "\x1f1" in whole.data else _plain_names(whole):
            author = _link(authority, name, whole.tag, Relation.CREATOR, origin)
            if author.identified or fold(author.heading.label) not in traced:
                _add(authority, author)


def _link(authority: Authority, field: Field, tag: str, relation: Relation, origin: Origin) -> Link:
    data, controls = split(field, origin.profile)
    traced = heading(field, data, controls, authority.language, origin.profile)
    traced.tag = tag
    if traced.subdivided or (traced.kind is Kind.NAME_TITLE and "o" in controls):  # A number is then of one part.
        controls = {code: value for code, value in controls.items() if code not in "39o"}
    return link(field, controls, traced, relation, origin)


def _add(authority: Authority, made: Link) -> None:
    if made.heading.label or made.identified:
        authority.links.append(made)


def _plain_names(field: Field) -> Iterator[Field]:
    """Each $a before the title, with the identifiers that precede it. Its tag is no kind's, since none is stated."""
    before: Subfields = []
    for code, value in field.subfields:
        if code == "t":
            return
        if code in "3o":
            before.append((code, value))
        elif code == "a" and field.first("t"):
            yield Field.build("2--", "  ", [*before, (code, value)])
            before = []


def _embedded_names(field: Field) -> Iterator[Field]:
    """A name's number is its own $3, or a 001 just before it."""
    number = ""
    for part in field.data.split("\x1f1")[1:]:
        head, _, subfields = part.partition("\x1f")
        if head[:3] in _NAME_TAGS:
            own = f"\x1f3{number}" if number and "\x1f3" not in part else ""
            yield Field(head[:3], f"{head[3:5].replace('#', ' '):2}{own}\x1f{subfields}")
        number = head[3:].strip() if head[:3] == "001" else ""

"""The access points of a bibliographic record, each cut into its main heading and subdivisions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority import Kind, Use
from ldauth.authority.marc21 import headings as marc21_headings
from ldauth.authority.marc21.punctuation import punctuated
from ldauth.authority.model import Subfields
from ldauth.authority.unimarc import labels
from ldauth.linking.books import tags
from ldauth.marc import Field, Record
from ldauth.profiles import Profile
from ldauth.text.cleaning import clean

_USES = {"subject": Use.SUBJECT, "form": Use.SUBJECT, "series": Use.SERIES}
_NAME_FAMILIES = {"00": Kind.PERSON, "10": Kind.BODY}  # What the name in a UNIMARC name and title may be.


@dataclass(slots=True)
class Part:
    """`positions` are those of its `subfields` among the field's. An identifier is a subfield's code and value."""

    kind: Kind
    positions: list[int] = field(default_factory=list)
    subfields: Subfields = field(default_factory=list)
    identifiers: Subfields = field(default_factory=list)
    label: str = ""


class AccessPoint(NamedTuple):
    book: Record | None
    position: int  # Among the book's fields.
    occurrence: int
    tag: str
    role: str
    parts: list[Part]
    loose: Subfields  # The identifiers that stand after the text, and may be of any part.
    is_marc21: bool
    family: str  # The last two digits of its tag in the authority format.
    extras: str  # The codes that are no part of its heading.
    thesaurus: str  # As its indicator or its $2 names it.
    implied_thesaurus: str  # As its identifiers show it.
    is_government: bool  # It goes by the name of its territory.
    is_of_copy: bool  # It names an owner or the like.
    is_in_chain: bool  # It is one term of a subject chain, and its indicators give its place there.
    author: str = ""  # The name that a uniform title is entered under.
    work: str = ""  # A uniform title, less what names a version.
    is_leading_name: bool = False  # It is only the name that the field begins with.

    @property
    def use(self) -> Use | None:
        """A place of an event, or a work that a book holds, is no entry in the sense of the codes."""
        is_free = self.tag == "751" or (self.role == "work" and not self.is_marc21) or self.is_leading_name
        return None if is_free else _USES.get(self.role, Use.NAME)

    @property
    def is_paired(self) -> bool:
        """Whether it is a uniform title, or the name that one would be entered under."""
        return bool(self.author) or self.tag in tags.AUTHORS[self.is_marc21]

    def is_within_place(self, part: int) -> bool:
        """A place that follows another lies within it."""
        return part > 0 and self.parts[part].kind is self.parts[part - 1].kind is Kind.PLACE

    def text(self, start: int, end: int) -> str:
        if end == start + 1:
            return self.parts[start].label
        return ("--" if self.is_marc21 else " -- ").join([part.label for part in self.parts[start:end]])


def access_points(record: Record, profile: Profile) -> Iterator[AccessPoint]:
    occurrences: dict[str, int] = {}
    points, read = [], tags.READ[profile.is_marc21]
    for position, each in enumerate(record.fields):
        if each.tag in read or each.tag == profile.chain_field:
            occurrences[each.tag] = occurrences.get(each.tag, 0) + 1
            if point := _access_point(each, profile):
                points.append(AccessPoint(record, position, occurrences[each.tag], *point[3:]))
    for point in points:
        if point.tag in tags.TITLES_UNDER_AUTHOR and (author := author_among(points)):
            of_work = [each for each in point.parts[0].subfields if each[0] not in tags.OF_VERSION[point.is_marc21]]
            yield point._replace(author=author.parts[0].label, work=label_of(point.family, of_work, profile))
        else:
            yield point


def author_among(points: list[AccessPoint]) -> AccessPoint | None:
    return next((each for each in points if each.tag in tags.AUTHORS[each.is_marc21]), None)


def passed_over(record: Record, profile: Profile) -> list[str]:
    """The tag of each field that could be an access point, and is not read as one."""
    unread = _unread_tags(profile.is_marc21)
    return [
        each.tag
        for each in record.fields
        if each.tag in unread
        and ("\x1fa" in each.data or "\x1ft" in each.data)
        and (each.tag != "880" or tags.MAY_BE_HEADING[True].match(each.first("6")))
        and (each.tag != profile.chain_field or not _access_point(each, profile))
    ]


@lru_cache(2)
def _unread_tags(is_marc21: bool) -> set[str]:
    possible = set(filter(tags.MAY_BE_HEADING[is_marc21].match, (f"{number:03}" for number in range(1000))))
    return (possible - tags.READ[is_marc21].keys()) | ({"880"} if is_marc21 else set())


def leading_names(point: AccessPoint, source: Field, profile: Profile) -> Iterator[AccessPoint]:
    """The name before the field's title, and each body that it is a unit of. The longest comes first."""
    main, after = point.parts[0], tags.AFTER_NAME[point.is_marc21].get(point.family, "")
    codes = "".join(code for code, _ in main.subfields)
    if "1" in codes or point.is_in_chain:
        return
    for end in reversed([at for at, code in enumerate(codes) if at and code in after and "t" not in codes[:at]]):
        name = main.subfields[:end]
        if point.is_marc21:
            kinds = {point.family: marc21_headings.kind_of(Field(f"1{point.family}", source.data), name, profile)}
        else:
            kinds = _NAME_FAMILIES if main.kind is Kind.NAME_TITLE else {point.family: main.kind}
        for family, kind in kinds.items():
            yield point._replace(
                parts=[Part(kind, main.positions[:end], name, [], label_of(family, name, profile))],
                loose=main.identifiers + point.loose,
                is_government=end == 1 and family == "10" and source.indicators[not point.is_marc21] == "1",
                is_leading_name=True,
            )


@lru_cache(10_000)
def _access_point(source: Field, profile: Profile) -> AccessPoint | None:
    """With no place in a record, since many books have the same field. They share its parts."""
    tag, is_marc21 = source.tag, profile.is_marc21
    is_in_chain = tag == profile.chain_field
    if not (meaning := _chain_meaning(source, profile) if is_in_chain else tags.READ[is_marc21][tag]):
        return None
    family, role = meaning
    is_subject = tag[0] == "6" or tag == "500"
    if is_marc21:
        extras = tags.MARC21_EXTRAS.get(family, "eiw") + "vx" * (not is_subject) + "q" * is_in_chain
    else:
        extras = tags.UNIMARC_EXTRAS.get(family, "") + "z" * (tag[0] == "7")
    subdivisions = tags.SUBDIVISION_KINDS[is_marc21] if is_subject and not is_in_chain else {}
    subfields = source.subfields
    parts, loose = _cut(subfields, extras, subdivisions, is_marc21)
    main = parts[0]
    if is_in_chain:
        main.subfields = _chain_term(main.subfields)
        family = "00" if family == "30" and "t" in dict(main.subfields) else family
    if is_marc21:
        own = Field(f"1{family}", "  " if is_in_chain else source.indicators)
        main.kind = marc21_headings.kind_of(own, main.subfields, profile)
        role = "related" if main.kind is Kind.NAME_TITLE and role == "contributor" else role
    else:
        main.kind = labels.kind_of(family, source.data, profile)
    for part in parts:
        part.label = label_of(family, part.subfields, profile)
    if not main.label and not loose:
        return None
    relators = {value.strip(" .,") for code, value in subfields if code in "4e"} if tag[0] == "7" else set()
    return AccessPoint(
        book=None,
        position=0,
        occurrence=0,
        tag=tag,
        role="creator" if role == "contributor" and relators & tags.AUTHOR_RELATORS else role,
        parts=parts,
        loose=loose,
        is_marc21=is_marc21,
        family=family,
        extras=extras,
        thesaurus=_thesaurus(source, profile) if tag[0] == "6" else "",
        implied_thesaurus=_implied_thesaurus(loose, profile) if loose and tag[0] == "6" else "",
        is_government=family == "10" and source.indicators[not is_marc21] == "1" and "b" not in dict(main.subfields),
        is_of_copy="\x1f5" in source.data or tag == "703" or bool(relators and relators <= tags.COPY_RELATORS),
        is_in_chain=is_in_chain,
    )


def _cut(
    subfields: Subfields, extras: str, subdivisions: dict[str, Kind], is_marc21: bool
) -> tuple[list[Part], Subfields]:
    """The parts, and the identifiers that stand after them all."""
    parts, waiting, identifiers = [part := Part(Kind.OTHER)], [], tags.IDENTIFIERS[is_marc21]
    for position, (code, value) in enumerate(subfields):
        if not (value := value.strip()):
            continue
        if code in identifiers and (code != "o" or value.startswith("ISNI") or "o" in extras):
            waiting.append((code, value))
        elif code in subdivisions or ("a" <= code <= "z" and code not in extras) or (code == "1" and not is_marc21):
            if code in subdivisions and part.subfields:
                parts.append(part := Part(subdivisions[code]))
            part.positions.append(position)
            part.subfields.append(("a" if code in subdivisions else code, value))
            if waiting and not is_marc21:  # There they stand before their part.
                part.identifiers += waiting
                waiting = []
    return parts, waiting


def _chain_meaning(source: Field, profile: Profile) -> tuple[str, str] | None:
    """That of the ordinary field which would hold the term. None for a field that only closes a chain."""
    like = (profile.chain_kinds.get(f"${code}{value.strip()}", "") for code, value in source.subfields)
    return tags.READ[profile.is_marc21].get(next(filter(None, like), ""))


def _chain_term(subfields: Subfields) -> Subfields:
    """Some systems put the qualifier first, and repeat a work's $a in $t."""
    entry = dict(subfields).get("a")
    return sorted((each for each in subfields if each != ("t", entry)), key=lambda each: each[0] != "a")


def _thesaurus(source: Field, profile: Profile) -> str:
    if source.tag == profile.chain_field:
        return profile.thesauri.called(source.first("2")).code
    return profile.thesaurus_of(source).code


def _implied_thesaurus(identifiers: Subfields, profile: Profile) -> str:
    uris = (profile.systems.canonical(value) for code, value in identifiers if code == "0")
    codes = {profile.thesauri.of_uri(uri).code for uri in uris if uri} - {""}
    return codes.pop() if len(codes) == 1 else ""


def label_of(family: str, subfields: Subfields, profile: Profile) -> str:
    """As an authority with these subfields would be labelled."""
    if not profile.is_marc21:
        return clean(labels.compose(family, subfields, profile))
    if len(subfields) > 1 and subfields[0][1][-1] != ",":
        subfields = punctuated(subfields, profile.kinds.get(family, Kind.OTHER), stores_none=False)
    return clean(marc21_headings.compose(subfields, profile))

"""The access points of a bibliographic record, each cut into its main heading and subdivisions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority import Kind, Use
from ldauth.authority.marc21 import headings as marc21_headings
from ldauth.authority.model import Subfields
from ldauth.authority.unimarc import labels
from ldauth.marc import Field, Record
from ldauth.profiles import Profile
from ldauth.text.cleaning import clean

# A tag's last digits in the authority format, and the work's relation to the heading.
_UNIMARC = {
    "500": ("30", "work"), "506": ("31", "work"), "507": ("32", "work"), "576": ("41", "work"), "577": ("42", "work"),
    "600": ("00", "subject"), "601": ("10", "subject"), "602": ("20", "subject"), "604": ("40", "subject"),
    "605": ("30", "subject"), "606": ("50", "subject"), "607": ("15", "subject"), "608": ("80", "form"),
    "609": ("50", "subject"), "616": ("16", "subject"), "716": ("16", "contributor"),
    "690": ("00", "subject"), "691": ("10", "subject"), "692": ("20", "subject"),
    "790": ("00", "contributor"), "791": ("10", "contributor"), "792": ("20", "contributor"),
    **{f"7{agent}{level}": (f"{agent}0", "creator") for agent in "012" for level in "01"},
    **{f"7{agent}{level}": (f"{agent}0", "contributor") for agent in "012" for level in "23"},
}  # fmt: skip
_MARC21 = {
    **dict.fromkeys(("100", "110", "111"), "creator"),
    **dict.fromkeys(("130", "240"), "work"),
    **dict.fromkeys(("600", "610", "611", "630", "647", "648", "650", "651"), "subject"),
    "655": "form",
    **dict.fromkeys(("700", "710", "711"), "contributor"),
    **dict.fromkeys(("730", "751"), "related"),
    **dict.fromkeys(("800", "810", "811", "830"), "series"),
}
SUBDIVISION_KINDS = {
    False: {"j": Kind.FORM, "x": Kind.TOPIC, "y": Kind.PLACE, "z": Kind.PERIOD},
    True: {"v": Kind.FORM, "x": Kind.TOPIC, "y": Kind.PERIOD, "z": Kind.PLACE},
}
IDENTIFIERS = {False: "39oR", True: "019"}
# Subfields that are no part of the heading: affiliations, roles, relations, a part's medium or number.
_UNIMARC_EXTRAS = {"00": "opr", "10": "opr", "20": "opr", "30": "v", "80": "k"}
_MARC21_EXTRAS = {"00": "ehiuw", "10": "ehiuw", "11": "hijuw", "30": "ehiw"}
# The subfields of a uniform title that name a version of the work: its language, date, edition or arrangement.
_OF_VERSION = {False: "kmqw", True: "flos"}
_USES = {"subject": Use.SUBJECT, "form": Use.SUBJECT, "series": Use.SERIES}
_AUTHOR_RELATORS = {"070", "230", "aut", "cre", "cmp"}


@dataclass(slots=True)
class Part:
    """`positions` are those of its `subfields` among the field's. An identifier is a subfield's code and value."""

    kind: Kind
    positions: list[int] = field(default_factory=list)
    subfields: Subfields = field(default_factory=list)
    identifiers: Subfields = field(default_factory=list)
    label: str = ""


class AccessPoint(NamedTuple):
    """`loose` are the identifiers that stand after the text, and may be of any part.

    `family` is the last two digits of its tag in the authority format, and `extras` the codes that are no part of its
    heading. A uniform title has the book's `author`, and its `work` is the title less what names a version.
    """

    position: int  # Among the record's fields.
    occurrence: int
    tag: str
    role: str
    parts: list[Part]
    loose: Subfields
    is_marc21: bool
    family: str
    extras: str
    thesaurus: str
    is_government: bool  # It goes by the name of its territory.
    author: str = ""
    work: str = ""

    @property
    def use(self) -> Use | None:
        """A place of an event, or a work that a book holds, is no entry in the sense of the codes."""
        is_free = self.tag == "751" or (self.role == "work" and not self.is_marc21)
        return None if is_free else _USES.get(self.role, Use.NAME)

    def text(self, start: int, end: int) -> str:
        if end == start + 1:
            return self.parts[start].label
        return ("--" if self.is_marc21 else " -- ").join([part.label for part in self.parts[start:end]])


def tag_for(point: AccessPoint, family: str) -> str:
    """The tag under which a heading of another family has the same role, if there is one."""
    if point.is_marc21:
        return tag if _MARC21.get(tag := point.tag[0] + family) == _MARC21[point.tag] else ""
    if point.tag[0] == "7":
        tags = [f"7{family[0]}{point.tag[2]}"]
    else:
        tags = [tag for tag in _UNIMARC if tag[:2] == point.tag[:2]]
    return next((tag for tag in tags if _UNIMARC.get(tag) == (family, _UNIMARC[point.tag][1])), "")


def title_of(record: Record, is_marc21: bool) -> str:
    found = record.first("245" if is_marc21 else "200")
    return clean(" ".join(found.first(code) for code in ("ab" if is_marc21 else "a"))).rstrip(" /:;=,") if found else ""


def access_points(record: Record, profile: Profile) -> Iterator[AccessPoint]:
    occurrences: dict[str, int] = {}
    points, is_marc21 = [], profile.is_marc21
    for position, each in enumerate(record.fields):
        if each.tag in (_MARC21 if is_marc21 else _UNIMARC):
            occurrences[each.tag] = occurrences.get(each.tag, 0) + 1
            if point := _access_point(each, profile):
                points.append(AccessPoint(position, occurrences[each.tag], *point[2:]))
    for point in points:
        if point.tag in ("240", "500") and (author := _author_among(points)):
            of_work = [each for each in point.parts[0].subfields if each[0] not in _OF_VERSION[is_marc21]]
            yield point._replace(author=author, work=_label(point.family, of_work, profile))
        else:
            yield point


def _author_among(points: list[AccessPoint]) -> str:
    return next((each.parts[0].label for each in points if each.tag in ("100", "110", "111", "700", "710", "720")), "")


@lru_cache(10_000)
def _access_point(source: Field, profile: Profile) -> AccessPoint | None:
    """With no place in a record, since many books have the same field. They share its parts."""
    tag, is_marc21 = source.tag, profile.is_marc21
    family, role = ("30" if tag == "240" else tag[1:], _MARC21[tag]) if is_marc21 else _UNIMARC[tag]
    subdivisions = SUBDIVISION_KINDS[is_marc21] if tag[0] == "6" or tag == "500" else {}
    extras = (
        _MARC21_EXTRAS.get(family, "eiw") + "vx" * (not subdivisions)
        if is_marc21
        else _UNIMARC_EXTRAS.get(family, "") + "z" * (tag[0] == "7")
    )
    main = part = Part(Kind.OTHER)
    parts, waiting, identifiers = [main], [], IDENTIFIERS[is_marc21]
    for position, (code, value) in enumerate(source.subfields):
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
    if is_marc21:
        main.kind = marc21_headings.kind_of(Field(f"1{family}", source.data), main.subfields, profile)
        role = "related" if main.kind is Kind.NAME_TITLE and role == "contributor" else role
    else:
        main.kind = labels.kind_of(family, source.data, profile)
    for part in parts:
        part.label = _label(family, part.subfields, profile)
    if role == "contributor" and "\x1f4" in source.data and not _AUTHOR_RELATORS.isdisjoint(source.all("4")):
        role = "creator"
    if not main.label and not waiting:
        return None
    thesaurus = profile.thesaurus_of(source).code if tag[0] == "6" else ""
    is_government = family == "10" and source.indicators[not is_marc21] == "1" and "b" not in dict(main.subfields)
    return AccessPoint(0, 0, tag, role, parts, waiting, is_marc21, family, extras, thesaurus, is_government)


def _label(family: str, subfields: Subfields, profile: Profile) -> str:
    if profile.is_marc21:
        return clean(marc21_headings.compose(subfields, profile))
    return clean(labels.compose(family, subfields, profile))

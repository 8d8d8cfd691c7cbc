"""A record's authorized heading as subfields, in the format and with the punctuation that a book needs."""

import re
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.authority.marc21 import headings as marc21
from ldauth.authority.model import Subfields
from ldauth.authority.privacy import public_record
from ldauth.authority.unimarc import headings as unimarc
from ldauth.catalog import Catalog, StoredRecord
from ldauth.linking.books.tags import AFTER_NAME
from ldauth.marc import Field, Record, detect_format
from ldauth.profiles import Profile
from ldauth.text.cleaning import clean
from ldauth.text.non_sorting import END, START

# The headings that mean the same in both formats: the last digits of the tag in UNIMARC, and in MARC 21.
_FAMILIES = {
    Kind.PERSON: ("00", "00"),
    Kind.BODY: ("10", "10"),
    Kind.PLACE: ("15", "51"),
    Kind.TOPIC: ("50", "50"),
    Kind.PERIOD: ("50", "48"),
    Kind.FORM: ("80", "55"),
}
_ONE_PART = (Kind.TOPIC, Kind.PERIOD, Kind.FORM, Kind.PLACE)
# UNIMARC's codes, and MARC 21's, in MARC 21's order.
_SUBDIVISIONS = {"j": "v", "x": "x", "y": "z", "z": "y"}
_CODES = {Kind.PERSON: {"a": "a", "d": "b", "g": "q", "c": "c", "f": "d"}, Kind.BODY: {"a": "a", "b": "b"}}
# What MARC 21 puts before a subfield, by the last digits of the tag.
_MARKS_BEFORE = {"00": {"c": ",", "d": ",", "t": "."}, "10": {"b": ".", "t": "."}, "11": {"e": ".", "t": "."}}
_ABBREVIATION = re.compile(r"(?<![^\W\d_])(?:[^\W\d_]|[JS]r|etc|Inc|Ltd|Co)\.$")


class Authorized(NamedTuple):
    """`family` is the last two digits of its tag, and the `indicators` are those of the authority format."""

    family: str
    indicators: str
    subfields: Subfields


def authorized(catalog: Catalog, stored: StoredRecord, is_marc21: bool, subdivision: str = "") -> Authorized | None:
    """None for a heading that has no sure equivalent in the other format.

    With the code of a `subdivision`, the form that a MARC 21 record's 78X gives for that subfield, if any.
    """
    record, policy = catalog.source_record(stored), catalog.policies[stored.scheme]
    profile = policy.profiles.of(record, detect_format(record).is_marc21)
    if subdivision and (not profile.is_marc21 or any(field.tag[:2] == "18" for field in record.fields)):
        return None  # A subdivision record's 78X is an equivalent in another thesaurus.
    if profile.as_stated and (stored.kind not in _ONE_PART or "--" in stored.label):
        return None  # A SKOS label does not tell which subfields its parts belong in.
    block = "78" if subdivision else profile.heading_block
    headings = Record(record.leader, [field for field in record.fields if field.tag.startswith(block)])
    for field in public_record(headings, profile, policy).fields:
        if not field.is_control:
            label, subfields = _read(field, profile)
            if label and (subfields[0][0] == subdivision if subdivision else label == stored.label):
                marked = [(code, profile.non_sorting.mark(value)) for code, value in subfields]
                own = Authorized(field.tag[1:], field.indicators, marked)
                if profile.is_marc21 == is_marc21:
                    return own
                return (_to_marc21 if is_marc21 else _to_unimarc)(own, Kind(stored.kind))
    return None


def _read(field: Field, profile: Profile) -> tuple[str, Subfields]:
    if profile.is_marc21:
        return marc21.heading(field, "", profile).label, marc21.data_subfields(field, profile)
    data, controls = unimarc.split(field, profile)
    return unimarc.heading(field, data, controls, "", profile).label, data


def _to_marc21(heading: Authorized, kind: Kind) -> Authorized | None:
    codes = _CODES.get(kind, {"a": "a"}) | _SUBDIVISIONS
    subfields: Subfields = []
    for code, value in sorted(heading.subfields, key=_person_order) if kind is Kind.PERSON else heading.subfields:
        value = _unpunctuated(value)
        if subfields and (kind, code) in ((Kind.PERSON, "b"), (Kind.BODY, "c")):
            last, text = subfields.pop()
            subfields.append((last, f"{text}, {value}" if code == "b" else f"{text} ({value})"))
        elif code in codes and kind in _FAMILIES:
            subfields.append((codes[code], f"({value})" if code == "g" else value.replace("-....", "-")))
        else:
            return None
    return Authorized(_FAMILIES[kind][1], heading.indicators[1] + " ", subfields)


def _person_order(subfield: tuple[str, str]) -> int:
    order = ["a", "b", *_CODES[Kind.PERSON]]
    return order.index(subfield[0]) if subfield[0] in order else len(order)


def _to_unimarc(heading: Authorized, kind: Kind) -> Authorized | None:
    codes = {theirs: ours for ours, theirs in (_CODES.get(kind, {"a": "a"}) | _SUBDIVISIONS).items()}
    if kind not in _FAMILIES or any(code not in codes for code, _ in heading.subfields):
        return None
    subfields = [(codes[code], _unpunctuated(value)) for code, value in heading.subfields]
    if kind is Kind.PERSON and heading.indicators[0] == "1" and ", " in subfields[0][1]:
        subfields[:1] = zip("ab", subfields[0][1].split(", ", 1), strict=True)
    return Authorized(_FAMILIES[kind][0], ("0" if kind is Kind.BODY else " ") + heading.indicators[0], subfields)


def _unpunctuated(value: str) -> str:
    value = value.strip(" ,;:")
    if value.endswith(".") and not value.endswith("..") and not _ABBREVIATION.search(value):
        value = value[:-1]
    return value[1:-1].strip() if value[:1] + value[-1:] in ("()", "<>") else value


def wording(subfields: Subfields) -> Subfields:
    """Equal for two headings that differ only in the punctuation between their subfields."""
    return [(code, clean(value).strip(" ,.;:/()<>")) for code, value in subfields]


def non_filing(heading: Authorized) -> str:
    """The MARC 21 indicator that counts the characters of a title's article."""
    article, end, _ = heading.subfields[0][1].partition(END)
    if end and article.startswith(START):
        return str(min(len(article) - 1, 9))
    return heading.indicators[1] if heading.family == "30" and heading.indicators[1].isdigit() else "0"


def punctuated(heading: Authorized, is_omitted: bool) -> Subfields:
    """With MARC 21's marks between its subfields, which some agencies leave out; or with none, as a book may ask."""
    subfields = [(code, clean(value)) for code, value in heading.subfields]
    for at, (code, value) in enumerate(subfields[1:]):
        last, text = subfields[at]
        if is_omitted:
            subfields[at] = last, text.rstrip(" ,;:")
        elif not value.startswith("(") and not text.endswith((",", ";", ":")):
            subfields[at] = last, _ended(text, _MARKS_BEFORE.get(heading.family, {}).get(code, ""))
    return subfields


def closed(text: str, old: str, following: str, tag: str) -> str:
    """The last subfield of a MARC 21 heading, ended as the `old` one was. `following` is the next one's code."""
    text, old = text.rstrip(" ,;:"), old.rstrip()
    is_relator = following == ("j" if tag[1:] == "11" else "e")
    if following and following in marc21.SUBDIVISIONS and tag[0] == "6":
        return text
    if old.endswith((",", ";", ":")):
        return _ended(text, "," if old[-1] == "," else f" {old[-1]}")
    if old.endswith(".") and not _ABBREVIATION.search(old):
        return text if text.endswith(")") and not (following or old.endswith(").")) else _ended(text, ".")
    if old[-1:].isalnum():  # This catalogue ends a heading with nothing.
        return text
    # The old one needed no mark, which says nothing of the new one.
    if following and following in AFTER_NAME[True].get(tag[1:], "") and not is_relator:
        return _ended(text, ".")
    if following:
        return _ended(text, "," if is_relator else " ;" if following == "v" else "")
    return text if text.endswith(")") or tag == "240" else _ended(text, ".")


def _ended(text: str, mark: str) -> str:
    needs_none = {",": "-", ".": "-.?!"}.get(mark, "")
    return text if text[-1:] in needs_none else text + mark

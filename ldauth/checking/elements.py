"""The data elements that IFLA asks of a shared authority record, and whether a record has each."""

from collections.abc import Callable
from typing import NamedTuple

from ldauth.authority import Authority, Kind, NoteKind
from ldauth.marc import Record
from ldauth.marc.formats import declared_sets


class Element(NamedTuple):
    """`is_in` takes the record, its authority and whether it is MARC 21. None means that it does not apply."""

    name: str
    level: str
    unimarc: str
    is_in: Callable[[Record, Authority, bool], object]


def _coded(record: Record, tag: str, start: int, end: int) -> str:
    return field.first("a")[start:end].strip(" |#") if (field := record.first(tag)) else ""


def _is(authority: Authority, *kinds: Kind) -> bool:
    return authority.has_entity and authority.headings[0].kind in kinds


def _noted(*kinds: NoteKind) -> Callable[[Record, Authority, bool], bool]:
    return lambda record, authority, is_marc21: any(note.kind in kinds for note in authority.notes)


def _differentiated(record: Record, authority: Authority, is_marc21: bool) -> bool | None:
    return (
        (record.control("008")[32:33] if is_marc21 else _coded(record, "120", 1, 2)) in ("a", "b")
        if _is(authority, Kind.PERSON)
        else None
    )


_M, _R = "mandatory", "recommended"
ELEMENTS = (
    Element("Record status", _M, "label/05", lambda record, _, __: record.leader[5].strip()),
    Element("Type of record", _M, "label/06", lambda record, _, __: record.leader[6].strip()),
    Element("Entity category", _M, "label/09", lambda record, _, is_marc21: is_marc21 or record.leader[9].strip()),
    Element(
        "Encoding level",
        _M,
        "label/17",
        lambda record, _, is_marc21: record.leader[17] in ("no" if is_marc21 else " 3"),
    ),
    Element("Record identifier", _M, "001", lambda _, authority, __: authority.number),
    Element(
        "Standard number (ISADN, now ISNI)",
        _M,
        "010, 015",
        lambda record, authority, _: bool(authority.same_entities or record.first("015")),
    ),
    Element("Date entered on the file", _M, "100 $a/0-7", lambda _, authority, __: authority.created),
    Element("Version identifier", _M, "005", lambda _, authority, __: authority.modified),
    Element("Language of cataloguing", _M, "100 $a/9-11", lambda _, authority, __: authority.language),
    Element("Character sets", _M, "100 $a/13-20", lambda record, _, is_marc21: is_marc21 or any(declared_sets(record))),
    Element(
        "Script of cataloguing",
        _M,
        "100 $a/21-22",
        lambda record, _, is_marc21: None if is_marc21 else _coded(record, "100", 21, 23),
    ),
    Element("Descriptive rules", _M, "152", lambda _, authority, __: authority.rules),
    Element("Source agency", _M, "801", lambda _, authority, __: authority.agencies),
    Element("Differentiated personal name", _M, "120 $a/1", _differentiated),
    Element("Authorized heading", _M, "2--", lambda _, authority, __: authority.headings),
    Element(
        "Nationality",
        _M,
        "102",
        lambda record, authority, _: (
            bool(authority.entity.countries or record.first("102"))
            if _is(authority, Kind.PERSON, Kind.BODY, Kind.FAMILY)
            else None
        ),
    ),
    Element("Variant forms", _M, "4--", lambda _, authority, __: authority.variants),
    Element(
        "Related headings",
        _M,
        "5--",
        lambda _, authority, __: any(link.heading.tag[0] == "5" for link in authority.links),
    ),
    Element("Source citation", _M, "810", _noted(NoteKind.SOURCE)),
    Element("Biographical or historical note", _R, "340", _noted(NoteKind.BIOGRAPHY)),
    Element("Source data not found", _R, "815", _noted(NoteKind.SOURCE_NOT_FOUND)),
    Element("General notes", _R, "3--", _noted(NoteKind.GENERAL, NoteKind.SCOPE)),
)

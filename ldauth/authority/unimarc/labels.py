"""A UNIMARC heading's subfields as one line of text, with the punctuation that the format leaves to the display."""

import re
from collections.abc import Mapping
from functools import partial
from operator import itemgetter

from ldauth.authority.model import Subfields
from ldauth.profiles import Kind, Profile
from ldauth.text.commas import joined_with_own_commas, may_have_own_comma
from ldauth.text.non_sorting import NonSorting

SUBDIVISIONS = frozenset("jxyz")
_QUALIFIER, _SUBDIVISION, _UNIT = "()", " -- ", ". "
_AS_STORED = " "  # In place of the code of a subfield that needs nothing before it but a space.


def _marks(qualifiers: str = "", **others: str) -> Mapping[str, str]:
    subdivisions = dict.fromkeys(SUBDIVISIONS, _SUBDIVISION)
    return {"a": " ; ", _AS_STORED: " ", **subdivisions, **dict.fromkeys(qualifiers, _QUALIFIER), **others}


# What goes before each subfield. One that is not listed starts a new unit, after a full stop.
_PERSON = _marks("cfgk", b=", ", d=" ")
_BODY = _marks("cdef", g=", ", h=" ")
_WORK = _marks("cdefk")
_MARKS = {
    **dict.fromkeys(("00", "01", "02", "23"), _PERSON),
    **dict.fromkeys(("10", "11", "12"), _BODY),
    **dict.fromkeys(("15", "16", "20", "21", "22", "50", "80"), _marks("cdf")),
    "17": _marks("cdfg"),
    **dict.fromkeys(("30", "35"), _marks("bn", e=" : ")),
    **dict.fromkeys(("31", "32", "41", "42"), _WORK),
    **dict.fromkeys(("40", "45"), _marks("bn", e=" : ")),
    "43": _marks("cfn"),
    "60": _marks("fghi", **dict.fromkeys("abcdekmno", _SUBDIVISION)),
}
_UNKNOWN = _marks()
# A national or local tag is laid out as the standard one of its kind.
_LAYOUTS = {
    Kind.PERSON: "00", Kind.BODY: "10", Kind.MEETING: "10", Kind.PLACE: "15", Kind.TRADEMARK: "16", Kind.DEVICE: "17",
    Kind.FAMILY: "20", Kind.CHARACTER: "23", Kind.TITLE: "30", Kind.NAME_TITLE: "40", Kind.TOPIC: "50",
    Kind.PERIOD: "50", Kind.PUBLICATION_PLACE: "60", Kind.FORM: "80",
}  # fmt: skip
_STORED = re.compile(r"^[(<,;:]|[>,;:]$")
_OUT_OF_ORDER = re.compile("[^abd][bd]|bd")
_CODE, _VALUE = itemgetter(0), itemgetter(1)
_NOT_CLOSED = r"[^()\[\]\x1f]*+(?![)\]])"  # After a bracket that holds another, or reaches past its subfield.
_has_open_bracket = re.compile(rf"[(\[]{_NOT_CLOSED}").search
may_be_mended = re.compile(rf"\x1f.? *\(|- *\x1f|\({_NOT_CLOSED}|\[{_NOT_CLOSED}").search
_NO_BRACKET = re.compile(r"[^()\[\]]+")
_STORED_DASH = re.compile(r"(?:(?<=[^\d\s]) +|(?<=\)))-+$")
_BRACKETED = re.compile(r"\(([^()]*)\)[ .,;:)-]*")
_CLOSING_STOP = re.compile(r"(?:(?<=[0-9]{4})|(?<=[0-9][?-])|(?<=[)>]))\.$")


def kind_of(family: str, indicators: str, profile: Profile) -> Kind:
    kind = profile.kinds.get(family) or Kind.OTHER
    return Kind.MEETING if indicators[0] == "1" and kind is Kind.BODY else kind


def compose(family: str, subfields: Subfields, profile: Profile) -> str:
    """The heading of a tag ending in `family`, non-sorting marks included. Takes data subfields and $1 only."""
    signs = profile.non_sorting
    if len(subfields) == 1 and not signs.may_be_in(value := subfields[0][1]) and subfields[0][0] != "1":
        return value.rstrip(",;: ")
    if family not in _MARKS:
        family = _LAYOUTS.get(profile.kinds.get(family, Kind.OTHER), family)
    recorded = "\x1f".join(map(_VALUE, subfields))
    if not recorded.isascii() and may_have_own_comma(recorded):
        return joined_with_own_commas(subfields, partial(_joined, family, signs, recorded))
    return _joined(family, signs, recorded, subfields)


def _joined(family: str, signs: NonSorting, recorded: str, subfields: Subfields) -> str:
    if len(subfields) == 1 or not may_be_mended(recorded):
        return as_recorded(family, subfields, signs)
    text = as_recorded(family, _mended(subfields), signs)
    if _has_open_bracket(recorded) and not is_balanced(text) and is_balanced(recorded):
        stored = [(code if code in SUBDIVISIONS else _AS_STORED, value) for code, value in subfields if code != "1"]
        return as_recorded("", stored, signs)
    return text


def is_balanced(text: str) -> bool:
    """Whether each bracket is closed, after it was opened."""
    brackets, shorter = None, _NO_BRACKET.sub("", text)
    while brackets != shorter:
        brackets, shorter = shorter, shorter.replace("()", "").replace("[]", "")
    return not shorter


def _mended(subfields: Subfields) -> Subfields:
    """Less a stored dash before a subdivision. A part that brings its own brackets stays as it is."""
    mended: Subfields = []
    for code, value in subfields:
        if mended and code in SUBDIVISIONS:
            mended[-1] = mended[-1][0], _STORED_DASH.sub("", mended[-1][1])
        elif value[0] == "(" and code not in "1t" and mended and mended[-1][0] != "1":
            if whole := _BRACKETED.fullmatch(value):
                code, value = _AS_STORED, f"({whole[1].strip()})"
            elif is_balanced(value):
                code = _AS_STORED
        mended.append((code, value))
    return mended


def as_recorded(family: str, subfields: Subfields, signs: NonSorting) -> str:
    """With no mending. Fragments are hashed from this, so put any improvement in `compose`."""
    if len(subfields) == 1 and not signs.may_be_in(value := subfields[0][1]) and subfields[0][0] != "1":
        return value.rstrip(",;: ")
    if family[:1] != "4" and "1" not in dict(subfields):
        return _append("", family, subfields, signs).rstrip(",;: ")
    text = ""
    for part_family, part in _parts(family, subfields):
        text = _append(text, part_family, part, signs)
    return text.rstrip(",;: ")


def _parts(family: str, subfields: Subfields) -> list[tuple[str, Subfields]]:
    """A name/title is a name and then a title, whether they are embedded fields or plain subfields."""
    parts: list[tuple[str, Subfields]] = [("00" if family in ("40", "41", "42", "45") else family, [])]
    embedded = False
    for code, value in subfields:
        if code == "1":
            parts.append((value[1:3], []))
            embedded = True
            if value.startswith("0"):  # An embedded identifier is no part of the name.
                parts[-1] = ("", [])
        elif code == "t" and not embedded and family[0] == "4" and len(parts) == 1:
            parts.append((family, [(code, value)]))
        elif parts[-1][0]:
            parts[-1][1].append((code, value))
    return parts


def _append(text: str, family: str, subfields: Subfields, signs: NonSorting) -> str:
    marks = _MARKS.get(family, _UNKNOWN)
    if marks is _PERSON and len(subfields) > 2:
        subfields = _name_first(subfields)
    qualifiers: Subfields = []
    first = True
    for code, value in subfields:
        if signs.may_be_in(value):
            value = signs.mark(value)
        mark = _UNIT if first and code not in SUBDIVISIONS else marks.get(code, _UNIT)
        first = False
        if mark is _QUALIFIER:
            qualifiers.append((code, value))
            continue
        if qualifiers:
            text, qualifiers = _qualify(text, qualifiers, marks, subfields), []
        text = _join(text, mark, value) if text else value.lstrip(",;: ")
    return _qualify(text, qualifiers, marks, subfields) if qualifiers else text


def _name_first(subfields: Subfields) -> Subfields:
    """Entry element, numerals and rest of name, wherever they were recorded."""
    codes = "".join(map(_CODE, subfields))
    if not _OUT_OF_ORDER.search(codes) or codes.count("a") > 1 or any(_STORED.search(v) for _, v in subfields):
        return subfields
    return sorted(subfields, key=lambda subfield: "adb".find(subfield[0]) % 4)


def _join(text: str, mark: str, value: str) -> str:
    if mark is _SUBDIVISION:
        return text.removesuffix("--").rstrip(",;: ") + mark + (value.removeprefix("--").removeprefix("- ").lstrip())
    start, end = value[0], text[-1]
    if start in ",;:" or (start == "." and value[1:2] == " "):
        if start in ",.":
            return text.rstrip(",;: ") + (value[1:] if start == end == "." else f"{start} {value[1:].lstrip()}")
        return f"{text.rstrip(',;: ')} {start} {value[1:].lstrip()}"
    if end in ",;:" or start == "(" or (mark is _UNIT and end in ".?!"):
        return f"{text} {value}"
    return text + mark + value


def _qualify(text: str, qualifiers: Subfields, marks: Mapping[str, str], subfields: Subfields) -> str:
    """Put a run of qualifiers in one pair of brackets. Those that bring their own round ones keep them."""
    if len(qualifiers) == 1 and (only := qualifiers[0][1])[0].isalnum() and only[-1].isalnum():
        return f"{text.rstrip(',;: ')} ({only})"
    if len(qualifiers) > 1 and not any(_STORED.search(value) for _, value in qualifiers):
        if marks is _PERSON:  # A surname is followed by its dates, a forename by its titles.
            order = "gfck" if any(code == "b" for code, _ in subfields) else "gcfk"
            qualifiers.sort(key=lambda qualifier: order.index(qualifier[0]))
        elif marks is _BODY:
            qualifiers.sort(key=lambda qualifier: "cdfe".index(qualifier[0]))
    groups = [""]
    for _, value in qualifiers:
        if value[-1] == ".":
            value = _CLOSING_STOP.sub("", value)
        if value[0] == "(" and (own := re.fullmatch(r"\(([^()]*)\)[,;: ]*", value)):
            groups += [own[1], ""]
        elif value := _unbracketed(value):
            groups[-1] = _join(groups[-1], " ; ", value) if groups[-1] else value.lstrip(",;: ")
    return text.rstrip(",;: ") + "".join([f" ({group})" for each in groups if (group := each.rstrip(",;: "))])


def _unbracketed(value: str) -> str:
    """Less the brackets that open or close a stored run of qualifiers."""
    if not value or (value[0] not in "(<" and value[-1] not in ")>,"):
        return value
    value = value.removeprefix("<").replace(">,", ",").removesuffix(">")
    surplus = value.count("(") - value.count(")")
    if surplus > 0:
        return value.removeprefix("(").strip()
    return (value.rstrip(",").removesuffix(")") if surplus else value).strip()

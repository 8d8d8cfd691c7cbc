"""What a book says of itself: its number, its title and its date."""

import re

from ldauth.marc import Record
from ldauth.profiles import Place, Profile
from ldauth.text.cleaning import clean

# By whether the format is MARC 21: the types of date whose end may be open, and where the imprint's dates are.
_MAY_GO_ON = {True: "cikmu", False: "acg"}
_IMPRINTS = {True: {"260": "cg", "264": "c", "533": "d"}, False: {"210": "dh", "214": "d"}}
_GENERAL_DATA = Place("100", "a")
_YEAR = re.compile(r"(?<![0-9])[12][0-9](?:[0-9]{2}|[0-9][u?. -]|[u?.-]{2})(?![0-9])")
_AT_LATEST = str.maketrans("u?. -", "99999")
_OPEN = re.compile(r"[0-9]{4}[]?]*- *(?:<|\.\.|$)")


def title_of(record: Record, is_marc21: bool) -> str:
    found = record.first("245" if is_marc21 else "200")
    return clean(" ".join(found.first(code) for code in ("ab" if is_marc21 else "a"))).rstrip(" /:;=,") if found else ""


def value_at(record: Record, place: Place | None) -> str:
    found = record.first(place.tag) if place else None
    return "" if not place or not found else clean(found.first(place.code) if place.code else found.data)


def name_of(record: Record, position: int, profile: Profile) -> str:
    """What a cataloguer can find it by: its 001, its library system's number, or its place in the file and title."""
    if own := record.control("001").strip():
        return own
    if profile.is_marc21 and (number := value_at(record, profile.book_number_field)):
        return f"{profile.book_number_field} {number}"
    return f"#{position} {title_of(record, profile.is_marc21)}".strip()


def key_of_name(name: str) -> str:
    """What stays of a book's name in another export, and in a spreadsheet, which drops the zeros before a number."""
    return name.lstrip("0") if name.isdigit() else re.sub(r"\A#[0-9]+ ", "#", name)


def latest_year(record: Record, is_marc21: bool) -> int | None:
    """The last in which any of it can have appeared. None if it is not dated, or is still appearing."""
    coded = (record.control("008")[6:15] if is_marc21 else value_at(record, _GENERAL_DATA)[8:17]).ljust(9)
    places = _IMPRINTS[is_marc21]
    texts = [text.strip() for each in record.tagged(*places) for code in places[each.tag] for text in each.all(code)]
    if coded[5:] == "9999" or any(map(_OPEN.search, texts)):
        return None
    if coded[0] in _MAY_GO_ON[is_marc21] and not _YEAR.match(coded[5:]):
        return None
    years = _YEAR.findall("|".join([coded[1:5], coded[5:], *texts]))
    return int(max(year.translate(_AT_LATEST) for year in years)) if years else None

"""Whether books and authorities are of one library system, which then follows a link by its own number in $9."""

from collections import Counter
from collections.abc import Iterable

from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read import harvests
from ldauth.linking.books.access_points import access_points
from ldauth.linking.matcher.choice import Matcher
from ldauth.marc import Record, detect_format

_ENOUGH_LINKS = 200
_AGREEING_FOR_EACH_OTHER = 4
_LONGEST_COUNT = 8  # Agencies' numbers are longer, or have letters.


def is_counted(number: str) -> bool:
    """Whether it has the shape of a library system's own number."""
    return number.isascii() and number.isdigit() and number[0] != "0" and len(number) <= _LONGEST_COUNT


def is_local(catalog: Catalog, stored: StoredRecord, *, is_said: bool = False) -> bool:
    """Whether its 001 is a library system's own: by its profile, or as `is_said`, if it is no agency's."""
    if not is_counted(stored.number):
        return False
    record = catalog.source_record(stored)
    profile = catalog.policies[stored.scheme].profiles.of(record, detect_format(record).is_marc21)
    return profile.local_numbers or (is_said and not profile.systems.canonical(stored.number, record.control("003")))


def mirrors(catalog: Catalog) -> set[str]:
    return {source.scheme for source in harvests.remembered(catalog.db)}


def shown_schemes(matcher: Matcher, books: Iterable[Record]) -> set[str]:
    """Those in which the books' own $9 name records with their words. Another system's would mostly name others."""
    agreeing, others = Counter[str](), Counter[str]()
    for book in books:
        for point in access_points(book, matcher.catalog.profiles.plain(detect_format(book).is_marc21)):
            number = next((value for code, value in point.parts[0].identifiers + point.loose if code == "9"), "")
            for stored in matcher.identified_by("9", number) if number else ():
                texts = (point.text(0, end) for end in {1, len(point.parts)})
                (agreeing if any(matcher.is_like(stored, text) for text in texts) else others)[stored.scheme] += 1
        if agreeing.total() + others.total() >= _ENOUGH_LINKS:
            break
    return {scheme for scheme, count in agreeing.items() if count > others[scheme] * _AGREEING_FOR_EACH_OTHER}

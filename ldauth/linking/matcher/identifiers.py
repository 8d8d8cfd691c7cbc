"""What the identifier subfields of a bibliographic field name."""

import re

from ldauth.catalog import WITHDRAWN, Catalog, StoredRecord
from ldauth.catalog.columns import NUMBER
from ldauth.catalog.read import lookup
from ldauth.marc import detect_format
from ldauth.profiles import Profiles
from ldauth.text.cleaning import without_spaces

_CODED = re.compile(r"\(([^()]+)\)(.+)")
_PREFIXED = re.compile(r"[^\\]+\\([^\\]+)\\[^\\]+\\(.+)")  # country\institution\file\number


def tokens_of(profiles: Profiles, code: str, value: str) -> list[str]:
    """What the subfield names, whoever made the records."""
    number = without_spaces(value)
    if code == "9":
        return [NUMBER + number] if number.isdigit() and number[0] != "0" else []
    if uri := profiles.systems.canonical(value) or ("://" in value and profiles.systems.outside_uri(value)):
        return [NUMBER + number, uri]
    if code not in "03":
        return []
    systems = profiles.plain(is_marc21=code == "0").bare_numbers
    return [NUMBER + number, *filter(None, (profiles.number_uri(number), *(each.uri(number) for each in systems)))]


def identified_by(catalog: Catalog, code: str, value: str) -> list[StoredRecord]:
    """The records that a subfield may mean, deleted ones included."""
    if (key := catalog.uris.key_in(value)) and (own := catalog.with_key(key)):
        return [own]
    found = [
        stored
        for token in tokens_of(catalog.profiles, code, value)
        for stored in lookup.records_known_by(catalog, token)
    ]
    return list(dict.fromkeys(found + _under_code(catalog, without_spaces(value)) if code in "03" else found))


def _under_code(catalog: Catalog, value: str) -> list[StoredRecord]:
    """A number after an agency's code is the 001 of that agency's records only."""
    if not (match := _CODED.fullmatch(value) or _PREFIXED.fullmatch(value)):
        return []
    agency, number = match[1].lower(), match[2]
    if number.isdigit() and catalog.systems.called(agency):
        return []  # It has a URI. A library system keeps the agency's 003 over a 001 of its own.
    is_unique = match.re is _PREFIXED and not number.isdigit()  # A prefix names a file, and only digits fit by chance.
    return [
        stored
        for stored in lookup.records_known_by(catalog, NUMBER + number)
        if is_unique or agency in _agencies(catalog, stored)
    ]


def _agencies(catalog: Catalog, stored: StoredRecord) -> list[str]:
    """Whose number the record's 001 is: that of its 003 in MARC 21, or else of those who made it."""
    if stored.state == WITHDRAWN:
        return []
    if detect_format(record := catalog.source_record(stored)).is_marc21:
        makers = [field.first(code) for field in record.tagged("040") for code in "ac"]
        codes = [own] if (own := record.control("003").strip()) else makers
    else:
        codes = [field.first("b") for field in record.tagged("801")]
    return [without_spaces(each).lower() for each in codes if each.strip()]


def renumbered(catalog: Catalog, code: str, value: str, survivor: StoredRecord) -> str:
    """If the subfield names a record that was merged into this one, the survivor's, written in the same way."""
    tokens, current = tokens_of(catalog.profiles, code, value), lookup.current_tokens(catalog.db, survivor.id)
    key, uri = catalog.uris.key_in(value), catalog.uri(survivor)
    is_current = key == survivor.key or not current.keys().isdisjoint(tokens)
    if is_current or survivor not in map(catalog.survivor, identified_by(catalog, code, value)):
        return value
    systems = catalog.systems
    if not key and (old := next(filter(systems.of, tokens), "")) and (system := systems.of(old)):
        if new := next((token for token in current if systems.of(token) is system), ""):
            start, found, end = without_spaces(value).rpartition(system.number_in(old))
            return start + system.number_in(new) + end if found and "/" not in value else new
    elif not key and "://" not in value:
        return value[: max(value.rfind(")"), value.rfind("\\")) + 1] + survivor.number
    return survivor.number if code == "3" else f"{uri}#entity" if code in "1R" else uri if code == "0" else value

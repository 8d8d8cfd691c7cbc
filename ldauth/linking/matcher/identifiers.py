"""What the identifier subfields of a bibliographic field name."""

from collections.abc import Iterable

from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.columns import NUMBER
from ldauth.catalog.read import lookup
from ldauth.profiles import Profiles, Systems
from ldauth.rdf.uris import concept_uri, key_in
from ldauth.text.cleaning import without_spaces


def tokens_of(profiles: Profiles, code: str, value: str) -> list[str]:
    number = without_spaces(value)
    if code == "9":
        return [NUMBER + number] if number.isdigit() and number[0] != "0" else []
    if uri := profiles.systems.canonical(value) or ("://" in value and profiles.systems.outside_uri(value)):
        return [NUMBER + number, uri, *([NUMBER + number.rpartition(")")[2]] if number[0] == "(" else [])]
    if code not in "03":
        return []
    # Less an agency's code in brackets, or a prefix country\institution\file\.
    numbers = dict.fromkeys((number, number.rpartition(")")[2], number.split("\\", 3)[-1]))
    systems = profiles.plain(is_marc21=code == "0").bare_numbers
    uris = [
        uri for each in numbers for uri in (profiles.number_uri(each), *(system.uri(each) for system in systems)) if uri
    ]
    return [NUMBER + each for each in numbers] + uris


def holders(catalog: Catalog, code: str, value: str) -> list[StoredRecord]:
    """The records that a subfield may mean, deleted ones included."""
    if key := key_in(catalog.base, value):
        return list(filter(None, [catalog.find(key) or catalog.by_former_key(key)]))
    tokens = tokens_of(catalog.profiles, code, value)
    return list(dict.fromkeys(stored for token in tokens for stored in lookup.holders(catalog, token)))


def contradiction(systems: Systems, ones: Iterable[str], others: Iterable[str]) -> str:
    """The name of a system in which each has a number, when they have none in common: they are namesakes."""
    first, second = ({uri: system for uri in each if (system := systems.of(uri))} for each in (ones, others))
    if not first.keys().isdisjoint(second):
        return ""
    return min((system.name for system in first.values() if system in second.values()), default="")


def renumbered(catalog: Catalog, code: str, value: str, survivor: StoredRecord) -> str:
    """If the subfield names a record that was merged into this one, the survivor's, written in the same way."""
    tokens, current = tokens_of(catalog.profiles, code, value), lookup.current_tokens(catalog.db, survivor.id)
    key, uri = key_in(catalog.base, value), concept_uri(catalog.base, survivor.scheme, survivor.number)
    is_current = key == survivor.key or not current.keys().isdisjoint(tokens)
    if is_current or survivor not in map(catalog.survivor, holders(catalog, code, value)):
        return value
    systems = catalog.systems
    if not key and (old := next(filter(systems.of, tokens), "")) and (system := systems.of(old)):
        if new := next((token for token in current if systems.of(token) is system), ""):
            start, found, end = without_spaces(value).rpartition(system.number_in(old))
            return start + system.number_in(new) + end if found and "/" not in value else new
    elif not key and "://" not in value:
        return value[: max(value.rfind(")"), value.rfind("\\")) + 1] + survivor.number
    return survivor.number if code == "3" else f"{uri}#entity" if code in "1R" else uri if code == "0" else value

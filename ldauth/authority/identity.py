"""The numbers that a record gives for itself: its key, its numbers elsewhere, and those of records merged into it."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from ldauth.authority.model import Authority, UnusableRecord
from ldauth.marc import Field, Record
from ldauth.profiles import Place, Profile, Systems
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.messages import message

_LONGEST_KEY = 500  # A longer one would pass the limits that servers put on an address.


def _values(field: Field, place: Place) -> list[str]:
    return field.all(place.code) if place.code else [field.data] * field.is_control


def values_at(record: Record, place: Place) -> Iterator[str]:
    return (text for field in record.tagged(place.tag) for value in _values(field, place) if (text := clean(value)))


def key_of(record: Record, profile: Profile) -> tuple[str, str]:
    """The 001 or what stands for it, and the URI that this was taken from, if it was."""
    key, uri = clean(record.control("001")), ""
    if not key and profile.key_field:
        key = next(values_at(record, profile.key_field), "")
        if "://" in key and (uri := profile.systems.outside_uri(key)):
            system = profile.systems.of(uri)
            key = system.number_in(uri) if system else clean(unquote(re.split("[/#=]", uri.rstrip("/#"))[-1]))
    if not key:
        raise UnusableRecord(_lack_of_key(record, profile))
    if len(key) > _LONGEST_KEY:
        raise UnusableRecord(
            message("its 001 is over {count} characters, too long for a URI. Give it a shorter one", count=_LONGEST_KEY)
        )
    return key, uri


def _lack_of_key(record: Record, profile: Profile) -> str:
    lack = message("no 001, so no URI can be made for it")
    if profile.key_field:
        lack = message("no 001 and no {field} (key_field), so no URI can be made for it", field=str(profile.key_field))
    for place in profile.key_candidates:
        if any(values_at(record, place)):
            return message(
                '{cause}. If {field} is its lasting number, put key_field = "{field}" in ldauth.toml',
                cause=lack,
                field=str(place),
            )
    return message(
        "{cause}. Give the record a number, or name the field that has one in the setting key_field", cause=lack
    )


def add_identifier(authority: Authority, uri: str, systems: Systems) -> None:
    """File a canonical URI under what it stands for: the thing, or a record about it."""
    if uri:
        system = systems.of(uri)
        (authority.same_entities if system and system.names_entity else authority.same_records).append(uri)


def add_own_identifier(authority: Authority, uri: str, systems: Systems) -> None:
    """The URI of the record that this one is, or is a copy of."""
    add_identifier(authority, uri, systems)
    if uri:
        authority.known_as.append(uri)


def add_page(authority: Authority, page: str, profile: Profile) -> None:
    """A page in a register of things identifies the entity too."""
    systems = profile.systems
    authority.pages.append(page)
    if (system := systems.of(page)) and system.names_entity:
        add_identifier(authority, systems.canonical(page), systems)


def add_pages(authority: Authority, field: Field, profile: Profile) -> None:
    for page in filter(None, map(web_address, field.all("u"))):
        add_page(authority, page, profile)


def read_own_numbers(authority: Authority, record: Record, profile: Profile) -> None:
    """The first of each system."""
    places, found = profile.own_numbers, set()
    for field in [field for field in record.fields if field[0] in places] if places else ():
        for place, system in places[field[0]]:
            for value in _values(field, place):
                uri = "" if system in found else system.uri(value) or profile.systems.canonical(value)
                if uri.startswith(system.prefix):
                    add_own_identifier(authority, uri, profile.systems)
                    found.add(system)


def read_number(authority: Authority, field: Field, profile: Profile) -> None:
    """A field that belongs to one system, as 010 does."""
    codes, named = profile.number_fields[field.tag], field.first("2").lower()
    for code in [named] if named in codes else codes[:1]:
        add_identifier(authority, profile.systems.canonical(field.first("a"), code), profile.systems)


def read_other_number(authority: Authority, field: Field, profile: Profile) -> None:
    uri = profile.systems.canonical(field.first("a"), field.first("2") if "\x1f2" in field[1] else "")
    if uri and not _holds_former_number(field, profile):
        add_identifier(authority, uri, profile.systems)


def _holds_former_number(field: Field, profile: Profile) -> bool:
    """Whether a field that would identify the record is marked as holding a former number instead."""
    for place, subfield, value in profile.former_numbers:
        if subfield and place.tag == field[0] and field.first(subfield).lower() == value:
            return True
    return False


def read_former_numbers(authority: Authority, record: Record, profile: Profile, agencies: list[str]) -> None:
    """`agencies` are the codes that this file's own numbers may have before them, in brackets."""
    tags, is_marked = profile.former_number_tags, profile.may_hold_former_number
    for field in [field for field in record.fields if field[0] in tags and is_marked(field[1])]:
        for place, subfield, value in profile.former_numbers:
            if place.tag == field[0]:
                for each in _values(field, place) if not subfield or field.first(subfield).lower() == value else ():
                    if number := _local(without_spaces(each), authority, profile, agencies):
                        authority.former_numbers.append(number)
    for number in authority.former_numbers:
        if uri := profile.number_uri(number) or profile.systems.evident_uri(number):
            authority.former_uris.append(uri)


def _local(cancelled: str, authority: Authority, profile: Profile, agencies: list[str]) -> str:
    agency, bracket, number = cancelled.rpartition(")")
    if bracket:
        called = profile.systems.called
        own = {called(name) or without_spaces(name).lower() for name in agencies}
        return number if (called(agency[1:]) or agency[1:].lower()) in own else ""
    return "" if "://" in number else profile.number_in_full(number, authority.number)

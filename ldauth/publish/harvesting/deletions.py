"""Which held record a deleted header stands for. It gives only an identifier, which need not end in the 001."""

import re
import sqlite3
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

from ldauth.catalog import LIVE
from ldauth.catalog.columns import FORMER
from ldauth.catalog.policies import common_profiles, stored_policies
from ldauth.catalog.read import harvests
from ldauth.catalog.read.harvests import Source
from ldauth.catalog.read.identifier_lookup import records_by_token
from ldauth.marc.serialisations.marcxml import likely_number
from ldauth.text.cleaning import without_spaces

# Where a packed record gives its own numbers. Other subfields, such as $z, have those of records that it absorbed.
_NUMBER_FIELD = re.compile("\x1e(?:00[39]|01[067]|024|03[35]|887|909|OAI)([^\x1e]*)")
_OTHER_SUBFIELD = re.compile("\x1f[^ao01][^\x1f]*")
_BETWEEN_NUMBERS = re.compile('\x1f.|[ "()]+')  # As in (ORG)number, and in JSON.
_WEB = re.compile("^https?:")
_DISTINCTIVE = re.compile("(?=.*[A-Za-z]).{10,}")  # Digits alone may be any other system's number too.


class Found(Enum):
    SURELY = auto()
    BY_GUESS = auto()  # The identifier ends in a held 001, and nothing shows whether the source's identifiers do.
    NOT_HELD = auto()
    NOT_KNOWN = auto()


class Deleted(NamedTuple):
    how: Found
    number: str = ""


def find_deleted(db: sqlite3.Connection, source: Source, scheme: str, dates: Mapping[str, str]) -> dict[str, Deleted]:
    """`dates` has each identifier and its datestamp.

    A record that was harvested has its own identifier, so one that was never seen can only mean a record from a file.
    """
    known = {each: harvests.number_of(db, source, each) for each in dates}
    guesses = {each: _guess(db, source, each) for each in dates if not known[each]}
    held = harvests.unharvested_among(db, source, scheme, [each.number for each in guesses.values()])
    guesses = {each: guess for each, guess in guesses.items() if guess.number in held}
    found = {each: Deleted(Found.SURELY, number) for each, number in known.items() if number} | guesses
    if rest := {each: date for each, date in dates.items() if each not in found or found[each].how is Found.BY_GUESS}:
        carriers, has_unharvested = _carriers(db, source, scheme, rest)
        for each, numbers in carriers.items():
            if len(numbers) == 1:
                found[each] = Deleted(Found.SURELY, numbers.pop())
            elif numbers or each not in found:
                found[each] = Deleted(Found.NOT_KNOWN if has_unharvested else Found.NOT_HELD)
    return found


def _guess(db: sqlite3.Connection, source: Source, identifier: str) -> Deleted:
    end = without_spaces(likely_number(identifier))
    number = harvests.number_like_neighbours(db, source, identifier)
    if number or _DISTINCTIVE.fullmatch(end):
        return Deleted(Found.SURELY, number or end)
    return Deleted(Found.BY_GUESS, end if number is None else "")


def _carriers(
    db: sqlite3.Connection, source: Source, scheme: str, dates: Mapping[str, str]
) -> tuple[dict[str, set[str]], bool]:
    """The 001s of the records from files that carry each identifier, and whether any record from a file is live."""
    systems = common_profiles(stored_policies(db).values()).systems
    by_text = {
        text: each
        for each in dates
        for text in (_WEB.sub("", each), likely_number(each))
        if ":" in text or _DISTINCTIVE.fullmatch(text)
    }
    by_record: dict[int, list[str]] = {}
    uris = {systems.canonical(each): each for each in dates}
    for uri, ranked in records_by_token(db, filter(None, uris), "record.id").items():
        for record in (record for rank, record in ranked if rank < FORMER):
            by_record.setdefault(record, []).append(uris[uri])
    carriers: dict[str, set[str]] = {each: set() for each in dates}
    has_unharvested = False
    for record, number, state, version, marc in harvests.unharvested(db, source, scheme):
        has_unharvested |= state == LIVE
        for each in (*by_record.get(record, ()), *filter(None, map(by_text.get, _own_numbers(marc)))):
            # One that was edited after the deletion is not the deleted record, but may be what that was merged into.
            if version[:8] <= (dates[each].replace("-", "")[:8] or version):
                carriers[each].add(number)
    return carriers, has_unharvested


def _own_numbers(marc: str) -> Iterator[str]:
    for field in _NUMBER_FIELD.findall(marc):
        for text in _BETWEEN_NUMBERS.split(_OTHER_SUBFIELD.sub("", field)):
            yield _WEB.sub("", text)

"""Which record a heading or an identifier stands for. A wrong link is far worse than a missing one."""

import re
from collections.abc import Iterable
from functools import lru_cache, partial
from typing import NamedTuple

from rapidfuzz import fuzz

from ldauth.authority import Kind, Role
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.catalog.columns import NUMBER
from ldauth.catalog.forms import OTHER_SCRIPT, name_key
from ldauth.catalog.read import lookup, search
from ldauth.profiles import Profiles
from ldauth.rdf.uris import key_in
from ldauth.text.cleaning import without_spaces
from ldauth.text.folding import fold

LINKED, SUGGESTED, AMBIGUOUS, CONFLICT, UNMATCHED = "linked", "suggested", "ambiguous", "conflict", "unmatched"

# Kinds that agencies tag differently for the same heading.
_FAMILIES = (
    {Kind.BODY, Kind.MEETING},
    {Kind.TOPIC, Kind.FORM, Kind.PERIOD},
    {Kind.PLACE, Kind.PUBLICATION_PLACE},
    {Kind.PERSON, Kind.CHARACTER},
)
# With an identifier to go by, these may be mixed up too.
_NEIGHBOURS = (
    {Kind.TITLE, Kind.NAME_TITLE},
    {Kind.BODY, Kind.MEETING, Kind.PLACE, Kind.TRADEMARK},
    {Kind.PERSON, Kind.FAMILY},
    {Kind.FAMILY, Kind.CHARACTER, Kind.TOPIC},
    {Kind.TITLE, Kind.TOPIC},
    {Kind.PLACE, Kind.TOPIC},
)
_SPAN = re.compile(r"(?<![0-9])(?:([0-9]{3,4})|[0-9]{1,3}[.X]+)?(?:[ ?]|ca\.?){0,9}[-–] ?(?:([0-9]{3,4})(?![0-9]))?")
_MOST_CANDIDATES = 5
_MOST_WORDS = 100  # Of a heading, for comparing each with each.


class Match(NamedTuple):
    """When it is linked or suggested, the first candidate is the record."""

    status: str
    method: str = ""
    candidates: tuple[StoredRecord, ...] = ()


def fits(wanted: str, found: str, groups: Iterable[set[Kind]] = _FAMILIES) -> bool:
    return (
        wanted == found or Kind.OTHER in (wanted, found) or any(wanted in group and found in group for group in groups)
    )


@lru_cache(256)
def years(label: str) -> tuple[int | None, int | None]:
    for match in _SPAN.finditer(label):
        if match[1] or match[2]:
            return int(match[1]) if match[1] else None, int(match[2]) if match[2] else None
    return None, None


def dates_clash(first: str, second: str) -> bool:
    return any(one and other and one != other for one, other in zip(years(first), years(second), strict=True))


class Matcher:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, catalog: Catalog, scheme: str | None = None) -> None:
        self.catalog, self.scheme = catalog, scheme
        self._tokens = partial(_tokens, catalog.profiles)
        self.by_heading = lru_cache(20_000)(self._by_heading)
        self.close = lru_cache(20_000)(self._close)
        self._folded_forms = lru_cache(256)(self._fold_forms)
        self._is_like = lru_cache(2000)(self._has_form_like)

    def _wanted(self, stored: StoredRecord) -> bool:
        return stored.role == Role.CONCEPT and self.scheme in (None, stored.scheme)

    def holders(self, code: str, value: str) -> list[StoredRecord]:
        """The records that an identifier subfield may mean, deleted ones included."""
        if key := key_in(self.catalog.base, value):
            found = [self.catalog.find(key) or self.catalog.by_former_key(key)]
        else:
            found = [stored for token in self._tokens(code, value) for stored in lookup.holders(self.catalog, token)]
        return [stored for stored in dict.fromkeys(found) if stored and self._wanted(stored)]

    def is_named(self, stored: StoredRecord, label: str) -> bool:
        """Whether this is exactly one of the record's forms."""
        return fold(label) in self._folded_forms(stored)

    def _fold_forms(self, stored: StoredRecord) -> set[str]:
        return set(map(fold, [stored.label, *lookup.labels_of(self.catalog, stored.id)]))

    def by_identifier(self, holders: list[StoredRecord], label: str, kind: Kind) -> Match:
        """Of several holders the first that agrees wins, since an agency's own record comes before copies of it."""
        for stored in holders:
            survivor = self.catalog.survivor(stored)
            if survivor.state == LIVE and fits(kind, survivor.kind, _FAMILIES + _NEIGHBOURS):
                clash = survivor.kind == Kind.PERSON and all(
                    dates_clash(label, each.label) for each in (stored, survivor)
                )
                if not label or (not clash and self._is_like(stored, survivor, label)):
                    return Match(LINKED, "identifier", (survivor,))
        return Match(CONFLICT, "identifier", tuple(holders[:_MOST_CANDIDATES]))

    def _has_form_like(self, stored: StoredRecord, survivor: StoredRecord, label: str) -> bool:
        forms = [stored.label, *lookup.labels_of(self.catalog, survivor.id)]
        return any(_resembles(label, form, survivor.kind == Kind.PERSON) for form in forms)

    def is_another(self, stored: StoredRecord, identifiers: Iterable[tuple[str, str]]) -> bool:
        """Whether the record has another number in a system in which the field gives one: it is a namesake."""
        system_of = self.catalog.systems.of
        given = {token for code, value in identifiers for token in self._tokens(code, value) if system_of(token)}
        own = lookup.identifiers_of(self.catalog, stored.id) if given else set()
        return given.isdisjoint(own) and not set(map(system_of, given)).isdisjoint(map(system_of, own))

    def _by_heading(self, label: str, kind: Kind) -> Match:
        """The authorized heading, else a variant. Punctuation, accents and the order of qualifiers do not count."""
        forms = [form for form in lookup.forms_named(self.catalog, label, kind) if self._wanted(form.stored)]
        if not forms:
            return Match(UNMATCHED)
        fitting = [form for form in forms if fits(kind, form.stored.kind)]
        possible = [
            form for form in fitting if not dates_clash(label, form.label) and not dates_clash(label, form.stored.label)
        ]
        same = [form for form in possible if _is_same(label, form)]
        for method, found in (("heading", [form for form in same if form.rank <= OTHER_SCRIPT]), ("variant", same)):
            if found:
                as_typed = [form for form in found if _letters(form.label) == _letters(label)]
                records = self.distinct(form.stored for form in as_typed or found)
                # Nothing tells namesakes apart.
                if kind is Kind.PERSON and years(label) == (None, None) and "(" not in label:
                    records = self.distinct(
                        [*records, *(form.stored for form in possible if form.rank <= found[0].rank)]
                    )
                return Match(LINKED if len(records) == 1 else AMBIGUOUS, method, records)
        if records := self.distinct(form.stored for form in possible):
            return Match(SUGGESTED if len(records) == 1 else AMBIGUOUS, "close", records)
        clashing = self.distinct(form.stored for form in forms if form in fitting or fold(form.label) == fold(label))
        return Match(CONFLICT, "heading", clashing) if clashing else Match(UNMATCHED)

    def _close(self, label: str, kind: Kind) -> Match:
        name = name_key(label, kind)
        hits = [
            hit for hit in search.near(self.catalog, name, scheme=self.scheme, thorough=False) if fits(kind, hit.kind)
        ]
        hits = [
            hit
            for hit in hits
            if fuzz.ratio(name, name_key(hit.matched, kind)) >= 85 or _same_letters(name, name_key(hit.matched, kind))
        ]
        found = self.distinct(
            stored
            for stored in self.catalog.get(hit.record for hit in hits)
            if self._wanted(stored) and not dates_clash(label, stored.label)
        )
        return Match(SUGGESTED, "close", found) if found else Match(UNMATCHED)

    def distinct(self, records: Iterable[StoredRecord]) -> tuple[StoredRecord, ...]:
        """Records that share an identifier are one entity, and the agency's own record stands for them."""
        unique = list(dict.fromkeys(records))[: _MOST_CANDIDATES * 4]
        if len(unique) < 2:
            return tuple(unique)
        kept: list[StoredRecord] = []
        seen: set[str] = set()
        for stored in sorted(unique, key=lambda stored: not self.catalog.profiles.number_uri(stored.number)):
            if seen.isdisjoint(identifiers := lookup.identifiers_of(self.catalog, stored.id)):
                kept.append(stored)
            seen |= identifiers
        return tuple(kept[:_MOST_CANDIDATES])


def _tokens(profiles: Profiles, code: str, value: str) -> list[str]:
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


def _letters(label: str) -> str:
    return "".join(filter(str.isalnum, label.casefold()))


def _same_letters(first: str, second: str) -> bool:
    """A slip in a first letter changes the order of the words in a name's key."""
    return len(first) > 6 and fuzz.ratio(sorted(first), sorted(second)) >= 90


def _is_same(label: str, form: lookup.Form) -> bool:
    words, own = fold(label).split(), fold(form.label).split()
    if words == own or (words[:1] == own[:1] and sorted(words) == sorted(own)):
        return True
    # A variant often lacks the dates that its heading has.
    dated = years(label) == years(form.stored.label) != (None, None)
    return form.rank > OTHER_SCRIPT and dated and [word for word in words if not word.isdigit()] == own


def _resembles(label: str, form: str, is_person: bool) -> bool:
    """Loose enough for a heading that was revised, not for another one."""
    first, second = (name_key(text, Kind.PERSON) or fold(text) for text in (label, form))
    short, long = sorted((first.split()[:_MOST_WORDS], second.split()[:_MOST_WORDS]), key=len)
    if not short:
        return False
    # An initial stands for a forename, and a word may be spelt a little differently.
    shared = sum(
        any(word[0] == other[0] if 1 in (len(word), len(other)) else fuzz.ratio(word, other) >= 75 for other in long)
        for word in short
    )
    has_word = any(len(word) > 1 and fuzz.ratio(word, other) >= 75 for word in short for other in long)
    return first == second or (has_word and shared / len(short) >= (0.66 if is_person else 0.6))

"""Which record a heading or an identifier stands for. A wrong link is far worse than a missing one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from rapidfuzz import fuzz

from ldauth.authority import Kind, Role, UnusableRecord, Use, read_authority
from ldauth.catalog import DEPRECATED, LIVE, Catalog, StoredRecord
from ldauth.catalog.columns import HEADING
from ldauth.catalog.forms import MAIN, OTHER_SCRIPT, VARIANT, name_key
from ldauth.catalog.read import lookup
from ldauth.catalog.read.lookup import Form
from ldauth.catalog.read.slips import SlipFinder
from ldauth.catalog.read.traits import TraitReader
from ldauth.linking import identifiers
from ldauth.linking.comparing import SHORT_WORD, TERM_KINDS, Comparison, Likeness, compare
from ldauth.linking.names import PERSONS, UNDATED, Name, coded_dates, parse
from ldauth.text.folding import fold

LINKED, SUGGESTED, AMBIGUOUS, CONFLICT, UNMATCHED = "linked", "suggested", "ambiguous", "conflict", "unmatched"

# Kinds that agencies tag differently for the same heading.
_FAMILIES = (
    {Kind.BODY, Kind.MEETING},
    {Kind.TOPIC, Kind.PERIOD},
    {Kind.PLACE, Kind.PUBLICATION_PLACE},
    {Kind.PERSON, Kind.CHARACTER},
)
# A genre is not a topic, but a subdivision or a search need not say which it is.
TERMS = (*_FAMILIES, set(TERM_KINDS))
# With an identifier to go by, these may be mixed up too.
NEIGHBOURS = (
    *TERMS,
    {Kind.TITLE, Kind.NAME_TITLE},
    {Kind.BODY, Kind.MEETING, Kind.PLACE, Kind.TRADEMARK},
    {Kind.PERSON, Kind.FAMILY},
    {Kind.FAMILY, Kind.CHARACTER, Kind.TOPIC},
    {Kind.TITLE, Kind.TOPIC},
    {Kind.PLACE, Kind.TOPIC},
)
MOST_CANDIDATES = 5
_MOST_WORDS = 100  # Of a heading, for comparing each with each.
_MOST_VERSIONS = 20
_TOLD_APART = re.compile(r"\(|, [0-9]{4}-")  # A name with a qualifier or a year of birth.
_REFUSED_USES = {Use.NAME: "a main or added entry", Use.SUBJECT: "a subject", Use.SERIES: "a series"}


class Wanted(NamedTuple):
    """What a field asks of a record, besides its heading."""

    kind: Kind
    thesaurus: str = ""
    use: Use | None = None
    is_subdivision: bool = False


class Match(NamedTuple):
    """When it is linked or suggested, the first candidate is the record. `reason` says why it is not linked."""

    status: str
    method: str = ""
    candidates: tuple[StoredRecord, ...] = ()
    reason: str = ""


class Compared(NamedTuple):
    form: Form
    comparison: Comparison


NO_MATCH = Match(UNMATCHED)


def fits(wanted: str, found: str, groups: Iterable[set[Kind]] = _FAMILIES) -> bool:
    return (
        wanted == found or Kind.OTHER in (wanted, found) or any(wanted in group and found in group for group in groups)
    )


class Matcher:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, catalog: Catalog, scheme: str | None = None) -> None:
        self.catalog, self.scheme = catalog, scheme
        self.traits = TraitReader(catalog.db).of
        self.by_heading = lru_cache(20_000)(self._by_heading)
        self.close = lru_cache(20_000)(self._close)
        self.holders = lru_cache(20_000)(self._holders)
        self._slips = SlipFinder(catalog, scheme)
        self._folded_forms = lru_cache(256)(self._fold_forms)
        self._earlier_headings = lru_cache(256)(self._read_earlier_headings)
        self._is_like = lru_cache(2000)(self._has_form_like)
        self._has_deletions = any(state == DEPRECATED for _, _, state, _ in catalog.tally())

    def may_match(self, stored: StoredRecord) -> bool:
        return stored.role == Role.CONCEPT and self.scheme in (None, stored.scheme)

    def _holders(self, code: str, value: str) -> list[StoredRecord]:
        return list(filter(self.may_match, identifiers.holders(self.catalog, code, value)))

    def is_named(self, stored: StoredRecord, label: str) -> bool:
        """Whether this is exactly one of the record's forms."""
        return fold(label) in self._folded_forms(stored)

    def had_name(self, stored: StoredRecord, label: str) -> bool:
        """Whether this is one of its forms, or was the heading of an earlier version."""
        return self.is_named(stored, label) or fold(label) in self._earlier_headings(stored)

    def _fold_forms(self, stored: StoredRecord) -> set[str]:
        return {fold(stored.label), *(fold(form.label) for form in lookup.forms_of(self.catalog, stored))}

    def _read_earlier_headings(self, stored: StoredRecord) -> set[str]:
        found: set[str] = set()
        for _, record in self.catalog.earlier_versions(stored, _MOST_VERSIONS):
            with suppress(UnusableRecord):
                headings = read_authority(record, self.catalog.policies[stored.scheme]).headings
                found.update(fold(heading.label) for heading in headings)
        return found

    def by_identifier(self, holders: list[StoredRecord], label: str, wanted: Wanted) -> Match:
        """Of several holders the first that agrees wins, since an agency's own record comes before copies of it."""
        reasons = []
        for stored in holders:
            survivor = self.catalog.survivor(stored)
            if not (reason := self._against_identifier(stored, survivor, label, wanted)):
                return self._settled("identifier", (survivor,))
            reasons.append(reason)
        return Match(CONFLICT, "identifier", tuple(holders[:MOST_CANDIDATES]), reasons[0])

    def _against_identifier(self, stored: StoredRecord, survivor: StoredRecord, label: str, wanted: Wanted) -> str:
        if survivor.state != LIVE:
            return self._fate(survivor)
        if not wanted.is_subdivision and not fits(wanted.kind, survivor.kind, NEIGHBOURS):
            return "its identifier is that of another kind of heading"
        if label and not self._is_like(stored, survivor, label) and not self.had_name(stored, label):
            return "its identifier is that of another heading"
        if not self.traits(survivor).is_in(wanted.thesaurus):
            return "its identifier is that of a record in another thesaurus"
        return self._against_use(survivor, wanted)

    def _has_form_like(self, stored: StoredRecord, survivor: StoredRecord, label: str) -> bool:
        if is_person := survivor.kind == Kind.PERSON:
            dates = parse(label, Kind.PERSON).dates
            if all(dates.gap(parse(each.label, Kind.PERSON).dates) for each in (stored, survivor)):
                return False
        return resembles(label, stored.label, is_person) or any(
            resembles(label, form.label, is_person) for form in lookup.forms_of(self.catalog, survivor)
        )

    def _against_use(self, stored: StoredRecord, wanted: Wanted) -> str:
        traits = self.traits(stored)
        if not wanted.use or wanted.use in traits.uses or (wanted.is_subdivision and traits.is_subdivision):
            return ""
        return f"its record may not be used as {_REFUSED_USES[wanted.use]}"

    def _fate(self, gone: StoredRecord) -> str:
        if gone.state != DEPRECATED:
            return "its record was withdrawn"
        heirs = [each.label for each in self.catalog.resolved_links(gone) if each.number]
        if len(heirs) > 1:
            return f"its record was split into {' | '.join(heirs[:MOST_CANDIDATES])}"
        return "its record was deleted with no successor"

    def _settled(self, method: str, records: tuple[StoredRecord, ...]) -> Match:
        if len(records) > 1:
            return Match(AMBIGUOUS, method, records, "several records have this name")
        if self.traits(records[0]).undifferentiated:
            return Match(AMBIGUOUS, method, records, "several people share its record")
        return Match(SUGGESTED if method == "close" else LINKED, method, records)

    def is_another(self, stored: StoredRecord, subfields: Iterable[tuple[str, str]]) -> bool:
        """Whether the record has another number in a system in which the field gives one: it is a namesake."""
        catalog = self.catalog
        given = [token for code, value in subfields for token in identifiers.tokens_of(catalog.profiles, code, value)]
        return bool(
            given and identifiers.contradiction(catalog.systems, given, lookup.identifiers_of(catalog, stored.id))
        )

    def refers_to(self, stored: StoredRecord, name: Name) -> bool:
        """Whether a person's record gives this as another's heading, as a pseudonym's may the real name."""
        return any(
            compare(name, parse(label, stored.kind), stored.kind).likeness is Likeness.SAME
            for label in (lookup.traced_labels(self.catalog, stored.id) if stored.kind in PERSONS else ())
        )

    def named(self, label: str, kind: Kind) -> list[Form]:
        """The forms with the same words, headings first."""
        folded = fold(label)
        return self._with_alike(self._spelt(folded), label, folded, kind)

    def _spelt(self, folded: str) -> list[Form]:
        return [form for form in lookup.forms_spelt(self.catalog, folded, self.scheme) if self.may_match(form.stored)]

    def _with_alike(self, spelt: list[Form], label: str, folded: str, kind: Kind) -> list[Form]:
        alike = lookup.forms_alike(self.catalog, label, folded, kind, self.scheme)
        return sorted(spelt + [form for form in alike if self.may_match(form.stored)], key=attrgetter("rank"))

    def shortened(self, name: Name, kind: Kind) -> list[Form]:
        """A person's forms with the same surname and initial, where dates or a second forename could tell more."""
        if kind not in PERSONS or not name.entry or not (name.dates.years or len(name.forenames) > 1):
            return []
        year, initial = min(name.dates.years, default=None), name.forenames[0][0] if name.forenames else ""
        forms = lookup.forms_starting(self.catalog, name.entry + initial, self.scheme, year)
        if not forms and len(name.forenames) > 1 and len(name.dates.years) == 2:  # They may be a title: King of France.
            forms = lookup.forms_starting(self.catalog, name.entry, self.scheme, year)
        return [form for form in forms if self.may_match(form.stored)]

    def _misspelt(self, name: Name, kind: Kind) -> list[Form]:
        shortest = SHORT_WORD if len(name.dates.years) < 2 else 1
        forms = self._slips.forms(name.words, shortest) if any(len(word) >= shortest for word in name.words) else []
        return [
            form
            for form in forms
            if self.may_match(form.stored) and compare(name, parse(form.label, kind), kind).likeness is Likeness.CLOSE
        ]

    def _compared(self, name: Name, form: Form, kind: Kind) -> Comparison:
        """With all that the record knows of its dates, since a variant seldom repeats them."""
        stored, held = form.stored, parse(form.label, kind)
        found = compare(name, held, kind)
        # An undated form with a full name is as good as the heading. One with mere initials could be anyone's.
        if form.rank != MAIN and (found.likeness is not Likeness.SAME or name.has_only_initials):
            if (dated := held.dated(parse(stored.label, kind).dates)) != held:
                found = compare(name, held := dated, kind)
        if kind in PERSONS and name.dates != UNDATED and found.likeness in (Likeness.NAMESAKE, Likeness.CLOSE):
            found = compare(name, held.dated(coded_dates(self.traits(stored))), kind)
            return found._replace(likeness=min(found.likeness, Likeness.CLOSE))
        return found

    def _weighed(self, name: Name, forms: list[Form], wanted: Wanted) -> list[Compared]:
        """The forms that have something of the name, in records of the right thesaurus."""
        found = [Compared(form, self._compared(name, form, wanted.kind)) for form in forms]
        return [
            each
            for each in found
            if each.comparison.likeness
            and (not wanted.thesaurus or self.traits(each.form.stored).is_in(wanted.thesaurus))
        ]

    def _suits(self, stored: StoredRecord, wanted: Wanted) -> bool:
        is_lenient = wanted.is_subdivision and self.traits(stored).is_subdivision
        return fits(wanted.kind, stored.kind, TERMS if is_lenient else _FAMILIES) and not self._against_use(
            stored, wanted
        )

    def _by_heading(self, label: str, wanted: Wanted) -> Match:
        """The authorized heading, else a variant. Punctuation and the order of qualifiers do not count."""
        folded = fold(label)
        # Most are one record's heading, letter for letter. Only a bare name or a subdivision may yet mean another.
        typed = self._typed(label, spelt := self._spelt(folded), wanted)
        if typed and not wanted.is_subdivision and (wanted.kind is not Kind.PERSON or _TOLD_APART.search(label)):
            return self._settled("heading", (typed,))
        forms = self._with_alike(spelt, label, folded, wanted.kind)
        if typed and all(form.stored == typed for form in forms):
            return self._settled("heading", (typed,))
        if not forms and not self._has_deletions:
            return NO_MATCH
        name = parse(label, wanted.kind)
        found = self._weighed(name, forms, wanted)
        suitable = [each for each in found if self._suits(each.form.stored, wanted)]
        same = [each.form for each in suitable if each.comparison.likeness is Likeness.SAME]
        if wanted.is_subdivision:
            same = self._best_subdivisions(same, wanted.kind)
        if headings := [form for form in same if form.rank <= OTHER_SCRIPT]:
            return self._settled("heading", self._bearers(name, headings, suitable, wanted.kind))
        deleted = self._deleted(name, wanted)
        if (fate := next((self._fate(each) for each in deleted if not each.successor), "")) and (
            not same or "split" in fate
        ):
            return Match(UNMATCHED, reason=fate)
        heirs = (self.catalog.survivor(each) for each in deleted if each.successor)
        if variants := same or [Form(VARIANT, label, "", each) for each in heirs if self._suits(each, wanted)]:
            match = self._settled("variant", self._bearers(name, variants, suitable, wanted.kind))
            if match.status == LINKED and self.refers_to(match.candidates[0], name):
                return match._replace(status=CONFLICT, reason="the record with this variant refers to it as another's")
            return match
        return self._likeliest(suitable) or self._clash(found, wanted)

    def _typed(self, label: str, forms: list[Form], wanted: Wanted) -> StoredRecord | None:
        """The record whose heading this is, if it suits and none of the other forms is a heading."""
        headings = [form for form in forms if form.rank <= OTHER_SCRIPT]
        if len(headings) != 1 or headings[0].rank != MAIN or headings[0].label not in (label, label.removesuffix(".")):
            return None
        stored = headings[0].stored
        return stored if self._suits(stored, wanted) and self.traits(stored).is_in(wanted.thesaurus) else None

    def _best_subdivisions(self, forms: list[Form], kind: Kind) -> list[Form]:
        """Subdivision records come first, and of those the ones of the subfield's own kind."""
        forms = [form for form in forms if self.traits(form.stored).is_subdivision] or forms
        return [form for form in forms if form.stored.kind == kind] or forms

    def _bearers(self, name: Name, same: list[Form], found: list[Compared], kind: Kind) -> tuple[StoredRecord, ...]:
        """The records that have the heading, at best letter for letter, and those that nothing tells from them."""
        if len(same) > 1:
            same = [form for form in same if parse(form.label, kind).letters == name.letters] or same
        if kind is Kind.PERSON and name.dates == UNDATED and not name.qualifiers and "(" not in name.label:
            rank = max(same[0].rank, OTHER_SCRIPT)
            same = same + [
                form for form, comparison in found if form.rank <= rank and comparison.likeness >= Likeness.NAMESAKE
            ]
        return self.distinct(form.stored for form in same)

    def _deleted(self, name: Name, wanted: Wanted) -> list[StoredRecord]:
        found = lookup.holders(self.catalog, HEADING + fold(name.label)) if self._has_deletions else []
        return [
            stored
            for stored in found
            if stored.state == DEPRECATED
            and self.may_match(stored)
            and fits(wanted.kind, stored.kind)
            and compare(name, parse(stored.label, wanted.kind), wanted.kind).likeness is Likeness.SAME
            and self.traits(self.catalog.survivor(stored)).is_in(wanted.thesaurus)
        ]

    def _likeliest(self, found: list[Compared]) -> Match | None:
        """A suggestion must stand alone, among namesakes too, unless its dates set it apart."""
        possible = [each for each in found if each.comparison.likeness >= Likeness.NAMESAKE]
        years = max((each.comparison.years for each in possible), default=0)
        best = [each for each in possible if each.comparison.years == years]
        records = self.distinct(each.form.stored for each in best)
        if len(records) > 1 or any(each.comparison.likeness >= Likeness.CLOSE for each in best):
            return self._settled("close", records)
        return None

    def _clash(self, found: list[Compared], wanted: Wanted) -> Match:
        reasons: dict[StoredRecord, str] = {}
        for form, comparison in found:
            is_fitting = fits(wanted.kind, form.stored.kind)
            if comparison.likeness is Likeness.CLASH and is_fitting:
                reasons[form.stored] = "the record with this name has other dates"
            elif comparison.likeness is Likeness.SAME:
                reasons[form.stored] = (
                    self._against_use(form.stored, wanted) if is_fitting else "it is another kind of heading"
                )
        return Match(CONFLICT, "heading", self.distinct(reasons), next(iter(reasons.values()))) if reasons else NO_MATCH

    def _close(self, label: str, wanted: Wanted) -> Match:
        """For a heading that no form has the words of: initials, else a typing slip."""
        name = parse(label, wanted.kind)
        for forms_like in (self.shortened, self._misspelt):
            found = self._weighed(name, forms_like(name, wanted.kind), wanted)
            if found and (match := self._likeliest([each for each in found if self._suits(each.form.stored, wanted)])):
                return match
        return NO_MATCH

    def distinct(self, records: Iterable[StoredRecord]) -> tuple[StoredRecord, ...]:
        """Records that share an identifier are one entity, and the agency's own record stands for them."""
        unique = list(dict.fromkeys(records))[: MOST_CANDIDATES * 4]
        if len(unique) < 2:
            return tuple(unique)
        kept: list[StoredRecord] = []
        seen: set[str] = set()
        for stored in sorted(unique, key=lambda stored: not self.catalog.profiles.number_uri(stored.number)):
            if seen.isdisjoint(own := lookup.identifiers_of(self.catalog, stored.id)):
                kept.append(stored)
            seen |= own
        return tuple(kept[:MOST_CANDIDATES])


def resembles(label: str, form: str, is_person: bool) -> bool:
    """Loose enough for a heading that was revised, not for another one."""
    first, second = (name_key(text, Kind.PERSON) or fold(text) for text in (label, form))
    short, long = sorted((first.split()[:_MOST_WORDS], second.split()[:_MOST_WORDS]), key=len)
    if not short or first == second:
        return bool(short)
    # An initial stands for a forename, and a word may be spelt a little differently.
    shared = sum(
        any(word[0] == other[0] if 1 in (len(word), len(other)) else fuzz.ratio(word, other) >= 75 for other in long)
        for word in short
    )
    has_word = any(len(word) > 1 and fuzz.ratio(word, other) >= 75 for word in short for other in long)
    return has_word and shared / len(short) >= (0.66 if is_person else 0.6)

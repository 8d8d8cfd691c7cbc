"""Which record of another scheme is the same as each record of one."""

from collections.abc import Iterator
from typing import NamedTuple

from ldauth.authority import Kind, Relation
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.catalog.columns import key_of
from ldauth.catalog.forms import MAIN, OTHER_SCRIPT, PARALLEL
from ldauth.catalog.read import alignments, lookup
from ldauth.catalog.read.lookup import Form
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import TERM_KINDS, Comparison, Likeness, Wording, compare, evidence, resembles
from ldauth.linking.matcher.names import PERSONS, Name, coded_dates, parse
from ldauth.linking.matcher.outcomes import (
    AMBIGUOUS,
    CONFLICT,
    LINKED,
    MOST_CANDIDATES,
    NEIGHBOURS,
    SUGGESTED,
    UNMATCHED,
    fits,
)
from ldauth.text.languages import script_of

_MOST_FORMS = 50  # Of one record.
_YEARS_IN_DISPUTE = 5  # Agencies that agree on who someone is may differ by so many about a date.


class Offer(NamedTuple):
    """What one record could be to another. Of several with a status, the one with the greatest `strength` wins."""

    status: str
    method: str = ""
    other: StoredRecord | None = None
    evidence: str = ""
    strength: tuple[int, ...] = ()


class Aligner:
    """Use it within one snapshot of the catalog."""

    def __init__(self, catalog: Catalog, scheme: str, other_scheme: str) -> None:
        self._catalog = catalog
        self._there, self._back = Matcher(catalog, other_scheme), Matcher(catalog, scheme)
        self._traits = self._there.traits

    def align(self, stored: StoredRecord) -> Offer:
        """Links are one to one: the other record must choose this one too."""
        found, is_published = self._best(stored, self._there)
        if found.other and not is_published:
            rival, _ = self._best(found.other, self._back)
            if rival.status == AMBIGUOUS:
                return Offer(
                    AMBIGUOUS, found.method, None, f"{self._named(found.other)} fits others as well as this one"
                )
            if rival.other and rival.other != stored:
                cause = f"{self._named(found.other)} fits {self._named(rival.other)} better"
                return Offer(CONFLICT, found.method, None, cause) if found.status == LINKED else Offer(UNMATCHED)
            if rival.status != LINKED:
                return found._replace(status=SUGGESTED, method="close")
        return found

    def _named(self, stored: StoredRecord) -> str:
        return f"{self._catalog.uri(stored)} {stored.label}"

    def _best(self, stored: StoredRecord, matcher: Matcher) -> tuple[Offer, bool]:
        """And whether it is published already. What was published stands, and what was rejected is never offered."""
        paired = alignments.partners(self._catalog.db, [stored.id]).get(stored.id, {})
        partners = list(filter(matcher.may_match, self._catalog.get(paired))) if paired else []
        offers = self._offers(stored, matcher, {each for each in partners if paired[each.id]})
        if published := next((each for each in partners if not paired[each.id]), None):
            again = [each for each in offers if each.other == published and each.status == LINKED]
            return max(again, key=_strength, default=Offer(LINKED, "published", published, "published earlier")), True
        for status in (LINKED, AMBIGUOUS, SUGGESTED, CONFLICT):
            if rivals := [each for each in offers if each.status == status]:
                best = max(rivals, key=_strength)
                equals = dict.fromkeys(each.other for each in rivals if each.other and each.strength == best.strength)
                if len(equals) == 1 and status in (LINKED, SUGGESTED):
                    return best, False
                names = " | ".join(map(self._named, list(equals)[:MOST_CANDIDATES]))
                return Offer(
                    CONFLICT if status == CONFLICT else AMBIGUOUS, best.method, None, f"{best.evidence}: {names}"
                ), False
        return Offer(UNMATCHED, evidence=" | ".join(f"rejected: {self._named(each)}" for each in partners)), False

    def _offers(self, stored: StoredRecord, matcher: Matcher, rejected: set[StoredRecord]) -> list[Offer]:
        """The search ends with the first kind of evidence that links: an identifier, the heading, the other forms."""
        offers = [
            self._by_identifier(stored, other)
            for other in lookup.identified_with(self._catalog, stored.id)
            if matcher.may_match(other) and other not in rejected
        ]
        if offers:
            return offers
        for form in self._forms(stored):
            name = self._name(form, stored.kind)
            found = matcher.named(form.label, Kind(stored.kind))
            offers += self._by_forms(form, name, found, rejected)
            if form.rank == MAIN and not any(each.status == LINKED for each in offers):
                offers += self._by_forms(form, name, matcher.shortened(name, Kind(stored.kind)), rejected)
            if form.rank == MAIN and any(each.status == LINKED and each.method == "heading" for each in offers):
                break
        return offers

    def _forms(self, stored: StoredRecord) -> Iterator[Form]:
        yield Form(MAIN, stored.label, stored.language, stored)
        yield from lookup.forms_of(self._catalog, stored)[1:_MOST_FORMS]

    def _name(self, form: Form, kind: str) -> Name:
        """A person's form has the dates of the heading, or else the coded ones."""
        name = parse(form.label, kind)
        if kind in PERSONS and len(name.dates.years) < 2:
            return name.dated(parse(form.stored.label, kind).dates).dated(coded_dates(self._traits(form.stored)))
        return name

    def _by_identifier(self, stored: StoredRecord, other: StoredRecord) -> Offer:
        """A pseudonym shares its bearer's identifier, so the name chooses among several."""
        ones, others = (lookup.identifiers_of(self._catalog, each.id) for each in (stored, other))
        shared = f"both have {min(ones & others)}" if ones & others else "one gives the other's identifier"
        one, another = (parse(each.label, stored.kind) for each in (stored, other))
        if not fits(stored.kind, other.kind, NEIGHBOURS):
            return Offer(CONFLICT, "identifier", other, f"{shared}, but they are of different kinds")
        if stored.kind in PERSONS and not one.dates.agreements(another.dates):
            if one.dates.gap(another.dates) > _YEARS_IN_DISPUTE or not self._may_share_a_name(stored, other):
                return Offer(CONFLICT, "identifier", other, f"{shared}, but another name or other dates")
        likeness = compare(one, another, stored.kind).likeness
        return self._unless_shared(stored, Offer(LINKED, "identifier", other, shared, (min(likeness, Likeness.CLOSE),)))

    def _may_share_a_name(self, stored: StoredRecord, other: StoredRecord) -> bool:
        return script_of(stored.label) != script_of(other.label) or any(
            resembles(one.label, form.label, is_person=True)
            for one, another in ((stored, other), (other, stored))
            for form in self._forms(another)
        )

    def _unless_shared(self, stored: StoredRecord, offer: Offer) -> Offer:
        pair = (stored, offer.other or stored)
        if stored.kind in PERSONS and any(self._traits(each).undifferentiated for each in pair):
            return offer._replace(status=AMBIGUOUS, evidence="several people share the name's record")
        return offer

    def _by_forms(self, own: Form, name: Name, forms: list[Form], rejected: set[StoredRecord]) -> Iterator[Offer]:
        stored = own.stored
        for form in forms:
            if form.stored in rejected or not fits(stored.kind, form.stored.kind):
                continue
            if not compare(parse(own.label, stored.kind), parse(form.label, stored.kind), stored.kind).likeness:
                if stored.kind not in PERSONS or not name.dates.years:  # Or else dates may yet join them.
                    continue
            theirs = self._name(form, stored.kind)
            found = compare(name, theirs, stored.kind)
            is_heading = max(own.rank, form.rank) <= OTHER_SCRIPT
            if not (status := self._status(own, form, found)):
                continue
            method = "close" if status == SUGGESTED else "heading" if is_heading else "variant"
            facts = evidence(name, theirs, found)
            if not is_heading:
                facts = f"“{own.label}” and “{form.label}”: {facts}"
            if status != CONFLICT and (cause := self._contradiction(own, form)):
                if status != LINKED:
                    continue
                status, facts = CONFLICT, f"{facts}; but {cause}"
            is_as_typed = stored.kind not in PERSONS and name.letters == theirs.letters
            strength = (found.years, is_heading, found.wording is Wording.EQUAL, is_as_typed)
            offer = Offer(status, method, form.stored, facts, strength)
            yield offer if status == CONFLICT else self._unless_shared(stored, offer)

    def _status(self, own: Form, form: Form, found: Comparison) -> str:
        """What two forms that are so alike make of their records, if anything."""
        kind, (best, worst) = own.stored.kind, sorted((own.rank, form.rank))
        if found.likeness < Likeness.CLOSE:
            return CONFLICT if found.likeness is Likeness.CLASH and worst <= OTHER_SCRIPT else ""
        if kind in PERSONS or kind == Kind.FAMILY:  # A name alone is never enough.
            name = parse(own.label, kind)
            is_full = found.wording is Wording.EQUAL and (len(name.forenames) > 1 or not name.has_only_initials)
            needed = 1 if is_full and (best <= OTHER_SCRIPT or PARALLEL in (best, worst)) else 2
            if found.years >= needed and found.wording is not Wording.TYPO:
                return LINKED
            return SUGGESTED if found.years or worst <= OTHER_SCRIPT else ""
        if self._traits(own.stored).only_subdivides != self._traits(form.stored).only_subdivides:
            return ""
        if best > OTHER_SCRIPT:  # Neither is a heading, but both may have one equivalent in a third thesaurus.
            return SUGGESTED if best == worst == PARALLEL and found.likeness is Likeness.SAME else ""
        is_sure = found.likeness is Likeness.SAME and not (kind in TERM_KINDS and _are_false_friends(own, form))
        if worst not in (MAIN, OTHER_SCRIPT, PARALLEL):
            # A term's variant is often a narrower term, and a body's an acronym that others have too.
            is_long = kind not in TERM_KINDS and " " in parse(own.label, kind).entry and not own.label.isupper()
            is_sure = is_sure and (is_long or self._are_each_others_variants(own.stored, form.stored))
        return LINKED if is_sure else SUGGESTED

    def _are_each_others_variants(self, stored: StoredRecord, other: StoredRecord) -> bool:
        return self._there.forms.has(stored, other.label) and self._there.forms.has(other, stored.label)

    def _contradiction(self, own: Form, form: Form) -> str:
        stored, other = own.stored, form.stored
        for one, another in ((own, other), (form, stored)):
            if one.rank > OTHER_SCRIPT and self._there.refers_to(one.stored, parse(another.label, another.kind)):
                return "one refers to the other's heading as that of another record"
        if self._traits(stored).days_clash(self._traits(other)):
            return "the days of birth or death differ"
        ones = lookup.identifiers_of(self._catalog, stored.id)
        system = ones and self._catalog.systems.contradiction(ones, lookup.identifiers_of(self._catalog, other.id))
        return f"their numbers in {system} differ" if system else ""


def _strength(offer: Offer) -> tuple[int, ...]:
    return offer.strength


def _are_false_friends(first: Form, second: Form) -> bool:
    """One word in two languages may be two things, as `Pain` is."""
    languages = {each.language.partition("-")[0] for each in (first, second)} - {"", "und"}
    return len(languages) > 1 and " " not in first.label


def records_of(catalog: Catalog, scheme: str) -> Iterator[int]:
    query = f"SELECT id FROM record WHERE scheme = ? AND state = {LIVE} AND role = 'concept' ORDER BY id"
    return (record for (record,) in catalog.db.execute(query, (scheme,)))


def matches_of(catalog: Catalog, stored: StoredRecord, scheme: str) -> list[StoredRecord]:
    """The records of a scheme that are published as the same as this one, for whatever reason."""
    links = catalog.resolved_links(stored) if stored.state == LIVE else []
    numbers = {
        each.number for each in links if each.number and (each.relation, each.scheme) == (Relation.EXACT_MATCH, scheme)
    }
    return [found for number in sorted(numbers) if (found := catalog.find(key_of(scheme, number)))]

"""Which record a heading or an identifier stands for. A wrong link is far worse than a missing one."""

import re
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority import Kind, Use
from ldauth.catalog import DEPRECATED, LIVE, Catalog, StoredRecord
from ldauth.catalog.columns import HEADING
from ldauth.catalog.forms import MAIN, OTHER_SCRIPT, VARIANT
from ldauth.catalog.read import decisions, former_headings, lookup
from ldauth.catalog.read.lookup import Form
from ldauth.linking.matcher.candidates import Finder
from ldauth.linking.matcher.comparing import Comparison, Likeness, compare, resembles
from ldauth.linking.matcher.names import PERSONS, UNDATED, Name, coded_dates, parse
from ldauth.linking.matcher.outcomes import (
    AMBIGUOUS,
    CONFLICT,
    FAMILIES,
    LINKED,
    MOST_CANDIDATES,
    NEIGHBOURS,
    NO_MATCH,
    SUGGESTED,
    TERMS,
    UNMATCHED,
    Match,
    Wanted,
    fits,
)
from ldauth.text.folding import fold
from ldauth.text.signs import spellings

_TOLD_APART = re.compile(r"\(|, [0-9]{4}-")  # A name with a qualifier or a year of birth.
_REFUSED_USES = {Use.NAME: "a main or added entry", Use.SUBJECT: "a subject", Use.SERIES: "a series"}


class Compared(NamedTuple):
    form: Form
    comparison: Comparison


class Matcher(Finder):
    def __init__(self, catalog: Catalog, scheme: str | None = None) -> None:
        super().__init__(catalog, scheme)
        self.by_heading = lru_cache(20_000)(self._by_heading)
        self.close = lru_cache(20_000)(self._close)
        self.is_like = lru_cache(2000)(self._has_form_like)
        self.has_decisions = decisions.any_are_kept(catalog.db)
        self.decisions = lru_cache(20_000)(lambda heading: list(decisions.about(catalog.db, heading).values()))
        self._has_history = catalog.has_table("former") and any(catalog.db.execute("SELECT 1 FROM former LIMIT 1"))
        self._has_deletions = any(state == DEPRECATED for _, _, state, _ in catalog.tally())

    def by_identifier(self, identified: list[StoredRecord], label: str, wanted: Wanted) -> Match:
        """Of several records the first that agrees wins, since an agency's own record comes before copies of it."""
        reasons = []
        for stored in identified:
            survivor = self.catalog.survivor(stored)
            if not (reason := self._against_identifier(stored, survivor, label, wanted)):
                return self._settled("identifier", (survivor,))
            reasons.append(reason)
        return Match(CONFLICT, "identifier", tuple(identified[:MOST_CANDIDATES]), reasons[0])

    def _against_identifier(self, stored: StoredRecord, survivor: StoredRecord, label: str, wanted: Wanted) -> str:
        if survivor.state != LIVE:
            return self._fate(survivor)
        if not wanted.is_subdivision and not fits(wanted.kind, survivor.kind, NEIGHBOURS):
            return "its identifier is that of another kind of heading"
        if label and not self.is_like(stored, label) and not self.forms.has_or_had(survivor, label):
            return "its identifier is that of another heading"
        if not self.traits(survivor).is_in(wanted.thesaurus):
            reason = "its identifier is that of a record in another thesaurus"
        else:
            reason = self._against_use(survivor, wanted)
        # An identifier with the record's own words outweighs codes that no cataloguer chose.
        if reason and self.forms.has_or_had(survivor, label) and self.authority(survivor).has_default_codes:
            return ""
        return reason

    def _has_form_like(self, stored: StoredRecord, label: str) -> bool:
        if label.removesuffix(".") == stored.label.removesuffix("."):
            return True
        survivor = self.catalog.survivor(stored)
        if is_person := survivor.kind == Kind.PERSON:
            dates = parse(label, Kind.PERSON).dates
            if all(dates.gap(parse(each.label, Kind.PERSON).dates) for each in (stored, survivor)):
                return False
        return resembles(label, stored.label, is_person) or any(
            resembles(label, each, is_person) for each in self.forms.all(survivor)
        )

    def _against_use(self, stored: StoredRecord, wanted: Wanted) -> str:
        traits = self.traits(stored)
        if not wanted.use or wanted.use in traits.uses or (wanted.is_subdivision and traits.is_subdivision):
            return ""
        return f"its record may not be used as {_REFUSED_USES[wanted.use]}"

    def _fate(self, gone: StoredRecord) -> str:
        if gone.state != DEPRECATED:
            return "its record was withdrawn"
        heirs = [each.label for each in self.catalog.successors(gone)]
        if len(heirs) > 1:
            return f"its record was split into {' | '.join(heirs[:MOST_CANDIDATES])}"
        return "its record was deleted with no successor"

    def _settled(self, method: str, records: tuple[StoredRecord, ...]) -> Match:
        if len(records) > 1:
            return Match(AMBIGUOUS, method, records, "several records have this name")
        if self.traits(records[0]).undifferentiated:
            return Match(AMBIGUOUS, method, records, "several people share its record")
        return Match(SUGGESTED if method == "close" else LINKED, method, records)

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
        return fits(wanted.kind, stored.kind, TERMS if is_lenient else FAMILIES) and not self._against_use(
            stored, wanted
        )

    def _by_heading(self, label: str, wanted: Wanted) -> Match:
        """The authorized heading, else a variant. Punctuation and the order of qualifiers do not count."""
        folded = spellings(label)
        # Most are one record's heading, letter for letter. Only a bare name or a subdivision may yet mean another.
        typed = self._typed(label, spelt := self._spelt(folded), wanted)
        if typed and not wanted.is_subdivision and (wanted.kind is not Kind.PERSON or _TOLD_APART.search(label)):
            return self._settled("heading", (typed,))
        forms = self._with_alike(spelt, label, folded[0], wanted.kind)
        if typed and all(form.stored == typed for form in forms):
            return self._settled("heading", (typed,))
        if not forms and not self._has_deletions and not self._has_history:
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
            return Match(UNMATCHED, reason=fate, gone=tuple(each for each in deleted if not each.successor))
        heirs = (self.catalog.survivor(each) for each in deleted if each.successor)
        bearers = [each for each in heirs if self._suits(each, wanted)] or self._renamed(name, wanted)
        if variants := same or [Form(VARIANT, label, "", each) for each in bearers]:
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
        found = lookup.records_known_by(self.catalog, HEADING + fold(name.label)) if self._has_deletions else []
        return [
            stored
            for stored in found
            if stored.state == DEPRECATED
            and self.may_match(stored)
            and fits(wanted.kind, stored.kind)
            and compare(name, parse(stored.label, wanted.kind), wanted.kind).likeness is Likeness.SAME
            and self.traits(self.catalog.survivor(stored)).is_in(wanted.thesaurus)
        ]

    def _renamed(self, name: Name, wanted: Wanted) -> list[StoredRecord]:
        """The records that once had this heading. A bare name gains its dates just when a namesake appears."""
        if not self._has_history or (wanted.kind is Kind.PERSON and name.dates == UNDATED and not name.qualifiers):
            return []
        return [
            each.heir
            for each in former_headings.spelt(self.catalog, name.label)
            if not each.is_split
            and self.may_match(each.heir)
            and compare(name, parse(each.label, wanted.kind), wanted.kind).likeness is Likeness.SAME
            and self._suits(each.heir, wanted)
            and self.traits(each.heir).is_in(wanted.thesaurus)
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
        """For a heading that no form has the words of: initials, else a typo."""
        name = parse(label, wanted.kind)
        for forms_like in (self.shortened, self._misspelt):
            found = self._weighed(name, forms_like(name, wanted.kind), wanted)
            if found and (match := self._likeliest([each for each in found if self._suits(each.form.stored, wanted)])):
                return match
        return NO_MATCH

"""The records and forms that a name may stand for. The matcher chooses among them."""

from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter

from ldauth.authority import Kind, Role
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read import lookup
from ldauth.catalog.read.lookup import Form
from ldauth.catalog.read.traits import TraitReader
from ldauth.catalog.search.typos import TypoFinder
from ldauth.linking.matcher import identifiers
from ldauth.linking.matcher.comparing import SHORT_WORD, Likeness, compare
from ldauth.linking.matcher.known_forms import KnownForms
from ldauth.linking.matcher.names import PERSONS, Name, parse
from ldauth.linking.matcher.outcomes import MOST_CANDIDATES
from ldauth.text.folding import fold
from ldauth.text.signs import spellings


class Finder:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, catalog: Catalog, scheme: str | None = None) -> None:
        self.catalog, self.scheme = catalog, scheme
        self.traits = TraitReader(catalog.db).of
        self.identified_by = lru_cache(20_000)(self._identified_by)
        self._typos = TypoFinder(catalog, scheme)
        self.forms = KnownForms(catalog)
        self.authority = lru_cache(2000)(catalog.authority)

    def may_match(self, stored: StoredRecord) -> bool:
        return stored.role == Role.CONCEPT and self.scheme in (None, stored.scheme)

    def _identified_by(self, code: str, value: str) -> list[StoredRecord]:
        return list(filter(self.may_match, identifiers.identified_by(self.catalog, code, value)))

    def is_another(self, stored: StoredRecord, subfields: Iterable[tuple[str, str]]) -> bool:
        """Whether the record has another number in a system in which the field gives one: it is a namesake."""
        catalog = self.catalog
        given = [token for code, value in subfields for token in identifiers.tokens_of(catalog.profiles, code, value)]
        return bool(given and catalog.systems.contradiction(given, lookup.identifiers_of(catalog, stored.id)))

    def refers_to(self, stored: StoredRecord, name: Name) -> bool:
        """Whether a person's record gives this as another's heading, as a pseudonym's may the real name."""
        return any(
            compare(name, parse(label, stored.kind), stored.kind).likeness is Likeness.SAME
            for label in (lookup.traced_labels(self.catalog, stored.id) if stored.kind in PERSONS else ())
        )

    def named(self, label: str, kind: Kind) -> list[Form]:
        """The forms with the same words, headings first."""
        return self._with_alike(self._spelt(folded := spellings(label)), label, folded[0], kind)

    def _spelt(self, folded: list[str]) -> list[Form]:
        forms = (form for each in folded for form in lookup.forms_spelt(self.catalog, each, self.scheme))
        return [form for form in forms if self.may_match(form.stored)]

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
        is_long_enough = any(len(word) >= shortest for word in name.words)
        forms = self._typos.forms(map(fold, name.words), shortest) if is_long_enough else []
        return [
            form
            for form in forms
            if self.may_match(form.stored) and compare(name, parse(form.label, kind), kind).likeness is Likeness.CLOSE
        ]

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

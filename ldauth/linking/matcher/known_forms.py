"""The forms that a record has, and those that it had."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from ldauth.authority import UnusableRecord, read_authority
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.forms import MAIN, is_another_thing
from ldauth.catalog.read import lookup
from ldauth.catalog.read.lookup import Form
from ldauth.text.folding import fold
from ldauth.text.signs import signed

_MOST_VERSIONS = 20


class KnownForms:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self.current = lru_cache(256)(self._current)
        self.former = lru_cache(256)(self._former)
        self._signed = lru_cache(256)(lambda stored: {signed(form.label) for form in self.current(stored)})

    def has(self, stored: StoredRecord, label: str) -> bool:
        """Whether this is exactly one of the record's forms."""
        return signed(label) in self._signed(stored)

    def has_or_had(self, stored: StoredRecord, label: str) -> bool:
        return self.has(stored, label) or signed(label) in map(signed, self.former(stored))

    def all(self, stored: StoredRecord) -> Iterator[str]:
        yield from (form.label for form in self.current(stored))
        yield from self.former(stored)

    def _current(self, stored: StoredRecord) -> list[Form]:
        """Headings, then variants, then equivalents. A deleted record has only its heading."""
        return lookup.forms_of(self._catalog, stored) or [Form(MAIN, stored.label, stored.language, stored)]

    def _former(self, stored: StoredRecord) -> list[str]:
        """The headings of its earlier versions, and of the records that were merged into it."""
        merged = lookup.merged_into(self._catalog, stored)
        found = [each.label for each in merged]
        for each in (stored, *merged):
            for _, record in self._catalog.earlier_versions(each, _MOST_VERSIONS):
                with suppress(UnusableRecord):
                    headings = read_authority(record, self._catalog.policies[each.scheme]).headings
                    found += [
                        old.label
                        for old in headings
                        if not is_another_thing(old.kind, fold(old.label), each.kind, fold(each.label))
                    ]
        return list(dict.fromkeys(filter(None, found)))

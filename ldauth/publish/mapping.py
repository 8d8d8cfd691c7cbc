"""From a packed record to all that the catalog keeps about it. This is what workers run."""

from dataclasses import dataclass
from functools import lru_cache

from ldauth.authority import Authority, Policy, UnusableRecord
from ldauth.authority.reading import read_with_last_live
from ldauth.catalog.entries import Derived, derive
from ldauth.rdf.mapper import Mapper
from ldauth.rdf.uris import key_in

Warnings = list[tuple[str, str]]


@dataclass(frozen=True)
class Mapping:
    base: str
    scheme: str
    policy: Policy
    searchable: bool = True

    def derive(self, marc: str, last_live: str | None) -> Derived:
        return self._derive(read_with_last_live(marc, last_live, self.policy))

    def derive_all(self, records: list[tuple[str, str | None]]) -> list[tuple[Derived | str, Warnings]]:
        """Each record's entries, or the cause of its rejection, and its warnings."""
        results: list[tuple[Derived | str, Warnings]] = []
        for marc, last_live in records:
            try:
                authority = read_with_last_live(marc, last_live, self.policy)
            except UnusableRecord as error:
                results.append((str(error), []))
            else:
                results.append((self._derive(authority), authority.warnings))
        return results

    def _derive(self, authority: Authority) -> Derived:
        for link in authority.links:
            if link.uri.startswith(self.base):  # One of our own URIs is a link only if it resolves.
                link.number = link.number or key_in(self.base, link.uri).removeprefix(f"{self.scheme}:")
                link.identifiers, link.uri, link.identified = (link.uri, *link.identifiers), "", True
        return derive(authority, _mapper(self.base).triples(authority, self.scheme), searchable=self.searchable)


_mapper = lru_cache(4)(Mapper)

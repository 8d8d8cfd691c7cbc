"""From a packed record to all that the catalog keeps about it. This is what workers run."""

from dataclasses import dataclass
from functools import lru_cache

from ldauth.authority import Authority, Policy, UnusableRecord
from ldauth.authority.reading import read_with_last_live
from ldauth.catalog.write.derived import Derived, derive
from ldauth.marc import Record
from ldauth.marc.entries import Warnings
from ldauth.rdf.mapper import Mapper
from ldauth.rdf.uris import key_in

Results = list[tuple[Derived | str, Warnings]]  # Each record's entries, or the cause of its rejection.


@dataclass(frozen=True)
class Deriver:
    base: str
    scheme: str
    policy: Policy
    searchable: bool = True

    def derive(self, marc: str, last_live: str | None) -> Derived:
        authority = read_with_last_live(Record.unpack(marc), last_live, self.policy)
        return derive(authority, self._triples(authority), searchable=self.searchable)

    def derive_all(self, records: list[tuple[str, str | None]]) -> Results:
        """Each step goes through all the records, which keeps its code in the processor's cache."""
        authorities: list[Authority | str] = []
        for marc, last_live in records:
            try:
                authorities.append(read_with_last_live(Record.unpack(marc), last_live, self.policy))
            except UnusableRecord as error:
                authorities.append(str(error))
        triples = ["" if isinstance(each, str) else self._triples(each) for each in authorities]
        return [
            (each, []) if isinstance(each, str) else (derive(each, own, searchable=self.searchable), each.warnings)
            for each, own in zip(authorities, triples, strict=True)
        ]

    def _triples(self, authority: Authority) -> str:
        for link in authority.links:
            if link.uri.startswith(self.base):  # One of our own URIs is a link only if it resolves.
                link.number = link.number or key_in(self.base, link.uri).removeprefix(f"{self.scheme}:")
                link.identifiers, link.uri, link.identified = (link.uri, *link.identifiers), "", True
        return _mapper(self.base).triples(authority, self.scheme)


_mapper = lru_cache(4)(Mapper)

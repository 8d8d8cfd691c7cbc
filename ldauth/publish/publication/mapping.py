"""From a packed record to all that the catalog keeps about it. This is what workers run."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import unquote

from ldauth.authority import Authority, Policy, UnusableRecord
from ldauth.authority.reading import read_with_last_live
from ldauth.catalog.write.derived import Derived, derive
from ldauth.marc import Record
from ldauth.marc.entries import Warnings
from ldauth.rdf.mapper import Mapper
from ldauth.uris import Uris

Results = list[tuple[Derived | str, Warnings]]  # Each record's entries, or the cause of its rejection.
_OTHER_URI = "uri_pattern does not give its original URI: {key} stands for all that follows the last /, # or ="


@dataclass(frozen=True)
class Deriver:
    uris: Uris
    scheme: str
    policy: Policy
    searchable: bool = True

    def derive(self, marc: str, last_live: str | None) -> Derived:
        authority = self._read(Record.unpack(marc), last_live)
        return derive(authority, _mapper(self.uris).triples(authority, self.scheme), searchable=self.searchable)

    def read_all(self, records: Iterable[tuple[Record, str | None]]) -> list[Authority | str]:
        """Text is the cause of a rejection."""
        authorities: list[Authority | str] = []
        for record, last_live in records:
            try:
                authorities.append(self._read(record, last_live))
            except UnusableRecord as error:
                authorities.append(error.args[0])
        return authorities

    def derive_all(self, records: list[tuple[str, str | None]]) -> Results:
        """Each step goes through all the records, which keeps its code in the processor's cache."""
        authorities = self.read_all((Record.unpack(marc), last_live) for marc, last_live in records)
        triples, scheme = _mapper(self.uris).triples, self.scheme
        return self.results(
            authorities, ["" if isinstance(each, str) else triples(each, scheme) for each in authorities]
        )

    def results(self, authorities: list[Authority | str], triples: list[str]) -> Results:
        return [
            (each, []) if isinstance(each, str) else (derive(each, own, searchable=self.searchable), each.warnings)
            for each, own in zip(authorities, triples, strict=True)
        ]

    def _read(self, record: Record, last_live: str | None) -> Authority:
        authority = read_with_last_live(record, last_live, self.policy)
        uris = self.uris
        if uris.patterns and authority.key_uri.startswith(uris.pattern_of(self.scheme).start):
            if unquote(uris.concept(self.scheme, authority.number)) != unquote(authority.key_uri):
                authority.warnings.append(("", _OTHER_URI))
        for link in authority.links:
            if link.uri.startswith(uris.base) or (uris.patterns and uris.key_in(link.uri)):
                link.number = link.number or uris.key_in(link.uri).removeprefix(f"{self.scheme}:")
                if uris.is_answered_here(link.uri):  # One of our own URIs is a link only if it resolves.
                    link.identifiers, link.uri, link.identified = (link.uri, *link.identifiers), "", True
        return authority


_mapper = lru_cache(4)(Mapper)

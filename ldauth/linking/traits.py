"""What a record says of itself, beyond its forms, that decides what it may be matched with."""

import sqlite3
from functools import lru_cache
from typing import NamedTuple

from ldauth.authority import Authority, UnusableRecord, Use, read_authority
from ldauth.catalog import StoredRecord
from ldauth.catalog.policies import stored_policies
from ldauth.linking.names import Dates, coded_dates
from ldauth.marc import Record


class Traits(NamedTuple):
    thesauri: tuple[str, ...]
    uses: frozenset[Use]
    is_subdivision: bool
    undifferentiated: bool
    has_entity: bool
    start: str
    end: str

    @property
    def dates(self) -> Dates:
        return coded_dates(self.start, self.end)

    @property
    def only_subdivides(self) -> bool:
        return self.is_subdivision and not self.uses

    def is_in(self, thesaurus: str) -> bool:
        """What names no thesaurus disagrees with none."""
        return not thesaurus or not self.thesauri or thesaurus in self.thesauri

    def days_clash(self, other: "Traits") -> bool:
        """Whether two people of one year were born, or died, on different days."""
        pairs = ((self.start, other.start), (self.end, other.end))
        return any(len(one) == len(two) == len("1821-12-12") and one != two for one, two in pairs)


class TraitReader:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db, self._policies = db, stored_policies(db)
        self.of = lru_cache(50_000)(self._read)

    def _read(self, stored: StoredRecord) -> Traits:
        (marc,) = self._db.execute("SELECT marc FROM source WHERE id = ?", (stored.id,)).fetchone()
        try:
            found = read_authority(Record.unpack(marc), self._policies[stored.scheme])
        except UnusableRecord:  # An earlier release took it.
            found = Authority(stored.number, stored.number)
        flags = found.is_subdivision, found.undifferentiated, found.has_entity
        return Traits(found.thesauri, found.uses, *flags, found.entity.start, found.entity.end)

"""Reading a record's traits."""

import sqlite3
from functools import lru_cache

from ldauth.authority import Authority, UnusableRecord, read_authority
from ldauth.catalog.compression import decompress
from ldauth.catalog.connection import has_table
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read.records import StoredRecord
from ldauth.catalog.traits import Traits, pack_traits, unpack_traits
from ldauth.marc import Record


class TraitReader:
    """Use it within one snapshot of the catalog: it remembers its answers."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._has_table = has_table(db, "trait")
        self.of = lru_cache(20_000)(self._read)

    def _read(self, stored: StoredRecord) -> Traits:
        row = self._has_table and self._db.execute("SELECT packed FROM trait WHERE id = ?", (stored.id,)).fetchone()
        return unpack_traits(row[0] if row else pack_traits(self._authority(stored)))

    def _authority(self, stored: StoredRecord) -> Authority:
        """For a folder that an earlier release wrote."""
        (marc,) = self._db.execute("SELECT marc FROM source WHERE id = ?", (stored.id,)).fetchone()
        try:
            return read_authority(Record.unpack(decompress(marc)), stored_policies(self._db)[stored.scheme])
        except UnusableRecord:
            return Authority(stored.number, stored.number)

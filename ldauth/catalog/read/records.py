"""Reading the catalog: records by key, and what is published about them."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Self

from ldauth.authority import Authority, Heading, Kind, Policy, ResolvedLink, UnusableRecord, publishable
from ldauth.authority.reading import read_authority, read_with_last_live
from ldauth.catalog import schema
from ldauth.catalog.compression import decompress, expand
from ldauth.catalog.connection import first_read, has_table, listed, open_database, read_meta
from ldauth.catalog.policies import common_profiles, stored_policies
from ldauth.catalog.read import neighbours
from ldauth.catalog.read.identifier_lookup import claimants
from ldauth.errors import LdauthError
from ldauth.marc import Record
from ldauth.marc.serialisations.marcxml import as_deleted
from ldauth.profiles import Profiles, Systems
from ldauth.uris import Uris


class StoredRecord(NamedTuple):
    """A record in the catalog. `successor` is the one live record that replaces a deprecated one."""

    id: int
    key: str
    scheme: str
    number: str
    state: int
    role: str
    kind: str
    label: str
    language: str
    successor: int | None


RECORD_COLUMNS = ", ".join(f"record.{name}" for name in StoredRecord._fields)


def stored_records(db: sqlite3.Connection, ids: Iterable[int]) -> list[StoredRecord]:
    query = f"SELECT {RECORD_COLUMNS} FROM json_each(?) CROSS JOIN record ON record.id = value"
    return list(map(StoredRecord._make, db.execute(query, (listed(ids),))))


class Catalog:
    """One connection, for one thread at a time. Several reads agree with each other only inside a snapshot."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder).absolute()
        self.db = open_database(self.folder)
        self._is_older = schema.add_stand_ins(self.db)
        self._version = -1
        self._meta: dict[str, str] = {}
        self._policies: dict[str, Policy] = {}
        self._profiles: Profiles | None = None
        self._uris: Uris | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
        if self.db.is_immutable and not self.db.is_current():
            raise LdauthError(f"{self.folder}: the catalog was written to while it was being read. Try again.")

    def close(self) -> None:
        self.db.close()

    def begin(self) -> None:
        """Hold the catalog still until `end`: a load that finishes meanwhile is not seen."""
        self.db.execute("BEGIN")
        self._refresh()

    def end(self) -> None:
        self.db.rollback()

    @contextmanager
    def snapshot(self) -> Iterator[Self]:
        self.begin()
        try:
            yield self
        finally:
            self.end()

    def _refresh(self) -> None:
        version = first_read(self.db, "PRAGMA data_version")
        if version != self._version:
            if self._is_older and schema.format_version(self.db) == schema.FORMAT_VERSION:
                schema.drop_stand_ins(self.db)
                self._is_older = False
            self._meta = read_meta(self.db)
            self._policies, self._profiles, self._uris = stored_policies(self.db), None, None
            self._version = version

    @property
    def meta(self) -> dict[str, str]:
        if not self.db.in_transaction:
            self._refresh()
        return self._meta

    @property
    def policies(self) -> dict[str, Policy]:
        """By the name of each scheme."""
        if not self.db.in_transaction:
            self._refresh()
        return self._policies

    @property
    def profiles(self) -> Profiles:
        policies = self.policies
        if not self._profiles:
            self._profiles = common_profiles(policies.values())
        return self._profiles

    @property
    def systems(self) -> Systems:
        return self.profiles.systems

    @property
    def base(self) -> str:
        return self.meta["base_uri"]

    @property
    def uris(self) -> Uris:
        meta = self.meta
        if not self._uris:
            self._uris = Uris.stored(meta)
        return self._uris

    def uri(self, stored: StoredRecord) -> str:
        return self.uris.concept(stored.scheme, stored.number)

    def has_table(self, name: str) -> bool:
        """A folder that an earlier release wrote is served without the derived tables that came later."""
        return has_table(self.db, name)

    @property
    def store_path(self) -> Path | None:
        return self.folder / "store" / name if (name := self.meta.get("generation")) else None

    @property
    def virtuoso_path(self) -> Path | None:
        return self.folder / "virtuoso" / name if (name := self.meta.get("virtuoso")) else None

    @property
    def dumps_path(self) -> Path | None:
        return self.folder / "dumps" / name if (name := self.meta.get("dumps")) else None

    @property
    def stored_counts(self) -> str:
        """Of each property and class, for `rdf.counts`. Before format 4 there are none."""
        return self.meta.get("counts", "")

    @property
    def store_behind(self) -> bool:
        return self.meta.get("store_reload") == "1" or bool(self.db.execute("SELECT 1 FROM outbox LIMIT 1").fetchone())

    def tally(self) -> list[tuple[str, str, int, int]]:
        """How many records there are of each scheme, kind and state."""
        return self.db.execute("SELECT scheme, kind, state, records FROM tally ORDER BY 1, 2, 3").fetchall()

    def by_kind(self, scheme: str | None = None) -> Counter[str]:
        """The live records of one scheme, or of all."""
        query = (
            f"SELECT kind, sum(records) FROM tally WHERE state = {schema.LIVE}"
            " AND (?1 IS NULL OR scheme = ?1) GROUP BY 1"
        )
        return Counter(dict(self.db.execute(query, (scheme,))))

    def counts(self) -> dict[str, int]:
        by_state = dict(self.db.execute("SELECT state, sum(records) FROM tally GROUP BY 1"))
        states = {"records": schema.LIVE, "deprecated": schema.DEPRECATED, "withdrawn": schema.WITHDRAWN}
        return {name: by_state.get(state, 0) for name, state in states.items()} | {"triples": int(self.meta["triples"])}

    def find(self, key: str) -> StoredRecord | None:
        row = self.db.execute(f"SELECT {RECORD_COLUMNS} FROM record WHERE key = ?", (key,)).fetchone()
        return StoredRecord._make(row) if row else None

    def example(self) -> StoredRecord | None:
        row = self.db.execute(
            f"SELECT {RECORD_COLUMNS} FROM record WHERE state = {schema.LIVE} AND role = 'concept' LIMIT 1"
        ).fetchone()
        return StoredRecord._make(row) if row else None

    def get(self, ids: Iterable[int]) -> list[StoredRecord]:
        return stored_records(self.db, ids)

    def successors(self, gone: StoredRecord) -> list[StoredRecord]:
        return self.get(neighbours.successors(self.db, gone.id))

    def survivor(self, stored: StoredRecord) -> StoredRecord:
        return self.get([stored.successor])[0] if stored.successor else stored

    def with_key(self, key: str) -> StoredRecord | None:
        """In whatever state. A former key gives the record that took it over."""
        return self.find(key) or self.by_former_key(key)

    def by_former_key(self, key: str) -> StoredRecord | None:
        """The record that a former number leads to, unless several claim it."""
        return found[0] if len(found := self.claimants(key)) == 1 else None

    def claimants(self, key: str) -> list[StoredRecord]:
        """The records that a former number may have become, the live ones if there are any."""
        found = dict.fromkeys(map(self.survivor, self.get(claimants(self.db, key))))
        return sorted([each for each in found if each.state == schema.LIVE] or found, key=lambda each: each.key)

    def document(self, record: int) -> tuple[bytes, int]:
        """A record's triples in UTF-8, and when they last changed."""
        *triples, changed = self.db.execute(
            "SELECT document.triples, coalesce(linked.triples, ''), coalesce(shared, ''), changed"
            " FROM document LEFT JOIN linked USING (id) JOIN stamp USING (id) WHERE id = ?",
            (record,),
        ).fetchone()
        return b"".join(map(expand, triples)), changed

    def scheme_triples(self, name: str) -> str | None:
        row = self.db.execute("SELECT triples FROM scheme WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def _source(self, stored: StoredRecord) -> tuple[Record, str | None]:
        marc, last_live = self.db.execute("SELECT marc, last_live FROM source WHERE id = ?", (stored.id,)).fetchone()
        return Record.unpack(decompress(marc)), last_live

    def source_record(self, stored: StoredRecord) -> Record:
        """As it was loaded, private fields included."""
        return self._source(stored)[0]

    def deletion(self, gone: StoredRecord) -> Record:
        """Its source; or, where that has no heading, its last live version marked as deleted."""
        record, last_live = self._source(gone)
        if last_live and not read_authority(record, self.policies[gone.scheme]).headings:
            return as_deleted(Record.unpack(last_live))
        return record

    def public_record(self, stored: StoredRecord) -> Record:
        return publishable(self.source_record(stored), self.policies[stored.scheme])

    def authority(self, stored: StoredRecord) -> Authority:
        return self._authority(stored, *self._source(stored))

    def _authority(self, stored: StoredRecord, record: Record, last_live: str | None) -> Authority:
        try:
            return read_with_last_live(record, last_live, self.policies[stored.scheme])
        except UnusableRecord:  # An earlier release took it. It keeps its page until the next load deprecates it.
            return Authority(
                stored.number, stored.number, headings=[Heading("", Kind.OTHER, stored.label, stored.label)]
            )

    def authority_and_record(self, stored: StoredRecord) -> tuple[Authority, Record]:
        record, last_live = self._source(stored)
        return self._authority(stored, record, last_live), publishable(record, self.policies[stored.scheme])

    def resolved_links(self, stored: StoredRecord) -> list[ResolvedLink]:
        (packed,) = self.db.execute("SELECT packed FROM tracing WHERE id = ?", (stored.id,)).fetchone()
        links = neighbours.stored_links(self.db, [(stored.id, stored.state, packed)])
        return neighbours.resolved_links(links)[stored.id]

    def has_works(self) -> bool:
        return neighbours.any_works(self.db)

    def works(self, stored: StoredRecord) -> list[neighbours.Work]:
        return neighbours.works(self.db, [stored.id]).get(stored.id, [])

    def earlier_versions(self, stored: StoredRecord, most: int) -> list[tuple[int, Record]]:
        """Newest first, each with the time it was replaced, less its private fields."""
        rows = self.db.execute(
            "SELECT replaced, marc FROM earlier WHERE record = ? ORDER BY id DESC LIMIT ?", (stored.id, most)
        )
        return [(replaced, publishable(Record.unpack(marc), self.policies[stored.scheme])) for replaced, marc in rows]

"""Which incoming records are taken: new ones and newer versions, by key."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ldauth.catalog.columns import OWN, key_of, record_digest
from ldauth.catalog.compression import decompress, shrink
from ldauth.catalog.connection import insert, listed
from ldauth.catalog.forms import are_unrelated, is_another_thing
from ldauth.catalog.read.identifier_lookup import IS_URI
from ldauth.catalog.schema import DEPRECATED, LIVE, WITHDRAWN, rows_of
from ldauth.catalog.write import record_rows
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.derived import Derived, DeriveIn
from ldauth.catalog.write.inferred_merges import Inference
from ldauth.text.messages import message

Derive = Callable[[str, str | None], Derived]  # From a packed record and, for a deletion, its last live version.
_MOST_NAMED = 50


class Incoming(NamedTuple):
    """`derived` is None for a record that was not mapped because the catalog seemed to have it."""

    number: str
    marc: str
    digest: int
    derived: Derived | None


class Refusal(NamedTuple):
    position: int
    cause: str
    is_rejection: bool


class _StoredVersion(NamedTuple):
    id: int
    scheme: str
    state: int
    version: str
    digest: int
    folded: str
    kind: str
    label: str
    is_from_this_load: bool


class Intake:
    """`any_version` is for a source that gives each record's present state, whatever its 005 says."""

    def __init__(
        self, changes: Changes, scheme: str, derive: Derive, *, force: bool = False, any_version: bool = False
    ) -> None:
        self._changes, self._db = changes, changes.db
        self._scheme, self._derive, self._force, self._any_version = scheme, derive, force, any_version
        self._last_old = self._last = self._db.execute("SELECT coalesce(max(id), 0) FROM record").fetchone()[0]
        # Held records that the input differs from, and those of them with quite another heading.
        self.different = self.unrelated = 0
        # Those that have become another kind of thing, and what to say of the first ones.
        self.new_meanings = 0
        self.named_meanings: list[str] = []
        self.redirected = 0
        self.profiles: set[str] = set()  # Those that new and changed records were read with.
        self._db.execute("CREATE TEMP TABLE IF NOT EXISTS seen (id INTEGER PRIMARY KEY, taken INTEGER NOT NULL)")
        self._db.execute("CREATE TEMP TABLE IF NOT EXISTS before (id INTEGER PRIMARY KEY, state, digest, marc)")

    def stored_digests(self, numbers: list[str]) -> set[int]:
        return (
            {stored.digest for stored in self._stored(numbers).values() if stored.scheme == self._scheme}
            if self._last_old
            else set()
        )

    def _stored(self, numbers: list[str]) -> dict[str, _StoredVersion]:
        rows = self._db.execute(
            "SELECT record.key, record.id, scheme, state, version, digest, folded, kind, label,"
            " record.id > ? OR coalesce(taken, 0)"
            " FROM json_each(?) CROSS JOIN record ON record.key = value LEFT JOIN seen ON seen.id = record.id",
            (self._last_old, listed(key_of(self._scheme, number) for number in numbers)),
        )
        return {key: _StoredVersion._make(columns) for key, *columns in rows}

    def take(self, batch: list[Incoming]) -> list[Refusal]:
        refusals = []
        self.profiles.update(*{item.derived.profiles for item in batch if item.derived})
        for start, run in _runs_without_repeats(batch):
            stored = self._stored([item.number for item in run])
            rows, sources = [], []
            for position, item in enumerate(run, start):
                if stored and (old := stored.get(key_of(self._scheme, item.number))):
                    if refusal := self._refusal(position, item, old):
                        refusals.append(refusal)
                    else:
                        self._update(item, old)
                else:
                    self._last += 1
                    derived = item.derived or self._derive(item.marc, None)
                    rows.append(
                        record_rows.Row(
                            id=self._last,
                            scheme=self._scheme,
                            version=derived.version,
                            digest=item.digest,
                            derived=derived,
                        )
                    )
                    sources.append((self._last, item.marc if self._changes.is_temporary else shrink(item.marc)))
            record_rows.write(self._changes, rows, set())
            insert(self._db, "INSERT INTO source (id, marc)", sources)
        return refusals

    def _refusal(self, position: int, item: Incoming, old: _StoredVersion) -> Refusal | None:
        if old.scheme != self._scheme:
            where = f"the scheme {old.scheme}" if old.scheme else "the default scheme"
            return Refusal(position, f"its key is that of a record in {where}. Load it under another --scheme", True)
        if old.state == WITHDRAWN and not self._force:
            return Refusal(position, "withdrawn, so it is skipped. --force would publish it again", False)
        if old.is_from_this_load and item.derived and (uri := item.derived.key_uri):
            query = f"SELECT 1 FROM alias WHERE {rows_of('id', '?1')} AND token = ?2"
            if not self._db.execute(query, (old.id, uri)).fetchone():
                cause = message(
                    "the URI {uri} ends as another record's does, so both would have the key {key}."
                    " Load it under another --scheme",
                    uri=uri,
                    key=item.number,
                )
                return Refusal(position, cause, True)
        return None

    def _update(self, item: Incoming, old: _StoredVersion) -> None:
        if item.digest == old.digest:
            self._see(old, taken=True)
            return
        derived = item.derived or self._derive(item.marc, None)
        is_compared = not old.is_from_this_load and bool(old.folded and derived.folded)
        is_unrelated = is_compared and are_unrelated(old.folded, derived.folded) and not self._continues(old, derived)
        self.different += is_compared
        self.unrelated += is_unrelated
        may_go_back = self._any_version or (self._force and not old.is_from_this_load)
        is_stale = not may_go_back and _is_older(derived.version, old.version)
        self._see(old, taken=not is_stale)
        if not is_stale:
            if is_unrelated and is_another_thing(old.kind, old.folded, derived.kind, derived.folded):
                self._note_new_meaning(old, derived)
            self._replace(old, item.marc, derived)
        elif old.state == DEPRECATED and not old.folded and derived.folded:  # It still gives a bare deletion its label.
            self._write(old, self._source(old.id)[0], item.marc)

    def _continues(self, old: _StoredVersion, new: Derived) -> bool:
        """Whether a new version shows that it is the old one renamed: by a variant, or by the same agency record."""
        if any(folded == old.folded for _, _, _, folded, *_ in new.forms):
            return True
        query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND rank = {OWN} AND {IS_URI}"
        return not set(self._db.execute(query, (old.id,))).isdisjoint((token,) for token, _ in new.aliases)

    def _note_new_meaning(self, old: _StoredVersion, new: Derived) -> None:
        self.new_meanings += 1
        if len(self.named_meanings) < _MOST_NAMED:
            key, was = key_of(self._scheme, new.number), f"“{old.label}” ({old.kind})"
            self.named_meanings.append(f"record {key} was {was}, and is now “{new.label}” ({new.kind})")

    def _see(self, old: _StoredVersion, *, taken: bool) -> None:
        if old.id <= self._last_old:
            self._db.execute(
                "INSERT INTO seen VALUES (?, ?) ON CONFLICT DO UPDATE SET taken = taken OR excluded.taken",
                (old.id, taken),
            )

    def _source(self, record: int) -> tuple[str, str | None]:
        row = self._db.execute("SELECT marc, last_live FROM source WHERE id = ?", (record,)).fetchone()
        return (decompress(row[0]), row[1]) if row else ("", None)

    def _replace(self, old: _StoredVersion, marc: str, derived: Derived | None) -> None:
        old_marc, last_live = self._source(old.id)
        if old.id <= self._last_old:
            self._db.execute(
                "INSERT OR IGNORE INTO before VALUES (?, ?, ?, ?)", (old.id, old.state, old.digest, old_marc)
            )
        if derived and not derived.deleted:
            if old.state == DEPRECATED:  # It is back, so its successor no longer holds. A refusal of one is for good.
                key = key_of(self._scheme, derived.number)
                self._db.execute("DELETE FROM redirection WHERE key = ? AND target", (key,))
            self._write(old, marc, None, derived)
        else:
            self._write(old, marc, last_live or old_marc or None)

    def _write(self, old: _StoredVersion, marc: str, last_live: str | None, derived: Derived | None = None) -> None:
        derived = derived or self._derive(marc, last_live)
        row = record_rows.Row(
            id=old.id,
            scheme=self._scheme,
            version=derived.version or old.version,
            digest=record_digest(marc),
            derived=derived,
        )
        record_rows.write(self._changes, [row], {old.id})
        self._db.execute("INSERT OR REPLACE INTO source VALUES (?, ?, ?)", (old.id, shrink(marc), last_live))

    def absent(self, rejected: Iterable[int]) -> tuple[int, int]:
        """How many of the scheme's live records the input did not name, and how many it had.

        `rejected` are the ids of those that it named with a record that could not be taken.
        """
        old = (record for record in rejected if record <= self._last_old)
        self._db.executemany("INSERT OR IGNORE INTO seen VALUES (?, 0)", zip(old))
        self._db.execute(
            f"CREATE TEMP TABLE absent AS SELECT id FROM record WHERE scheme = ? AND state = {LIVE} AND id <= ?"
            " AND id NOT IN (SELECT id FROM seen)",
            (self._scheme, self._last_old),
        )
        self._db.execute("CREATE INDEX temp.absent_id ON absent (id)")
        named = self._db.execute(
            "SELECT count(*) FROM seen CROSS JOIN record USING (id) LEFT JOIN before USING (id)"
            f" WHERE coalesce(before.state, record.state) = {LIVE}"
        ).fetchone()[0]
        absent = self._changes.count("absent")
        return absent, absent + named

    def delete_absent(self) -> None:
        for ids in self._changes.batches("absent"):
            query = (
                "SELECT record.id, scheme, state, version, digest, folded, kind, label, 0 FROM json_each(?)"
                " CROSS JOIN record ON record.id = value"
            )
            for old in map(_StoredVersion._make, self._db.execute(query, (listed(ids),)).fetchall()):
                marc = self._source(old.id)[0]
                self._replace(old, f"{marc[:5]}d{marc[6:]}", None)
        self._db.execute("DROP TABLE temp.absent")

    def infer_merges(self, derive: DeriveIn, *, is_new_system: bool = False) -> None:
        """Call it once all that goes has gone, and before `finish`."""
        inference = Inference(self._changes, derive, self._scheme, self._last_old, is_new_system=is_new_system)
        self.redirected = inference.run()

    def finish(self, now: int) -> dict[str, int]:
        """Keep the versions that were replaced, and count the net effect on the keys that the input named."""
        self._db.execute(
            "INSERT INTO earlier (record, replaced, marc) SELECT id, ?, marc FROM before CROSS JOIN record USING (id)"
            " WHERE before.digest != record.digest AND marc != ''",
            (now,),
        )
        counts = dict.fromkeys(("added", "updated", "unchanged", "deleted"), 0)
        for outcome, count in self._db.execute(
            f"""
            SELECT iif(state = {LIVE}, 'added', 'deleted'), count(*) FROM record WHERE id > ? GROUP BY 1
            UNION ALL
            SELECT CASE WHEN coalesce(before.digest, record.digest) = record.digest THEN 'unchanged'
                        WHEN record.state = {DEPRECATED} AND before.state != {DEPRECATED} THEN 'deleted'
                        WHEN before.state = {WITHDRAWN} THEN 'added' ELSE 'updated' END, count(*)
            FROM seen CROSS JOIN record USING (id) LEFT JOIN before USING (id) WHERE taken GROUP BY 1
            """,
            (self._last_old,),
        ):
            counts[outcome] += count
        for table in ("seen", "before"):  # Another scheme's records may follow.
            self._db.execute(f"DELETE FROM temp.{table}")
        return counts


def _runs_without_repeats(batch: list[Incoming]) -> Iterator[tuple[int, list[Incoming]]]:
    """A key's second record must find the first one in the catalog."""
    start = 0
    numbers: set[str] = set()
    for position, item in enumerate(batch):
        if item.number in numbers:
            yield start, batch[start:position]
            start, numbers = position, set()
        numbers.add(item.number)
    yield start, batch[start:]


def _is_older(version: str, other: str) -> bool:
    """A version with no date is never older, nor is one with no time of day on the same day."""
    if not version or (version[:8] == other[:8] and not version[8:].strip("0")):
        return False
    return version < other

"""What each load did to each record, for the library's staff."""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ldauth.authority import Policy, UnusableRecord, publishable, read_authority
from ldauth.catalog.columns import MANUAL
from ldauth.catalog.compression import decompress
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read import neighbours
from ldauth.catalog.read.records import RECORD_COLUMNS, StoredRecord, stored_records
from ldauth.catalog.schema import DEPRECATED, WITHDRAWN
from ldauth.marc import Record

ADDED, RENAMED, EDITED, MERGED, SPLIT, DELETED = "added", "renamed", "edited", "merged", "split", "deleted"

# An update with no earlier version changed only links, unless the library gave a deleted record its successor.
_EVENTS = f"""
    FROM page CROSS JOIN activity ON activity.id BETWEEN first AND last CROSS JOIN record ON record.id = activity.record
    LEFT JOIN earlier ON earlier.record = record.id AND replaced = published
    WHERE published >= :since AND (:scheme IS NULL OR record.scheme = :scheme) AND (type != 'Add' OR :with_first)
        AND iif(state = {WITHDRAWN}, type = 'Delete', type NOT IN ('Update', 'Delete') OR earlier.id OR (
            state = {DEPRECATED} AND published = (SELECT changed FROM stamp WHERE id = record.id)
            AND key IN (SELECT key FROM redirection WHERE cause = '{MANUAL}')
        ))
"""


class Change(NamedTuple):
    """`old` and `new` are the packed versions, where there are any."""

    time: int
    change: str
    stored: StoredRecord
    old_label: str
    label: str
    successors: list[StoredRecord]
    works: int
    old: str
    new: str

    @property
    def day(self) -> str:
        """By this machine's clock."""
        return date.fromtimestamp(self.time).isoformat()


class History:
    """With no `since`, it has all but each scheme's first load. It reads an open transaction too."""

    def __init__(self, db: sqlite3.Connection, since: int | None, scheme: str | None = None) -> None:
        self._db, self._policies = db, stored_policies(db)
        (first,) = db.execute("SELECT published FROM page WHERE id = 1").fetchone() or (0,)
        start = first + 1 if since is None else since
        self._values = {"since": start, "with_first": since is not None, "scheme": scheme}

    def changed_records(self) -> set[int]:
        return {record for (record,) in self._db.execute(f"SELECT record.id {_EVENTS}", self._values)}

    def changes(self, *, only_used: bool = False) -> Iterator[Change]:
        """The oldest first."""
        query = f"SELECT published, earlier.marc, {RECORD_COLUMNS} {_EVENTS} ORDER BY page.id, activity.id"
        for time, old, *columns in self._db.execute(query, self._values):
            stored = StoredRecord._make(columns)
            if (works := self._works(stored)) or not only_used:
                if change := self._change(time, stored, old or "", works):
                    yield change

    def public_versions(self, change: Change) -> list[Record | None]:
        """Before and after. After a merge, that is the successor as it is now."""
        after = change.successors[0] if change.change == MERGED else change.stored
        versions = (change.old, change.stored), (self._source(after) if change.change == MERGED else change.new, after)
        return [publishable(Record.unpack(marc), self._policies[of.scheme]) if marc else None for marc, of in versions]

    def _source(self, stored: StoredRecord) -> str:
        row = self._db.execute("SELECT marc FROM source WHERE id = ?", (stored.id,)).fetchone()
        return decompress(row[0]) if row else ""

    def _change(self, time: int, stored: StoredRecord, old: str, works: int) -> Change | None:
        if stored.state == WITHDRAWN:
            return Change(time, DELETED, stored, "", "", [], 0, "", "")
        policy, later = self._policies[stored.scheme], self._version_after(stored, time)
        new = later or self._source(stored)
        label, is_gone = heading_in(new, policy) if later else (stored.label, stored.state == DEPRECATED)
        old_label, was_gone = heading_in(old, policy) if old else ("", True)
        if is_gone:
            ids = neighbours.successors(self._db, stored.id) if stored.state == DEPRECATED else []
            heirs = stored_records(self._db, ids)
            change = SPLIT if len(heirs) > 1 else MERGED if heirs else DELETED
            return Change(time, change, stored, old_label or label or stored.label, "", heirs, works, old or new, "")
        if was_gone:
            return Change(time, ADDED, stored, "", label, [], works, "", new)
        if _content(old) == _content(new):
            return None
        return Change(time, EDITED if label == old_label else RENAMED, stored, old_label, label, [], works, old, new)

    def _version_after(self, stored: StoredRecord, time: int) -> str:
        """Empty if it is still the present one."""
        query = "SELECT marc FROM earlier WHERE record = ? AND replaced > ? ORDER BY id LIMIT 1"
        return str((self._db.execute(query, (stored.id, time)).fetchone() or [""])[0])

    def _works(self, stored: StoredRecord) -> int:
        """A merged record's are those that still point at it, and those that have moved to its successor."""
        if stored.successor:
            query = "SELECT count(DISTINCT uri) FROM (SELECT uri FROM work WHERE record = ?1"
            moved = "SELECT uri FROM moved_work WHERE record = ?1 AND target = ?2"
            return int(self._db.execute(f"{query} UNION {moved})", (stored.id, stored.successor)).fetchone()[0])
        return neighbours.work_count(self._db, stored.id)


def heading_in(marc: str, policy: Policy) -> tuple[str, bool]:
    """A version's label, and whether it is a deletion."""
    with suppress(UnusableRecord):
        authority = read_authority(Record.unpack(marc), policy)
        return authority.headings[0].label if authority.headings else "", authority.deleted
    return "", False


def _content(marc: str) -> list[object]:
    """A record that was only saved again has not changed."""
    record = Record.unpack(marc)
    return [record.leader[6:10], *(each for each in record.fields if each.tag != "005")]

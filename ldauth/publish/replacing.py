"""`load --replace`: deprecating the records that a whole export lacks."""

import sqlite3
from contextlib import suppress

from ldauth.authority import Policy, UnusableRecord, identity
from ldauth.catalog.columns import key_of
from ldauth.catalog.write.intake import Intake
from ldauth.marc import Entry, detect_format
from ldauth.publish.jobs.load_log import LoadLog
from ldauth.text.cleaning import without_spaces


class Replacement:
    """A rejected record is not absent: it keeps its published version, if it can be told which that is."""

    def __init__(self, db: sqlite3.Connection, scheme: str, policy: Policy) -> None:
        self._db, self._scheme, self._policy = db, scheme, policy
        self._rejected: set[int] = set()
        self._unknown = 0

    def note_rejected(self, entry: Entry) -> None:
        number = self._number_of(entry)
        held = self._db.execute("SELECT id FROM record WHERE key = ?", (key_of(self._scheme, number),)).fetchone()
        self._rejected.update(held or ())
        # The damage that kept a record from being read may be in its number too.
        self._unknown += not number or not (held or entry.packed)

    def _number_of(self, entry: Entry) -> str:
        if not entry.packed:
            return without_spaces(entry.identifier) if entry.number and entry.is_whole else ""
        with suppress(UnusableRecord):
            profile = self._policy.profiles.of(record := entry.record, detect_format(record).is_marc21)
            return without_spaces(identity.key_of(record, profile)[0])
        return ""

    def delete_absent(self, intake: Intake, log: LoadLog, *, is_sure: bool) -> int:
        if self._unknown:
            raise log.refusal(
                "Nothing was changed: --replace would delete the records that could not be read, since it cannot tell"
                " which they are. Correct the file, or load it without --replace."
            )
        absent, stored = intake.absent(self._rejected)
        if absent * 10 > stored and not is_sure:
            raise log.refusal(
                f"Nothing was changed: --replace would delete {absent:,} of {stored:,} records, which is over 10%. "
                "If the input is the whole file, add --yes."
            )
        intake.delete_absent()
        return absent

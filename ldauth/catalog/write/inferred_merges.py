"""The merges that an export does not mention. A wrong redirect is worse than none.

A record that goes has a successor when, in the same load, exactly one live record of its kind
- takes over its agency's identifier,
- names its 001 as the number in a former system, and agrees in its heading,
- takes its heading as a variant, or
- is made anew with its heading, unless that is a bare personal name.
"""

import re
from collections.abc import Iterator
from enum import StrEnum
from itertools import groupby
from operator import itemgetter

from ldauth.authority import Kind, Role
from ldauth.authority.identity import values_at
from ldauth.catalog.columns import FORMER, NUMBER, OVERUSED, REPLACED_HEADING
from ldauth.catalog.compression import decompress
from ldauth.catalog.forms import HIDDEN, MAIN, NAMES, VARIANT
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.read.identifier_lookup import IS_URI
from ldauth.catalog.schema import DEPRECATED, LIVE, SHIFT, rows_of
from ldauth.catalog.traits import Traits, unpack_traits
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.derived import DeriveIn
from ldauth.marc import Record, detect_format
from ldauth.text.cleaning import without_spaces
from ldauth.text.signs import is_same_heading, signed

_QUALIFIED = re.compile(r"[0-9(]")
# The condition on `record` that it may succeed `gone`.
_IS_HEIR = f"record.state = {LIVE} AND record.scheme = :scheme AND record.kind = gone.kind AND role = '{Role.CONCEPT}'"
_TABLES = {
    "gone": "(id INTEGER PRIMARY KEY, scheme, number, kind, label, exact)",
    "claim": "(gone INTEGER, cause TEXT, heir INTEGER, UNIQUE (heir, gone, cause))",
}


class Cause(StrEnum):
    IDENTIFIER = "identifier"
    NUMBER = "number"
    VARIANT = "variant"
    HEADING = "heading"
    RIVAL = "rival"  # It has as good a claim as any, but not enough of one.


_TELL_NAMESAKES_APART = (Cause.IDENTIFIER, Cause.NUMBER)


class Inference:
    """It reads the temporary table `before`, so run it before the load's intakes finish.

    `scheme` is that of the heirs. With `is_new_system`, all of its records count as new.
    """

    def __init__(self, changes: Changes, derive: DeriveIn, scheme: str, last_old: int, *, is_new_system: bool) -> None:
        self._changes, self._db, self._derive, self._scheme = changes, changes.db, derive, scheme
        self._is_new_system = is_new_system
        self._last_old = 0 if is_new_system else last_old
        self._policy = stored_policies(self._db)[scheme]
        self._systems = self._policy.profiles.systems

    def run(self) -> int:
        """Keeps each successor that is beyond doubt, and returns how many there are."""
        db = self._db
        for name, columns in _TABLES.items():
            db.execute(f"CREATE TEMP TABLE {name} {columns}")
        found = list(self._successors()) if self._find_gone() else []
        db.executemany("INSERT OR IGNORE INTO redirection SELECT key, ?, ? FROM record WHERE id = ?", found)
        for name in _TABLES:
            db.execute(f"DROP TABLE temp.{name}")
        return len(found)

    def _find_gone(self) -> bool:
        """Those that went in this load, and for which neither the records nor the library name a successor."""
        db = self._db
        db.execute(
            f"""
            INSERT INTO gone SELECT id, scheme, number, kind, label, replace(folded, ' ', '')
            FROM before CROSS JOIN record USING (id) CROSS JOIN tracing USING (id)
            WHERE before.state = {LIVE} AND record.state = {DEPRECATED} AND role = '{Role.CONCEPT}' AND packed = ''
                AND label != '' AND key NOT IN (SELECT key FROM redirection)
            """
        )
        if not self._changes.count("gone"):
            return False
        for column in ("number", "exact"):
            db.execute(f"CREATE INDEX temp.gone_{column} ON gone ({column})")
        folded = "(SELECT folded FROM record WHERE id = gone.id)"
        for token in (f"'{NUMBER}' || number", f"'{REPLACED_HEADING}' || {folded}"):
            db.execute(
                f"DELETE FROM gone WHERE ({token}, scheme) IN (SELECT token, scheme FROM alias CROSS JOIN record"
                f" ON record.id = alias.id >> {SHIFT} WHERE token IN (SELECT {token} FROM gone) AND rank = {FORMER})"
            )
        return True

    def _successors(self) -> Iterator[tuple[int, str, int]]:
        self._by_identifier()
        self._by_number()
        self._by_form(MAIN)
        self._by_form(VARIANT, HIDDEN)
        for gone, rows in groupby(
            self._db.execute("SELECT * FROM claim ORDER BY gone, rowid").fetchall(), itemgetter(0)
        ):
            claims = [(Cause(cause), heir) for _, cause, heir in rows]
            if any(cause in _TELL_NAMESAKES_APART for cause, _ in claims):
                claims = [(cause, heir) for cause, heir in claims if cause not in (Cause.HEADING, Cause.RIVAL)]
            proven = [(cause, heir) for cause, heir in claims if cause is not Cause.RIVAL]
            if proven and len({heir for _, heir in claims}) == 1:
                yield proven[0][1], proven[0][0].value, gone

    def _claim(self, gone: int, cause: Cause, heir: int) -> None:
        self._db.execute("INSERT OR IGNORE INTO claim VALUES (?, ?, ?)", (gone, cause.value, heir))

    @property
    def _is_written(self) -> str:
        return f"(record.id > {self._last_old} OR record.id IN (SELECT id FROM before))"

    def _by_identifier(self) -> None:
        """An identifier of the thing itself, or of a cluster, is shared by pseudonyms."""
        own = f"SELECT token FROM gone CROSS JOIN alias ON {rows_of('alias.id', 'gone.id')} WHERE {IS_URI}"
        self._db.execute(
            f"CREATE TEMP TABLE carrier AS SELECT token, id >> {SHIFT} AS id FROM alias"
            f" WHERE token IN ({own} AND rank < {FORMER}) AND rank < {OVERUSED}"
        )
        self._db.execute("CREATE INDEX temp.carrier_token ON carrier (token)")
        rows = self._db.execute(
            f"SELECT gone.id, own.token, record.id, {self._is_written} FROM carrier AS own CROSS JOIN gone USING (id)"
            " CROSS JOIN carrier AS other ON other.token = own.token CROSS JOIN record ON record.id = other.id"
            f" WHERE {_IS_HEIR} ORDER BY 1, 2",
            {"scheme": self._scheme},
        ).fetchall()
        self._db.execute("DROP TABLE temp.carrier")
        for (gone, token), run in groupby(rows, itemgetter(0, 1)):
            system, carriers = self._systems.of(token), list(run)
            if system and not system.names_entity and not system.is_cluster and any(row[3] for row in carriers):
                for _, _, heir, _ in carriers:
                    self._claim(gone, Cause.IDENTIFIER, heir)

    def _by_number(self) -> None:
        written = self._db.execute(
            f"SELECT id, number, kind, label, marc FROM record CROSS JOIN source USING (id) WHERE {self._is_written}"
            f" AND state = {LIVE} AND scheme = ? AND role = '{Role.CONCEPT}'",
            (self._scheme,),
        )
        for heir, own_number, kind, label, marc in written:
            record = Record.unpack(decompress(marc))
            places = self._policy.profiles.of(record, detect_format(record).is_marc21).old_number_fields
            numbers = {without_spaces(text).rpartition(")")[2] for each in places for text in values_at(record, each)}
            for number in numbers | ({own_number} if self._is_new_system else set()):
                query = "SELECT id, label FROM gone WHERE number = ? AND kind = ?"
                for gone, old_label in self._db.execute(query, (number, kind)).fetchall():
                    # A new system's own numbers fit by chance, so they only count with the very same heading.
                    is_named = number in numbers and _agree(old_label, label)
                    if is_named or (_is_same(old_label, label, kind) and not _is_bare(label, kind)):
                        self._claim(gone, Cause.NUMBER, heir)

    def _by_form(self, *ranks: int) -> None:
        rows = self._db.execute(
            f"SELECT gone.id, gone.label, gone.kind, record.id, form.label, {self._is_written} FROM form"
            f" CROSS JOIN gone ON gone.exact = form.exact CROSS JOIN record ON record.id = form.id >> {SHIFT}"
            f" WHERE form.exact IN (SELECT exact FROM gone) AND rank IN ({', '.join(map(str, ranks))})"
            f" AND {_IS_HEIR}",
            {"scheme": self._scheme},
        )
        for gone, old_label, kind, heir, label, is_written in rows.fetchall():
            if not _is_same(old_label, label, kind) or not self._traits(gone).shares_thesaurus(self._traits(heir)):
                continue
            is_taken = is_written and not self._had(heir, label, ranks)
            if MAIN not in ranks:
                if is_taken:
                    self._claim(gone, Cause.VARIANT, heir)
            else:
                is_anew = is_taken and not _is_bare(label, kind) and not self._are_namesakes(gone, heir)
                self._claim(gone, Cause.HEADING if is_anew else Cause.RIVAL, heir)

    def _had(self, heir: int, label: str, ranks: tuple[int, ...]) -> bool:
        """Whether it had this form before the load, or had it in a record that it is the new version of."""
        query = "SELECT scheme, marc FROM before CROSS JOIN record USING (id) WHERE id = ?1 AND before.state = ?2"
        if MAIN not in ranks:
            query += (
                " UNION ALL SELECT gone.scheme, marc FROM claim CROSS JOIN gone ON gone.id = claim.gone"
                f" CROSS JOIN before USING (id) WHERE heir = ?1 AND cause != '{Cause.VARIANT}'"
            )
        return any(
            rank in ranks and signed(old) == signed(label)
            for scheme, marc in self._db.execute(query, (heir, LIVE)).fetchall()
            for rank, old, *_ in self._derive(scheme, marc, None).forms
        )

    def _are_namesakes(self, gone: int, heir: int) -> bool:
        """Whether they have other days of birth, or other numbers in one system."""
        query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND {IS_URI} AND rank < {FORMER}"
        ones, others = ([token for (token,) in self._db.execute(query, (each,))] for each in (gone, heir))
        one, other = self._traits(gone), self._traits(heir)
        is_shared = one.undifferentiated or other.undifferentiated
        return is_shared or one.days_clash(other) or bool(self._systems.contradiction(ones, others))

    def _traits(self, record: int) -> Traits:
        return unpack_traits(self._db.execute("SELECT packed FROM trait WHERE id = ?", (record,)).fetchone()[0])


def _is_same(first: str, second: str, kind: str) -> bool:
    return is_same_heading(first, second, is_name=kind in NAMES)


def _is_bare(label: str, kind: str) -> bool:
    return kind == Kind.PERSON and not _QUALIFIED.search(label)


def _agree(first: str, second: str) -> bool:
    """Whether two headings are the same, but for dates or a qualifier that one of them adds."""
    short, long = sorted((first, second), key=lambda label: len(signed(label)))
    bare = _QUALIFIED.split(long, 1)[0]
    return f"{signed(long)} ".startswith(f"{signed(short)} ") and f"{signed(short)} ".startswith(f"{signed(bare)} ")

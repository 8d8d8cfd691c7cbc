"""Changes to a catalog that are not yet committed, and the links that they move."""

import operator
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ldauth.authority import publishable
from ldauth.catalog import schema
from ldauth.catalog.columns import key_of, record_digest
from ldauth.catalog.compression import decompress
from ldauth.catalog.policies import dump_policy, policy_of, stored_policies
from ldauth.catalog.write import feed, former_headings, link_triples, links, overused_identifiers, record_rows
from ldauth.catalog.write.changes import Changes, Read
from ldauth.catalog.write.derived import Derived
from ldauth.catalog.write.intake import Intake
from ldauth.catalog.write.scratch import is_scratch, read_scratch, shared_scratch
from ldauth.errors import LdauthError
from ldauth.marc import Entry, Field, Format, Record, detect_format
from ldauth.publish.jobs.load_log import LoadLog
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.jobs.workers import Workers
from ldauth.publish.publication.ingest import ingest
from ldauth.publish.publication.mapping import Deriver, Results
from ldauth.rdf.links import LinkMapper
from ldauth.rdf.schemes import scheme_triples
from ldauth.settings import Settings
from ldauth.uris import Uris

_WORTH_SHARING = 2000  # Records.
_Work = Callable[[Any], Any] | None


class _Source(NamedTuple):
    id: int
    scheme: str
    number: str
    version: str
    digest: int
    marc: str
    last_live: str | None


def describe_scheme(settings: Settings, base: str, name: str) -> str:
    own = settings.of_scheme(name)
    return scheme_triples(base, name, own.title, own.publisher, own.licence)


class PendingChanges:
    """With no count of `triples`, every derived table is made again."""

    def __init__(
        self,
        db: sqlite3.Connection,
        settings: Settings,
        uris: Uris,
        workers: Workers,
        progress: Progress,
        triples: int | None,
        *,
        is_temporary: bool = False,
    ) -> None:
        self.db, self.settings, self.uris, self.workers, self.progress = db, settings, uris, workers, progress
        self.now = int(time.time())
        self.messages: list[str] = []
        self._old_policies = stored_policies(db)
        self._known_schemes = set(self._old_policies)
        self._described: set[str] = set()
        self._log = LoadLog()
        self._policy = cache(partial(policy_of, settings))  # It reads the library's own profile.
        if triples is None:
            schema.reset_derived(db)
        self.changes = Changes(db, from_scratch=triples is None, triples=triples or 0, is_temporary=is_temporary)
        for name in sorted(self._known_schemes):
            self._use_scheme(name)
        if triples is None:
            self._map_again()

    def deriver(self, scheme: str, *, searchable: bool = True) -> Deriver:
        if scheme not in self._known_schemes and (pattern := self.settings.uri_patterns().get(scheme)):
            self.uris = self.uris.with_patterns({scheme: pattern})  # Its first load fixes it.
        return Deriver(self.uris, scheme, self._policy(scheme), searchable)

    def take(
        self, entries: Iterator[Entry], log: LoadLog, scheme: str, *, searchable: bool = True, **rules: bool
    ) -> Intake:
        intake = self.intake(log, deriver := self.deriver(scheme, searchable=searchable), **rules)
        ingest(self.workers, deriver, intake, entries, log)
        return intake

    def intake(self, log: LoadLog, deriver: Deriver, **rules: bool) -> Intake:
        """`rules` are the Intake's."""
        self._use_scheme(deriver.scheme)
        self._log = log
        return Intake(self.changes, deriver.scheme, deriver.derive, **rules)

    def _use_scheme(self, name: str) -> None:
        (old,) = self.db.execute("SELECT triples FROM scheme WHERE name = ?", (name,)).fetchone() or ("",)
        new = describe_scheme(self.settings, self.uris.base, name)
        self.db.execute("REPLACE INTO scheme VALUES (?, ?, ?)", (name, dump_policy(self._policy(name)), new))
        self.changes.replace_triples("" if self.changes.from_scratch and name not in self._described else old, new)
        self._described.add(name)
        if new != old and self._known_schemes:
            self.db.execute("INSERT INTO activity (type, scheme) VALUES (?, ?)", ("Update" if old else "Create", name))

    def _map_again(self) -> None:
        self.progress.stage("Mapping the catalog", self.changes.count("source"))
        for rows, results in self.workers.map(operator.call, self._stored()):
            mapped = []
            for row, (derived, _) in zip(rows, results, strict=True):
                if isinstance(derived, str) or derived.number != row.number:
                    row, derived = self._unmappable(row, derived)
                mapped.append(
                    record_rows.Row(
                        id=row.id, scheme=row.scheme, version=row.version, digest=row.digest, derived=derived
                    )
                )
            record_rows.write(self.changes, mapped, set())
            self._note_public_changes(rows)
            self.progress.advance(len(rows))

    def _note_public_changes(self, rows: list[_Source]) -> None:
        """A setting may hide or show a field that gives no triple. Harvesters must hear of that too."""
        old, new = self._old_policies[rows[0].scheme], self._policy(rows[0].scheme)
        for row in rows if old != new else ():
            if publishable(Record.unpack(row.marc), old) != publishable(Record.unpack(row.marc), new):
                self.db.execute("UPDATE stamp SET fingerprint = ~fingerprint WHERE id = ?", (row.id,))

    def _unmappable(self, row: _Source, result: Derived | str) -> tuple[_Source, Derived]:
        """A record that an earlier release took for an authority is deprecated. All else would lose a URI."""
        records = [Record.unpack(marc) for marc in (row.marc, row.last_live) if marc]
        key = key_of(row.scheme, row.number)
        if all(detect_format(each) in (Format.UNIMARC_AUTHORITY, Format.MARC21_AUTHORITY) for each in records):
            if records[0].control("001").strip():
                raise LdauthError(f"{self.settings.data}: with these settings, record {key} is unusable: {result}.")
            old = self._old_policies[row.scheme].profiles.of(records[0], detect_format(records[0]).is_marc21)
            raise LdauthError(
                f"{self.settings.data}: its keys were taken from {old.key_field}, and these settings would change the"
                f' URI of record {key}. Set key_field = "{old.key_field}" again, or load into a new folder or scheme.'
            )
        self.messages.append(f"Warning: record {key} is deprecated, since it is {result}.")
        deletion = Record("00000dx   2200000   450 ", [Field("001", row.number)]).pack()
        self.db.execute("INSERT INTO earlier (record, replaced, marc) VALUES (?, ?, ?)", (row.id, self.now, row.marc))
        self.db.execute("REPLACE INTO source VALUES (?, ?, NULL)", (row.id, deletion))
        return row._replace(digest=record_digest(deletion)), self.derive(row.scheme, deletion, None)

    def _stored(self) -> Iterator[tuple[list[_Source], Callable[[], Results]]]:
        query = f"SELECT {', '.join(_Source._fields)} FROM source CROSS JOIN record USING (id) WHERE id BETWEEN ? AND ?"
        for ids in self.changes.batches("source"):
            stored = self.db.execute(query, (ids[0], ids[-1]))
            found = [_Source._make((*row, decompress(marc), last_live)) for *row, marc, last_live in stored]
            for scheme, run in groupby(found, key=lambda row: row.scheme):
                rows = list(run)
                yield rows, partial(self.deriver(scheme).derive_all, [(row.marc, row.last_live) for row in rows])

    def resolve_links(self) -> None:
        self.progress.stage("Indexing identifiers", None)
        schema.index(self.db, "alias")
        for overuse in overused_identifiers.set_aside(self.changes, self.derive):
            self._log.warnings.add(f"record {overuse.first_key} and others", 0, "", "", overuse.cause)
        links.resolve_links(self.changes, partial(self._in_batches, "Resolving links"))

    def update_links(self) -> int:
        """Resolve links and write their triples. Returns how many documents changed."""
        self.resolve_links()
        in_batches = partial(self._in_batches, "Writing links")
        fewer_tops = link_triples.write_link_triples(self.changes, in_batches, LinkMapper(self.uris).triples)
        if not self.changes.is_temporary:
            former_headings.update(self.changes, self.derive)
            feed.note_changes(self.changes, self.now, self._known_schemes, fewer_tops)
        return feed.issue_pages(self.db, self.now)

    def derive(self, scheme: str, marc: str, last_live: str | None) -> Derived:
        return self.deriver(scheme).derive(marc, last_live)

    def _in_batches(
        self, stage: str, table: str, read: Read[Any], work: _Work = None
    ) -> Iterator[tuple[list[int], Any]]:
        """Workers can read only what is committed, so they read only a catalog that nobody else sees yet."""
        self.progress.stage(stage, count := self.changes.count(table))
        with ExitStack() as stack:
            batches, is_large = self.changes.batches(table), count > _WORTH_SHARING
            if is_large and is_scratch(self.db):
                path = stack.enter_context(shared_scratch(self.db))
                results = self.workers.map(partial(_read_and_work, path, read, work), ((ids, ids) for ids in batches))
            else:
                results = ((ids, read(self.db, ids)) for ids in batches)
                if work:
                    results = self.workers.map(work, results) if is_large else ((ids, work(it)) for ids, it in results)
            for ids, result in results:
                yield ids, result
                self.progress.advance(len(ids))


def _read_and_work(path: Path, read: Read[Any], work: _Work, ids: list[int]) -> Any:
    found = read_scratch(path, read, ids)
    return work(found) if work else found

"""From a source's list to a spool, through any number of interruptions."""

import json
import re
from datetime import UTC, datetime
from functools import cache, partial

from ldauth.authority import UnusableRecord
from ldauth.authority.identity import key_of as own_number
from ldauth.catalog.columns import key_of
from ldauth.catalog.policies import policy_of
from ldauth.catalog.read.harvests import Source
from ldauth.marc import MarcError, Record, detect_format
from ldauth.marc.entries import Warnings
from ldauth.marc.marcxml import as_deleted
from ldauth.marc.oai import DATE, DEFAULT_SCHEME, WITH_DELETED, Answer, Item
from ldauth.marc.reading import xml_record
from ldauth.publish.harvesting.client import Client, SourceError
from ldauth.publish.harvesting.spool import Fetched, Spool, State
from ldauth.publish.progress import Progress
from ldauth.settings import Settings, check_scheme_name
from ldauth.text.cleaning import without_spaces

MOST_IDLE_PAGES = 1000  # In a row. A source that filters its list after paging it sends some.


def marc_prefix(client: Client) -> str:
    formats = client.ask("ListMetadataFormats").formats()
    if not (offered := [prefix for prefix, is_marc in formats.items() if is_marc]):
        raise SourceError(f"it lists no MARC format, only {', '.join(formats)[:300]}. If one is, name it with --prefix")
    # A longer name is that of a variant with more in it, such as the records that are linked to.
    return WITH_DELETED if WITH_DELETED in offered else min(offered, key=len)


class Fetcher:
    """`precision` is the length of the source's dates. `withdrawn` are keys whose records must not be stored."""

    def __init__(
        self, client: Client, source: Source, spool: Spool, settings: Settings, precision: int, withdrawn: set[str]
    ) -> None:
        self._client, self._source, self._spool = client, source, spool
        self._precision, self._withdrawn, self._limit = precision, withdrawn, settings.max_record_bytes
        self._policy = cache(partial(policy_of, settings))
        self._state = State(start=source.since)
        if saved := spool.saved():
            self._state = saved[1] if saved[0] == source else self._state._replace(round=saved[1].round + 1)

    def fetch(self, progress: Progress) -> str:
        """Returns the source's time when the harvest began."""
        size_at_expiry = -1
        while self._state.token is not None:
            try:
                self._follow(progress)
            except SourceError as error:
                if error.code != "badResumptionToken" or size_at_expiry == self._spool.size():
                    raise
                size_at_expiry = self._spool.size()
                progress.stage("Finding where to go on", None)
                start = self._first_missing()
                self._save(State(self._state.began, start or "", None if start is None else "", self._state.round + 1))
        return self._state.began

    def _save(self, state: State, items: list[Fetched] | None = None) -> int:
        self._state = state
        return self._spool.add(self._source, state, items or [])

    def _arguments(self, start: str) -> dict[str, str]:
        given = {"metadataPrefix": self._source.prefix, "set": self._source.set_spec, "from": start[: self._precision]}
        return {name: value for name, value in given.items() if value}

    def _follow(self, progress: Progress) -> None:
        token, idle = self._state.token, 0
        arguments = {"resumptionToken": token} if token else self._arguments(self._state.start)
        for number, answer in enumerate(self._client.pages("ListRecords", arguments)):
            if not number:
                progress.stage("Harvesting", answer.size)
                progress.advance(self._spool.size() if token else 0)
            items = [self._fetched(item, answer.codec) for item in answer.items()]
            if not self._spool.size():
                self._require_marc(items)
            state = self._state._replace(began=self._state.began or _time_of(answer), token=answer.token or None)
            idle = 0 if self._save(state, items) else idle + 1
            if idle >= MOST_IDLE_PAGES:
                raise SourceError(f"{idle:,} pages in a row held nothing new, so its list seems to have no end")
            progress.advance(len(items))

    def _require_marc(self, items: list[Fetched]) -> None:
        live = [each for each in items if not each.is_deleted]
        if live and all(each.raw and b"datafield" not in each.raw for each in live):
            raise SourceError(f"its format {self._source.prefix} is not MARCXML or MarcXchange. Try another --prefix")

    def _first_missing(self) -> str | None:
        """The earliest datestamp among the records that have not come, if any has not.

        A list need not be in the order of its datestamps, so only its headers can tell.
        """
        first: str | None = None
        idle = 0
        try:
            for answer in self._client.pages("ListIdentifiers", self._arguments(self._state.start)):
                items = list(answer.items())
                idle = 0 if items else idle + 1
                for item in items:
                    if not self._spool.has(item.identifier, item.datestamp):
                        first = min(first or item.datestamp, item.datestamp)
                if idle >= MOST_IDLE_PAGES or (first is not None and not re.fullmatch(DATE, first)):
                    return self._state.start
        except SourceError as error:
            if not error.code:
                raise
            return self._state.start
        return first

    def _scheme(self, item: Item) -> str:
        """The records of another ldauth stay in their schemes, unless they are given one."""
        source = self._source
        if source.prefix != WITH_DELETED or source.scheme or source.set_spec.startswith("scheme:"):
            return source.scheme
        name = next((each.removeprefix("scheme:") for each in item.sets if each.startswith("scheme:")), "")
        return "" if name == DEFAULT_SCHEME else check_scheme_name(name)

    def _fetched(self, item: Item, codec: str) -> Fetched:
        if not item.identifier:
            raise SourceError("it sent a record whose header has no identifier")
        scheme = self._scheme(item)
        warnings: Warnings = []
        try:
            record = xml_record(item.metadata, codec, self._limit, warnings)
        except MarcError as error:
            if item.is_deleted:
                return Fetched(item.identifier, item.datestamp, scheme, is_deleted=True)
            raw = item.metadata.decode(codec, "surrogateescape").encode(errors="surrogateescape")
            return Fetched(item.identifier, item.datestamp, scheme, error=str(error), raw=raw)
        number = self._number(record, scheme)
        record = as_deleted(record) if item.is_deleted else record
        is_kept = key_of(scheme, number) not in self._withdrawn and (number or not item.is_deleted)
        marc = record.pack() if is_kept else ""
        warned = json.dumps(warnings) if warnings else ""
        return Fetched(item.identifier, item.datestamp, scheme, number, item.is_deleted, warnings=warned, marc=marc)

    def _number(self, record: Record, scheme: str) -> str:
        if number := without_spaces(record.control("001")):
            return number
        profile = self._policy(scheme).profiles.of(record, detect_format(record).is_marc21)
        try:
            return without_spaces(own_number(record, profile)[0])
        except UnusableRecord:  # It is rejected, with the cause, when it is published.
            return ""


def _time_of(answer: Answer) -> str:
    said = answer.text("responseDate")
    try:
        return utc(said)
    except ValueError:
        raise SourceError(f"its responseDate, {said[:40]!r}, is no time, so its changes cannot be followed") from None


def utc(date: str) -> str:
    """Any ISO 8601 date or time, as OAI-PMH writes a time. With no zone, it is in UTC already."""
    try:
        moment = datetime.fromisoformat(date.strip())
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except OverflowError as error:
        raise ValueError(date) from error
    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"

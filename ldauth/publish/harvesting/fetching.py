"""From a source's lists to a spool, period by period, through any number of interruptions."""

import re
from contextlib import suppress
from typing import Any

from ldauth.catalog.read.harvests import Source
from ldauth.marc.serialisations.oai import DATE, NO_RECORDS, WITH_DELETED, Answer, Item
from ldauth.publish.harvesting.client import TOO_MANY_RECORDS, Client, SourceError
from ldauth.publish.harvesting.items import ItemReader
from ldauth.publish.harvesting.periods import Calendar, utc
from ldauth.publish.harvesting.spool import Fetched, Spool, State
from ldauth.publish.jobs.progress import Progress

MOST_REPEATED_PAGES = 1000  # With no new record between them. Empty pages are not counted.


def marc_prefix(client: Client) -> str:
    formats = client.ask("ListMetadataFormats").formats()
    if not (offered := [prefix for prefix, is_marc in formats.items() if is_marc]):
        raise SourceError(f"it lists no MARC format, only {', '.join(formats)[:300]}. If one is, name it with --prefix")
    # A longer name is that of a variant with more in it, such as the records that are linked to.
    return WITH_DELETED if WITH_DELETED in offered else min(offered, key=len)


class Fetcher:
    """It goes on from the spool's state, if that is of the same request."""

    def __init__(
        self, client: Client, calendar: Calendar, source: Source, until: str, spool: Spool, reader: ItemReader
    ) -> None:
        self._client, self._calendar, self._spool, self._reader = client, calendar, spool, reader
        self._source, self._until = source, until
        if spool.saved_source() not in (None, source):
            spool.empty()  # What waits may be older than a dump that was loaded since.
        saved = spool.saved_state()
        if saved and until and not "" < saved.end <= until:
            saved = None
        self.state = saved or State(began=calendar.now, start=source.since, end=until)
        self.warnings: list[str] = []
        self._is_resumed, self._saved_token = bool(saved), self.state.token
        self._repeated_pages = 0

    def fetch(self, progress: Progress) -> None:
        while True:
            self._fetch_period(progress)
            state, until = self.state, self._until
            if period := self._calendar.after(state.start, state.end, until):
                self._new_list(start=period[0], end=period[1], finished=state.finished + 1)
            elif self._is_resumed and (start := self._calendar.overlapping(state.began)) <= (until or start):
                self._is_resumed = False  # What came before the interruption may have changed since.
                self._new_list(began=self._calendar.now, start=start, end=until, finished=state.finished + 1)
            else:
                return

    def next_start(self, *, is_whole: bool) -> str:
        """Every change before this time is in the spool. `is_whole` if `fetch` came to its end."""
        limits = [self._calendar.overlapping(self.state.began), self.state.held_at]
        limits.append((self._until or None) if is_whole else self.state.start)
        return min(each for each in limits if each is not None)

    def _new_list(self, **changes: Any) -> None:
        self.state = self.state._replace(token="", size=0, **changes)
        self._repeated_pages = 0
        self._spool.save(self._source, self.state)
        self._spool.forget_listed()

    def _fetch_period(self, progress: Progress) -> None:
        size_at_restart, may_try_again = -1, True
        while True:
            refusal = None
            try:
                self._follow(progress)
            except SourceError as error:
                if error.code == TOO_MANY_RECORDS and not self.state.token:
                    self._halve(error)
                    continue
                if self._saved_token or (error.code == "badResumptionToken" and size_at_restart != self._spool.size()):
                    self._saved_token, size_at_restart = "", self._spool.size()
                    if self._go_back(progress):
                        continue
                    return None
                if error.code != NO_RECORDS:
                    raise
                refusal = error
            records, versions = self._spool.listed()
            if versions < self.state.size or (refusal and not self.state.size):
                of_all = f" of the {self.state.size:,} that it announced" if self.state.size else ""
                fault = f"ended its list after {versions:,} records{of_all}" + f": {refusal}" * bool(refusal)
                if not (self.state.end and may_try_again):
                    return self._hold_date(fault, is_error=bool(refusal))
                # A record that changes meanwhile leaves a period that has an end, and that alone shortens the list.
                self.warnings.append(f"{fault}, so it was asked again.")
                self._new_list()
            elif records == versions:
                return None
            elif not may_try_again:
                return self._hold_date("changed its list twice while it was being read", is_error=False)
            elif not self._go_back(progress):  # A record that moves within a list may push another out of its page.
                return None
            may_try_again = False

    def _halve(self, refusal: SourceError) -> None:
        start = self.state.start
        if not (middle := self._calendar.middle(start, self.state.end)):
            raise SourceError(
                f"{refusal}, even for {self._calendar.written(start or self.state.end)} alone."
                " Load a dump that is newer than that, and harvest with --from the dump's date"
            )
        self._new_list(end=middle)

    def _hold_date(self, fault: str, *, is_error: bool) -> None:
        """The next harvest asks for this period again."""
        state = self.state
        self.state = state._replace(
            held_at=state.start if state.held_at is None else min(state.held_at, state.start),
            held_for=state.held_for or fault,
            has_failed=state.has_failed or is_error,
        )

    def _arguments(self) -> dict[str, str]:
        start, end = map(self._calendar.written, (self.state.start, self.state.end))
        given = {"metadataPrefix": self._source.prefix, "set": self._source.set_spec, "from": start, "until": end}
        return {name: value for name, value in given.items() if value}

    def _follow(self, progress: Progress) -> None:
        """The last page leaves its own token in the spool, so that a list is checked even after an interruption."""
        if not (token := self.state.token):
            self._spool.forget_listed()
        arguments = {"resumptionToken": token} if token else self._arguments()
        for number, answer in enumerate(self._client.pages("ListRecords", arguments)):
            if not number:
                progress.stage("Harvesting", answer.size)
                progress.advance(self._spool.listed()[1])
            items = list(answer.items())
            if self._saved_token and not items and not answer.token:
                raise SourceError("it has nothing for the saved token")
            fetched = [self._reader.read(item, answer.codec) for item in items]
            if not self._spool.size():
                self._require_marc(fetched)
            size = max(self.state.size, answer.size or 0)
            self.state, self._saved_token = self.state._replace(token=answer.token or self.state.token, size=size), ""
            self._require_news(items, self._spool.save(self._source, self.state, fetched))
            progress.advance(len(items))

    def _require_marc(self, items: list[Fetched]) -> None:
        live = [each for each in items if not each.is_deleted]
        if live and all(each.raw and b"datafield" not in each.raw for each in live):
            raise SourceError(f"its format {self._source.prefix} is not MARCXML or MarcXchange. Try another --prefix")

    def _require_news(self, items: list[Item], new: int) -> None:
        self._repeated_pages = 0 if new else self._repeated_pages + bool(items)
        if self._repeated_pages >= MOST_REPEATED_PAGES:
            raise SourceError(f"{MOST_REPEATED_PAGES:,} pages only repeated records, so its list seems to have no end")

    def _go_back(self, progress: Progress) -> bool:
        """Start the list again, from the earliest datestamp that is missing. False if none is.

        A list need not be in the order of its datestamps, so only its headers can tell.
        """
        progress.stage("Finding where to go on", None)
        self._new_list()
        try:
            size = max(map(self._note_headers, self._client.pages("ListIdentifiers", self._arguments())))
        except SourceError:
            self._new_list()
            return True
        (records, versions), start = self._spool.listed(), self.state.start
        if records == versions >= max(size, 1):
            if (first := self._spool.first_missing()) is None:
                return False
            if re.fullmatch(DATE, first) and start < first <= (self.state.end or first):
                with suppress(ValueError):
                    start = utc(first)
        self._new_list(start=start)
        return True

    def _note_headers(self, answer: Answer) -> int:
        """Returns the size that the page gives for its list."""
        items = list(answer.items())
        self._require_news(items, self._spool.note_listed(items))
        return answer.size or 0

"""The periods that a source is asked for, by its own clock.

A time is written as OAI-PMH writes one. A period includes both its ends, and an empty end is open.
"""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from ldauth.marc.serialisations.oai import Answer
from ldauth.publish.harvesting.client import SourceError

_SECOND, _HOUR, _DAY = timedelta(seconds=1), timedelta(hours=1), timedelta(days=1)
_FIRST = datetime(1970, 1, 1, tzinfo=UTC)


def utc(date: str) -> str:
    """From any ISO 8601 date or time. With no zone, it is in UTC already."""
    try:
        moment = datetime.fromisoformat(date.strip())
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except OverflowError as error:
        raise ValueError(date) from error
    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


class Calendar:
    """It counts in steps: days or seconds, as the source does."""

    def __init__(self, identity: Answer) -> None:
        self._step = _SECOND if "T" in identity.text("granularity") else _DAY
        self._earliest = 0
        with suppress(ValueError):
            self._earliest = self._steps(utc(identity.text("earliestDatestamp")))
        try:
            self.now = utc(identity.text("responseDate"))
            self.overlapping(self.now)
        except (ValueError, OverflowError):
            raise SourceError("its responseDate is no time, so its changes cannot be followed") from None

    def _steps(self, time: str) -> int:
        return (datetime.fromisoformat(time) - _FIRST) // self._step

    def _time(self, steps: int) -> str:
        return utc((_FIRST + steps * self._step).isoformat())

    def written(self, time: str) -> str:
        """As precisely as the source allows."""
        return time if self._step == _SECOND else time[: len("YYYY-MM-DD")]

    def overlapping(self, time: str) -> str:
        """Where to start so as to get all since then. A source may show a change some time after its datestamp."""
        return utc((datetime.fromisoformat(time) - max(self._step, _HOUR)).isoformat())

    def middle(self, start: str, end: str) -> str | None:
        """The end of a period's first half. None if it is only one step long."""
        last = self._steps(min(end or self.now, self.now))
        first = self._steps(start) if start else self._earliest if self._earliest < last else 0
        return self._time((first + last) // 2) if first < last else None

    def after(self, start: str, end: str, until: str) -> tuple[str, str] | None:
        """The next period, twice as long as this one. None if this one reaches `until`."""
        if not end or (until and self._steps(end) >= self._steps(until)):
            return None
        first, last = self._steps(start) if start else 0, self._steps(end)
        # Two periods share a second, in case the source compares `until` with fractions of one.
        following = last if self._step == _SECOND and first < last else last + 1
        last = following + 2 * (last - first) + 1
        return self._time(following), until if last >= self._steps(min(until or self.now, self.now)) else self._time(
            last
        )

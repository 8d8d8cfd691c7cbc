"""What became of the records that a command read: counts, errors, warnings and the rejected records."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ldauth.errors import LdauthError
from ldauth.marc import Entry, MarcError, RejectFile, Source, WarningLog, place, read, total_size
from ldauth.publish.jobs.progress import BYTES, Progress
from ldauth.settings import Settings

_MOST_ERRORS_KEPT = 50
_MOST_NOTICES = 50


@dataclass
class Report:
    """What became of the records that were read. `messages` are for people; the first ones are the errors."""

    read: int = 0
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    stale: int = 0
    deleted: int = 0
    rejected: int = 0
    warnings: int = 0
    failed: bool = False  # Some input was not taken, or the external store is behind.
    messages: list[str] = field(default_factory=list)
    profiles: list[str] = field(default_factory=list)  # Those that the records were read with.
    redirected: int = 0  # Deleted records whose successor the load showed, though no record names it.

    def counts(self) -> dict[str, int]:
        return {name: value for name, value in vars(self).items() if type(value) is int}

    def add(self, other: "Report") -> None:
        for name, count in other.counts().items():
            setattr(self, name, getattr(self, name) + count)
        self.failed |= other.failed
        self.messages += other.messages
        self.profiles = sorted({*self.profiles, *other.profiles})


class LoadLog:
    """Counts what is read, and keeps the errors, the warnings and the rejected records."""

    def __init__(self, rejects: RejectFile | None = None, on_reject: Callable[[Entry], None] | None = None) -> None:
        self.read = self.rejected = self.errors = 0
        self.warnings = WarningLog()
        self.unused_properties: Counter[str] = Counter()
        self._messages: list[str] = []
        self._notices: list[str] = []
        self._rejects, self._on_reject = rejects, on_reject

    def records(
        self, sources: Sequence[Source], settings: Settings, encoding: str | None, progress: Progress
    ) -> Iterator[Entry]:
        """The entries that hold a record. The others are accounted for here."""
        try:
            progress.stage("Reading", total_size(sources), BYTES)
            for entry in read(
                sources,
                encoding=encoding,
                max_record_bytes=settings.max_record_bytes,
                progress=progress.advance,
                language=settings.language,
            ):
                self.read += entry.number > 0
                if entry.warnings:
                    self.warn(entry, entry.warnings)
                if entry.notice and len(self._notices) < _MOST_NOTICES:
                    self._notices.append(f"{entry.source}: {entry.notice}.")
                if entry.unused:
                    self.unused_properties.update(entry.unused)
                if entry.packed:
                    yield entry
                elif entry.error:
                    self.reject(entry, entry.error)
        except MarcError as error:
            raise LdauthError(str(error)) from error

    def warn(self, entry: Entry, warnings: Iterable[tuple[str, str]]) -> None:
        for tag, cause in warnings:
            self.warnings.add(entry.source, entry.number, entry.identifier, tag, cause)

    def pass_over(self, entry: Entry, cause: str) -> None:
        """A record of another kind is no error, and does not count as read."""
        self.read -= 1
        self.warnings.add(entry.source, entry.number, entry.identifier, "", cause)

    def reject(self, entry: Entry, cause: str) -> None:
        self.errors += 1
        self.rejected += entry.number > 0
        if self._on_reject:
            self._on_reject(entry)
        if self._rejects and entry.number:
            self._rejects.add(entry)
        if self.errors <= _MOST_ERRORS_KEPT:
            self._messages.append(f"{place(entry.source, entry.number, entry.identifier)}: {cause.rstrip('.')}.")

    def messages(self, most: int = _MOST_ERRORS_KEPT) -> list[str]:
        messages = self._messages[:most]
        if self.errors > most:
            messages.append(f"And {self.errors - most:,} more errors. `ldauth check` lists them all.")
        if self._rejects and self._rejects.paths:
            messages.append(f"Rejected records are saved, unchanged, in {' and '.join(map(str, self._rejects.paths))}.")
        return messages + self._notices + self.warnings.lines()

    def refusal(self, reason: str) -> LdauthError:
        return LdauthError("\n".join([*self.messages(10 if self.read > self.rejected else 3), reason]))

    def require_records(self, *, strict: bool, outcome: str) -> None:
        """Raise unless there is something to publish."""
        if self.read == self.rejected:
            if self._rejects:
                self._rejects.discard()  # They are the whole input.
            raise self.refusal(f"No authority record could be read, so nothing was {outcome}.")
        if self.errors and strict:
            raise self.refusal(f"Nothing was {outcome}, because of --strict.")

    def report(self, added: int = 0, updated: int = 0, unchanged: int = 0, deleted: int = 0) -> Report:
        return Report(
            self.read,
            added,
            updated,
            unchanged,
            deleted=deleted,
            rejected=self.rejected,
            warnings=self.warnings.count,
            failed=bool(self.errors),
            messages=self.messages(),
        )


def temporary_rejects() -> RejectFile:
    """For a command that has no data folder to keep them in."""
    return RejectFile(Path(tempfile.gettempdir(), "ldauth-rejected"))

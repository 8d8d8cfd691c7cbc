"""The headings that need a person: each of them once, with what tells its candidates apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from textwrap import shorten
from typing import NamedTuple

from ldauth.authority.model import CITATIONS
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.linking.books.decision_tables import BETWEEN_BOOKS, is_for_one_book
from ldauth.linking.books.links import Result
from ldauth.linking.books.proof import LeftAlone, prove
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import AMBIGUOUS, CONFLICT, SUGGESTED
from ldauth.text.signs import heading_key

COLUMNS = (
    "heading", "count", "status", "uri", "label", "reason", "candidates", "titles", "record", "tag", "part", "thesaurus"
)  # fmt: skip
_MOST_BOOKS = 500  # A spreadsheet's cell holds some 32,000 characters.
_MOST_TITLES = 3
_NOTE_WIDTH = 160


class Doubt(NamedTuple):
    """`identity` is the same for all the fields that one decision would settle."""

    identity: tuple[object, ...]
    heading: str
    tag: str
    part: int
    thesaurus: str
    status: str
    reason: str
    candidates: tuple[StoredRecord, ...]


def doubts(matcher: Matcher, results: list[Result]) -> Iterator[Doubt]:
    for result in (each for each in results if not each.is_kept):
        point, match = result.point, result.match
        if stored := result.stored:
            try:
                prove(matcher, result, stored)
            except LeftAlone as cause:
                match = match if result.is_wider else match._replace(status=SUGGESTED, reason=str(cause))
        if match.status in (SUGGESTED, AMBIGUOUS, CONFLICT) or result.gone:
            heirs = [heir for each in result.gone for heir in matcher.catalog.successors(each)]
            candidates = tuple(dict.fromkeys((*heirs, *match.candidates)))
            before = point.parts[result.part - 1].label if result.is_within_place else point.author
            identity = heading_key(result.heading), result.kind, bool(result.part), point.thesaurus, before, candidates
            reason = match.reason or "its words are only like a record's"
            yield Doubt(
                identity, result.heading, point.tag, result.part, point.thesaurus, match.status, reason, candidates
            )


@dataclass
class _Heading:
    doubt: Doubt
    count: int = 0
    titles: dict[str, str] = field(default_factory=dict)  # By the name of each book.


class Review:
    def __init__(self) -> None:
        self._headings: dict[tuple[object, ...], _Heading] = {}

    def __len__(self) -> int:
        return len(self._headings)

    def add(self, book: str, title: str, found: Iterable[Doubt]) -> None:
        for doubt in found:
            heading = self._headings.setdefault(doubt.identity, _Heading(doubt))
            heading.count += 1
            if len(heading.titles) < _MOST_BOOKS:
                heading.titles[book] = title if len(heading.titles) < _MOST_TITLES else ""

    def rows(self, catalog: Catalog) -> Iterator[tuple[object, ...]]:
        """The commonest first."""
        for each in sorted(self._headings.values(), key=lambda heading: -heading.count):
            doubt, books = each.doubt, list(each.titles)
            live = [stored for stored in doubt.candidates if stored.state == LIVE]
            chosen = (catalog.uri(live[0]), live[0].label) if doubt.status == SUGGESTED and live else ("", "")
            if not doubt.part and not is_for_one_book(doubt.tag, doubt.part, live):
                books = books[:_MOST_TITLES]
            yield (
                *(doubt.heading, each.count, doubt.status, *chosen, doubt.reason),
                "\n".join(_described(catalog, stored) for stored in doubt.candidates),
                "\n".join(filter(None, each.titles.values())),
                *(BETWEEN_BOOKS.join(books), doubt.tag, doubt.part, doubt.thesaurus),
            )


def _described(catalog: Catalog, stored: StoredRecord) -> str:
    authority = catalog.authority(stored)
    notes = sorted(authority.notes, key=lambda note: note.kind in CITATIONS)
    titles = list(dict.fromkeys(work.title for work in catalog.works(stored) if work.title))
    facts = (
        "deleted" * (stored.state != LIVE),
        authority.entity.dates,
        shorten(notes[0].text, _NOTE_WIDTH, placeholder="…") if notes else "",
        *(f"“{shorten(title, _NOTE_WIDTH // 2, placeholder='…')}”" for title in titles[:_MOST_TITLES]),
    )
    told = "; ".join(filter(None, facts))
    return f"{catalog.uri(stored)} {stored.label}{f' [{told}]' * bool(told)}"

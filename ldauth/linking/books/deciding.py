"""Where a library's decisions hold, and what they make of a match."""

from collections.abc import Iterator

from ldauth.catalog import LIVE, StoredRecord
from ldauth.catalog.columns import MANUAL
from ldauth.catalog.read.decisions import KEEP, REJECTED, Decision
from ldauth.linking.books.access_points import AccessPoint
from ldauth.linking.books.description import key_of_name, name_of
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import AMBIGUOUS, LINKED, SUGGESTED, Match, fits

KEPT = Match(KEEP, MANUAL, reason="the library keeps these words")
_REFUSED = Match(REJECTED, MANUAL, reason="the library has rejected its link")


def keeps_words(matcher: Matcher, point: AccessPoint, start: int, end: int) -> bool:
    """Whether these parts hold a heading that the library keeps, or begin one."""
    spans = {(at, at + 1) for at in range(start, end)} | {(start, at) for at in range(start + 1, len(point.parts) + 1)}
    return any((decided := Decided.of(matcher, point, *each)) and decided.keeps_words for each in spans)


class Decided:
    """The decisions about the parts of a field that begin at `start`."""

    def __init__(self, matcher: Matcher, point: AccessPoint, start: int, found: list[Decision]) -> None:
        self._matcher, self._point, self._start = matcher, point, start
        profile = matcher.catalog.profiles.plain(point.is_marc21)
        book = key_of_name(name_of(point.book, 0, profile)) if point.book else None
        # Those made about this book, and for all that we can tell about this very field.
        self._own = [
            each for each in found if key_of_name(each.book) == book and (each.tag == point.tag or not each.is_for_all)
        ]
        self._all = self._own + [each for each in found if each.is_for_all and each not in self._own]

    @classmethod
    def of(cls, matcher: Matcher, point: AccessPoint, start: int, end: int) -> "Decided | None":
        found = [
            each for each in matcher.decisions(point.text(start, end)) if each.thesaurus in (None, point.thesaurus)
        ]
        return cls(matcher, point, start, found) if found else None

    @property
    def keeps_words(self) -> bool:
        return any(each.verdict == KEEP for each in self._all)

    def link(self, found: Match) -> tuple[Match, bool] | None:
        """The library's link, and whether it was made for this book. In another book an identifier outweighs it."""
        refused = self._refused(self._own)
        is_identified = found.status == LINKED and found.method == "identifier"
        for decision, stored in self._records(LINKED, self._all):
            is_own = decision in self._own
            if stored.state != LIVE or not self._matcher.may_match(stored) or (not is_own and refused & {stored, None}):
                continue
            if self._fits(decision, stored, is_own) and (is_own or not is_identified or stored in found.candidates):
                return Match(LINKED, MANUAL, (stored,)), is_own
        return None

    def without_rejected(self, found: Match) -> Match:
        """The namesake that is left is only a suggestion."""
        refused = self._refused(self._all)
        rest = tuple(each for each in found.candidates if refused.isdisjoint((each, self._survivor(each))))
        if None in refused or (found.candidates and not rest):
            return _REFUSED
        if rest != found.candidates and found.status == AMBIGUOUS and len(rest) == 1:
            return found._replace(status=SUGGESTED, candidates=rest, reason="the library has rejected its namesakes")
        return found._replace(candidates=rest)

    def _refused(self, decisions: list[Decision]) -> set[StoredRecord | None]:
        """None stands for any record."""
        refused: set[StoredRecord | None] = {stored for _, stored in self._records(REJECTED, decisions)}
        for each in decisions:
            if each.verdict == REJECTED and not each.record and (each.tag == self._point.tag or each in self._own):
                refused.add(None)
        return refused

    def _records(self, verdict: str, decisions: list[Decision]) -> Iterator[tuple[Decision, StoredRecord]]:
        for each in decisions:
            if each.verdict == verdict and each.record:
                yield each, self._survivor(self._matcher.catalog.get([each.record])[0])

    def _survivor(self, stored: StoredRecord) -> StoredRecord:
        return self._matcher.catalog.survivor(stored)

    def _fits(self, decision: Decision, stored: StoredRecord, is_own: bool) -> bool:
        """The same words are another heading in another thesaurus or kind of field, or after an author or a place."""
        point, start, traits = self._point, self._start, self._matcher.traits(stored)
        kind, is_same_place = point.parts[start].kind, bool(decision.part) == bool(start)
        if is_own and is_same_place and decision.tag == point.tag and (not start or decision.part == start):
            return True
        if point.author or point.is_within_place(start):
            return False
        if decision.thesaurus is None and not traits.is_in(point.thesaurus or point.implied_thesaurus):
            return False
        if start and not is_same_place and not traits.is_subdivision:
            return False
        return fits(kind, stored.kind) or (decision.tag == point.tag and not start and is_same_place)

"""An access point's links: by identifier, by the whole string, then part by part."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.authority.model import Subfields
from ldauth.catalog import StoredRecord
from ldauth.linking.books.access_points import AccessPoint
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import CONFLICT, LINKED, NO_MATCH, Match, Wanted
from ldauth.text.folding import fold

# Each stretch of parts is tried with each record that the field's identifiers name.
_MOST_PARTS = _MOST_NAMED = 20
# The order in which identifier subfields are believed.
_TRUST = {
    "R": 0,  # A URI, in UNIMARC.
    "3": 1,  # A record number, in UNIMARC.
    "0": 2,  # A record number or URI, in MARC 21.
    "9": 3,  # A number that is local to a library system, which may not be this one.
    "o": 4,  # The name's ISNI.
    "1": 5,  # The URI of the thing.
}


class Result(NamedTuple):
    """It stands for the parts from `part` up to `end`. With `is_wider`, the record is only that of
    the work that it is a version of, or of the body that it is a unit of.
    """

    point: AccessPoint
    part: int
    end: int
    match: Match
    is_wider: bool = False

    @property
    def heading(self) -> str:
        return self.point.text(self.part, self.end)

    @property
    def stored(self) -> StoredRecord | None:
        return self.match.candidates[0] if self.match.status == LINKED else None

    @property
    def is_whole(self) -> bool:
        return self.part == 0 and self.end == len(self.point.parts) and not self.is_wider

    @property
    def role(self) -> str:
        """What the record is to the book, if anything. A form subdivision says what the book is, not its subject."""
        if self.part == 0:
            return self.point.role
        if Kind.FORM in (self.point.parts[self.part].kind, self.match.candidates[0].kind):
            return "form"
        return "subject" if self.point.role == "subject" else ""


def link(matcher: Matcher, point: AccessPoint) -> Iterator[Result]:
    """The main heading, whatever becomes of it, and each subdivision that is linked."""
    loose = _named(matcher, point.loose)
    start = 0
    while start < len(point.parts):
        result = _span(matcher, point, start, loose)
        if start == 0 or result.stored:
            yield result
        start = result.end


def _named(matcher: Matcher, identifiers: Subfields) -> list[StoredRecord]:
    if not identifiers:
        return []
    found = (stored for code, value in sorted(identifiers, key=_trust) for stored in matcher.holders(code, value))
    return list(dict.fromkeys(found))[:_MOST_NAMED]


def _trust(identifier: tuple[str, str]) -> int:
    return _TRUST[identifier[0]]


def _span(matcher: Matcher, point: AccessPoint, start: int, loose: list[StoredRecord]) -> Result:
    """One record may stand for several parts, up to the next that has its own identifier."""
    parts, part = point.parts, point.parts[start]
    wanted = Wanted(part.kind, point.thesaurus, point.use, is_subdivision=start > 0)
    limit = min(len(parts), start + _MOST_PARTS)
    last = start + 1
    while last < limit and not parts[last].identifiers:
        last += 1
    ends = range(last, start, -1)
    own = _named(matcher, part.identifiers)
    following = _named(matcher, parts[last].identifiers) if last < len(parts) else []
    if len(parts) > 1 and (own or loose or following):
        # Some systems write a number after its part, where it seems to be the next one's.
        for end in ends:
            text = point.text(start, end)
            for stored in own + loose + following:
                if matcher.is_named(stored, text):
                    if (match := matcher.by_identifier([stored], "", wanted)).status == LINKED:
                        return Result(point, start, end, match)
    if start == 0 and loose:
        own += [stored for stored in loose if not any(matcher.is_named(stored, other.label) for other in parts[1:])]
    elif start and own:
        own = [stored for stored in own if not matcher.is_named(stored, parts[start - 1].label)]
    if own:
        end = min(last, start + 1 + own[0].label.count("--"))
        result = Result(point, start, end, matcher.by_identifier(own, point.text(start, end), wanted))
        if result.match.status != CONFLICT or not _is_from_elsewhere(matcher, part.identifiers + point.loose):
            return result._replace(is_wider=_is_wider(matcher, result))
    for end in ends:
        result = _by_heading(matcher, point, start, end, wanted)
        if result.match.method in ("heading", "variant") and result.match.status != CONFLICT:
            break
    if result.match == NO_MATCH and start == 0 and not point.author:
        result = Result(point, start, end, matcher.close(part.label, wanted))
    match = result.match
    if (part.identifiers or point.loose) and len(match.candidates) == 1 and match.status != CONFLICT:
        if matcher.is_another(match.candidates[0], part.identifiers + (point.loose if result.is_whole else [])):
            conflict = match._replace(status=CONFLICT, reason="the record with this heading has another identifier")
            return result._replace(match=NO_MATCH if match.method == "close" else conflict)
    return result


def _is_from_elsewhere(matcher: Matcher, identifiers: Subfields) -> bool:
    """When its shared numbers name no record here, a field's local number is another system's, and fits by chance."""
    shared = [(code, value) for code, value in identifiers if code != "9"]
    return bool(shared) and not _named(matcher, shared)


def _is_wider(matcher: Matcher, result: Result) -> bool:
    """Whether the record's heading ends before the field's last subfield."""
    stored, subfields = result.stored, result.point.parts[result.part].subfields[:_MOST_PARTS]
    if not stored or len(subfields) < 2 or stored.kind in (Kind.PERSON, Kind.FAMILY):
        return False
    starts = accumulate(f" {fold(value)}" for _, value in subfields[:-1])
    return f" {fold(stored.label)}".endswith(tuple(starts)) and not matcher.had_name(stored, result.heading)


def _by_heading(matcher: Matcher, point: AccessPoint, start: int, end: int, wanted: Wanted) -> Result:
    text = point.text(start, end)
    if start or not point.author:
        match = matcher.by_heading(text, wanted)
        if match.status == CONFLICT and point.is_government and not start:
            match = matcher.by_heading(text, wanted._replace(kind=Kind.PLACE))
        return Result(point, start, end, match)
    # A uniform title is entered under its author, and the bare title may be another author's work.
    under_author = wanted._replace(kind=Kind.NAME_TITLE)
    match = matcher.by_heading(f"{point.author}. {text}", under_author)
    if match.status != LINKED and end == 1 and point.work not in ("", text):
        if (of_work := matcher.by_heading(f"{point.author}. {point.work}", under_author)).status == LINKED:
            return Result(point, start, end, of_work, is_wider=True)
    if match.status != LINKED and not point.is_marc21:  # Only there may a work with an author be under its title.
        match = matcher.by_heading(text, wanted)
    return Result(point, start, end, match)

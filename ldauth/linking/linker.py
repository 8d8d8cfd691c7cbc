"""An access point's links: by identifier, by the whole string, then part by part."""

from collections.abc import Iterator
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog import StoredRecord
from ldauth.linking.access_points import AccessPoint
from ldauth.linking.matcher import CONFLICT, LINKED, UNMATCHED, Match, Matcher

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
    point: AccessPoint
    part: int
    heading: str
    match: Match

    @property
    def stored(self) -> StoredRecord | None:
        return self.match.candidates[0] if self.match.status == LINKED else None


def link(matcher: Matcher, point: AccessPoint) -> Iterator[Result]:
    """The main heading, whatever becomes of it, and each subdivision that is linked."""
    loose = _named(matcher, point.loose)
    start = 0
    while start < len(point.parts):
        end, match = _span(matcher, point, start, loose)
        if start == 0 or match.status == LINKED:
            yield Result(point, start, point.text(start, end), match)
        start = end


def _named(matcher: Matcher, identifiers: list[tuple[str, str]]) -> list[StoredRecord]:
    found = (stored for code, value in sorted(identifiers, key=_trust) for stored in matcher.holders(code, value))
    return list(dict.fromkeys(found))[:_MOST_NAMED]


def _trust(identifier: tuple[str, str]) -> int:
    return _TRUST[identifier[0]]


def _span(matcher: Matcher, point: AccessPoint, start: int, loose: list[StoredRecord]) -> tuple[int, Match]:
    """One record may stand for several parts, up to the next that has its own identifier."""
    parts, part = point.parts, point.parts[start]
    limit = min(len(parts), start + _MOST_PARTS)
    last = next((at for at in range(start + 1, limit) if parts[at].identifiers), limit)
    ends = range(last, start, -1)
    own = _named(matcher, part.identifiers)
    if len(parts) > 1:
        for end in ends:
            text = point.text(start, end)
            for stored in own + loose:
                if matcher.is_named(stored, text):
                    match = matcher.by_identifier([stored], "", part.kind if start == 0 else Kind.OTHER)
                    if match.status == LINKED:
                        return end, match
    if start == 0:
        own += [stored for stored in loose if not any(matcher.is_named(stored, other.label) for other in parts[1:])]
    if own:
        end = min(last, start + 1 + own[0].label.count("--"))
        return end, matcher.by_identifier(own, point.text(start, end), part.kind if start == 0 else Kind.OTHER)
    for end in ends:
        match = _by_heading(matcher, point, point.text(start, end), part.kind)
        if (
            match.status == LINKED
            or (match.method in ("heading", "variant") and match.status != CONFLICT)
            or end == start + 1
        ):
            break
    identifiers = part.identifiers + (point.loose if len(parts) == 1 else [])
    if match.status == LINKED and matcher.is_another(match.candidates[0], identifiers):
        return end, Match(CONFLICT, match.method, match.candidates)
    return end, matcher.close(part.label, part.kind) if match.status == UNMATCHED and start == 0 else match


def _by_heading(matcher: Matcher, point: AccessPoint, text: str, kind: Kind) -> Match:
    if not point.author:
        return matcher.by_heading(text, kind)
    # A uniform title is entered under its author, and the bare title may be another author's work.
    for title in dict.fromkeys((text, point.parts[0].subfields[0][1] if point.parts[0].subfields else text)):
        if (match := matcher.by_heading(f"{point.author}. {title}", Kind.NAME_TITLE)).status == LINKED:
            return match
    return matcher.by_heading(text, kind)

"""An access point's links: by identifier, by the whole string, then part by part."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.authority.model import WORKS, Subfields
from ldauth.catalog import DEPRECATED, LIVE, StoredRecord
from ldauth.linking.books.access_points import AccessPoint, access_points
from ldauth.linking.books.deciding import KEPT, Decided, keeps_words
from ldauth.linking.books.description import latest_year
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.names import coded_dates, parse
from ldauth.linking.matcher.outcomes import CONFLICT, LINKED, NO_MATCH, SUGGESTED, UNMATCHED, Match, Wanted
from ldauth.marc import Record
from ldauth.profiles import Profile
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
_OF_MAIN_HEADING = "its words are a variant of a main heading, which may have another form as a subdivision"


class Result(NamedTuple):
    """It stands for the parts from `part` up to `end`. With `is_wider`, the record is only that of
    the work that it is a version of, or of the body that it is a unit of.

    `is_kept` words must stay. `is_decided_here` says that the library linked it in this very book.
    """

    point: AccessPoint
    part: int
    end: int
    match: Match
    is_wider: bool = False
    is_kept: bool = False
    is_decided_here: bool = False

    @property
    def heading(self) -> str:
        return self.point.text(self.part, self.end)

    @property
    def stored(self) -> StoredRecord | None:
        return self.match.candidates[0] if self.match.status == LINKED else None

    @property
    def gone(self) -> tuple[StoredRecord, ...]:
        """The deleted records with no successor that it still names."""
        if self.match.status != CONFLICT:
            return self.match.gone
        return tuple(each for each in self.match.candidates if each.state == DEPRECATED and not each.successor)

    @property
    def kind(self) -> Kind:
        """As the field has it."""
        return self.point.parts[self.part].kind

    @property
    def is_whole(self) -> bool:
        return self.part == 0 and self.end == len(self.point.parts) and not self.is_wider

    @property
    def is_within_place(self) -> bool:
        return self.point.is_within_place(self.part)

    @property
    def identifiers(self) -> Subfields:
        """Those of the field that are, or may be, this part's."""
        return self.point.parts[self.part].identifiers + (self.point.loose if self.part == 0 else [])

    @property
    def role(self) -> str:
        """What the record is to the book, if anything. A form subdivision says what the book is, not its subject."""
        if self.part == 0:
            return self.point.role
        if Kind.FORM in (self.kind, self.match.candidates[0].kind):
            return "form"
        return "subject" if self.point.role == "subject" else ""


def links_of(matcher: Matcher, book: Record, profile: Profile) -> list[Result]:
    return [result for point in access_points(book, profile) for result in link(matcher, point)]


def link(matcher: Matcher, point: AccessPoint) -> Iterator[Result]:
    """The main heading, whatever becomes of it, and each subdivision that is linked or that a person should see."""
    result = _decided(matcher, _span(matcher, point, 0, _named(matcher, point.loose)))
    yield result if result.is_decided_here else _unless_unborn(matcher, result)
    # A subdivision's own identifier is not the library system's for the whole field, nor another part's.
    loose = _named(matcher, [each for each in point.loose if each[0] != "9"]) if len(point.parts) > 1 else []
    while result.end < len(point.parts):
        loose = [stored for stored in loose if stored not in result.match.candidates]
        result = _span(matcher, point, result.end, loose)
        is_shown = result.match.method == "identifier" or result.stored
        if result.stored and result.match.method != "identifier":
            result = _as_subdivision(matcher, result, result.stored)
        result = _decided(matcher, result)
        if is_shown or result.stored:
            yield result


def _decided(matcher: Matcher, result: Result) -> Result:
    """The library's word comes last. A string that has a record of its own is not bound by a link of its start."""
    point, start = result.point, result.part
    if not matcher.has_decisions or (len(point.parts) == 1 and not matcher.decisions(result.heading)):
        return result
    for end in range(min(len(point.parts), start + _MOST_PARTS), result.end - 1 if result.stored else start, -1):
        if (decided := Decided.of(matcher, point, start, end)) and (found := decided.link(result.match)):
            result = Result(point, start, end, found[0], is_decided_here=found[1])
            result = result._replace(is_wider=_is_wider(matcher, result) or _is_only_author(result))
            break
    else:
        if decided := Decided.of(matcher, point, start, result.end):
            result = result._replace(match=decided.without_rejected(result.match))
    if keeps_words(matcher, point, start, result.end):
        return result._replace(is_kept=True, match=result.match if result.stored else KEPT)
    return result


def _is_only_author(result: Result) -> bool:
    return result.kind in WORKS and result.match.candidates[0].kind not in WORKS


def _unless_unborn(matcher: Matcher, result: Result) -> Result:
    point, match = result.point, result.match
    if match.status not in (LINKED, SUGGESTED) or (stored := match.candidates[0]).kind != Kind.PERSON:
        return result
    if not point.book or point.is_of_copy or not (year := latest_year(point.book, point.is_marc21)):
        return result
    born = coded_dates(matcher.traits(stored)).born
    if not born and not (name := parse(stored.label, Kind.PERSON)).qualifiers:  # Or they may be years of activity.
        born = name.dates.born
    if not born or born[0] <= year:
        return result
    reason = f"the book, of {year}, appeared before this person was born"
    return result._replace(match=match._replace(status=CONFLICT, reason=reason))


def _as_subdivision(matcher: Matcher, result: Result, stored: StoredRecord) -> Result:
    """What the words of a main heading's record prove, when they stand after another heading."""
    match = result.match
    if result.is_within_place and "(" not in result.heading:
        within = result.point.parts[result.part - 1].label
        match = Match(UNMATCHED, reason=f"it lies within {within}, so its name alone does not tell which place it is")
    elif match.method == "variant" and not matcher.traits(stored).is_subdivision:
        if not any(form.kind is result.kind for form in matcher.authority(stored).subdivision_forms):
            match = match._replace(status=SUGGESTED, reason=_OF_MAIN_HEADING)
    return result._replace(match=match)


def _named(matcher: Matcher, identifiers: Subfields) -> list[StoredRecord]:
    if not identifiers:
        return []
    found = (stored for code, value in sorted(identifiers, key=_trust) for stored in matcher.identified_by(code, value))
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
    if loose or part.identifiers or last < len(parts):
        if identified := _by_identifier(matcher, point, start, ends, loose, wanted):
            return identified
    if point.implied_thesaurus and not point.thesaurus:
        wanted = wanted._replace(thesaurus=point.implied_thesaurus)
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


def _by_identifier(
    matcher: Matcher, point: AccessPoint, start: int, ends: range, loose: list[StoredRecord], wanted: Wanted
) -> Result | None:
    parts, last, has = point.parts, ends[0], matcher.forms.has
    own = _named(matcher, parts[start].identifiers)
    if len(parts) > 1:
        # Some systems write a number after its part, where it seems to be the next one's.
        named = own + loose + (_named(matcher, parts[last].identifiers) if last < len(parts) else [])
        for end in ends if named else ():
            text = point.text(start, end)
            for stored in named:
                if has(stored, text) and (match := matcher.by_identifier([stored], text, wanted)).status == LINKED:
                    return Result(point, start, end, match)
    if start == 0:
        own += [stored for stored in loose if not any(has(stored, other.label) for other in parts[1:])]
    else:
        own = [stored for stored in own if not has(stored, parts[start - 1].label)]
    if not own:
        return None
    if len(own) > 1:
        own = _ours_last(matcher, own, point.loose, point.text(start, last))
    end = _end_for(matcher, point, start, ends, own[0])
    result = Result(point, start, end, matcher.by_identifier(own, point.text(start, end), wanted))
    if result.match.status == CONFLICT and _fits_by_chance(matcher, result):
        return None
    return result._replace(is_wider=_is_wider(matcher, result))


def _ours_last(matcher: Matcher, named: list[StoredRecord], identifiers: Subfields, text: str) -> list[StoredRecord]:
    """A cataloguer who links a field anew may leave in it the URI that we gave it, which the words then belie."""
    keys = {matcher.catalog.uris.key_in(value) for _, value in identifiers}
    return sorted(named, key=lambda stored: stored.key in keys and not matcher.forms.has(stored, text))


def _end_for(matcher: Matcher, point: AccessPoint, start: int, ends: range, stored: StoredRecord) -> int:
    """Where the words end that a record stands for: after a form that it had, or as many parts as its heading has."""
    survivor = matcher.catalog.survivor(stored)
    had = (end for end in ends if len(ends) > 1 and matcher.forms.has_or_had(survivor, point.text(start, end)))
    return next(had, min(ends[0], start + 1 + stored.label.count("--")))


def _fits_by_chance(matcher: Matcher, result: Result) -> bool:
    """When its shared numbers name no record here, a field's local number is another system's.

    It is this one's after all if it names a deleted record with such words.
    """
    point = result.point
    shared = [each for each in point.parts[result.part].identifiers + point.loose if each[0] != "9"]
    gone = (each for each in result.match.candidates if matcher.catalog.survivor(each).state != LIVE)
    return bool(shared) and not _named(matcher, shared) and not any(matcher.is_like(e, result.heading) for e in gone)


def _is_wider(matcher: Matcher, result: Result) -> bool:
    """Whether the record's heading ends before the field's last subfield."""
    stored, subfields = result.stored, result.point.parts[result.part].subfields[:_MOST_PARTS]
    if not stored or len(subfields) < 2 or stored.kind in (Kind.PERSON, Kind.FAMILY):
        return False
    starts = accumulate(f" {fold(value)}" for _, value in subfields[:-1])
    return f" {fold(stored.label)}".endswith(tuple(starts)) and not matcher.forms.has_or_had(stored, result.heading)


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


def link_name(matcher: Matcher, name: AccessPoint) -> Result:
    """The name that a field begins with. The field's identifiers are mostly the whole's, and count only if they fit."""
    if name.loose and (result := next(link(matcher, name))).stored and result.match.method == "identifier":
        return result
    return next(link(matcher, name._replace(loose=[])))

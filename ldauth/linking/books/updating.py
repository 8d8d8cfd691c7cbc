"""Bringing a book's linked access points to their authorized form."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.authority.model import Subfields
from ldauth.catalog import StoredRecord
from ldauth.catalog.forms import OTHER_SCRIPT
from ldauth.catalog.read import lookup
from ldauth.linking.books.access_points import IDENTIFIERS, SUBDIVISION_KINDS, AccessPoint, access_points, tag_for
from ldauth.linking.books.authorized import Authorized, authorized, closed, non_filing, punctuated, wording
from ldauth.linking.books.links import Result, link
from ldauth.linking.books.numbers import linked_subfields
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import TERM_KINDS
from ldauth.linking.matcher.identifiers import renumbered
from ldauth.marc import Field, Record
from ldauth.profiles import Profile
from ldauth.text.folding import fold

_MOST_ROUNDS = 3
_PUNCTUATION_OMITTED = ("c", "n")  # MARC 21's label/18.
_NON_FILING_SECOND = ("240", "830")  # In other titles the first indicator counts the article's characters.
_SAYS_MORE = "the field says more than its record's heading"
REWRITTEN, RENUMBERED, REMOVED, LEFT = "rewritten", "renumbered", "removed", "left alone"


class Updated(NamedTuple):
    """`changes` has a text for each result, which is empty if it is at most given its link."""

    record: Record
    changes: list[str]


class _Unwritable(Exception):
    """The heading cannot safely take the field's place. The message is the cause."""


class Updater:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher, self._catalog = matcher, matcher.catalog
        self._authorized = lru_cache(20_000)(partial(authorized, self._catalog))

    def update(self, record: Record, profile: Profile, results: list[Result]) -> Updated:
        """The record with its links, and with their headings and numbers as they now are."""
        record, changes = self._round(record, results)
        if not (changed := _changed_fields(results, changes)):
            return Updated(record, changes)
        # New words may complete a subject string, or the author of a title, and a second run must find nothing to do.
        for _ in range(_MOST_ROUNDS):
            again = [each for point in access_points(record, profile) for each in link(self._matcher, point)]
            record, later = self._round(record, again)
            changed |= (more := _changed_fields(again, later))
            if not more:
                break
        kept = _join_twins(record.fields, changed, IDENTIFIERS[profile.is_marc21])
        for at, result in enumerate(results):
            field = record.fields[index := result.point.position]
            if index in kept and result.part == 0:
                changes[at] = f"{REMOVED}: the same as {_shown(record.fields[kept[index]])}"
            elif changes[at] in (REWRITTEN, RENUMBERED):
                changes[at] += f": {_shown(field)}"
        return Updated(
            Record(record.leader, [each for at, each in enumerate(record.fields) if at not in kept]), changes
        )

    def _round(self, record: Record, results: list[Result]) -> Updated:
        fields, changes = list(record.fields), []
        for result in reversed(results):  # So that a change moves no part that is still to come.
            if stored := result.stored:
                index = result.point.position
                fields[index], change = self._updated(fields[index], result, stored, record.leader)
            else:
                change = result.match.reason and f"{LEFT}: {result.match.reason}"
            changes.append(change)
        return Updated(Record(record.leader, fields), changes[::-1])

    def _updated(self, field: Field, result: Result, stored: StoredRecord, leader: str) -> tuple[Field, str]:
        try:
            new = self._rewritten(field, result, stored, leader[18] in _PUNCTUATION_OMITTED)
            change = REWRITTEN if new != field else ""
        except _Unwritable as cause:
            new, change = field, f"{LEFT}: {cause}"
        codes, before = IDENTIFIERS[result.point.is_marc21], new.subfields
        subfields = [
            (code, renumbered(self._catalog, code, value, stored) if code in codes else value) for code, value in before
        ]
        if subfields != before:
            change = REWRITTEN if new != field else RENUMBERED
        subfields = linked_subfields(self._matcher, subfields, result)
        if change in (REWRITTEN, RENUMBERED) and result.is_whole:  # It may have had the survivor's number too.
            subfields = [
                each for at, each in enumerate(subfields) if each[0] not in codes or each not in subfields[:at]
            ]
        return new if subfields == before else Field.build(new.tag, new.indicators, subfields), change

    def _rewritten(self, field: Field, result: Result, stored: StoredRecord, omits_punctuation: bool) -> Field:
        point, subfields = result.point, field.subfields
        positions = [at for part in point.parts[result.part : result.end] for at in part.positions]
        if result.is_wider:
            raise _Unwritable(_SAYS_MORE)
        if not positions:
            return field
        old = [subfields[at] for at in positions]
        try:
            heading = self._heading_for(result, stored, old)
            if sorted(wording(old)) == sorted(wording(heading.subfields)) or self._is_other_script(result, stored):
                return field
            tag = field.tag if result.part else _tag(field, point, heading, stored)
        except _Unwritable:
            if f" {fold(stored.label)}".endswith(f" {fold(result.heading)}"):  # There was nothing to correct.
                return field
            raise
        new = heading.subfields
        if point.is_marc21:
            following = next((code for code, _ in subfields[positions[-1] + 1 :] if code.islower()), "")
            *new, (code, text) = punctuated(heading, omits_punctuation)
            new.append((code, text if omits_punctuation else closed(text, old[-1][1], following, field.tag)))
        rest = [each for at, each in enumerate(subfields) if at > positions[0] and at not in positions]
        indicators = field.indicators if result.part else _indicators(field, tag, heading, point.is_marc21)
        return Field.build(tag, indicators, [*subfields[: positions[0]], *new, *rest])

    def _is_other_script(self, result: Result, stored: StoredRecord) -> bool:
        """A heading in another script is authorized too."""
        forms = lookup.forms_of(self._catalog, stored)
        text = fold(result.heading)
        return text != fold(stored.label) and any(
            each.rank == OTHER_SCRIPT and fold(each.label) == text for each in forms
        )

    def _heading_for(self, result: Result, stored: StoredRecord, old: Subfields) -> Authorized:
        """As much of the record's heading as belongs in this place of the field."""
        point, subdivisions = result.point, SUBDIVISION_KINDS[result.point.is_marc21]
        if not (heading := self._authorized(stored, point.is_marc21)):
            raise _Unwritable("its heading has no sure equivalent in this format")
        new = heading.subfields
        codes = [code for code, _ in new]
        if "1" in codes or "1" in dict(old):
            raise _Unwritable("its heading is in embedded fields")
        if result.part:
            is_qualified_place = point.is_marc21 and old[0][0] == "z" and "(" in stored.label
            if is_qualified_place or not set(codes[1:]) <= subdivisions.keys():
                raise _Unwritable("its heading has another form as a subdivision")
            new = [(codes[0] if codes[0] in subdivisions else old[0][0], new[0][1]), *new[1:]]
        elif point.author and "t" in codes:
            (_, title), *rest = new[codes.index("t") :]
            heading, new = heading._replace(family=point.family, indicators="  "), [("a", title), *rest]
        if any(code in point.extras for code, _ in new) or (point.tag[0] != "6" and "--" in stored.label):
            raise _Unwritable("its heading has a part that this field cannot hold")
        if self._says_more(result, stored, old, new):
            raise _Unwritable(_SAYS_MORE)
        return heading._replace(subfields=new)

    def _says_more(self, result: Result, stored: StoredRecord, old: Subfields, new: Subfields) -> bool:
        """The number may be that of a wider record whose heading has changed."""
        is_longer = result.match.method == "identifier" and stored.kind != Kind.PERSON and len(old) > len(new)
        return is_longer and not self._matcher.had_name(stored, result.heading)


def _changed_fields(results: list[Result], changes: list[str]) -> set[int]:
    return {
        each.point.position for each, change in zip(results, changes, strict=True) if change in (REWRITTEN, RENUMBERED)
    }


def _tag(field: Field, point: AccessPoint, heading: Authorized, stored: StoredRecord) -> str:
    kind = point.parts[0].kind
    is_term = kind in TERM_KINDS and stored.kind in TERM_KINDS
    is_government = stored.kind == Kind.PLACE and point.family == "10" and point.tag[0] != "6"
    if heading.family == point.family or is_term or is_government:
        return field.tag
    # A relator has another code in a meeting, and a $6 ties the field's tag to its twin in another script.
    is_tied = point.is_marc21 and (
        field.first("6") or (field.first("e") + field.first("j") and "11" in (point.family, heading.family))
    )
    if is_tied or not (tag := tag_for(point, heading.family)):
        raise _Unwritable("its heading needs another tag")
    return tag


def _indicators(field: Field, tag: str, heading: Authorized, is_marc21: bool) -> str:
    """Those that describe the heading come from its record. The others, such as the thesaurus, stay."""
    first, second = field.indicators[0], field.indicators[1]
    if not is_marc21:
        own = field.indicators if tag == field.tag else "  "
        if heading.family == "00" and heading.indicators[1] in "01":
            return own[0] + heading.indicators[1]
        return heading.indicators if heading.family == "10" and re.match("[01][012]", heading.indicators) else own
    if tag in _NON_FILING_SECOND:
        return first + non_filing(heading)
    if tag[1:] == "30":
        return non_filing(heading) + second
    if heading.family in ("00", "10", "11") and heading.indicators[0].isdigit():
        return heading.indicators[0] + second
    return ("1" if tag[1:] == "10" else first if tag == field.tag else " ") + second


def _join_twins(fields: list[Field], changed: set[int], identifiers: str) -> dict[int, int]:
    """Finds each field that has become the same as an earlier one, and gives that one its identifiers."""
    tags = {fields[index].tag for index in changed}
    firsts: dict[tuple[object, ...], int] = {}
    twins = {}
    for index, field in enumerate(fields):
        if field.tag in tags:
            text = wording([each for each in field.subfields if each[0] not in identifiers])
            first = firsts.setdefault((field.tag, field.indicators, *text), index)
            if first != index and not changed.isdisjoint((first, index)):
                twins[index], own = first, fields[first].subfields
                # A $3 means the part after it, so it cannot be moved.
                more = [each for each in field.subfields if each[0] in identifiers.replace("3", "") and each not in own]
                fields[first] = Field.build(field.tag, field.indicators, own + more)
    return twins


def _shown(field: Field) -> str:
    """As manuals print it."""
    return f"{field.tag} {field.indicators.replace(' ', '#')} " + "".join(
        f"${code}{value}" for code, value in field.subfields
    )

"""Giving a book's fields their links and their authorized words, where `proof` allows it."""

from contextlib import suppress
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog import StoredRecord
from ldauth.linking.books.access_points import access_points, author_among, leading_names
from ldauth.linking.books.authorized import wording
from ldauth.linking.books.deciding import KEPT
from ldauth.linking.books.links import Result, link, link_name
from ldauth.linking.books.numbers import Numbers
from ldauth.linking.books.proof import LeftAlone, Proof, prove
from ldauth.linking.books.rewriting import Rewriter
from ldauth.linking.books.tags import IDENTIFIERS
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import Likeness, compare
from ldauth.linking.matcher.names import parse
from ldauth.linking.matcher.outcomes import NO_MATCH, SUGGESTED
from ldauth.marc import Field, Record
from ldauth.profiles import Profile

REWRITTEN, RENUMBERED, REMOVED, LEFT = "rewritten", "renumbered", "removed", "left alone"
_CHANGES = (REWRITTEN, RENUMBERED)
_MOST_ROUNDS = 4
_OTHER_AUTHOR = "the work's record has another name before its title"


class Updated(NamedTuple):
    """`changes` has a text for each result, which is empty if it is at most given its link."""

    record: Record
    changes: list[str]


class _Step(NamedTuple):
    """A field after one round, with the change for each of its results, and the records that it is proven to name."""

    field: Field
    changes: list[str]
    proven: tuple[int, ...] = ()

    @property
    def change(self) -> str:
        return next((each for each in _CHANGES if each in self.changes), "")


class Updater:
    """Without `rewrites` it only adds links."""

    def __init__(self, matcher: Matcher, numbers: Numbers, *, rewrites: bool) -> None:
        self._matcher, self._numbers, self._rewrites = matcher, numbers, rewrites
        self._rewriter = Rewriter(matcher.catalog)

    def update(self, record: Record, profile: Profile, results: list[Result]) -> Updated:
        first = last = self._round(record, profile, results)
        changed: dict[int, str] = {}
        # New words may complete a subject string, or the author of a title, and a second run must find nothing to do.
        for _ in range(_MOST_ROUNDS):
            record = Record(record.leader, [last[at].field if at in last else f for at, f in enumerate(record.fields)])
            if not (more := {at: step.change for at, step in last.items() if step.change}):
                break
            changed |= {at: change for at, change in more.items() if changed.get(at) != REWRITTEN}
            points = (each for each in access_points(record, profile) if each.position in more or each.is_paired)
            last = last | self._round(record, profile, [r for each in points for r in link(self._matcher, each)])
        twins = _join_twins(record.fields, last, changed, profile) if changed and self._rewrites else {}
        changes = []
        for at, step in first.items():
            own = step.changes
            if own[0].startswith(LEFT) and last[at].proven:  # Its author's new name has made it right.
                own = ["", *own[1:]]
            if at in twins:
                own = [f"{REMOVED}: the same as {_shown(record.fields[twins[at]])}", *[""] * len(own[1:])]
            elif at in changed:
                own = own if step.change == changed[at] else [changed[at], *own[1:]]
                own = [f"{each}: {_shown(record.fields[at])}" if each in _CHANGES else each for each in own]
            changes += own
        kept = [each for at, each in enumerate(record.fields) if at not in twins]
        return Updated(Record(record.leader, kept), changes)

    def _round(self, record: Record, profile: Profile, results: list[Result]) -> dict[int, _Step]:
        """By the position of each field."""
        of_field: dict[int, list[Result]] = {}
        for result in results:
            of_field.setdefault(result.point.position, []).append(result)
        steps = {at: self._step(record, profile, own) for at, own in of_field.items()}
        for title in results:
            if title.point.author and not title.part and title.stored and steps[title.point.position].proven:
                self._keep_with_author(record, title, title.stored, of_field, steps)
        return steps

    def _keep_with_author(
        self,
        record: Record,
        title: Result,
        work: StoredRecord,
        of_field: dict[int, list[Result]],
        steps: dict[int, _Step],
    ) -> None:
        """An author and a uniform title are one access point: where they would not make the work's, both stay."""
        author = author_among([own[0].point for own in of_field.values()])
        if not author or work.kind != Kind.NAME_TITLE:
            return
        step, stored, kind = steps[author.position], of_field[author.position][0].stored, author.parts[0].kind
        name = parse(stored.label if stored and step.proven else title.point.author, kind)
        if compare(name, parse(self._rewriter.author_of(work, author.is_marc21), kind), kind).likeness is Likeness.SAME:
            return
        for at in (title.point.position, *[author.position] * bool(step.change)):
            steps[at] = _left(record.fields[at], of_field[at], _OTHER_AUTHOR)

    def _step(self, record: Record, profile: Profile, results: list[Result]) -> _Step:
        main = results[0]
        field = before = record.fields[main.point.position]
        changes, proven = [], []
        for result in reversed(results):  # So that a change moves no part that is still to come.
            try:
                field, change, stored = self._changed(field, result, record.leader, profile)
                proven += [stored.id] if stored else []
            except LeftAlone as cause:
                if result is main:
                    return _left(before, results, str(cause))
                change = f"{LEFT}: {cause}"
            changes.append(change)
        return _Step(field, changes[::-1], tuple(proven))

    def _changed(
        self, field: Field, result: Result, leader: str, profile: Profile
    ) -> tuple[Field, str, StoredRecord | None]:
        """The field with this part's words and numbers, what became of it, and the record that proves it."""
        if result.is_kept:
            raise LeftAlone(KEPT.reason)
        try:
            if result.stored:
                new, change = self._corrected(field, result, result.stored, leader)
                subfields = self._numbers.with_link(before := new.subfields, result, result.stored)
                new = new if subfields == before else Field.build(new.tag, new.indicators, subfields)
                return new, change, result.stored
            if result.match != NO_MATCH:
                is_close = result.match.status == SUGGESTED and not result.match.reason
                raise LeftAlone("its words are only like a record's" if is_close else result.match.reason)
        except LeftAlone:
            if not (named := self._with_new_name(field, result, leader, profile)) or not named[1]:
                raise
            return named
        return self._with_new_name(field, result, leader, profile) or (field, "", None)

    def _with_new_name(
        self, field: Field, result: Result, leader: str, profile: Profile
    ) -> tuple[Field, str, StoredRecord] | None:
        """A change of name reaches the name before a title or a unit. The field is not that name, so gains no link."""
        if not self._rewrites or result.part or len(result.point.parts[0].subfields) < 2:
            return None
        for point in leading_names(result.point, field, profile):
            name = link_name(self._matcher, point)
            # A field that may be some other record's whole heading is for a person to see.
            if (
                (stored := name.stored)
                and not name.is_kept
                and (result.match == NO_MATCH or self._is_about(result, stored))
            ):
                with suppress(LeftAlone):
                    return *self._corrected(field, name, stored, leader), stored
            if name.match != NO_MATCH:
                break
        return None

    def _is_about(self, result: Result, stored: StoredRecord) -> bool:
        return {self._matcher.catalog.survivor(each) for each in result.match.candidates} == {stored}

    def _corrected(self, field: Field, result: Result, stored: StoredRecord, leader: str) -> tuple[Field, str]:
        """Words and numbers change together: whatever stops one raises LeftAlone before the other is touched."""
        proof, new = prove(self._matcher, result, stored), field
        self._numbers.check(result, stored, is_heading=proof is Proof.HEADING)
        if self._rewrites and proof is not Proof.OTHER_SCRIPT:
            try:
                new = self._rewriter.rewritten(field, result, stored, leader)
            except LeftAlone:
                if proof is not Proof.HEADING:  # Or else there was nothing to correct.
                    raise
        change = REWRITTEN if new != field else ""
        if result.point.loose or result.identifiers or len(result.point.parts) > 1:
            subfields = self._numbers.renewed(before := new.subfields, result, stored, only_ours=not self._rewrites)
            if subfields != before:
                return Field.build(new.tag, new.indicators, subfields), change or RENUMBERED
        return new, change


def _left(field: Field, results: list[Result], cause: str) -> _Step:
    return _Step(field, [f"{LEFT}: {cause}", *[""] * len(results[1:])])


def _join_twins(
    fields: list[Field], steps: dict[int, _Step], changed: dict[int, str], profile: Profile
) -> dict[int, int]:
    """Finds each field that has become the same as an earlier one, and gives that one its identifiers.

    Twins have the same words, are proven to name the same records, and one has every identifier of the other.
    """
    codes, twins = IDENTIFIERS[profile.is_marc21], {}
    firsts: dict[tuple[object, ...], int] = {}
    for at in (at for at, step in steps.items() if step.proven):
        field = fields[at]
        text = wording([each for each in field.subfields if each[0] not in codes])
        first = firsts.setdefault((field.tag, field.indicators, steps[at].proven, *text), at)
        if first == at or not (first in changed or at in changed):
            continue
        own = fields[first].subfields
        more = [each for each in field.subfields if each[0] in codes and each not in own]
        is_subset = not more or all(each in field.subfields for each in own if each[0] in codes)
        if is_subset and "3" not in dict(more):  # A $3 means the part after it, so it cannot be moved.
            twins[at], fields[first] = first, Field.build(field.tag, field.indicators, own + more)
    return twins


def _shown(field: Field) -> str:
    """As manuals print it."""
    return f"{field.tag} {field.indicators.replace(' ', '#')} " + "".join(
        f"${code}{value}" for code, value in field.subfields
    )

"""Records of one scheme that probably name one thing."""

import sqlite3
from collections.abc import Iterator
from itertools import combinations, groupby
from operator import itemgetter
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog import LIVE, StoredRecord
from ldauth.catalog.columns import SAME
from ldauth.catalog.read import lookup
from ldauth.catalog.read.records import RECORD_COLUMNS
from ldauth.catalog.read.traits import TraitReader
from ldauth.catalog.schema import rows_of
from ldauth.linking.matcher.comparing import Comparison, Likeness, Wording, compare, evidence
from ldauth.linking.matcher.names import UNDATED, Name, coded_dates, parse
from ldauth.profiles import Systems
from ldauth.text.folding import fold

_COMMON_SURNAME = 20  # With more bearers, a forename in common is likely to be chance.
_MOST_ALIKE = 30  # Among more, a name tells nothing, and comparing each with each would not be linear.


class Duplicate(NamedTuple):
    stored: StoredRecord
    evidence: str


class _Heading(NamedTuple):
    stored: StoredRecord
    name: Name


def groups(db: sqlite3.Connection, systems: Systems) -> Iterator[tuple[StoredRecord, list[Duplicate]]]:
    """Each group once: its first record, and the others with the evidence against each."""
    finder = _Finder(db, systems)
    db.create_function("block_of", 2, _block_of, deterministic=True)
    rows = db.execute(
        f"SELECT scheme || ':' || kind || ':' || block_of(label, kind) AS block, {RECORD_COLUMNS} FROM record"
        f" WHERE state = {LIVE} AND role = 'concept' ORDER BY block, id"
    )
    for _, run in groupby(rows, itemgetter(0)):
        if len(records := [StoredRecord._make(row[1:]) for row in run]) > 1:
            yield from finder.groups([_Heading(each, parse(each.label, each.kind)) for each in records])


def _block_of(label: str, kind: str) -> str:
    """Only headings with the same are compared: a person's surname, or all the words."""
    if kind == Kind.PERSON and "--" not in label and (surname := label.partition(",")[0]).isalpha():
        return f"{fold(surname)},"  # The usual case, which needs no parsing.
    name = parse(label, kind)
    rest = () if kind == Kind.PERSON else name.qualifiers
    return "".join([*name.entry.split(), ",", *rest, *name.subdivisions])


def _pairs(block: list[_Heading]) -> list[tuple[int, int]]:
    """The positions of those that share their forenames, their initials, or an initial and a year."""
    alike: dict[object, list[int]] = {}
    for at, (_, name) in enumerate(block):
        initials = "".join([word[0] for word in name.forenames])
        for key in {name.forenames, initials, *((initials[:1], year) for year in name.dates.years)}:
            alike.setdefault(key, []).append(at)
    return sorted({pair for each in alike.values() if len(each) <= _MOST_ALIKE for pair in combinations(each, 2)})


class _Finder:
    def __init__(self, db: sqlite3.Connection, systems: Systems) -> None:
        self._db, self._systems, self._traits = db, systems, TraitReader(db).of

    def groups(self, block: list[_Heading]) -> Iterator[tuple[StoredRecord, list[Duplicate]]]:
        alike: dict[int, dict[int, Comparison]] = {}
        for first, second in _pairs(block):
            if found := self._compared(block[first], block[second], is_common=len(block) > _COMMON_SURNAME):
                alike.setdefault(first, {})[second] = alike.setdefault(second, {})[first] = found
        # A bare name that fits both father and son is a duplicate of neither.
        vague = {at for at in alike if any(two not in alike[one] for one, two in combinations(alike[at], 2))}
        reported: set[int] = set()
        for first in sorted(alike):
            if first in reported:
                continue
            others = [
                at
                for at, found in alike[first].items()
                if at not in reported and (found.years or vague.isdisjoint((first, at)))
            ]
            group: list[int] = []
            for at in others:
                if all(each in alike[at] for each in group) and not self._are_told_apart(block[first], block[at]):
                    group.append(at)
            reported.update(group and [first, *group])
            name = block[first].name
            if any(block[at].name.letters != name.letters for at in group):  # Or else it is `same-heading`.
                yield (
                    block[first].stored,
                    [Duplicate(block[at].stored, evidence(name, block[at].name, alike[first][at])) for at in group],
                )

    def _compared(self, first: _Heading, second: _Heading, *, is_common: bool) -> Comparison | None:
        kind = first.stored.kind
        found = compare(first.name, second.name, kind)
        if found.likeness is Likeness.SAME:
            return found
        if found.likeness < Likeness.CLOSE or kind != Kind.PERSON:
            return None
        # A cataloguer adds a qualifier, or spells a name otherwise, to tell people apart.
        is_plain = first.name.qualifiers == second.name.qualifiers and found.wording is not Wording.TYPO
        is_dated = first.name.dates != UNDATED and second.name.dates != UNDATED
        is_telling = not is_common or (found.wording is Wording.EQUAL and len(first.name.forenames) > 1)
        return found if found.years or (is_plain and is_telling and not is_dated) else None

    def _are_told_apart(self, first: _Heading, second: _Heading) -> bool:
        """By a link between them, by the dates that they hold in codes, or by their identifiers."""
        ids = first.stored.id, second.stored.id
        query = f"SELECT 1 FROM edge WHERE {rows_of('id', '?1')} AND target = ?2"
        if any(self._db.execute(query, pair).fetchone() for pair in (ids, ids[::-1])):
            return True
        one, other = self._traits(first.stored), self._traits(second.stored)
        if one.undifferentiated or other.undifferentiated or one.only_subdivides != other.only_subdivides:
            return True
        if one.days_clash(other) or first.name.dated(coded_dates(one)).dates.gap(
            second.name.dated(coded_dates(other)).dates
        ):
            return True
        if not one.shares_thesaurus(other):
            return True
        ones, others = (
            [token for token, rank in lookup.current_tokens(self._db, each).items() if rank == SAME] for each in ids
        )
        return bool(self._systems.contradiction(ones, others))

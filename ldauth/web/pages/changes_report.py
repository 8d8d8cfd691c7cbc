"""The page of changes: first what needs a person, each record before and after, in a file that a browser can open."""

import re
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import zip_longest

from ldauth.catalog import StoredRecord
from ldauth.catalog.read.history import DELETED, SPLIT, Change, History
from ldauth.marc import Record
from ldauth.uris import Uris
from ldauth.web.pages import reports, wording

URGENT = "urgent"
# In each section. The most used come first, and only the first of them show their records.
_MOST_LISTED, _MOST_URGENT, _MOST_COMPARED = 500, 5000, 100
_MOST_FIELDS = 60  # In a record that has more, only the fields that differ are shown.
_PIECE = re.compile(r"\$.|\w+|.", re.DOTALL)

Marked = list[tuple[str, bool]]  # The pieces of a field, each with whether the other version lacks it.


class ChangesReport:
    def __init__(self, history: History, uris: Uris) -> None:
        self._history, self._uris = history, uris
        self._counts: Counter[str] = Counter()
        self._sections: dict[str, list[Change]] = {name: [] for name in wording.CHANGES}

    def add(self, change: Change) -> None:
        name = URGENT if change.works and change.change in (SPLIT, DELETED) else change.change
        self._counts[name] += 1
        self._sections[name].append(change)
        if len(self._sections[name]) > 2 * _MOST_URGENT:
            self._trim(name)

    def _trim(self, name: str) -> None:
        self._sections[name].sort(key=lambda change: -change.works)
        del self._sections[name][_MOST_URGENT if name == URGENT else _MOST_LISTED :]

    def render(self, language: str) -> bytes:
        for name in self._sections:
            self._trim(name)
        return reports.render(
            "changes_report.html",
            language,
            sections=[(name, self._counts[name], shown) for name, shown in self._sections.items() if shown],
            most_compared=_MOST_COMPARED,
            compared=lambda change: list(side_by_side(*self._history.public_versions(change))),
            uri=self._uri,
        )

    def _uri(self, stored: StoredRecord) -> str:
        return self._uris.concept(stored.scheme, stored.number)


def side_by_side(old: Record | None, new: Record | None) -> Iterator[tuple[Marked, Marked]]:
    before, after = _lines(old), _lines(new)
    if not before or not after:
        yield from (([(one, False)], [(other, False)]) for one, other in _pairs(before, after)[:_MOST_FIELDS])
        return
    for step, *spans in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        if step != "equal" or max(len(before), len(after)) <= _MOST_FIELDS:
            ones, others = before[spans[0] : spans[1]], after[spans[2] : spans[3]]
            for tag in sorted({line[:3] for line in ones + others}):
                of_tag = ([line for line in lines if line[:3] == tag] for lines in (ones, others))
                yield from (_marked(*pair) for pair in _pairs(*of_tag))


def _pairs(ones: list[str], others: list[str]) -> list[tuple[str, str]]:
    return list(zip_longest(ones, others, fillvalue=""))


def _lines(record: Record | None) -> list[str]:
    lines = (
        f"{field.tag} {field.data}"
        if field.is_control
        else f"{field.tag} {field.indicators.replace(' ', '#')} {field.data[2:]}"
        for field in (record.fields if record else ())
    )
    return [re.sub("[\x98\x9c]", "", line).replace("\x1f", "$") for line in lines]


def _marked(one: str, other: str) -> tuple[Marked, Marked]:
    if one == other:
        return [(one, False)], [(other, False)]
    ones, others = _PIECE.findall(one), _PIECE.findall(other)
    steps = SequenceMatcher(None, ones, others).get_opcodes()
    return (
        [("".join(ones[start:end]), step != "equal") for step, start, end, _, _ in steps if end > start],
        [("".join(others[start:end]), step != "equal") for step, _, _, start, end in steps if end > start],
    )

"""The headings that records no longer have: those of earlier versions, and those of deleted records."""

from collections.abc import Container
from typing import NamedTuple

from ldauth.catalog.forms import exact_key
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, rows_of
from ldauth.text.folding import fold
from ldauth.text.signs import spellings

WHOLE = "="  # Before a whole heading in the column `word`. No folded word has it.
_MOST = 2000


class FormerHeading(NamedTuple):
    """`stored` is the record that had it, and `heir` a live one that it now leads to. After a split there are more."""

    label: str
    stored: StoredRecord
    heir: StoredRecord

    @property
    def is_split(self) -> bool:
        return self.stored.state != LIVE and not self.stored.successor

    def is_public(self, with_history: Container[str]) -> bool:
        """A deleted record's last heading stays on its page. Any other needs `publish_history` for its scheme."""
        return (self.stored.state != LIVE and self.label == self.stored.label) or self.stored.scheme in with_history


def spelt(catalog: Catalog, text: str) -> list[FormerHeading]:
    """Those that are this text, but for case, accents and punctuation."""
    keys = (WHOLE + exact_key(each) for each in spellings(text))
    return [found for key in keys for found in _find(catalog, key, key)]


def containing(catalog: Catalog, text: str) -> list[FormerHeading]:
    """Those that have each word of the text, or a longer one that begins so. The shortest come first."""
    words = fold(text).split()
    longest = max(words, key=len, default="")
    found = _find(catalog, longest, f"{longest}\U0010ffff") if longest else []
    fitting = [each for each in found if all(f" {word}" in f" {fold(each.label)}" for word in words)]
    return sorted(fitting, key=lambda each: len(each.label))


def _find(catalog: Catalog, first: str, last: str) -> list[FormerHeading]:
    if not catalog.has_table("former"):
        return []
    rows = catalog.db.execute(
        f"SELECT DISTINCT former.label, {RECORD_COLUMNS} FROM (SELECT * FROM former WHERE word BETWEEN ? AND ?"
        f" LIMIT {_MOST}) AS former CROSS JOIN record ON id = former.record WHERE state = {LIVE} OR successor"
        f" OR EXISTS (SELECT 1 FROM edge WHERE {rows_of('edge.id', 'record.id')})",
        (first, last),
    )
    found = [(label, StoredRecord._make(record)) for label, *record in rows]
    return [FormerHeading(label, stored, heir) for label, stored in found for heir in heirs(catalog, stored)]


def heirs(catalog: Catalog, stored: StoredRecord) -> list[StoredRecord]:
    """The live records that stand for it: itself, its successor, or those that it was split into."""
    if stored.state == LIVE or stored.successor:
        return [catalog.survivor(stored)]
    return [each for each in catalog.successors(stored) if each.state == LIVE]

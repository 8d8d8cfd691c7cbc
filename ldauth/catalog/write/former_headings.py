"""Indexing the headings that records no longer have. They stay out of `form`, which all of the public site reads."""

import re
from contextlib import suppress

from ldauth.authority import UnusableRecord
from ldauth.catalog.compression import decompress
from ldauth.catalog.forms import OTHER_SCRIPT, exact_key, is_another_thing
from ldauth.catalog.read.former_headings import WHOLE
from ldauth.catalog.schema import DEPRECATED, LIVE, index
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.derived import DeriveIn
from ldauth.text.folding import fold

_VERSIONS = "SELECT marc FROM earlier WHERE record = ?"
# The fields that may hold a heading, in either format. Most versions differ only in others, and need no reading.
_HEADINGS = re.compile("\x1e[12][0-9]{2}[^\x1e]*").findall


def update(changes: Changes, derive: DeriveIn) -> None:
    """Call it once the versions that a load replaced are in `earlier`."""
    db = changes.db
    if changes.from_scratch:
        ids = f"SELECT record FROM earlier UNION SELECT id FROM record WHERE state = {DEPRECATED}"
    else:
        ids = "SELECT id FROM touched"
        db.execute(f"DELETE FROM former WHERE record IN ({ids})")
    for record, scheme, state, kind, label, marc in db.execute(
        f"SELECT id, scheme, state, kind, label, marc FROM record CROSS JOIN source USING (id) WHERE id IN ({ids})"
        f" AND role = 'concept' AND (state != {LIVE} OR EXISTS (SELECT 1 FROM earlier WHERE record = record.id))"
    ):
        versions = {tuple(_HEADINGS(old)): old for (old,) in db.execute(_VERSIONS, (record,))}
        versions.pop(tuple(_HEADINGS(decompress(marc))), None)
        labels = {label} if state != LIVE else set()
        for old in versions.values():
            with suppress(UnusableRecord):
                before = derive(scheme, old, None)
                if not is_another_thing(before.kind, before.folded, kind, fold(label)):
                    labels |= {text for rank, text, *_ in before.forms if rank <= OTHER_SCRIPT and text != label}
        rows = [(word, record, each) for each in labels if (folded := fold(each)) for word in _words(folded)]
        db.executemany("INSERT OR IGNORE INTO former VALUES (?, ?, ?)", rows)
    index(db, "former")


def _words(folded: str) -> list[str]:
    return [WHOLE + exact_key(folded), *folded.split()]

"""Keeping the pairs of aligned records."""

from ldauth.catalog.connection import listed
from ldauth.catalog.read.alignments import MEMBERS
from ldauth.catalog.schema import WITHDRAWN
from ldauth.catalog.write.changes import Changes


def keep(changes: Changes, record: int, other: int, *, rejected: bool) -> None:
    forget(changes, record, other)
    rows = [(record, other, rejected), (other, record, rejected)]
    changes.db.executemany("INSERT INTO alignment VALUES (?, ?, ?)", rows)


def forget(changes: Changes, record: int, other: int) -> None:
    """Also under the numbers that either had before a merge."""
    ones, others = (_members(changes, each) for each in (record, other))
    pairs = [pair for one in ones for another in others for pair in ((one, another), (another, one))]
    changes.db.executemany("DELETE FROM alignment WHERE record = ? AND other = ?", pairs)
    changes.mark("dirty", (record, other))


def _members(changes: Changes, record: int) -> list[int]:
    return [member for _, member in changes.db.execute(MEMBERS, (listed([record]),))]


def follow_changes(changes: Changes) -> None:
    """A record that is deleted, merged, revived or withdrawn changes its partners' links. Settle the merges first."""
    db = changes.db
    if not db.execute("SELECT 1 FROM alignment LIMIT 1").fetchone():
        return
    db.execute(
        "INSERT OR IGNORE INTO dirty SELECT coalesce(successor, record.id)"
        " FROM (SELECT id FROM touched UNION SELECT id FROM merged) AS changed"
        " CROSS JOIN alignment ON alignment.record = changed.id CROSS JOIN record ON record.id = other"
    )
    # A withdrawn record's links go with it. Its rejections stay, in case it is ever loaded again.
    for (record,) in db.execute(
        f"SELECT id FROM touched CROSS JOIN record USING (id) WHERE state = {WITHDRAWN}"
    ).fetchall():
        db.execute("DELETE FROM alignment WHERE ? IN (record, other) AND NOT rejected", (record,))

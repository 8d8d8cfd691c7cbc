"""Where chains of merges end. The table `merge` holds their single steps."""

import sqlite3

from ldauth.catalog.columns import MOST_PER_TOKEN
from ldauth.catalog.graphs import components
from ldauth.catalog.schema import LIVE


class Merges:
    """Only the records in chains of several steps, which are few, are kept in memory."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        chains: dict[int, list[int]] = {}
        for source, target in db.execute(
            f"SELECT source, target FROM merge CROSS JOIN record ON id = target WHERE state != {LIVE}"
        ):
            chains.setdefault(source, []).append(target)
        self._ends: dict[int, set[int] | None] = {}
        for group in components(chains):
            self._ends.update(dict.fromkeys(group, self._ends_of(group)))

    def _steps(self, record: int) -> list[tuple[int, int]]:
        query = "SELECT target, state FROM merge CROSS JOIN record ON id = target WHERE source = ?"
        return self._db.execute(query, (record,)).fetchall()

    def _ends_of(self, group: list[int]) -> set[int] | None:
        """None when there are too many to name."""
        found: set[int] = set()
        for record in group:
            for target, state in self._steps(record):
                ends = {target} if state == LIVE else self._ends.get(target, set())  # Not yet known within a cycle.
                if ends is None:
                    return None
                found |= ends
        return found if len(found) <= MOST_PER_TOKEN else None

    def replacements(self, deleted: int) -> tuple[list[int], int | None]:
        """The live records at the ends of its chains, or else its next steps; and its one survivor, if it has one."""
        if ends := self._ends[deleted] if deleted in self._ends else self._ends_of([deleted]):
            return sorted(ends), min(ends) if len(ends) == 1 else None
        return [target for target, _ in self._steps(deleted)], None

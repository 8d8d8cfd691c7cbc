"""Keeping a library's decisions about headings, and undoing them."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterable

from ldauth.catalog.read.decisions import COLUMNS, KEEP, LINKED, REJECTED, Decision, about
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.settings import Settings
from ldauth.text.folding import fold


def keep_decisions(
    settings: Settings, progress: Progress, decisions: Iterable[tuple[str, Decision]], undone: Collection[int] = ()
) -> tuple[Publication, Counter[str]]:
    """Each comes with its place in a table. All are kept, or none if two disagree. Returns how many of each kind."""
    counts: Counter[str] = Counter()
    places: dict[int, str] = {}  # Of this table's, by their numbers.
    with new_publication(settings, progress) as publication:
        db = publication.db
        for number in set(undone):
            if not db.execute("DELETE FROM decision WHERE id = ?", (number,)).rowcount:
                raise LdauthError(f"No decision has the number {number}. `ldauth link --decisions` lists them.")
            counts["undone"] += 1
        for place, new in decisions:
            held = about(db, new.heading)
            for number in (number for number, old in held.items() if _disagree(db, old, new)):
                if number in places:
                    raise LdauthError(
                        f"{place} disagrees with {places[number]} about “{new.heading}”. Nothing was changed."
                    )
                db.execute("DELETE FROM decision WHERE id = ?", (number,))
            if same := next((number for number, old in held.items() if old == new._replace(heading=old.heading)), 0):
                places[same] = place
                continue
            values = fold(new.heading), publication.pending.now, *new
            query = f"INSERT INTO decision (folded, decided, {COLUMNS}) VALUES ({', '.join('?' * len(values))})"
            places[db.execute(query, values).lastrowid or 0] = place
            counts[new.verdict] += 1
        publication.publish(always=bool(counts))
    return publication, counts


def _disagree(db: sqlite3.Connection, old: Decision, new: Decision) -> bool:
    """Whether they say other things of the same fields. One for a single book is an exception to one for all."""
    if old.is_for_all != new.is_for_all or (not new.is_for_all and old.book != new.book):
        return False
    if None not in (old.thesaurus, new.thesaurus) and old.thesaurus != new.thesaurus:
        return False
    (one, kind), (other, other_kind) = (_survivor(db, each.record) for each in (old, new))
    is_same_place = bool(old.part) == bool(new.part) and (old.tag == new.tag or (bool(kind) and kind == other_kind))
    if old.verdict == new.verdict:
        return new.verdict == LINKED and one != other and is_same_place
    if {old.verdict, new.verdict} == {LINKED, REJECTED}:
        return one == other or (None in (one, other) and is_same_place)
    return {old.verdict, new.verdict} == {LINKED, KEEP} and is_same_place


def _survivor(db: sqlite3.Connection, record: int | None) -> tuple[int | None, str]:
    return db.execute("SELECT coalesce(successor, id), kind FROM record WHERE id = ?", (record,)).fetchone() or (
        None,
        "",
    )

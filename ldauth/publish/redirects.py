"""Publishing what a library says has become of its deleted records."""

import sqlite3
from collections import Counter
from collections.abc import Iterable

from ldauth.catalog import LIVE, WITHDRAWN
from ldauth.catalog.columns import MANUAL, NUMBER
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.maintenance import bring_up_to_date
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.settings import Settings
from ldauth.text.cleaning import without_spaces

ADDED, REMOVED = "added", "removed"
Redirect = tuple[str, str, str]  # Where it was given, the old key or URI, and the new one; or none, to take it back.


def publish_redirects(
    settings: Settings, progress: Progress, redirects: Iterable[Redirect]
) -> tuple[Publication, Counter[str]]:
    """All of them, or none if one has a mistake. Returns how many had each outcome."""
    bring_up_to_date(settings, progress)
    counts: Counter[str] = Counter()
    with new_publication(settings, progress) as publication:
        db, changes, given = publication.db, publication.pending.changes, dict[str, str]()
        for place, *names in redirects:
            old, new = (without_spaces(publication.uris.key_in(each) or each) for each in names)
            try:
                if given.setdefault(old, new) != new:
                    raise LdauthError(f"{old} has another row too, which says otherwise. Keep one of them.")
                record, target = _deleted(db, old), _target(db, old, new) if new else None
            except LdauthError as error:
                raise LdauthError(f"{place}{error} Nothing was changed.") from None
            if db.execute("SELECT target, cause FROM redirection WHERE key = ?", (old,)).fetchone() == (target, MANUAL):
                continue
            db.execute("REPLACE INTO redirection VALUES (?, ?, ?)", (old, target, MANUAL))
            changes.mark("unresolved", [record] if record else [])
            numbers = old, old.partition(":")[2]  # Links that cite the old number must be resolved again.
            db.executemany("INSERT OR IGNORE INTO moved VALUES (?)", zip(NUMBER + each for each in numbers))
            counts[ADDED if new else REMOVED] += 1
        for old, new in given.items():
            if new and not _leads_to_live(db, new):
                publication.messages.append(f"Warning: {new} is deleted too. {old} redirects once it has a successor.")
        publication.publish(always=bool(counts))
    return publication, counts


def _leads_to_live(db: sqlite3.Connection, key: str) -> bool:
    query = f"SELECT state = {LIVE} OR successor OR target FROM record LEFT JOIN redirection USING (key) WHERE key = ?"
    return bool(db.execute(query, (key,)).fetchone()[0])


def _deleted(db: sqlite3.Connection, key: str) -> int | None:
    """The record's id, or None for a former number that no record ever had here."""
    record, state = db.execute("SELECT id, state FROM record WHERE key = ?", (key,)).fetchone() or (None, None)
    if state == LIVE:
        raise LdauthError(f"Record {key} is live, so it cannot redirect. Delete it in your system and load that.")
    if state == WITHDRAWN:
        raise LdauthError(f"Record {key} was withdrawn, so its URI answers 410.")
    if not record and not db.execute("SELECT 1 FROM redirect WHERE key = ?", (key,)).fetchone():
        raise _unknown(key)
    return record


def _target(db: sqlite3.Connection, old: str, new: str) -> int:
    if not (found := db.execute("SELECT id, state FROM record WHERE key = ?", (new,)).fetchone()):
        raise _unknown(new)
    if found[1] == WITHDRAWN:
        raise LdauthError(f"Record {new} was withdrawn, so nothing can lead to it.")
    # What the library has just said of a record stands over the merges that were known of it.
    leads_back = db.execute(
        f"""
        WITH RECURSIVE step (key) AS (
            SELECT ?1 UNION SELECT next.key FROM step
            CROSS JOIN record ON record.key = step.key AND record.state != {LIVE}
            LEFT JOIN redirection ON redirection.key = step.key AND cause = '{MANUAL}'
            LEFT JOIN merge ON redirection.key IS NULL AND source = record.id
            CROSS JOIN record AS next ON next.id = coalesce(redirection.target, merge.target)
        ) SELECT 1 FROM step WHERE key = ?2
        """,
        (new, old),
    ).fetchone()
    if leads_back:
        raise LdauthError(f"{new} leads to {old}, so this redirect would make a cycle.")
    return int(found[0])


def _unknown(key: str) -> LdauthError:
    return LdauthError(f"No record has the key {key}. A key is the 001, or SCHEME:001 in a named scheme.")

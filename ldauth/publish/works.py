"""Publishing the works by and about each authority."""

from collections.abc import Iterable

from ldauth.catalog import WITHDRAWN
from ldauth.errors import LdauthError
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.settings import Settings


def publish_works(
    settings: Settings, progress: Progress, works: Iterable[tuple[str, str, list[tuple[int, str]]]], *, replace: bool
) -> Publication:
    """Each work's URI, title, and authorities' ids and roles. They replace what was published for that work.

    With `replace`, they are all the works that there are.
    """
    with new_publication(settings, progress) as publication:
        db, changes = publication.db, publication.pending.changes
        db.execute("CREATE TEMP TABLE given_work (uri TEXT PRIMARY KEY) WITHOUT ROWID")
        for uri, title, links in works:
            db.execute("INSERT OR IGNORE INTO given_work VALUES (?)", (uri,))
            old = set(db.execute("DELETE FROM work WHERE uri = ? RETURNING record, role", (uri,)))
            # A deleted record keeps the works that still name it, so that the library can find them.
            still = {record for record, role in links if not role}
            new = {(record, role) for record, role in links if role} | {each for each in old if each[0] in still}
            changes.mark("dirty", [record for record, _ in old | new])
            db.executemany(
                "INSERT OR IGNORE INTO moved_work VALUES (?, ?, ?)",
                [(lost, uri, gained) for lost, was in old - new for gained, role in new - old if role == was],
            )
            db.executemany(
                f"INSERT OR IGNORE INTO work SELECT id, ?, ?, ? FROM record WHERE id = ? AND state != {WITHDRAWN}",
                [(uri, role, title, record) for record, role in sorted(new)],
            )
        if replace:
            _take_back_others(publication)
        db.execute(
            "INSERT OR IGNORE INTO dirty SELECT successor FROM dirty CROSS JOIN record USING (id) WHERE successor"
        )
        publication.publish()
    return publication


def _take_back_others(publication: Publication) -> None:
    db = publication.db
    if not db.execute("SELECT 1 FROM given_work").fetchone():
        raise LdauthError("--bib-uri gives no book an address, so --replace would remove every book. Correct it.")
    gone = db.execute("DELETE FROM work WHERE uri NOT IN given_work RETURNING record, uri").fetchall()
    publication.pending.changes.mark("dirty", [record for record, _ in gone])
    if gone:
        publication.messages.append(f"Published books removed: {len({uri for _, uri in gone}):,}.")

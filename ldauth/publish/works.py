"""Publishing the works by and about each authority."""

from collections.abc import Iterable

from ldauth.catalog import WITHDRAWN
from ldauth.publish.progress import Progress
from ldauth.publish.publication import Publication, new_publication
from ldauth.settings import Settings


def publish_works(
    settings: Settings, progress: Progress, works: Iterable[tuple[str, str, list[tuple[int, str]]]]
) -> Publication:
    """Each work's URI, title, and authorities' ids and roles. They replace what was published for that work."""
    with new_publication(settings, progress) as publication:
        db, changes = publication.db, publication.changes
        for uri, title, links in works:
            changes.mark(
                "dirty", [record for (record,) in db.execute("DELETE FROM work WHERE uri = ? RETURNING record", (uri,))]
            )
            changes.mark("dirty", [record for record, _ in links])
            db.executemany(
                f"INSERT OR IGNORE INTO work SELECT id, ?, ?, ? FROM record WHERE id = ? AND state != {WITHDRAWN}",
                [(uri, role, title, record) for record, role in links],
            )
        db.execute(
            "INSERT OR IGNORE INTO dirty SELECT successor FROM dirty CROSS JOIN record USING (id) WHERE successor"
        )
        publication.publish()
    return publication

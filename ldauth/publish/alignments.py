"""Publishing which records of two schemes are the same."""

from collections import Counter
from collections.abc import Collection, Iterable

from ldauth.catalog import LIVE
from ldauth.catalog.read import alignments as kept
from ldauth.catalog.write import alignments
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.maintenance import bring_up_to_date
from ldauth.publish.publication.commit import Publication, new_publication
from ldauth.settings import Settings

Pair = tuple[int, int]  # The ids of a record of one scheme and of a record of the other.
ADDED, REMOVED, REJECTED, REFUSED = "added", "removed", "rejected", "refused"


def publish_alignment(
    settings: Settings,
    progress: Progress,
    linked: Iterable[Pair] = (),
    *,
    rejected: Collection[Pair] = (),
    restored: Collection[Pair] = (),
    replacing: tuple[str, str] | None = None,
) -> tuple[Publication, Counter[str]]:
    """Returns how many pairs had each outcome. A pair that was ever rejected is refused, unless it is `restored`.

    With `replacing`, no other link is left between those two schemes.
    """
    counts: Counter[str] = Counter()
    bring_up_to_date(settings, progress)
    with new_publication(settings, progress) as publication:
        db, changes = publication.db, publication.pending.changes
        surplus = set(kept.links_between(db, *replacing)) if replacing else set()
        for pair in rejected:
            surplus.discard(pair)
            if not _state(publication, pair):
                alignments.keep(changes, *pair, rejected=True)
                counts[REJECTED] += 1
        for pair in linked:
            surplus.discard(pair)
            is_rejected = _state(publication, pair)
            if is_rejected and pair not in restored:
                counts[REFUSED] += 1
            elif is_rejected is not False and _are_live(publication, pair):
                alignments.keep(changes, *pair, rejected=False)
                counts[ADDED] += 1
        for pair in surplus:
            alignments.forget(changes, *pair)
            counts[REMOVED] += 1
        publication.publish()
    return publication, counts


def _state(publication: Publication, pair: Pair) -> bool | None:
    """Whether it is rejected, or None if it is not kept at all."""
    record, other = pair
    return kept.partners(publication.db, [record]).get(record, {}).get(other)


def _are_live(publication: Publication, pair: Pair) -> bool:
    """A load may have come since they were matched."""
    query = f"SELECT count(*) = 2 FROM record WHERE id IN (?, ?) AND state = {LIVE}"
    return bool(publication.db.execute(query, pair).fetchone()[0])

"""The authority records that some books use, ready for a library system."""

from collections.abc import Collection, Iterator

from ldauth.authority import publishable
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.catalog.read import former_headings, lookup
from ldauth.catalog.read.history import History
from ldauth.catalog.read.redirects import with_former_numbers
from ldauth.marc import Record
from ldauth.marc.general_data import with_standard_100


def records(catalog: Catalog, used: Collection[int], since: int | None) -> Iterator[Record]:
    """The live ones. With `since`, only those that changed, and then those that went, after their successors."""
    found = catalog.get(sorted(used))
    live, gone = [each for each in found if each.state == LIVE], list[StoredRecord]()
    if since is not None:
        changed = History(catalog.db, since).changed_records()
        merged = (each for survivor in live for each in lookup.merged_into(catalog, survivor))
        gone = [each for each in dict.fromkeys((*found, *merged)) if each.state != LIVE and each.id in changed]
        heirs = [heir for each in gone for heir in former_headings.heirs(catalog, each)]
        live = list(dict.fromkeys([each for each in live if each.id in changed] + heirs))
    for stored in live:
        yield with_standard_100(with_former_numbers(catalog, stored, catalog.public_record(stored)))
    for stored in gone:
        yield with_standard_100(publishable(catalog.deletion(stored), catalog.policies[stored.scheme]))

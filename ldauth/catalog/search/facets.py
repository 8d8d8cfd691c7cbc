"""Counting and narrowing the records that a search found. A folder from before format 4 has no facets."""

from collections import Counter
from collections.abc import Mapping

from ldauth.catalog.connection import listed
from ldauth.catalog.facets import BETWEEN, LETTERS
from ldauth.catalog.read.records import Catalog

_ROWS = "FROM json_each(?) CROSS JOIN facet ON facet.id = value"
_NAMES = {letter: name for name, letter in LETTERS.items()}


def narrowed(catalog: Catalog, records: list[int], chosen: Mapping[str, str]) -> list[int]:
    """Those that have every chosen value, in their order."""
    if not catalog.has_table("facet"):
        return []
    wanted = {LETTERS[name] + value for name, value in chosen.items()}
    rows = catalog.db.execute(f"SELECT facet.id, packed {_ROWS}", (listed(sorted(records)),))
    kept = {record for record, packed in rows if wanted.issubset(packed.split(BETWEEN))}
    return [record for record in records if record in kept]


def counts(catalog: Catalog, records: list[int], most: int) -> dict[str, list[tuple[str, int]]]:
    """The commonest values of each facet that has any."""
    if not catalog.has_table("facet"):
        return {}
    (packed,) = catalog.db.execute(f"SELECT group_concat(packed, '') {_ROWS}", (listed(sorted(records)),)).fetchone()
    found: dict[str, list[tuple[str, int]]] = {name: [] for name in LETTERS}
    for value, count in Counter((packed or "").split(BETWEEN)[1:]).most_common():
        if len(values := found[_NAMES[value[0]]]) < most:
            values.append((value[1:], count))
    return {name: values for name, values in found.items() if values}

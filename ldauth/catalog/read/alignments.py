"""The pairs of records that a library has aligned, or has said are not the same."""

import sqlite3
from typing import NamedTuple

from ldauth.authority import Relation, ResolvedLink
from ldauth.catalog.connection import listed
from ldauth.catalog.schema import LIVE, SHIFT

# Each of the records in ?1 as `own`, with itself and each record that was merged into it as `member`.
MEMBERS = f"""
    SELECT value AS own, value AS member FROM json_each(?1)
    UNION ALL
    SELECT value, record.id FROM json_each(?1) CROSS JOIN edge ON target = value AND relation = '{Relation.REPLACED_BY}'
    CROSS JOIN record ON record.id = edge.id >> {SHIFT} AND successor = value
"""
_PARTNERS = f"""
    SELECT own, partner.id, max(rejected) FROM ({MEMBERS}) CROSS JOIN alignment ON alignment.record = member
    CROSS JOIN record AS named ON named.id = other
    CROSS JOIN record AS partner ON partner.id = coalesce(named.successor, named.id)
    WHERE partner.state = {LIVE} AND partner.id != own GROUP BY 1, 2
"""


def partners(db: sqlite3.Connection, records: list[int]) -> dict[int, dict[int, bool]]:
    """For each live record, the live ones that it is paired with, and whether the pair was rejected.

    A merged record's pairs belong to its survivor, where a rejection outweighs a link.
    """
    found: dict[int, dict[int, bool]] = {}
    if db.execute("SELECT 1 FROM alignment LIMIT 1").fetchone():
        for record, partner, rejected in db.execute(_PARTNERS, (listed(records),)):
            found.setdefault(record, {})[partner] = bool(rejected)
    return found


def links_between(db: sqlite3.Connection, scheme: str, other_scheme: str) -> list[tuple[int, int]]:
    """The pairs that are kept as links, by the records that now stand for them."""
    return db.execute(
        "SELECT coalesce(one.successor, one.id), coalesce(two.successor, two.id) FROM alignment"
        " CROSS JOIN record AS one ON one.id = alignment.record CROSS JOIN record AS two ON two.id = other"
        " WHERE NOT rejected AND one.scheme = ? AND two.scheme = ?",
        (scheme, other_scheme),
    ).fetchall()


class Partner(NamedTuple):
    record: int
    is_rejected: bool
    match: ResolvedLink


def named_partners(db: sqlite3.Connection, live: list[int]) -> list[Partner]:
    query = "SELECT scheme, number, '', '', label, language FROM record WHERE id = ?"
    return [
        Partner(record, is_rejected, ResolvedLink(Relation.EXACT_MATCH.value, *db.execute(query, (other,)).fetchone()))
        for record, pairs in partners(db, live).items()
        for other, is_rejected in pairs.items()
    ]


def apply(found: list[Partner], links: dict[int, list[ResolvedLink]]) -> None:
    """Add the aligned records to each one's links. A rejection also undoes the match that an identifier makes."""
    for record, is_rejected, match in found:
        same = match.relation, match.scheme, match.number
        others = [each for each in links[record] if (each.relation, each.scheme, each.number) != same]
        links[record] = others if is_rejected else [*others, match]

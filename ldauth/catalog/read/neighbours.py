"""Each record's settled links, in both directions, and the works that point at it."""

import sqlite3
from typing import NamedTuple

from ldauth.authority import Relation, ResolvedLink
from ldauth.catalog.columns import LABEL_ONLY, OF_ENTITY, STORED_ONLY, TO_ENTITY, unpack_tracings
from ldauth.catalog.compression import Packed
from ldauth.catalog.connection import listed
from ldauth.catalog.read import alignments
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.profiles.relations import INVERSE

_INVERSE = {relation.value: inverse.value for relation, inverse in INVERSE.items()}
_UNTRACED = ("", False, False, "")  # From term to phrase, for a link that no field of this record states.
_REPLACED_BY = Relation.REPLACED_BY.value
_NO_POSITION = -1  # Of an edge that no tracing gave, such as that to a successor.
_OUTGOING = f"""
    SELECT value, position, target, relation, scheme, number, label, language
    FROM json_each(?) CROSS JOIN edge ON {rows_of("edge.id", "value")} CROSS JOIN record ON record.id = target
"""
_INCOMING = f"""
    SELECT value, relation, scheme, number, label, language
    FROM json_each(?) CROSS JOIN edge ON target = value CROSS JOIN record ON record.id = edge.id >> {SHIFT}
    WHERE relation NOT IN ('', '{TO_ENTITY}')
"""
_WORKS = f"""
    SELECT value, uri, work.role, title FROM json_each(?1) CROSS JOIN work ON work.record = value
    CROSS JOIN record ON record.id = value WHERE successor IS NULL
    UNION
    SELECT value, uri, work.role, title FROM json_each(?1)
    CROSS JOIN edge ON target = value AND relation = '{Relation.REPLACED_BY}'
    CROSS JOIN record ON record.id = edge.id >> {SHIFT} AND successor = value CROSS JOIN work ON work.record = record.id
"""


class Work(NamedTuple):
    uri: str
    role: str
    title: str


class StoredLinks(NamedTuple):
    """All that the catalog has about some records' links, for `resolved_links` to work on in any process."""

    records: list[tuple[int, int, Packed]]  # Each one's id, state and packed tracings.
    outgoing: list[tuple[int, int, int, str, str, str, str, str]]
    incoming: list[tuple[int, str, str, str, str, str]]
    partners: list[alignments.Partner]


def stored_links(db: sqlite3.Connection, records: list[tuple[int, int, Packed]]) -> StoredLinks:
    live = [record for record, state, _ in records if state == LIVE]
    return StoredLinks(
        records,
        db.execute(_OUTGOING, (listed(record for record, _, _ in records),)).fetchall(),
        db.execute(_INCOMING, (listed(live),)).fetchall(),
        alignments.named_partners(db, live),
    )


def resolved_links(stored: StoredLinks) -> dict[int, list[ResolvedLink]]:
    """A held target's label is its own heading."""
    records, outgoing, incoming, partners = stored
    found: dict[int, list[ResolvedLink]] = {record: [] for record, _, _ in records}
    tracings = {record: unpack_tracings(packed) for record, _, packed in records}
    resolved = {(record, position) for record, position, *_ in outgoing}
    to_entity = {(record, position) for record, position, _, relation, *_ in outgoing if relation[:1] == TO_ENTITY}
    for record, position, target, relation, scheme, number, label, language in outgoing:
        if target != record and relation[:1] != TO_ENTITY:
            precise = _UNTRACED
            if position >= 0:
                each = tracings[record][position]
                precise = each.term, OF_ENTITY in each.flags, (record, position) in to_entity, each.phrase
            found[record].append(ResolvedLink(relation, scheme, number, "", "", label, language, *precise))
    for record, own in tracings.items():
        for position, each in enumerate(own):
            # A successor's own URI will do until a successor is held.
            is_stand_in = each.relation == _REPLACED_BY and each.uri and (record, _NO_POSITION) not in resolved
            if (record, position) not in resolved and (STORED_ONLY not in each.flags or is_stand_in):
                relation = "" if LABEL_ONLY in each.flags else each.relation
                text = each.uri, each.fragment, each.label, each.language
                precise = each.term, OF_ENTITY in each.flags, False, each.phrase
                found[record].append(ResolvedLink(relation, "", "", *text, *precise))
    for record, relation, scheme, number, label, language in incoming:
        precise = _UNTRACED
        if relation[0] == TO_ENTITY:
            relation, precise = Relation.RELATED.value, (relation[1:], True, True, "")
        found[record].append(ResolvedLink(_INVERSE[relation], scheme, number, "", "", label, language, *precise))
    alignments.apply(partners, found)
    return found


def any_works(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM work LIMIT 1").fetchone())


def works(db: sqlite3.Connection, records: list[int]) -> dict[int, list[Work]]:
    """A merged record's works belong to its survivor."""
    found: dict[int, list[Work]] = {}
    if any_works(db):
        for record, *work in db.execute(_WORKS, (listed(records),)):
            found.setdefault(record, []).append(Work(*work))
    return found


def work_count(db: sqlite3.Connection, record: int) -> int:
    return int(db.execute(f"SELECT count(DISTINCT uri) FROM ({_WORKS})", (listed([record]),)).fetchone()[0])


def successors(db: sqlite3.Connection, record: int) -> list[int]:
    """The one that a deleted record was merged into, or the several that it was split into."""
    query = f"SELECT DISTINCT target FROM edge WHERE {rows_of('id', '?1')} AND relation = ?2 AND target != ?1"
    return [target for (target,) in db.execute(query, (record, Relation.REPLACED_BY.value))]

"""Exact look-ups for the matcher."""

import re
import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from ldauth.authority import Kind, Relation
from ldauth.catalog.columns import BY_HEADING, FORMER, OVERUSED, unpack_tracings
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import exact_key, name_key
from ldauth.catalog.read.identifier_lookup import records_by_token
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, rows_of

_MOST_FORMS = 1000  # Of one record, for comparing with a heading.
_MOST_SAME, _MOST_ALIKE, _MOST_SCANNED = 100, 20, 2000


class Form(NamedTuple):
    rank: int
    label: str
    language: str
    stored: StoredRecord


def _select(source: str, condition: str, most: int) -> str:
    return (
        f"SELECT rank, form.label, form.language, {RECORD_COLUMNS} FROM {source}"
        f" CROSS JOIN record ON record.id = form.id >> {SHIFT}"
        f" WHERE {condition} AND (:scheme IS NULL OR form.scheme = :scheme) LIMIT {most}"
    )


def _select_with_year(condition: str) -> str:
    scanned = f"(SELECT id, exact FROM form WHERE {condition} LIMIT {_MOST_SCANNED}) AS found"
    return _select(f"{scanned} CROSS JOIN form ON form.id = found.id", "instr(found.exact, :year)", _MOST_ALIKE)


_SPELT = _select("form", "exact = :exact", _MOST_SAME)
_NAMED = _select("form", "name = :name AND exact != :exact", _MOST_ALIKE)
_NAMED_WITH_YEAR = _select_with_year("name = :name AND exact != :exact")
_STARTING = _select_with_year("exact >= :start AND exact < :start || char(1114111)")


def _forms(catalog: Catalog, query: str, values: Mapping[str, object]) -> list[Form]:
    rows = catalog.db.execute(query, values)
    return [Form(row[0], row[1], row[2], StoredRecord._make(row[3:])) for row in rows]


def forms_spelt(catalog: Catalog, folded: str, scheme: str | None) -> list[Form]:
    """The forms that are this label, but for case, accents and punctuation."""
    return _forms(catalog, _SPELT, {"exact": exact_key(folded) or None, "scheme": scheme})


def forms_alike(catalog: Catalog, label: str, folded: str, kind: Kind, scheme: str | None) -> list[Form]:
    """Some of the others that are the same name, with other qualifiers or in another order.

    However common the name, those that have the label's first year are among them.
    """
    values = {"exact": exact_key(folded) or None, "name": name_key(label, kind, folded) or None, "scheme": scheme}
    found = _forms(catalog, _NAMED, values)
    if len(found) >= _MOST_ALIKE and (year := re.search("[0-9]{3,4}", label)):
        found += _forms(catalog, _NAMED_WITH_YEAR, {**values, "year": year[0]})
    return found


def forms_starting(catalog: Catalog, folded: str, scheme: str | None, year: int | None) -> list[Form]:
    """Those that begin so and have the year, if one is given. None when they are too many to choose among."""
    found = _forms(catalog, _STARTING, {"start": exact_key(folded), "scheme": scheme, "year": str(year or "")})
    return found if len(found) < _MOST_ALIKE else []


def forms_by_id(catalog: Catalog, ids: list[int]) -> list[Form]:
    query = _select("form", "form.id IN (SELECT value FROM json_each(:ids))", len(ids))
    return _forms(catalog, query, {"ids": listed(ids), "scheme": None})


def forms_of(catalog: Catalog, stored: StoredRecord) -> list[Form]:
    query = f"SELECT rank, label, language FROM form WHERE {rows_of('id', '?1')} LIMIT {_MOST_FORMS}"
    return [Form(rank, label, language, stored) for rank, label, language in catalog.db.execute(query, (stored.id,))]


def traced_labels(catalog: Catalog, record: int) -> list[str]:
    """The headings that a record refers to as those of other records, as in a 5XX."""
    (packed,) = catalog.db.execute("SELECT packed FROM tracing WHERE id = ?", (record,)).fetchone()
    return [each.label for each in unpack_tracings(packed) if each.relation == Relation.RELATED]


def records_known_by(catalog: Catalog, token: str) -> list[StoredRecord]:
    """The records known by a canonical URI, or by `NUMBER` and a 001 in any scheme, the closest first."""
    return [StoredRecord._make(record) for _, *record in records_by_token(catalog.db, [token], RECORD_COLUMNS)[token]]


def identifiers_of(catalog: Catalog, record: int) -> set[str]:
    """The canonical URIs that a record is known by, former ones included."""
    query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND substr(token, 2, 1) != ':' AND rank < {OVERUSED}"
    return {token for (token,) in catalog.db.execute(query, (record,))}


def current_tokens(db: sqlite3.Connection, record: int) -> dict[str, int]:
    """A record's tokens and their ranks, less those of the records that it absorbed."""
    return dict(db.execute(f"SELECT token, rank FROM alias WHERE {rows_of('id', '?1')} AND rank < {FORMER}", (record,)))


def identified_with(catalog: Catalog, record: int) -> list[StoredRecord]:
    """The live records that share an identifier with this one, or that either gives the other's as an equivalent."""
    rows = catalog.db.execute(
        f"SELECT position, packed, {RECORD_COLUMNS} FROM ("
        f" SELECT id, position, target AS other FROM edge WHERE {rows_of('id', '?1')} AND relation = ?2"
        f" UNION ALL SELECT id, position, id >> {SHIFT} FROM edge WHERE target = ?1 AND relation = ?2"
        f") AS found CROSS JOIN tracing ON tracing.id = found.id >> {SHIFT} CROSS JOIN record ON record.id = other"
        f" WHERE state = {LIVE} LIMIT {_MOST_SAME}",
        (record, Relation.EXACT_MATCH.value),
    )
    found = (each for at, packed, *each in rows if at < 0 or BY_HEADING not in unpack_tracings(packed)[at].flags)
    return list(dict.fromkeys(map(StoredRecord._make, found)))


def merged_into(catalog: Catalog, survivor: StoredRecord) -> list[StoredRecord]:
    """The deleted records whose chains of merges end in this one, and in no other."""
    if not catalog.has_table("merge"):
        return []
    rows = catalog.db.execute(
        "WITH RECURSIVE merged (id) AS (SELECT ?1 UNION SELECT source FROM merged CROSS JOIN merge ON target = id"
        f" LIMIT {_MOST_FORMS}) SELECT {RECORD_COLUMNS} FROM merged CROSS JOIN record USING (id) WHERE successor = ?1",
        (survivor.id,),
    )
    return list(map(StoredRecord._make, rows))

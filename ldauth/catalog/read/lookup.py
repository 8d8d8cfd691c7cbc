"""Exact look-ups for the matcher."""

import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from ldauth.authority import Kind, Relation
from ldauth.catalog.columns import BY_HEADING, FORMER, OVERUSED, unpack_tracings
from ldauth.catalog.forms import exact_key, name_key
from ldauth.catalog.read.holders import holders_of
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.text.folding import fold

_MOST_FORMS = 1000  # Of one record, for comparing with a heading.
_MOST_SAME, _MOST_ALIKE, _MOST_SCANNED = 100, 20, 2000
_IN_SCHEME = "(:scheme IS NULL OR scheme = :scheme)"
_STARTING = "exact >= :start AND exact < :start || char(1114111)"


class Form(NamedTuple):
    rank: int
    label: str
    language: str
    stored: StoredRecord


def _forms(catalog: Catalog, sources: list[str], values: Mapping[str, object]) -> list[Form]:
    ids = " UNION ALL ".join([f"SELECT id FROM ({source})" for source in sources])
    rows = catalog.db.execute(
        f"SELECT rank, form.label, form.language, {RECORD_COLUMNS} FROM form"
        f" CROSS JOIN record ON record.id = form.id >> {SHIFT} WHERE form.id IN ({ids}) AND role = 'concept'"
        " ORDER BY rank",
        values,
    )
    return [Form(rank, text, language, StoredRecord._make(record)) for rank, text, language, *record in rows]


def forms_named(catalog: Catalog, label: str, kind: Kind, scheme: str | None, year: int | None) -> list[Form]:
    """The forms that are this label, then some that are the same name with other qualifiers or in another order.

    However common the name, those that have the `year` are among them.
    """
    sources = [
        f"SELECT id FROM form WHERE exact = :exact AND {_IN_SCHEME} LIMIT {_MOST_SAME}",
        f"SELECT id FROM form WHERE name = :name AND {_IN_SCHEME} LIMIT {_MOST_ALIKE}",
    ]
    if year:
        sources.append(_with_year("name = :name"))
    keys = {"exact": exact_key(fold(label)) or None, "name": name_key(label, kind) or None}
    return _forms(catalog, sources, {**keys, "scheme": scheme, "year": str(year)})


def forms_starting(catalog: Catalog, folded: str, scheme: str | None, year: int | None) -> list[Form]:
    """Those that begin so and have the year, if one is given. None when they are too many to choose among."""
    values = {"start": exact_key(folded), "scheme": scheme, "year": str(year or "")}
    found = _forms(catalog, [_with_year(_STARTING)], values)
    return found if len(found) < _MOST_ALIKE else []


def _with_year(condition: str) -> str:
    return (
        f"SELECT id FROM (SELECT id, exact AS words FROM form WHERE {condition} LIMIT {_MOST_SCANNED}) AS found"
        f" CROSS JOIN form USING (id) WHERE instr(found.words, :year) AND {_IN_SCHEME} LIMIT {_MOST_ALIKE}"
    )


def forms_of(catalog: Catalog, stored: StoredRecord) -> list[Form]:
    query = f"SELECT rank, label, language FROM form WHERE {rows_of('id', '?1')} LIMIT {_MOST_FORMS}"
    return [Form(rank, label, language, stored) for rank, label, language in catalog.db.execute(query, (stored.id,))]


def holders(catalog: Catalog, token: str) -> list[StoredRecord]:
    """The records known by a canonical URI, or by `NUMBER` and a 001 in any scheme, the closest first."""
    return [StoredRecord._make(record) for _, *record in holders_of(catalog.db, [token], RECORD_COLUMNS)[token]]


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

"""Exact look-ups for the matcher."""

from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.columns import OVERUSED
from ldauth.catalog.forms import exact_key, name_key
from ldauth.catalog.read.holders import holders_of
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import SHIFT, rows_of
from ldauth.text.folding import fold

_MOST_FORMS = 1000  # Of one record, for comparing with a heading.


class Form(NamedTuple):
    rank: int
    label: str
    stored: StoredRecord


def forms_named(catalog: Catalog, label: str, kind: Kind) -> list[Form]:
    """The forms that are this label, then some that are the same name with other qualifiers or in another order."""
    rows = catalog.db.execute(
        f"SELECT rank, form.label, {RECORD_COLUMNS} FROM form CROSS JOIN record ON record.id = form.id >> {SHIFT}"
        " WHERE form.id IN ("
        " SELECT id FROM (SELECT id FROM form WHERE exact = ? LIMIT 100)"
        " UNION ALL SELECT id FROM (SELECT id FROM form WHERE name = ? LIMIT 20)) ORDER BY rank",
        (exact_key(fold(label)) or None, name_key(label, kind) or None),
    )
    return [Form(rank, text, StoredRecord._make(record)) for rank, text, *record in rows]


def holders(catalog: Catalog, token: str) -> list[StoredRecord]:
    """The records known by a canonical URI, or by `NUMBER` and a 001 in any scheme, the closest first."""
    return [StoredRecord._make(record) for _, *record in holders_of(catalog.db, [token], RECORD_COLUMNS)[token]]


def labels_of(catalog: Catalog, record: int) -> list[str]:
    query = f"SELECT label FROM form WHERE {rows_of('id', '?1')} LIMIT {_MOST_FORMS}"
    return [label for (label,) in catalog.db.execute(query, (record,))]


def identifiers_of(catalog: Catalog, record: int) -> set[str]:
    """The canonical URIs that a record is known by."""
    query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND substr(token, 2, 1) != ':' AND rank < {OVERUSED}"
    return {token for (token,) in catalog.db.execute(query, (record,))}

"""How many concepts and labels a scheme has, and which concepts are the newest."""

from typing import Literal

from ldauth.catalog.connection import has_table
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord


def are_kept(catalog: Catalog) -> bool:
    """Before mapper 4 they were not. Such a catalog is served until it is rebuilt."""
    return has_table(catalog.db, "label_tally")


def concepts(catalog: Catalog, scheme: str) -> list[tuple[str, int, int]]:
    """How many there are of each kind and state."""
    return catalog.db.execute("SELECT kind, state, concepts FROM tally WHERE scheme = ?", (scheme,)).fetchall()


def labels(catalog: Catalog, scheme: str) -> list[tuple[str, str, int]]:
    """How many there are of each SKOS property and language."""
    query = "SELECT property, language, labels FROM label_tally WHERE scheme = ?"
    return catalog.db.execute(query, (scheme,)).fetchall()


def latest(
    catalog: Catalog, scheme: str, by: Literal["created", "modified"], count: int, offset: int
) -> list[tuple[str, StoredRecord]]:
    """Live concepts, each with the date that its record gives. One that gives none is left out."""
    rows = catalog.db.execute(
        f"SELECT date, {RECORD_COLUMNS} FROM (SELECT id, {by} AS date FROM dated WHERE scheme = ? AND {by} > ''"
        f" ORDER BY {by} DESC, id DESC LIMIT ? OFFSET ?) CROSS JOIN record USING (id) ORDER BY date DESC, id DESC",
        (scheme, count, offset),
    )
    return [(date, StoredRecord._make(record)) for date, *record in rows]

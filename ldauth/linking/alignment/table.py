"""The table that `align` writes, and that a library corrects."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.catalog.columns import MANUAL
from ldauth.errors import LdauthError
from ldauth.linking.alignment.aligner import Aligner
from ldauth.linking.matcher.outcomes import LINKED
from ldauth.linking.tables import REJECTED, corrected_rows
from ldauth.text.cleaning import without_spaces
from ldauth.text.spreadsheets import csv_text


class Schemes(NamedTuple):
    own: str
    other: str


class Rows(NamedTuple):
    text: str
    statuses: list[str]
    linked: list[tuple[int, int]]


class Corrections(NamedTuple):
    """Pairs of records' ids. `manual` are those of the linked ones that override a rejection."""

    linked: list[tuple[int, int]]
    manual: set[tuple[int, int]]
    rejected: list[tuple[int, int]]
    warnings: list[str]


def rows(catalog: Catalog, aligner: Aligner, ids: list[int]) -> Rows:
    def named(stored: StoredRecord | None) -> tuple[str, str]:
        return (catalog.uri(stored), stored.label) if stored else ("", "")

    found = [(stored, aligner.align(stored)) for stored in catalog.get(ids)]
    return Rows(
        csv_text(
            (own.key, *named(own), each.status, each.method, *named(each.other), each.evidence) for own, each in found
        ),
        [each.status for _, each in found],
        [(own.id, each.other.id) for own, each in found if each.other and each.status == LINKED],
    )


@cache
def _worker(folder: Path, schemes: Schemes) -> tuple[Catalog, Aligner]:
    """It keeps its snapshot until the process ends."""
    catalog = Catalog(folder)
    catalog.begin()
    return catalog, Aligner(catalog, *schemes)


def rows_in_worker(folder: Path, schemes: Schemes, ids: list[int]) -> Rows:
    return rows(*_worker(folder, schemes), ids)


def record_named(catalog: Catalog, text: str, scheme: str) -> StoredRecord | None:
    """By its URI, its key or its 001, if it is of the scheme."""
    key = without_spaces(catalog.uris.key_in(text) or text)
    found = map(catalog.with_key, (key, f"{scheme}:{key}"))
    return next((each for each in found if each and each.scheme == scheme), None)


def read(catalog: Catalog, schemes: Schemes, content: bytes, source: str) -> Corrections:
    found = Corrections([], set(), [], [])
    lines: dict[int, tuple[str, tuple[int, int]]] = {}  # Where each linked record is, and in which pair.
    for place, row in corrected_rows(content, source, {"uri", "status", "other_uri"}, (LINKED, REJECTED), "align"):
        own = _record(catalog, row["uri"] or row.get("id", ""), schemes.own, f"{place}, uri")
        other = _record(catalog, row["other_uri"], schemes.other, f"{place}, other_uri")
        first, second = catalog.survivor(own), catalog.survivor(other)
        pair = first.id, second.id
        if row["status"] == REJECTED:
            found.rejected.append(pair)
            continue
        for each in (own, other):
            earlier, named = lines.setdefault(each.id, (place.rpartition(", ")[2], (own.id, other.id)))
            if named != (own.id, other.id):
                raise LdauthError(f"{place}: record {each.key} is linked on {earlier} too. Links are one to one.")
        if gone := next((each for each in (first, second) if each.state != LIVE or each.role != "concept"), None):
            found.warnings.append(f"Warning: {place}: record {gone.key} is no current heading, so it is not linked.")
            continue
        found.linked.append(pair)
        if row.get("method", "").lower() == MANUAL:
            found.manual.add(pair)
    return found


def _record(catalog: Catalog, text: str, scheme: str, place: str) -> StoredRecord:
    if not (stored := record_named(catalog, text, scheme)):
        where = f"the scheme {scheme}" if scheme else "the default scheme"
        raise LdauthError(f"{place}: “{text}” names no record of {where}. Correct it, or check --scheme and --with.")
    return stored

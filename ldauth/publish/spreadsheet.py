"""The live records as rows of a table."""

from collections.abc import Iterator

from ldauth.authority import Relation
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.catalog.read import neighbours
from ldauth.catalog.read.records import RECORD_COLUMNS
from ldauth.rdf.links import properties

COLUMNS = ("key", "uri", "kind", "label", "variants", "broader", "related", "dates", "identifiers", "works")


def rows(catalog: Catalog, scheme: str | None) -> Iterator[tuple[object, ...]]:
    query = f"SELECT {RECORD_COLUMNS} FROM record WHERE state = {LIVE} AND coalesce(scheme = ?, true) ORDER BY id"
    for stored in map(StoredRecord._make, catalog.db.execute(query, (scheme,))):
        authority, links = catalog.authority(stored), catalog.resolved_links(stored)
        variants = [each.label for each in (*authority.headings[1:], *authority.variants) if not each.hidden]
        broader = [each.label for each in links if each.relation == Relation.BROADER]
        related = [each.label for each in links if "skos:related" in properties((each.relation,))]
        matches = [each.uri for each in links if each.relation == Relation.EXACT_MATCH]
        identifiers = [*authority.same_records, *authority.same_entities, *matches]
        yield (
            *(stored.key, catalog.uri(stored), stored.kind, stored.label),
            *map(_cell, (variants, broader, related, [authority.entity.dates], identifiers)),
            neighbours.work_count(catalog.db, stored.id),
        )


def _cell(values: list[str]) -> str:
    return " | ".join(dict.fromkeys(filter(None, values)))

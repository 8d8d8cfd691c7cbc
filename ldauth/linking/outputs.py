"""What `link` writes: a table, the records with their links added, or triples."""

import csv
import io
import re
from collections.abc import Callable
from urllib.parse import quote

from ldauth.catalog import Catalog, StoredRecord
from ldauth.errors import LdauthError
from ldauth.linking.linker import Result
from ldauth.linking.matcher import LINKED, SUGGESTED
from ldauth.marc import Field, Record, declare_unicode
from ldauth.rdf.links import LinkMapper
from ldauth.rdf.uris import concept_uri
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import without_spaces

COLUMNS = ("record", "tag", "occurrence", "part", "heading", "status", "method", "uri", "label", "candidates")
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_PLACEHOLDER = re.compile(r"\{(?:id|001|)\}")


def csv_text(rows: list[tuple[object, ...]]) -> str:
    """A spreadsheet would run a cell that begins with = + - or @, unless an apostrophe comes first."""
    text = io.StringIO()
    csv.writer(text).writerows([f"'{cell}" if _FORMULA.match(str(cell)) else cell for cell in row] for row in rows)
    return text.getvalue()


def table_rows(base: str, identifier: str, results: list[Result]) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for point, part, heading, (status, method, candidates) in results:
        named = [(concept_uri(base, stored.scheme, stored.number), stored.label) for stored in candidates]
        others = "" if status == LINKED else " | ".join(f"{uri} {label}" for uri, label in named)
        chosen = named[0] if status in (LINKED, SUGGESTED) else ("", "")
        rows.append((identifier, point.tag, point.occurrence, part, heading, status, method, *chosen, others))
    return rows


def with_links(catalog: Catalog, record: Record, results: list[Result], is_marc21: bool) -> Record:
    fields = list(record.fields)
    for result in reversed(results):  # So that an insertion moves no part that is still to come.
        if not (stored := result.stored):
            continue
        point, uri = result.point, concept_uri(catalog.base, stored.scheme, stored.number)
        field = fields[point.index]
        subfields = field.subfields
        added = [("0", uri)] if is_marc21 else []
        if result.part == 0 and _has_entity(catalog, stored):
            added.append(("1" if is_marc21 else "R", f"{uri}#entity"))
        part = point.parts[result.part]
        if not is_marc21 and all(code != "3" for code, _ in part.identifiers + point.loose):
            subfields.insert(part.position, ("3", stored.number))
        subfields += [subfield for subfield in added if subfield not in subfields]
        fields[point.index] = Field.build(field.tag, field.indicators, subfields)
    return declare_unicode(Record(record.leader, fields))


def _has_entity(catalog: Catalog, stored: StoredRecord) -> bool:
    return "#entity> .\n" in catalog.document(stored.id)[0]


def work_uris(template: str, base: str) -> Callable[[str], str]:
    if (
        not _PLACEHOLDER.search(template)
        or not web_address(_PLACEHOLDER.sub("1", template))
        or template.startswith(f"{base}id/")
    ):
        raise LdauthError(
            "--bib-uri must be the address of a bibliographic record with {id} where its 001 goes, such as https://example.org/record/{id}."
        )
    return lambda identifier: web_address(_PLACEHOLDER.sub(quote(without_spaces(identifier), safe=""), template))


def triples(base: str, work: str, results: list[Result]) -> str:
    mapper = LinkMapper(base)
    lines = (
        mapper.work_link(work, result.point.role, concept_uri(base, stored.scheme, stored.number))
        for result in results
        if (stored := result.stored)
    )
    return "".join(dict.fromkeys(lines))

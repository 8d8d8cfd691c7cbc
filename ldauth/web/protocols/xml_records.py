"""Records as XML, and the answers that carry them: what OAI-PMH and SRU share."""

from collections.abc import Iterable
from html import escape
from itertools import chain
from typing import NamedTuple

from flask import Response

from ldauth.catalog import StoredRecord
from ldauth.marc import Record, detect_format
from ldauth.marc.serialisations.marcxml import MARCXML_NAMESPACE, record_element
from ldauth.store.queries.spool import spool
from ldauth.text.cleaning import clean
from ldauth.web.context import settings
from ldauth.web.pages import wording
from ldauth.web.protocols.statements import Statements
from ldauth.web.protocols.valid_marc import MARCXCHANGE_RULES, MARCXML_RULES, valid_record
from ldauth.web.responses import download

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MOST_PAGE_CHARACTERS = 4_000_000


class Schema(NamedTuple):
    namespace: str
    location: str

    def attributes(self, prefix: str = "") -> str:
        return (
            f' xmlns{":" if prefix else ""}{prefix}="{self.namespace}"'
            f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
            f' xsi:schemaLocation="{self.namespace} {self.location}"'
        )


MARCXML = Schema(MARCXML_NAMESPACE, "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd")
MARCXCHANGE = Schema("info:lc/xmlns/marcxchange-v2", "http://www.loc.gov/standards/iso25577/marcxchange-2-0.xsd")
_MARCXML_ATTRIBUTES = f'{MARCXML.attributes()} type="Authority"'
# Each Dublin Core element, and the properties whose text or URIs it takes.
_TEXTS = {
    "title": ("skos:prefLabel", "rdfs:label", "skos:altLabel"),
    "description": ("skos:definition", "skos:scopeNote", "skos:note"),
    "date": ("dct:modified",),
}
_RELATIONS = ("skos:broader", "skos:narrower", "skos:related", "skos:exactMatch", "skos:closeMatch")


def text(value: object) -> str:
    """For an element or an attribute. A request may hold characters that XML forbids."""
    return escape(clean(str(value)))


def element(name: str, value: object, attributes: str = "") -> str:
    return f"<{name}{attributes}>{text(value)}</{name}>"


def marcxml(record: Record) -> str:
    is_marc21 = detect_format(record).is_marc21
    return record_element(valid_record(record, MARCXML_RULES, is_marc21=is_marc21), _MARCXML_ATTRIBUTES)


def marcxchange(record: Record) -> str:
    is_marc21 = detect_format(record).is_marc21
    attributes = f'{MARCXCHANGE.attributes()} format="{"MARC21" if is_marc21 else "UNIMARC"}" type="Authority"'
    return record_element(valid_record(record, MARCXCHANGE_RULES, is_marc21=is_marc21), attributes)


def dublin_core(stored: StoredRecord, prefix: str, schema: Schema) -> str:
    """Each protocol has a root element of its own for it."""
    rdf, own = Statements(stored), settings().of_scheme(stored.scheme)
    parts = [
        element(f"dc:{name}", value, f' xml:lang="{language}"' if language else "")
        for name, properties in _TEXTS.items()
        for value, language in chain.from_iterable(map(rdf.texts, properties))
    ]
    plain = [
        ("identifier", rdf.uri),
        ("type", wording.KINDS[stored.kind]),
        *(("relation", uri) for name in _RELATIONS for uri in rdf.uris(name) if not uri.startswith(f"{rdf.uri}#")),
        ("publisher", own.publisher),
        ("rights", own.licence),
    ]
    parts += [element(f"dc:{name}", value) for name, value in plain if value]
    root = f'{prefix}:dc{schema.attributes(prefix)} xmlns:dc="http://purl.org/dc/elements/1.1/"'
    return f"<{root}>{''.join(parts)}</{prefix}:dc>"


def page_of(records: Iterable[str]) -> list[str]:
    """All of them, or fewer when they are long."""
    page, size = [], 0
    for each in records:
        page.append(each)
        if (size := size + len(each)) > _MOST_PAGE_CHARACTERS:
            break
    return page


def xml_answer(parts: Iterable[str]) -> Response:
    body = "".join([DECLARATION, *parts, "\n"])
    return download(spool([body.encode()]), "text/xml", [("Cache-Control", "no-cache")])

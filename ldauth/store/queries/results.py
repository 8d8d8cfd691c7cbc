"""Query results in each format, within the limit on their size."""

from collections.abc import Iterable
from io import BytesIO
from typing import IO

from pyoxigraph import (
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Triple,
    parse_query_results,
    serialize,
)

from ldauth.rdf.terms import PREFIXES
from ldauth.store import QueryError

TABLE_FORMATS = {
    "application/sparql-results+json": QueryResultsFormat.JSON,
    "application/sparql-results+xml": QueryResultsFormat.XML,
    "text/csv": QueryResultsFormat.CSV,
    "text/tab-separated-values": QueryResultsFormat.TSV,
    "application/json": QueryResultsFormat.JSON,
    "application/xml": QueryResultsFormat.XML,
}
GRAPH_FORMATS = {
    "text/turtle": RdfFormat.TURTLE,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/ld+json": RdfFormat.JSON_LD,
    "application/json": RdfFormat.JSON_LD,
    "application/xml": RdfFormat.RDF_XML,
}


def _too_many(most: int, what: str) -> QueryError:
    return QueryError(f"The result has over {most:,} {what}. Add a LIMIT, or download a dump from /dumps/.")


class _Rows(BytesIO):
    """TSV has one line a row, so rows are counted as they are written, without an object for each."""

    def __init__(self, most: int) -> None:
        self._most, self._lines = most, 0

    def write(self, content: bytes) -> int:  # type: ignore[override]
        self._lines += content.count(b"\n")
        if self._lines > self._most + 1:
            raise _too_many(self._most, "rows")
        return super().write(content)


def rows(result: QuerySolutions, most: int) -> bytes:
    """As TSV."""
    result.serialize(written := _Rows(most), QueryResultsFormat.TSV)
    return written.getvalue()


def joined(lines: Iterable[bytes], most: int) -> bytes:
    """From the lines of TSV."""
    written = _Rows(most)
    for line in lines:
        written.write(line)
    return written.getvalue()


def solutions(source: bytes | IO[bytes], syntax: QueryResultsFormat = QueryResultsFormat.TSV) -> QuerySolutions:
    if not isinstance(result := parse_query_results(source, syntax), QuerySolutions):
        raise ValueError("it is no table")
    return result


def table(tsv: bytes, media_type: str) -> bytes:
    wanted = TABLE_FORMATS[media_type]
    return tsv if wanted == QueryResultsFormat.TSV else solutions(tsv).serialize(format=wanted) or b""


def boolean(result: QueryBoolean | QuerySolutions, media_type: str) -> bytes:
    return result.serialize(format=TABLE_FORMATS[media_type]) or b""


def triples(result: Iterable[Triple | Quad], most: int) -> list[Triple]:
    """Each once."""
    found: dict[Triple, None] = {}
    for triple in result:
        found[triple.triple if isinstance(triple, Quad) else triple] = None
        if len(found) > most:
            raise _too_many(most, "triples")
    return list(found)


def graph(found: Iterable[Triple] | Iterable[Quad], media_type: str) -> bytes:
    wanted = GRAPH_FORMATS[media_type]
    return serialize(found, format=wanted, prefixes=None if wanted == RdfFormat.JSON_LD else PREFIXES) or b""

"""SRU's three operations, in each version's words."""

import re
from collections.abc import Callable, Iterator
from html import escape
from typing import NamedTuple

from flask import Blueprint, Response, abort, request
from lxml import etree

from ldauth.catalog import StoredRecord
from ldauth.marc.general_data import with_standard_100
from ldauth.web.context import catalog, settings, site_url
from ldauth.web.negotiation import best
from ldauth.web.protocols import xml_records
from ldauth.web.protocols.lookups import scheme_called
from ldauth.web.protocols.sru import cql, explain
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault
from ldauth.web.protocols.sru.scanning import scan
from ldauth.web.protocols.sru.searching import Searcher
from ldauth.web.protocols.xml_records import Schema, element

blueprint = Blueprint("sru", __name__)
VERSIONS = ("1.1", "1.2", "2.0")
SCHEMAS = {
    "marcxml": "info:srw/schema/1/marcxml-v1.1",
    "marcxchange": "info:srw/schema/9/marcxchange",
    "dc": "info:srw/schema/1/dc-v1.1",
}
USUAL_RECORDS, MOST_RECORDS, USUAL_TERMS, MOST_TERMS = 10, 100, 20, 100
_DC = Schema("info:srw/schema/1/dc-schema", "http://www.loc.gov/standards/sru/recordSchemas/dc-schema.xsd")
_SRW, _OASIS = "http://www.loc.gov/zing/srw/", "http://docs.oasis-open.org/ns/search-ws/"
_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
_ALWAYS = ("operation", "version", "httpAccept", "recordPacking", "recordXMLEscaping")
_REFUSED = {
    "sortKeys": Fault.SORT_NOT_SUPPORTED,
    "recordXPath": Fault.XPATH_RETRIEVAL_UNSUPPORTED,
    "stylesheet": Fault.STYLESHEETS_NOT_SUPPORTED,
}


class _Request:
    """A parameter with no value is as good as none."""

    def __init__(self, given: dict[str, str], database: str | None) -> None:
        self.given = given = {name: value for name, value in given.items() if value.strip()}
        self.database = database
        self.scheme = None if database is None else scheme_called(database)
        # Version 2.0 names neither itself nor its operation.
        version = given.get("version", "1.2" if "operation" in given else "2.0")
        self.version = version if version in VERSIONS else "1.2" if version < "2" else "2.0"
        implied = "searchRetrieve" if "query" in given else "scan" if "scanClause" in given else "explain"
        self.operation = given.get("operation", implied)

    def check(self) -> None:
        if self.given.get("version", self.version) != self.version:
            raise Diagnostic(Fault.UNSUPPORTED_VERSION, VERSIONS[-1])
        if self.operation not in OPERATIONS:
            raise Diagnostic(Fault.UNSUPPORTED_OPERATION, self.operation)
        if self.database is not None and self.scheme is None:
            raise Diagnostic(Fault.DATABASE_DOES_NOT_EXIST, self.database)
        for name in self.given:
            if name not in (*_ALWAYS, *OPERATIONS[self.operation].parameters) and not name.startswith("x-"):
                raise Diagnostic(_REFUSED.get(name, Fault.UNSUPPORTED_PARAMETER), name)

    def query(self, name: str) -> cql.Query:
        if name not in self.given:
            raise Diagnostic(Fault.MANDATORY_PARAMETER_NOT_SUPPLIED, name)
        if self.given.get("queryType", "cql") != "cql":
            raise Diagnostic(Fault.UNSUPPORTED_PARAMETER_VALUE, "queryType")
        return cql.parse(self.given[name])

    def number(self, name: str, default: int, least: int) -> int:
        text = self.given.get(name, str(default)).strip()
        if not re.fullmatch("-?[0-9]{1,18}", text) or int(text) < least:
            raise Diagnostic(Fault.UNSUPPORTED_PARAMETER_VALUE, name)
        return int(text)

    def packing(self) -> str:
        """Version 2.0 gave the parameter a new name, and its old name a new meaning."""
        packing = self.given.get("recordXMLEscaping") or self.given.get("recordPacking", "xml")
        if self.version == "2.0" and packing in ("packed", "unpacked"):
            return "xml"
        if packing not in ("xml", "string"):
            raise Diagnostic(Fault.UNSUPPORTED_RECORD_PACKING, packing)
        return packing

    def record(self, schema: str, data: str, packing: str, more: str = "") -> str:
        return (
            f"<zs:record><zs:recordSchema>{schema}</zs:recordSchema>"
            + element("zs:recordXMLEscaping" if self.version == "2.0" else "zs:recordPacking", packing)
            + f"<zs:recordData>{data if packing == 'xml' else escape(data, False)}</zs:recordData>{more}</zs:record>\n"
        )


def _explain_record(asked: _Request, packing: str = "xml") -> str:
    url = f"{site_url()}sru" + ("" if asked.scheme is None else f"/{asked.database}")
    title = settings().of_scheme(asked.scheme or "").title
    about = explain.record(url, asked.version, title, SCHEMAS, USUAL_RECORDS, MOST_RECORDS)
    return asked.record(explain.NAMESPACE, about, packing)


def _explain(asked: _Request) -> Iterator[str]:
    yield _explain_record(asked, asked.packing())


def _record_data(stored: StoredRecord, schema: str) -> str:
    if schema == "dc":
        return xml_records.dublin_core(stored, "srw_dc", _DC)
    write = xml_records.marcxml if schema == "marcxml" else xml_records.marcxchange
    return write(with_standard_100(catalog().public_record(stored)))


def _search(asked: _Request) -> Iterator[str]:
    query, wanted = asked.query("query"), asked.given.get("recordSchema", "marcxml")
    start, count = asked.number("startRecord", 1, 1), asked.number("maximumRecords", USUAL_RECORDS, 0)
    if not (schema := next((name for name, uri in SCHEMAS.items() if wanted.lower() in (name, uri)), "")):
        raise Diagnostic(Fault.UNKNOWN_SCHEMA_FOR_RETRIEVAL, wanted)
    packing = asked.packing()
    total, found = Searcher(catalog(), asked.scheme).page(query, start - 1, min(count, MOST_RECORDS))
    yield element("zs:numberOfRecords", total)
    if count and start > max(1, total):
        raise Diagnostic(Fault.FIRST_RECORD_POSITION_OUT_OF_RANGE)
    page = xml_records.page_of(
        asked.record(SCHEMAS[schema], _record_data(stored, schema), packing, element("zs:recordPosition", position))
        for position, stored in enumerate(catalog().get(found), start)
    )
    if page:
        yield from ("<zs:records>\n", *page, "</zs:records>")
        if start + len(page) <= total:
            yield element("zs:nextRecordPosition", start + len(page))


def _scan(asked: _Request) -> Iterator[str]:
    clause = asked.query("scanClause")
    count, position = asked.number("maximumTerms", USUAL_TERMS, 1), asked.number("responsePosition", 1, -(10**18))
    if not isinstance(clause, cql.Clause):
        raise Diagnostic(Fault.QUERY_SYNTAX_ERROR, "A scan takes one clause, with no booleans")
    if count > MOST_TERMS:
        raise Diagnostic(Fault.TOO_MANY_TERMS_REQUESTED, MOST_TERMS)
    if not 0 <= position <= count + 1:
        raise Diagnostic(Fault.RESPONSE_POSITION_OUT_OF_RANGE)
    before = max(0, position - 1)
    if terms := scan(catalog(), asked.scheme, clause, before, count - before, skip=not position):
        yield "<zs:terms>"  # White space between terms crashes YAZ.
        for label, records in terms:
            yield f"<zs:term>{element('zs:value', label)}{element('zs:numberOfRecords', records)}</zs:term>"
        yield "</zs:terms>"


class _Operation(NamedTuple):
    """`empty` is what its answer must hold even when there is nothing to say. `namespace` is that of version 2.0."""

    answer: Callable[[_Request], Iterator[str]]
    namespace: str
    parameters: tuple[str, ...] = ()
    empty: Callable[[_Request], str] = lambda _: ""


OPERATIONS = {
    "explain": _Operation(_explain, f"{_OASIS}sruResponse", empty=_explain_record),
    "searchRetrieve": _Operation(
        _search,
        f"{_OASIS}sruResponse",
        ("query", "queryType", "startRecord", "maximumRecords", "recordSchema", "resultSetTTL"),
        lambda _: "<zs:numberOfRecords>0</zs:numberOfRecords>",
    ),
    "scan": _Operation(_scan, f"{_OASIS}scan", ("scanClause", "responsePosition", "maximumTerms")),
}


def _diagnostics(diagnostic: Diagnostic, version: str) -> str:
    namespace = f"{_OASIS if version == '2.0' else _SRW}diagnostic{'' if version == '2.0' else '/'}"
    parts = {"uri": diagnostic.uri, "details": diagnostic.details, "message": diagnostic.message}
    content = "".join(element(name, value) for name, value in parts.items() if value)
    return f'<zs:diagnostics><diagnostic xmlns="{namespace}">{content}</diagnostic></zs:diagnostics>'


def _answer(asked: _Request) -> list[str]:
    name = asked.operation if asked.operation in OPERATIONS else "explain"
    operation, parts = OPERATIONS[name], list[str]()
    try:
        asked.check()
        for part in operation.answer(asked):  # One at a time: what came before a diagnostic stays.
            parts.append(part)
    except Diagnostic as diagnostic:
        parts = [*(parts or [operation.empty(asked)]), _diagnostics(diagnostic, asked.version)]
    namespace = operation.namespace if asked.version == "2.0" else _SRW
    version = "" if (name, asked.version) == ("scan", "2.0") else element("zs:version", asked.version)
    return [f'<zs:{name}Response xmlns:zs="{namespace}">{version}', *parts, f"</zs:{name}Response>"]


def _from_soap(body: bytes) -> dict[str, str]:
    """It is what YAZ, and so Koha, sends unless it is told otherwise."""
    try:
        envelope = etree.fromstring(body, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        abort(400, "The body is not well-formed XML. Send a SOAP envelope, or a form.")
    if (call := envelope.find(f"{{{_SOAP}}}Body/*")) is None:
        abort(400, "The body is no SOAP 1.1 envelope with a request in it.")
    given = {etree.QName(each).localname: each.text or "" for each in call.iterfind("*")}
    return {**given, "operation": etree.QName(call).localname.removesuffix("Request")}


@blueprint.route("/sru", methods=["GET", "POST"], strict_slashes=False)
@blueprint.route("/sru/<name>", methods=["GET", "POST"], strict_slashes=False)
def sru(name: str | None = None) -> Response:
    if request.method == "POST" and request.mimetype == "text/xml":
        parts = _answer(_Request(_from_soap(request.get_data()), name))
        return xml_records.xml_answer([f'<s:Envelope xmlns:s="{_SOAP}"><s:Body>', *parts, "</s:Body></s:Envelope>"])
    asked = _Request(request.values.to_dict(), name)
    response = xml_records.xml_answer(_answer(asked))
    if asked.version == "2.0":
        offers, named = ("application/sru+xml", "application/xml", "text/xml"), asked.given.get("httpAccept", "")
        response.mimetype = named if named in offers else best(offers) or offers[0]
        response.vary.add("Accept")
    return response

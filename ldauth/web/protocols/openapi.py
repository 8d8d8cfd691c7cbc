"""The description of the HTTP API, for programs and as a page."""

from importlib.metadata import version

from flask import Blueprint

from ldauth.catalog.dump_names import CHECKSUMS, NAMES
from ldauth.web.context import root, settings
from ldauth.web.pages import wording
from ldauth.web.protocols import oai
from ldauth.web.protocols.skosmos.data import FORMATS as SKOSMOS_FORMATS
from ldauth.web.protocols.sru import routes as sru
from ldauth.web.responses import Json, Reply, json_document, page

blueprint = Blueprint("openapi", __name__)


def _text(about: str, *choices: str) -> Json:
    return {"description": about, "schema": {"type": "string", **({"enum": list(choices)} if choices else {})}}


def _number(about: str, least: int = 0) -> Json:
    return {"description": about, "schema": {"type": "integer", "minimum": least}}


_PARAMETERS = {
    "key": _text("The 001, percent-encoded; in a named scheme, the scheme's name and a colon first."),
    "extension": _text("The format.", "html", *wording.FORMATS),
    "q": _text("Words, the starts of words, or an identifier."),
    "kind": _text("Only headings of this kind.", *wording.KINDS),
    "scheme": _text("Only this scheme. A hyphen is the default scheme."),
    "century": _text("Only entities of this century: 19 is 1801 to 1900, and -1 is 100 to 1 BC."),
    "country": _text("Only entities of this country, by its ISO code, such as FR."),
    "language": _text("Only entities with this language, by its tag, such as fr."),
    "occupation": _text("Only people with this occupation, in the record's words, with a capital first letter."),
    "change": _text("Only this sort of change.", "new", "changed", "replaced"),
    "before": _number("Where the page starts, as the link from the page before gives it."),
    "limit": _number("How many results."),
    "offset": _number("How many results to skip."),
    "text": _text("A whole authorized or variant label."),
    "id": _text("An identifier or a URI."),
    "from": _text("Where in the alphabet to start."),
    "view": _text("The hierarchy instead of A-Z.", "tree"),
    "under": _text("The key of the concept whose narrower terms are shown."),
    "query": _text("A SPARQL 1.1 query."),
    "default-graph-uri": _text("The default graph, instead of FROM. Only the base URI has triples."),
    "named-graph-uri": _text("A named graph, instead of FROM NAMED. Only the base URI has triples."),
    "format": _text("Overrides Accept.", "json", "xml", "csv", "csv-sheet", "tsv", "ttl", "jsonld", "rdf", "nt"),
    "queries": _text("A batch of reconciliation queries, as JSON."),
    "extend": _text("A data extension request, as JSON."),
    "what": _text("What to suggest.", "entity", "type", "property"),
    "prefix": _text("What has been typed so far."),
    "cursor": _number("How many suggestions to skip."),
    "type": _text("A kind of heading."),
    "name": _text("The name of a scheme."),
    "file": _text("A dump, or their checksums.", *NAMES, CHECKSUMS),
    "number": _number("From 1.", 1),
    "code": _text("The code of an identifier system, such as isni. /dumps/ lists those in use."),
    "system": _text("The name of a classification."),
}
_OAI_PARAMETERS = {
    "verb": _text("The request.", *oai.VERBS),
    "metadataPrefix": _text("The format of the records.", *oai.FORMATS),
    "identifier": _text("A record's URI."),
    "set": _text("scheme:NAME or kind:KIND. ListSets lists them."),
    "from": _text("Changes published on or after this day or second, in UTC."),
    "until": _text("Changes published on or before it."),
    "resumptionToken": _text("From the page before. It never expires."),
}
_SRU_PARAMETERS = {
    "operation": _text("Version 2.0 needs none.", *sru.OPERATIONS),
    "version": _text("Of SRU.", *sru.VERSIONS),
    "query": _text("A CQL query, such as bath.personalName = flaub*."),
    "startRecord": _number("From 1.", 1),
    "maximumRecords": _number(f"How many records, up to {sru.MOST_RECORDS}."),
    "recordSchema": _text("The format of the records.", *sru.SCHEMAS),
    "recordPacking": _text("In version 2.0, recordXMLEscaping.", "xml", "string"),
    "scanClause": _text("An index, and the term to start from."),
    "responsePosition": _number("The place of that term in the list."),
    "maximumTerms": _number(f"How many terms, up to {sru.MOST_TERMS}.", 1),
}
_SKOSMOS_PARAMETERS = {
    "vocid": _text("The name of a scheme. A hyphen is the default scheme."),
    "query": _text("A whole label, with * for any text."),
    "lang": _text("The language of the labels."),
    "clang": _text("The language of the matches' labels, if it is not that of lang."),
    "external": _text("Whether to list matches with concepts that are not held here.", "true", "false"),
    "letter": _text("A letter, 0-9, or any longer start of a heading."),
    "labellang": _text("The language of the labels shown, if it is not that of the search."),
    "vocab": _text("Only these vocabularies, with spaces between them."),
    "type": _text("Only concepts of these classes, with spaces between them."),
    "parent": _text("Only concepts below the one with this URI."),
    "maxhits": _number("How many results."),
    "fields": _text("More SKOS properties to show, such as broader."),
    "unique": _text("Each concept only once.", "true", "false"),
    "uri": _text("A concept's URI."),
    "label": _text("A whole label."),
    "format": _text("Overrides Accept.", *SKOSMOS_FORMATS),
    "scheme": _text("The URI of the vocabulary's concept scheme."),
}
# By the start of a path. Other people's protocols have their own meanings for some of our names.
_OWN_PARAMETERS = {"oai": _OAI_PARAMETERS, "sru": _SRU_PARAMETERS, "rest": _SKOSMOS_PARAMETERS}
_SKOSMOS_SEARCH = "query lang labellang type parent maxhits offset fields unique"
_SKOSMOS_LIST = "uri lang limit offset"
# Each path, its query parameters, and what it answers.
_ROUTES = {
    "/id/{key}": ("", "A concept: 303 to a document, by Accept; 301 after a merge; 410 once withdrawn."),
    "/doc/{key}.{extension}": ("", "A record's document."),
    "/search": (
        "q kind scheme century country language occupation limit offset",
        "Records by any form of their name, best first: JSON, or a page for browsers.",
    ),
    "/suggest": ("q kind scheme limit", "The OpenSearch Suggestions array: the text, labels, descriptions and URIs."),
    "/label/{text}": (
        "kind scheme",
        "302 to the concept with this label, with X-URI and X-PrefLabel-Encoded; 300 with the choices; 404.",
    ),
    "/resolve": ("id kind scheme", "The same, for an outside identifier such as an ISNI, an ORCID or an ark."),
    "/browse": ("kind scheme from view under offset", "Pages of headings in filing order, and of the hierarchy."),
    "/sparql": (
        "query default-graph-uri named-graph-uri format",
        "The SPARQL 1.1 Protocol for queries. With no query, the service description.",
    ),
    "/reconcile": ("queries extend", "The Reconciliation Service API 0.2. With no parameter, its manifest."),
    "/reconcile/suggest/{what}": ("prefix cursor type", "Suggestions for OpenRefine."),
    "/reconcile/properties": ("type limit", "The properties that data extension offers."),
    "/reconcile/preview/{key}": ("", "A small page about a record, for a frame."),
    "/reconcile/view/{key}": ("", "A redirect to the record, for ids that OpenRefine has encoded twice."),
    "/oai": (
        " ".join(_OAI_PARAMETERS),
        "OAI-PMH 2.0: every record and deletion, in MARCXML, MarcXchange or Dublin Core.",
    ),
    "/sru": (" ".join(_SRU_PARAMETERS), "SRU 1.1, 1.2 and 2.0: searchRetrieve and scan. With no parameter, explain."),
    "/sru/{name}": (" ".join(_SRU_PARAMETERS), "The same for one scheme. A hyphen is the default scheme."),
    "/rest/v1/vocabularies": ("lang", "The Skosmos API: the schemes, as vocabularies."),
    "/rest/v1/search": (f"{_SKOSMOS_SEARCH} vocab", "Concepts by a label."),
    "/rest/v1/data": ("uri format", "A concept's triples, with the labels of its neighbours."),
    "/rest/v1/label": ("uri lang", "A concept's labels."),
    "/rest/v1/types": ("lang", "The classes of concepts."),
    "/rest/v1/{vocid}/": ("lang", "A vocabulary's title, languages and concept scheme."),
    "/rest/v1/{vocid}/search": (_SKOSMOS_SEARCH, "Its concepts by a label."),
    "/rest/v1/{vocid}/data": ("uri format", "The triples of one of its concepts."),
    "/rest/v1/{vocid}/label": ("uri lang", "The labels of one of its concepts."),
    "/rest/v1/{vocid}/types": ("lang", "The classes of its concepts."),
    "/rest/v1/{vocid}/lookup": ("label lang", "The concepts that best fit a whole label; 404 when none does."),
    "/rest/v1/{vocid}/topConcepts": ("lang scheme limit offset", "The tops of its hierarchy."),
    "/rest/v1/{vocid}/children": (
        _SKOSMOS_LIST,
        "The records just below a concept, and whether each has any below it.",
    ),
    "/rest/v1/{vocid}/broader": (_SKOSMOS_LIST, "A concept's broader concepts."),
    "/rest/v1/{vocid}/narrower": (_SKOSMOS_LIST, "Its narrower concepts."),
    "/rest/v1/{vocid}/related": (_SKOSMOS_LIST, "Its related concepts."),
    "/rest/v1/{vocid}/broaderTransitive": ("uri lang limit", "The concept and all above it."),
    "/rest/v1/{vocid}/narrowerTransitive": ("uri lang limit", "The concept and all below it."),
    "/rest/v1/{vocid}/hierarchy": ("uri lang", "The concept and all above it, each with its children, and the tops."),
    "/rest/v1/{vocid}/mappings": ("uri lang clang external", "A concept's matches in other vocabularies."),
    "/rest/v1/{vocid}/index/": ("lang", "The first letters of its headings."),
    "/rest/v1/{vocid}/index/{letter}": (
        "lang limit offset",
        "Its headings and variants that begin so, in filing order.",
    ),
    "/rest/v1/{vocid}/new": ("lang limit offset", "Its concepts, the most recently created first."),
    "/rest/v1/{vocid}/modified": ("lang limit offset", "Its concepts, the most recently changed first."),
    "/rest/v1/{vocid}/vocabularyStatistics": ("lang", "How many concepts it has, by class."),
    "/rest/v1/{vocid}/labelStatistics": ("lang", "How many labels it has, by language."),
    "/rest/v1/{vocid}/groupMembers": ("uri lang", "An empty list for a concept, since none is a group."),
    "/rest/v1/{vocid}/groups": ("lang", "An empty list: an authority file has no groups."),
    "/recent": ("change before", "A page of new, changed and replaced headings, the latest first."),
    "/recent.atom": ("change before", "The same as an Atom feed."),
    "/changes": ("", "The entry point of the Entity Metadata Management change feed."),
    "/changes/{number}": ("", "A page of the feed, oldest first."),
    "/dumps/": ("", "The dumps, with sizes and checksums: a page, or JSON."),
    "/dumps/{file}": ("", "A gzipped dump. Range requests work."),
    "/beacon/{code}.txt": ("", "A BEACON file from an outside system's numbers to our URIs."),
    "/": ("", "The home page; to RDF clients, the dataset description."),
    "/.well-known/void": ("", "The dataset description, in VoID and DCAT."),
    "/scheme": ("", "The default concept scheme."),
    "/scheme/{name}": ("", "A named concept scheme."),
    "/vocab": ("", "Our own RDF terms."),
    "/vocab/classification/{system}": ("", "The datatype of a classification's numbers."),
    "/vocab/shapes.ttl": ("", "SHACL shapes for all that is published."),
    "/vocab/context.jsonld": ("", "The JSON-LD context."),
    "/sitemap.xml": ("", "The sitemap index."),
    "/sitemap-{number}.xml": ("", "A sitemap."),
    "/robots.txt": ("", "Advice for crawlers."),
    "/opensearch.xml": ("", "The OpenSearch description."),
    "/logo": ("", "The library's logo, if one is set."),
    "/openapi.json": ("", "This description."),
    "/api": ("", "This description as a page."),
    "/healthz": ("", "200 while URIs can be answered, with counts and the state of the store."),
    "/metrics": ("", "Prometheus metrics."),
}
_FORMS = ("/sparql", "/reconcile", "/oai", "/sru", "/sru/{name}")
_RESULT = {
    "type": "object",
    "required": ["id", "uri", "label", "kind", "matched"],
    "additionalProperties": {"type": "string"},
}
_RESULTS = {"type": "array", "items": _RESULT}
_SCHEMAS = {
    "/search": {
        "type": "object",
        "required": ["total", "results"],
        "properties": {"total": {"type": "integer"}, "results": _RESULTS, "suggestions": _RESULTS},
    },
    "/suggest": {"type": "array", "minItems": 4, "maxItems": 4},
}


def _path(path: str, names: list[str], summary: str) -> Json:
    known = _PARAMETERS | _OWN_PARAMETERS.get(path.split("/")[1], {})
    places = {name: "path" for name in known if f"{{{name}}}" in path} | dict.fromkeys(names, "query")
    parameters = [
        {"name": name, "in": where, "required": where == "path", **known[name]} for name, where in places.items()
    ]
    content = {"content": {"application/json": {"schema": _SCHEMAS[path]}, "text/html": {}}} if path in _SCHEMAS else {}
    responses = {
        "200": {"description": summary, **content},
        "default": {"description": "A redirect, or an error as application/problem+json."},
    }
    methods: Json = {"get": {"summary": summary, "parameters": parameters, "responses": responses}}
    if path in _FORMS:
        form = {"schema": {"type": "object", "properties": {name: known[name]["schema"] for name in names}}}
        methods["post"] = {
            "summary": summary,
            "parameters": [each for each in parameters if each["in"] == "path"],
            "requestBody": {"content": {"application/x-www-form-urlencoded": form}},
            "responses": responses,
        }
    return methods


def _specification() -> Json:
    about = (
        "Everything is read-only and open to any origin. Errors are application/problem+json, or pages for browsers."
    )
    return {
        "openapi": "3.0.3",
        "info": {"title": settings().title, "version": version("ldauth"), "description": about},
        "servers": [{"url": root()}],
        "paths": {path: _path(path, names.split(), summary) for path, (names, summary) in _ROUTES.items()},
    }


@blueprint.get("/openapi.json")
def specification() -> Reply:
    return json_document(_specification())


@blueprint.get("/api")
def readable() -> Reply:
    return page("api.html", spec=_specification())

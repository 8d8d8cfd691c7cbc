"""The description of the HTTP API, for programs and as a page."""

from importlib.metadata import version
from typing import Any

from flask import Blueprint, Response

from ldauth.catalog.dump_names import CHECKSUMS, NAMES
from ldauth.web.context import root, settings
from ldauth.web.pages import wording
from ldauth.web.responses import json_document, page

blueprint = Blueprint("openapi", __name__)
Json = dict[str, Any]


def _text(about: str, *choices: str) -> tuple[str, Json]:
    return about, {"type": "string", **({"enum": list(choices)} if choices else {})}


def _number(about: str, least: int = 0) -> tuple[str, Json]:
    return about, {"type": "integer", "minimum": least}


_PARAMETERS = {
    "key": _text("The 001, percent-encoded; in a named scheme, the scheme's name and a colon first."),
    "extension": _text("The format.", "html", *wording.FORMATS),
    "q": _text("Words, the starts of words, or an identifier."),
    "kind": _text("Only headings of this kind.", *wording.KINDS),
    "scheme": _text("Only this scheme. A hyphen is the default scheme."),
    "limit": _number("How many results."),
    "offset": _number("How many results to skip."),
    "text": _text("A whole authorized or variant label."),
    "id": _text("An identifier or a URI."),
    "from": _text("Where in the alphabet to start."),
    "view": _text("The hierarchy instead of A-Z.", "tree"),
    "under": _text("The key of the concept whose narrower terms are shown."),
    "query": _text("A SPARQL 1.1 query."),
    "format": _text("Overrides Accept.", "json", "xml", "csv", "tsv", "ttl", "jsonld", "rdf", "nt"),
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
# Each path, its query parameters, and what it answers.
_ROUTES = {
    "/id/{key}": ("", "A concept: 303 to a document, by Accept; 301 after a merge; 410 once withdrawn."),
    "/doc/{key}.{extension}": ("", "A record's document."),
    "/search": (
        "q kind scheme limit offset",
        "Records by any form of their name, best first: JSON, or a page for browsers.",
    ),
    "/suggest": ("q kind scheme limit", "The OpenSearch Suggestions array: the text, labels, descriptions and URIs."),
    "/label/{text}": (
        "kind scheme",
        "302 to the concept with this label, with X-URI and X-PrefLabel-Encoded; 300 with the choices; 404.",
    ),
    "/resolve": ("id kind scheme", "The same, for an outside identifier such as an ISNI, an ORCID or an ark."),
    "/browse": ("kind scheme from view under offset", "Pages of headings in filing order, and of the hierarchy."),
    "/sparql": ("query format", "The SPARQL 1.1 Protocol for queries. With no query, the service description."),
    "/reconcile": ("queries extend", "The Reconciliation Service API 0.2. With no parameter, its manifest."),
    "/reconcile/suggest/{what}": ("prefix cursor type", "Suggestions for OpenRefine."),
    "/reconcile/properties": ("type limit", "The properties that data extension offers."),
    "/reconcile/preview/{key}": ("", "A small page about a record, for a frame."),
    "/reconcile/view/{key}": ("", "A redirect to the record, for ids that OpenRefine has encoded twice."),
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
_FORMS = ("/sparql", "/reconcile")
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
    places = {name: "path" for name in _PARAMETERS if f"{{{name}}}" in path} | dict.fromkeys(names, "query")
    parameters = [
        {
            "name": name,
            "in": where,
            "required": where == "path",
            "description": _PARAMETERS[name][0],
            "schema": _PARAMETERS[name][1],
        }
        for name, where in places.items()
    ]
    content = {"content": {"application/json": {"schema": _SCHEMAS[path]}, "text/html": {}}} if path in _SCHEMAS else {}
    responses = {
        "200": {"description": summary, **content},
        "default": {"description": "A redirect, or an error as application/problem+json."},
    }
    methods: Json = {"get": {"summary": summary, "parameters": parameters, "responses": responses}}
    if path in _FORMS:
        form = {"schema": {"type": "object", "properties": {name: _PARAMETERS[name][1] for name in names}}}
        methods["post"] = {
            "summary": summary,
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
def specification() -> Response:
    return json_document(_specification())


@blueprint.get("/api")
def readable() -> Response:
    return page("api.html", spec=_specification())

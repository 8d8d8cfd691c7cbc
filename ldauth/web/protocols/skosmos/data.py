"""`data`: a concept's triples, with the labels of its neighbours."""

from flask import Blueprint, abort

from ldauth.catalog import StoredRecord
from ldauth.catalog.dump_names import NAMES
from ldauth.marc import to_marcxml
from ldauth.rdf.syntaxes import syntax
from ldauth.rdf.terms import by_subject, parse_literal
from ldauth.rdf.uris import scheme_uri
from ldauth.web.context import argument, catalog, root
from ldauth.web.negotiation import JSON, MEDIA_TYPES, RDF_TYPES, choose
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import JSON_LD, LABELS, NO_LANGUAGE
from ldauth.web.protocols.statements import Statements, terms_of
from ldauth.web.responses import VARY, Json, Reply, document, redirect

blueprint = Blueprint("data", __name__)
FORMATS = ("application/rdf+xml", "text/turtle", JSON_LD, JSON, MEDIA_TYPES["marcxml"])
_MOST_NEIGHBOURS = 1000
_RELATIONS = ("broader", "narrower", "related")
MATCHES = ("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
# Skosmos gives these a key of their own. Its clients look for any other property under its prefixed name.
_KEYS = {"rdfs:label": "label", **{f"skos:{name}": name for name in (*LABELS, *_RELATIONS, *MATCHES, "inScheme")}}
CONTEXT = {"lang": "@language", "value": "@value", "graph": "@graph", **{key: name for name, key in _KEYS.items()}}


def _triples(stored: StoredRecord) -> str:
    rdf = Statements(stored)
    uris = dict.fromkeys(uri for name in _RELATIONS for uri in rdf.uris(f"skos:{name}"))
    neighbours = map(Statements, filter(None, map(record_at, list(uris)[:_MOST_NEIGHBOURS])))
    about = "".join(each.lines("rdf:type", "skos:prefLabel") for each in neighbours)
    return rdf.triples + about + _scheme_triples(stored.scheme)


def _scheme_triples(scheme: str) -> str:
    """Dataverse reads a vocabulary's name from its preferred label."""
    triples, terms = catalog().scheme_triples(scheme) or "", terms_of(catalog().base)
    titles = (
        f"{subject} {terms['skos:prefLabel']} {value} .\n"
        for subject, statements in by_subject(triples).items()
        for predicate, value in statements
        if predicate == terms["dct:title"]
    )
    return triples + "".join(titles)


def _value(name: str, term: str, no_language: str) -> Json | str:
    if name == "type":
        return concepts.prefixed(term[1:-1])
    if term[0] == "<":
        return {"uri": term[1:-1]}
    value, language, datatype = parse_literal(term)
    language = language or (no_language if _KEYS.get(name) in (*LABELS, "label") else "")
    if language or datatype:
        return {"lang": language, "value": value} if language else {"type": datatype, "value": value}
    return {"value": value} if name == "skos:prefLabel" else value  # Dataverse reads `value` from every one.


def graph(triples: str, no_language: str = "") -> list[Json]:
    """`no_language` is a tag for the labels that have none."""
    nodes, is_a = [], terms_of(catalog().base)["rdf:type"]
    for subject, statements in by_subject(triples).items():
        values: dict[str, list[object]] = {}
        for predicate, term in statements:
            name = "type" if predicate == is_a else concepts.prefixed(predicate[1:-1])
            values.setdefault(_KEYS.get(name, name), []).append(_value(name, term, no_language))
        nodes.append({"uri": subject[1:-1], **{key: each if each[1:] else each[0] for key, each in values.items()}})
    return nodes


def _redirect_to_dump(vocabulary: str) -> Reply:
    concepts.scheme_of(vocabulary)
    if len(catalog().policies) > 1 or not catalog().dumps_path:
        abort(404, "No download holds this vocabulary alone. Give a concept's URI in the parameter uri.")
    return redirect(302, f"{root()}dumps/{NAMES[0]}")


@blueprint.get("/data")
@blueprint.get("/<vocid>/data")
def data(vocid: str | None = None) -> Reply:
    current, uri = catalog(), argument("uri").strip()
    if vocid and not uri:
        return _redirect_to_dump(vocid)
    # The + of a media type is often sent unescaped.
    if (media_type := argument("format").replace(" ", "+") or choose(*FORMATS)) not in FORMATS:
        abort(406, f"format must be one of: {', '.join(FORMATS)}.")
    if media_type == MEDIA_TYPES["marcxml"]:
        record = current.public_record(concepts.asked_concept(vocid))
        return document(to_marcxml(record, standalone=True), media_type, headers=VARY)
    schemes = [_scheme_triples(name) for name in current.policies if uri == scheme_uri(current.base, name)]
    triples = (schemes and schemes[0]) or _triples(concepts.asked_concept(vocid))
    if media_type in (JSON, JSON_LD):
        nodes = graph(triples, NO_LANGUAGE if media_type == JSON else "")  # JSON-LD has the very triples.
        return concepts.answer(CONTEXT, {"graph": nodes}, media_type)
    return document(syntax(RDF_TYPES[media_type], current.base).document(triples), media_type, headers=VARY)

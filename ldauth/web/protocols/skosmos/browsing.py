"""The vocabularies, and the way from one concept to the next."""

from collections import deque

from flask import Blueprint, abort

from ldauth.catalog import StoredRecord
from ldauth.catalog.read import browse
from ldauth.marc.serialisations.oai import DEFAULT_SCHEME
from ldauth.rdf.mapper import HEADING_CLASSES
from ldauth.rdf.uris import scheme_uri
from ldauth.web.context import argument, catalog, number_argument, settings, site_url, uri_of
from ldauth.web.pages import templating, wording
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import LABELS, answer, asked_language, label_of, scheme_of
from ldauth.web.protocols.statements import Statements, terms_of
from ldauth.web.responses import VARY_LANGUAGE, Json, Reply

blueprint = Blueprint("browsing", __name__)
MOST_LISTED, USUAL_TRANSITIVE = 10_000, 1000
_VOCABULARY = {"id": "onki:vocabularyIdentifier", "title": "dct:title", "label": "rdfs:label"}
_HAS_CHILDREN = {"hasChildren": "onki:hasChildren"}


def _asked_concept(vocabulary: str | None) -> StoredRecord:
    return concepts.concept_at(argument("uri").strip(), vocabulary)


def _limit_and_offset(usual: int = MOST_LISTED) -> tuple[int, int]:
    """How many of a long list, and after how many."""
    return min(number_argument("limit", usual, 10**9, 1), MOST_LISTED), number_argument("offset", 0, 10**9)


@blueprint.get("/vocabularies")
def vocabularies() -> Reply:
    listed = [
        {"uri": name or DEFAULT_SCHEME, "id": name or DEFAULT_SCHEME, "title": settings().of_scheme(name).title}
        for name in catalog().policies
    ]
    context = {**_VOCABULARY, "vocabularies": "onki:hasVocabulary", "@base": f"{site_url()}rest/v1/vocabularies"}
    return answer(context, {"uri": "", "vocabularies": listed})


@blueprint.get("/<vocid>/")
def vocabulary(vocid: str) -> Reply:
    scheme = scheme_of(vocid)
    title, languages = settings().of_scheme(scheme).title, concepts.languages(scheme) or ["und"]
    described = {"uri": scheme_uri(catalog().base, scheme), "type": "skos:ConceptScheme"}
    context = {
        **_VOCABULARY,
        "defaultLanguage": "onki:defaultLanguage",
        "languages": "onki:language",
        "conceptschemes": "onki:hasConceptScheme",
    }
    body = {"uri": "", "id": vocid, "title": title, "defaultLanguage": languages[0], "languages": languages}
    return answer(
        context, body | {"conceptschemes": [described | dict.fromkeys(("label", "prefLabel", "title"), title)]}
    )


@blueprint.get("/types")
@blueprint.get("/<vocid>/types")
def types(vocid: str | None = None) -> Reply:
    terms, kinds = terms_of(catalog().base), catalog().by_kind(None if vocid is None else scheme_of(vocid))
    concept, translate = terms["skos:Concept"][1:-1], templating.translations(templating.language())
    listed = [{"uri": concept, "label": "Concept"}] + [
        {"uri": terms[name][1:-1], "label": translate[wording.KINDS[kind]], "superclass": concept}
        for kind, name in HEADING_CLASSES.items()
        if kinds[kind]
    ]
    return answer({"types": "onki:hasType", "label": "rdfs:label"}, {"uri": "", "types": listed}, vary=VARY_LANGUAGE)


@blueprint.get("/<vocid>/groups")
def groups(vocid: str) -> Reply:
    """An authority file has none."""
    scheme_of(vocid)
    return answer({"groups": "onki:hasGroup"}, {"uri": "", "groups": []})


def _branch(stored: StoredRecord, label_key: str) -> Json:
    has_children = browse.has_narrower(catalog(), stored.id)
    return {"uri": uri_of(stored), label_key: label_of(stored, asked_language()), "hasChildren": has_children}


@blueprint.get("/<vocid>/topConcepts")
def top_concepts(vocid: str) -> Reply:
    uri = scheme_uri(catalog().base, scheme := scheme_of(vocid))
    asked = argument("scheme") or uri
    tops = browse.tops(catalog(), scheme, *_limit_and_offset()) if asked == uri else []
    context = {"topconcepts": "skos:hasTopConcept", "label": "skos:prefLabel", **_HAS_CHILDREN}
    return answer(
        context, {"uri": asked, "topconcepts": [_branch(top, "label") | {"topConceptOf": uri} for top in tops]}
    )


@blueprint.get("/<vocid>/children")
def children(vocid: str) -> Reply:
    stored = _asked_concept(vocid)
    listed = [_branch(each, "prefLabel") for each in browse.narrower(catalog(), stored.id, *_limit_and_offset())]
    return answer({"narrower": "skos:narrower", **_HAS_CHILDREN}, {"uri": uri_of(stored), "narrower": listed})


@blueprint.get("/label")
@blueprint.get("/<vocid>/label")
def label(vocid: str | None = None) -> Reply:
    rdf = Statements(_asked_concept(vocid))
    chosen = concepts.preferred(rdf, asked_language())
    if not chosen.value:
        abort(404, "Only the deletion of this record is known, and no label.")
    body: Json = {"uri": rdf.uri, "prefLabel": chosen.value}
    for name in LABELS[1:]:
        if values := [each.value for each in rdf.texts(f"skos:{name}") if each.language in (chosen.language, "")]:
            body[name] = values
    return answer({}, body)


@blueprint.get("/<vocid>/broader", defaults={"relation": "broader"})
@blueprint.get("/<vocid>/narrower", defaults={"relation": "narrower"})
@blueprint.get("/<vocid>/related", defaults={"relation": "related"})
def neighbours(vocid: str, relation: str) -> Reply:
    rdf, (count, offset) = Statements(_asked_concept(vocid)), _limit_and_offset()
    uris = rdf.uris(f"skos:{relation}")[offset : offset + count]
    listed = [concepts.target(rdf, uri, asked_language()) for uri in uris]
    return answer({relation: f"skos:{relation}"}, {"uri": rdf.uri, relation: listed})


@blueprint.get("/<vocid>/broaderTransitive", defaults={"relation": "broader"})
@blueprint.get("/<vocid>/narrowerTransitive", defaults={"relation": "narrower"})
def transitive(vocid: str, relation: str) -> Reply:
    """By URI, nearest first, from the concept itself."""
    start, language = Statements(_asked_concept(vocid)), asked_language()
    limit, _ = _limit_and_offset(USUAL_TRANSITIVE)
    found, pending = {start.uri: concepts.target(start, start.uri, language)}, deque([start.stored])
    while pending:
        rdf = Statements(pending.popleft())
        for uri in rdf.uris(f"skos:{relation}"):
            if uri not in found and len(found) < limit:
                found[uri] = concepts.target(rdf, uri, language)
                pending.extend(filter(None, [record_at(uri)]))
            if uri in found:
                found[rdf.uri].setdefault(relation, []).append(uri)
    name = f"{relation}Transitive"
    context = {
        relation: {"@id": f"skos:{relation}", "@type": "@id"},
        name: {"@id": f"skos:{name}", "@container": "@index"},
    }
    return answer(context, {"uri": start.uri, name: found})

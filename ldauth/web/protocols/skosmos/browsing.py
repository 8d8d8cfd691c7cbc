"""The vocabularies, and the way from one concept to the next."""

from collections import deque

from flask import Blueprint, abort

from ldauth.catalog import StoredRecord
from ldauth.catalog.read import browse
from ldauth.marc.serialisations.oai import DEFAULT_SCHEME
from ldauth.rdf.uris import scheme_uri
from ldauth.web.context import argument, catalog, settings, site_url, uri_of
from ldauth.web.pages import templating
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import (
    CONCEPT,
    LABELS,
    MOST_LISTED,
    NO_LANGUAGE,
    VOCABULARY,
    answer,
    asked_concept,
    asked_language,
    label_of,
    limit_and_offset,
    scheme_of,
)
from ldauth.web.protocols.statements import Statements
from ldauth.web.responses import VARY_LANGUAGE, Json, Reply

blueprint = Blueprint("browsing", __name__)
USUAL_TRANSITIVE, MOST_ANCESTORS, MOST_SIBLINGS = 1000, 100, 1000
_HAS_CHILDREN = {"hasChildren": "onki:hasChildren"}


@blueprint.get("/vocabularies")
def vocabularies() -> Reply:
    listed = [
        {"uri": name or DEFAULT_SCHEME, "id": name or DEFAULT_SCHEME, "title": settings().of_scheme(name).title}
        for name in catalog().policies
    ]
    context = {**VOCABULARY, "vocabularies": "onki:hasVocabulary", "@base": f"{site_url()}rest/v1/vocabularies"}
    return answer(context, {"uri": "", "vocabularies": listed})


@blueprint.get("/<vocid>/")
def vocabulary(vocid: str) -> Reply:
    scheme = scheme_of(vocid)
    title, languages = settings().of_scheme(scheme).title, concepts.languages(scheme) or [NO_LANGUAGE]
    described = {"uri": scheme_uri(catalog().base, scheme), "type": "skos:ConceptScheme"}
    context = {
        **VOCABULARY,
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
    kinds = catalog().by_kind(None if vocid is None else scheme_of(vocid))
    listed = [{"uri": uri, "label": label, "superclass": CONCEPT} for _, uri, label in concepts.classes(kinds)]
    context = {"types": "onki:hasType", "label": "rdfs:label", "@language": templating.language()}
    return answer(context, {"uri": "", "types": [{"uri": CONCEPT, "label": "Concept"}, *listed]}, vary=VARY_LANGUAGE)


@blueprint.get("/<vocid>/groups")
def groups(vocid: str) -> Reply:
    """An authority file has none."""
    scheme_of(vocid)
    return answer({"groups": "onki:hasGroup"}, {"uri": "", "groups": []})


@blueprint.get("/<vocid>/groupMembers")
def group_members(vocid: str) -> Reply:
    scheme_of(vocid)
    if not (uri := argument("uri").strip()):
        abort(400, "Give the group's URI in the parameter uri.")
    if not record_at(uri):
        abort(404, f"No group has the URI {uri[:300]}: an authority file has no groups.")
    return answer({"members": "skos:member"}, {"uri": uri_of(asked_concept(vocid)), "members": []})


def _branch(stored: StoredRecord, label_key: str) -> Json:
    has_children = browse.has_narrower(catalog(), stored.id)
    return {"uri": uri_of(stored), label_key: label_of(stored, asked_language()), "hasChildren": has_children}


@blueprint.get("/<vocid>/topConcepts")
def top_concepts(vocid: str) -> Reply:
    uri = scheme_uri(catalog().base, scheme := scheme_of(vocid))
    asked = argument("scheme") or uri
    tops = browse.tops(catalog(), scheme, *limit_and_offset()) if asked == uri else []
    context = {"topconcepts": "skos:hasTopConcept", "label": "skos:prefLabel", **_HAS_CHILDREN}
    return answer(
        context, {"uri": asked, "topconcepts": [_branch(top, "label") | {"topConceptOf": uri} for top in tops]}
    )


@blueprint.get("/<vocid>/children")
def children(vocid: str) -> Reply:
    stored = asked_concept(vocid)
    listed = [_branch(each, "prefLabel") for each in browse.narrower(catalog(), stored.id, *limit_and_offset())]
    return answer({"narrower": "skos:narrower", **_HAS_CHILDREN}, {"uri": uri_of(stored), "narrower": listed})


def _ancestry(start: StoredRecord) -> dict[StoredRecord, list[StoredRecord]]:
    """A record and those above it, nearest first, each with its parents among them."""
    known, parents = [start], {}
    for stored in known:
        above = browse.broader(catalog(), stored.id, MOST_ANCESTORS)
        known += [each for each in above if each not in known][: MOST_ANCESTORS - len(known)]
        parents[stored] = [each for each in above if each in known]
    return parents


@blueprint.get("/<vocid>/hierarchy")
def hierarchy(vocid: str) -> Reply:
    """What a tree shows when it is opened at a concept: the tops, and the children of all on the way down to it."""
    start, current = asked_concept(vocid), catalog()
    parents = _ancestry(start)
    most = min(MOST_SIBLINGS, MOST_LISTED // len(parents))
    nodes = {}
    for stored in dict.fromkeys([*parents, *browse.tops(current, start.scheme, MOST_SIBLINGS)]):
        nodes[uri_of(stored)] = node = _branch(stored, "prefLabel")
        if browse.is_top(current, stored.id):
            node |= {"top": (top := scheme_uri(current.base, stored.scheme)), "tops": [top]}
        if parents.get(stored):
            node["broader"] = list(map(uri_of, parents[stored]))
        if stored in parents and node["hasChildren"]:
            on_the_way = [each for each, above in parents.items() if stored in above]
            below = dict.fromkeys([*browse.narrower(current, stored.id, most), *on_the_way])
            node["narrower"] = [_branch(each, "label") for each in below]
    context = {
        **{name: {"@id": f"skos:{name}", "@type": "@id"} for name in ("broader", "narrower")},
        **{name: {"@id": "skos:topConceptOf", "@type": "@id"} for name in ("top", "tops")},
        "broaderTransitive": {"@id": "skos:broaderTransitive", "@container": "@index"},
        "label": "skos:prefLabel",
        **_HAS_CHILDREN,
    }
    return answer(context, {"uri": uri_of(start), "broaderTransitive": nodes})


@blueprint.get("/label")
@blueprint.get("/<vocid>/label")
def label(vocid: str | None = None) -> Reply:
    rdf = Statements(asked_concept(vocid))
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
    rdf, (count, offset) = Statements(asked_concept(vocid)), limit_and_offset()
    uris = rdf.uris(f"skos:{relation}")[offset : offset + count]
    listed = [concepts.target(rdf, uri, asked_language()) for uri in uris]
    return answer({relation: f"skos:{relation}"}, {"uri": rdf.uri, relation: listed})


@blueprint.get("/<vocid>/broaderTransitive", defaults={"relation": "broader"})
@blueprint.get("/<vocid>/narrowerTransitive", defaults={"relation": "narrower"})
def transitive(vocid: str, relation: str) -> Reply:
    """By URI, nearest first, from the concept itself."""
    start, language = Statements(asked_concept(vocid)), asked_language()
    limit, _ = limit_and_offset(USUAL_TRANSITIVE)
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

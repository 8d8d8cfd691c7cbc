"""The home page, and what describes the service as a whole: VoID and DCAT, the schemes, our terms."""

from flask import Blueprint, Response, abort, send_file

from ldauth.catalog.read import browse
from ldauth.catalog.read.top_concepts import some_top_concepts
from ldauth.rdf import vocabulary
from ldauth.rdf.counts import Counts
from ldauth.rdf.dataset import dataset_triples
from ldauth.rdf.links import LinkMapper
from ldauth.rdf.terms import by_subject, literal, parse_literal
from ldauth.rdf.uris import classification_uri, scheme_uri
from ldauth.text.folding import fold
from ldauth.web.context import catalog, settings, site_url, uri_of
from ldauth.web.protocols.beacon import beacon_systems
from ldauth.web.protocols.dumps import dump_files
from ldauth.web.protocols.statements import terms_of
from ldauth.web.responses import Reply, described, document, json_document, page

blueprint = Blueprint("dataset", __name__)
_MOST_TOP_CONCEPTS = 100  # In a scheme's own document. The dumps and the store have them all.


def _dataset() -> str:
    current, site, example = catalog(), settings(), catalog().example()
    return dataset_triples(
        current.uris,
        (site.title, site.publisher, site.licence),
        current.counts(),
        Counts(current.stored_counts),
        current.meta["loaded_at"],
        list(current.policies),
        uri_of(example) if example else "",
        dump_files(),
    )


def _home_page() -> Reply:
    current = catalog()
    return page(
        "home.html",
        counts=current.counts(),
        kinds=current.by_kind().most_common(),
        scheme=None,
        schemes=list(current.policies),
        recent=browse.recent(current, 8),
        changed=int(current.meta["changed"]),
        example=current.example(),
        systems=beacon_systems(),
        address=site_url(),
    )


@blueprint.get("/")
def home() -> Reply:
    return described(_dataset, _home_page, page_first=True)


@blueprint.get("/.well-known/void")
def void() -> Reply:
    return described(_dataset, _home_page)


@blueprint.get("/scheme")
@blueprint.get("/scheme/<name>")
def scheme(name: str = "") -> Reply:
    current = catalog()
    if (triples := current.scheme_triples(name)) is None and name:
        abort(404, f"No scheme is called {name[:100]}.")
    uri, terms = scheme_uri(current.base, name), terms_of(current.base)
    empty = f"<{uri}> {terms['rdf:type']} {terms['skos:ConceptScheme']} .\n"
    tops, links = some_top_concepts(current.db, name, _MOST_TOP_CONCEPTS), LinkMapper(current.uris)
    return described(
        lambda: (triples or empty) + "".join([links.top_concept(name, number) for number, _, _ in tops]),
        lambda: page(
            "scheme.html",
            scheme=name,
            uri=uri,
            tops=sorted(tops, key=lambda top: browse.collation(current, name).key(top[1])),
            own=settings().of_scheme(name),
            kinds=current.by_kind(name).most_common(),
        ),
    )


def _terms_page(triples: str) -> Reply:
    names = terms_of(catalog().base)
    terms = []
    for subject, statements in by_subject(triples).items():
        texts = dict(statements)
        label, comment = (parse_literal(texts[names[name]])[0] for name in ("rdfs:label", "rdfs:comment"))
        terms.append((subject[1:-1].partition("#")[2], label, comment))
    return page("vocab.html", about=terms[0], terms=terms[1:])


@blueprint.get("/vocab")
def terms() -> Reply:
    triples = vocabulary.vocabulary_triples(catalog().base)
    return described(lambda: triples, lambda: _terms_page(triples))


@blueprint.get("/vocab/classification/<system>")
def classification(system: str) -> Reply:
    base, name = catalog().base, fold(system) or "unspecified"
    names = terms_of(base)
    statements = {
        "rdf:type": names["rdfs:Datatype"],
        "rdfs:label": literal(name),
        "rdfs:comment": literal("The datatype of class numbers from the system that records call by this name.", "en"),
    }
    triples = "".join(
        f"<{classification_uri(base, system)}> {names[each]} {value} .\n" for each, value in statements.items()
    )
    return described(lambda: triples, lambda: _terms_page(triples))


@blueprint.get("/vocab/shapes.ttl")
def shapes() -> Reply:
    return document(vocabulary.turtle_file("shapes.ttl", catalog().base), "text/turtle")


@blueprint.get("/vocab/context.jsonld")
def context() -> Reply:
    return json_document({"@context": vocabulary.context(catalog().base)}, "application/ld+json")


@blueprint.get("/logo")
def logo() -> Response:
    if not settings().logo or not (path := settings().data / settings().logo).is_file():
        abort(404, "No logo is set.")
    response = send_file(path)
    response.headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'"  # SVG has scripts.
    return response

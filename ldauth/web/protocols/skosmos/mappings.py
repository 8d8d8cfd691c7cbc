"""`mappings`: a concept's matches in other vocabularies, in JSKOS."""

import json
from urllib.parse import urlsplit

from flask import Blueprint

from ldauth.rdf.uris import scheme_uri
from ldauth.web.context import argument, catalog, settings
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.skosmos import concepts, data
from ldauth.web.protocols.skosmos.concepts import MOST_LISTED, NO_LANGUAGE
from ldauth.web.protocols.statements import Statements, Text
from ldauth.web.responses import Json, Reply

blueprint = Blueprint("mappings", __name__)
_NAMES = {name: f"{name.removesuffix('Match').capitalize()} match" for name in data.MATCHES}


def _mapping(rdf: Statements, name: str, uri: str) -> Json:
    """A concept that is not held has the label that the record gave it, or else its URI."""
    current, language = catalog(), argument("clang").strip().lower() or concepts.asked_language()
    if stored := record_at(uri):
        label = concepts.preferred(Statements(stored), language)
        vocabulary = {
            "vocabName": settings().of_scheme(stored.scheme).title,
            "toScheme": {"uri": scheme_uri(current.base, stored.scheme)},
        }
    else:
        label, system = next(iter(rdf.texts("rdfs:label", uri)), Text(uri, "")), current.systems.of(uri)
        host = "" if uri.startswith(f"{rdf.uri}#") else urlsplit(uri).netloc
        vocabulary = {"vocabName": system.name if system else host}
    return {
        "uri": rdf.uri,
        "type": [f"skos:{name}"],
        "typeLabel": _NAMES[name],
        "description": f"{_NAMES[name]} in another vocabulary.",
        "prefLabel": label.value,
        "lang": label.language or NO_LANGUAGE,
        "hrefLink": uri,
        "from": {"memberSet": [{"uri": rdf.uri}]},
        "to": {"memberSet": [{"uri": uri}]},
        "fromScheme": {"uri": scheme_uri(current.base, rdf.stored.scheme)},
        **vocabulary,
    }


@blueprint.get("/<vocid>/mappings")
def mappings(vocid: str) -> Reply:
    rdf = Statements(concepts.asked_concept(vocid))
    held_only = argument("external").lower() in ("false", "0", "no", "off")
    matches = [(name, uri) for name in _NAMES for uri in rdf.uris(f"skos:{name}") if not held_only or record_at(uri)]
    graph = {"@context": concepts.whole_context(data.CONTEXT), "graph": data.graph(rdf.triples)}
    listed = [_mapping(rdf, *each) for each in matches[:MOST_LISTED]]
    return concepts.answer({}, {"mappings": listed, "graph": json.dumps(graph, ensure_ascii=False)})

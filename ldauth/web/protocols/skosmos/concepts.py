"""Vocabularies and concepts, as requests name them and as answers show them."""

import json
import re
from collections.abc import Callable, Container
from functools import lru_cache
from pathlib import Path

from flask import abort

from ldauth.catalog import WITHDRAWN, StoredRecord
from ldauth.catalog.search import label_patterns
from ldauth.rdf.mapper import HEADING_CLASSES
from ldauth.rdf.terms import PREFIXES
from ldauth.web.context import argument, catalog, number_argument
from ldauth.web.negotiation import JSON, best
from ldauth.web.pages import templating, wording
from ldauth.web.protocols.lookups import record_at, scheme_called
from ldauth.web.protocols.statements import Statements, Text, terms_of
from ldauth.web.responses import VARY, Headers, Json, Reply, document, json_document

JSON_LD = "application/ld+json"
_CONTEXT = {
    **{name: PREFIXES[name] for name in ("skos", "rdfs", "dct", "owl")},
    "onki": "http://schema.onki.fi/onki#",
    "uri": "@id",
    "type": "@type",
}
LABELS = ("prefLabel", "altLabel", "hiddenLabel")
VOCABULARY = {"id": "onki:vocabularyIdentifier", "title": "dct:title", "label": "rdfs:label"}
CONCEPT = f"{PREFIXES['skos']}Concept"
NO_LANGUAGE = "und"  # Cocoda files a label with no language under the word undefined.
MOST_LISTED = MOST_SKIPPED = 10_000


def whole_context(context: Json) -> Json:
    return {**_CONTEXT, **{name: f"skos:{name}" for name in LABELS}, **context}


def answer(context: Json, body: Json, media_type: str = "", vary: Headers = VARY) -> Reply:
    """`context` has the terms that the body uses, but for `uri`, `type` and the labels."""
    whole = {"@context": whole_context(context), **body}
    if not (callback := argument("callback")):
        return json_document(whole, media_type or best((JSON, JSON_LD)) or JSON, vary)
    if not re.fullmatch(r"[A-Za-z_$][\w$.]{0,200}", callback, re.A):
        abort(400, "callback must be the name of a JavaScript function.")
    return document(f"/**/{callback}({json.dumps(whole)});", "text/javascript", headers=vary)


def scheme_of(vocabulary: str) -> str:
    if (scheme := scheme_called(vocabulary)) is None:
        abort(404, f"There is no vocabulary {vocabulary[:100]}. /rest/v1/vocabularies lists them.")
    return scheme


def languages(scheme: str) -> list[str]:
    return _languages(catalog().folder, catalog().meta["changed"], scheme)


@lru_cache(256)
def _languages(folder: Path, changed: str, scheme: str) -> list[str]:
    """The first two arguments only tell the cache one state of one catalog from another."""
    return label_patterns.languages(catalog(), scheme)


def asked_language() -> str:
    return argument("lang").strip().lower()


def language_filter(scheme: str) -> Callable[[str], bool]:
    """Whether a label in some language is wanted.

    A language narrows a list only in a vocabulary that is written in it: a client that always asks for English would
    otherwise find nothing in a French file.
    """
    if not (language := asked_language().partition("-")[0]) or language not in languages(scheme):
        return lambda _: True
    return lambda tag: any(is_in_language(tag, each) for each in (language, NO_LANGUAGE, ""))


def limit_and_offset(usual: int = MOST_LISTED, most_skipped: int = 10**9) -> tuple[int, int]:
    return min(number_argument("limit", usual, 10**9, 1), MOST_LISTED), number_argument("offset", 0, most_skipped)


def classes(kinds: Container[str]) -> list[tuple[str, str, str]]:
    """Each kind that has a class, with its URI and its name in the language of the pages."""
    terms, translate = terms_of(catalog().base), templating.texts()
    return [
        (kind, terms[name][1:-1], translate[wording.KINDS[kind]])
        for kind, name in HEADING_CLASSES.items()
        if kind in kinds
    ]


def asked_concept(vocabulary: str | None) -> StoredRecord:
    """A deprecated one still has its label. A former number gives the record that took it over."""
    if not (uri := argument("uri").strip()):
        abort(400, "Give the concept's URI in the parameter uri.")
    scheme = None if vocabulary is None else scheme_of(vocabulary)
    stored = record_at(uri) or catalog().by_former_key(catalog().uris.key_in(uri))
    if not stored or stored.state == WITHDRAWN or scheme not in (None, stored.scheme):
        abort(404, f"No concept has the URI {uri[:300]}.")
    return stored


def is_in_language(tag: str, language: str) -> bool:
    return f"{tag.lower()}-".startswith(f"{language}-")


def preferred(rdf: Statements, *wanted: str) -> Text:
    """In the first of these languages that has one, or else the main heading."""
    found = rdf.texts("skos:prefLabel")
    fitting = (each for language in wanted if language for each in found if is_in_language(each.language, language))
    return next(fitting, Text(rdf.stored.label, rdf.stored.language))


def label_of(stored: StoredRecord, language: str) -> str:
    is_main = not language or is_in_language(stored.language, language)
    return stored.label if is_main else preferred(Statements(stored), language).value


def target(rdf: Statements, uri: str, language: str) -> Json:
    """What a concept is linked to, which may be a heading that we know only from the link."""
    if stored := record_at(uri):
        return {"uri": uri, "prefLabel": label_of(stored, language)}
    known = rdf.texts("rdfs:label", uri)
    return {"uri": uri, "prefLabel": known[0].value} if known else {"uri": uri}


def prefixed(uri: str) -> str:
    """A prefixed name, where every answer's context has the prefix."""
    for prefix in ("skos", "rdfs", "dct", "owl"):
        if uri.startswith(PREFIXES[prefix]):
            return f"{prefix}:{uri.removeprefix(PREFIXES[prefix])}"
    return uri

"""`search` and `lookup`. A query is the pattern of a whole label, with * for any text."""

import re
from collections.abc import Iterator
from fnmatch import translate
from itertools import islice
from typing import NamedTuple

from flask import Blueprint, abort

from ldauth.catalog.search import label_patterns
from ldauth.marc.serialisations.oai import DEFAULT_SCHEME
from ldauth.rdf.mapper import HEADING_CLASSES
from ldauth.rdf.uris import scheme_uri
from ldauth.text.cleaning import clean
from ldauth.text.folding import fold
from ldauth.uris import key_path
from ldauth.web.context import argument, catalog, number_argument
from ldauth.web.protocols.lookups import record_at
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import (
    LABELS,
    MOST_SKIPPED,
    NO_LANGUAGE,
    asked_language,
    is_in_language,
    scheme_of,
)
from ldauth.web.protocols.statements import Statements, Text, terms_of
from ldauth.web.responses import Json, Reply

blueprint = Blueprint("searching", __name__)
USUAL_HITS, MOST_HITS, _LONGEST = 100, 1000, 500
FIELDS = (
    "prefLabel", "altLabel", "hiddenLabel", "broader", "narrower", "related", "inScheme", "topConceptOf", "note",
    "scopeNote", "exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch",
)  # fmt: skip


class _Hit(NamedTuple):
    rdf: Statements
    name: str  # One of LABELS.
    matched: Text


def _hits(
    pattern: str, schemes: list[str], kinds: list[str] | None = None, parent: int | None = None
) -> Iterator[list[_Hit]]:
    """For each concept, its labels that fit, the preferred ones first."""
    fits, is_wanted = re.compile(translate(pattern)).match, {each: concepts.language_filter(each) for each in schemes}
    for stored in label_patterns.concepts_like(catalog().db, pattern, schemes, kinds or (), parent):
        rdf = Statements(stored)
        if found := [
            _Hit(rdf, name, each)
            for name in (LABELS[:1] if pattern == "*" else LABELS)
            for each in rdf.texts(f"skos:{name}")
            if fits(fold(each.value)) and is_wanted[stored.scheme](each.language)
        ]:
            yield found


def _result(hit: _Hit, fields: list[str]) -> Json:
    rdf, stored = hit.rdf, hit.rdf.stored
    language = argument("labellang").strip().lower() or asked_language()
    label = concepts.preferred(rdf, language, hit.matched.language)
    if hit.name == "prefLabel" and not (language and is_in_language(label.language, language)):
        label = hit.matched
    result: Json = {
        "uri": rdf.uri,
        "type": list(map(concepts.prefixed, rdf.uris("rdf:type"))),
        "localname": key_path(stored.scheme, stored.number),
        "prefLabel": label.value,
        "lang": hit.matched.language or NO_LANGUAGE,
        "vocab": stored.scheme or DEFAULT_SCHEME,
    }
    for name in fields:
        if name == "prefLabel":
            result["prefLabels"] = {each.language or "@none": each.value for each in rdf.texts("skos:prefLabel")}
        elif values := [
            *(concepts.target(rdf, uri, language) for uri in rdf.uris(f"skos:{name}")[:MOST_HITS]),
            *(each.value for each in rdf.texts(f"skos:{name}")),
        ]:
            result[name] = values
    if hit.matched != label:
        result.setdefault("matchedPrefLabel" if hit.name == "prefLabel" else hit.name, hit.matched.value)
    return result


def _schemes(vocabulary: str | None) -> list[str]:
    names = argument("vocab").split() if vocabulary is None else [vocabulary]
    schemes, uris = list(map(scheme_of, names)) or catalog().policies, argument("scheme").split()
    return [each for each in schemes if not uris or scheme_uri(catalog().base, each) in uris]


def _kinds() -> list[str] | None:
    """None when the types that are asked for take in every concept."""
    types, terms = set(map(concepts.prefixed, argument("type").split())), terms_of(catalog().base)
    if not types or "skos:Concept" in types:
        return None
    return [kind for kind, name in HEADING_CLASSES.items() if types & {name, terms[name][1:-1]}]


def _fields() -> list[str]:
    return [name for name in FIELDS if name in argument("fields").split()]


def _answer(key: str, hits: list[_Hit]) -> Reply:
    fields = _fields()
    context: Json = {name: f"skos:{name}" for name in fields}
    context[key] = {"@id": "onki:results", "@container": "@list"}
    context["prefLabels"] = {"@id": "skos:prefLabel", "@container": "@language"}
    return concepts.answer(context, {"uri": "", key: [_result(hit, fields) for hit in hits]})


@blueprint.get("/search")
@blueprint.get("/<vocid>/search")
def search(vocid: str | None = None) -> Reply:
    query, parent_uri, group = (argument(name).strip() for name in ("query", "parent", "group"))
    if not (query or parent_uri or group) or len(query) > _LONGEST:
        abort(400, f"Give a label of up to {_LONGEST} characters in the parameter query, with * for any text.")
    count, offset = number_argument("maxhits", 0, 10**9) or USUAL_HITS, number_argument("offset", 0, MOST_SKIPPED)
    schemes, kinds, parent = _schemes(vocid), _kinds(), record_at(parent_uri)
    pattern = re.sub(r"\*+", "*", "*".join(map(fold, clean(query or "*").split("*"))))
    if group or kinds == [] or (parent_uri and not parent) or (pattern == "*" and query.strip("* ")):
        return _answer("results", [])
    is_unique = argument("unique").lower() in ("true", "1", "yes", "on")
    found = _hits(pattern, schemes, kinds, catalog().survivor(parent).id if parent else None)
    hits = (hit for each in found for hit in (each[:1] if is_unique else each))
    return _answer("results", list(islice(hits, offset, offset + min(count, MOST_HITS))))


@blueprint.get("/<vocid>/lookup")
def lookup(vocid: str) -> Reply:
    """Only the best: a preferred label before another, and as it was typed before any other spelling."""
    if not (label := clean(argument("label"))):
        abort(400, "Give a whole label in the parameter label.")

    def distance(hit: _Hit) -> tuple[bool, int, bool]:
        return hit.matched.value.casefold() != label.casefold(), LABELS.index(hit.name), hit.matched.value != label

    found = islice(_hits(fold(label[:_LONGEST]), [scheme_of(vocid)]), MOST_HITS)
    if not (hits := [min(each, key=distance) for each in found]):
        abort(404, f"No concept has the label {label[:200]}.")
    least = min(map(distance, hits))
    return _answer("result", [hit for hit in hits if distance(hit) == least])

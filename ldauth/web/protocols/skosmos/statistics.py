"""A vocabulary's counts, and its newest and most recently changed concepts."""

from collections import Counter
from typing import Literal

from babel import Locale
from flask import Blueprint, abort

from ldauth.catalog import DEPRECATED, LIVE
from ldauth.catalog.read import statistics
from ldauth.web.context import catalog, settings, uri_of
from ldauth.web.pages import templating
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import CONCEPT, LABELS, NO_LANGUAGE, answer, asked_language, label_of
from ldauth.web.responses import VARY_LANGUAGE, Json, Reply

blueprint = Blueprint("statistics", __name__)
USUAL_CHANGES = 200
_CONTEXT = {"void": "http://rdfs.org/ns/void#", **concepts.VOCABULARY}


def _counted_scheme(vocid: str) -> str:
    scheme = concepts.scheme_of(vocid)
    if not statistics.are_kept(catalog()):
        abort(503, "This data folder is from an earlier version. Its operator can renew it with `ldauth rebuild`.")
    return scheme


def _about(vocid: str, scheme: str) -> Json:
    return {"uri": "", "id": vocid, "title": settings().of_scheme(scheme).title}


@blueprint.get("/<vocid>/vocabularyStatistics")
def concept_counts(vocid: str) -> Reply:
    counts = statistics.concepts(catalog(), scheme := _counted_scheme(vocid))

    def counted(kind: str | None) -> Json:
        states = {"count": LIVE, "deprecatedCount": DEPRECATED}
        return {
            name: sum(count for of_kind, of_state, count in counts if of_state == state and kind in (None, of_kind))
            for name, state in states.items()
        }

    classes = concepts.classes({kind for kind, _, count in counts if count})
    context = {
        **_CONTEXT,
        **dict.fromkeys(("concepts", "subTypes"), "void:classPartition"),
        "class": {"@id": "void:class", "@type": "@id"},
        "count": "void:entities",
    }
    body = {
        "concepts": {"class": CONCEPT, "label": "Concept", **counted(None)},
        "subTypes": [{"type": uri, "label": label, **counted(kind)} for kind, uri, label in classes],
    }
    return answer(context, _about(vocid, scheme) | body, vary=VARY_LANGUAGE)


@blueprint.get("/<vocid>/labelStatistics")
def label_counts(vocid: str) -> Reply:
    by_language: dict[str, Counter[str]] = {}
    for name, language, count in statistics.labels(catalog(), scheme := _counted_scheme(vocid)):
        by_language.setdefault(language or NO_LANGUAGE, Counter())[name] += count
    names = Locale.parse(templating.language(), sep="-").languages
    listed = [
        {
            "language": language,
            "literal": names.get(language, language),
            "properties": [{"property": f"skos:{name}", "labels": counts[name]} for name in LABELS],
        }
        for language, counts in sorted(by_language.items(), key=lambda each: (-each[1].total(), each[0]))
    ]
    context = {
        **_CONTEXT,
        "languages": "http://ldf.fi/void-ext#languagePartition",
        "language": "http://ldf.fi/void-ext#language",
        "properties": "void:propertyPartition",
        "labels": "void:triples",
    }
    return answer(context, _about(vocid, scheme) | {"languages": listed}, vary=VARY_LANGUAGE)


@blueprint.get("/<vocid>/new", defaults={"by": "created"})
@blueprint.get("/<vocid>/modified", defaults={"by": "modified"})
def changes(vocid: str, by: Literal["created", "modified"]) -> Reply:
    """Only live concepts, under their present headings: what a record no longer says is not for the public."""
    found = statistics.latest(catalog(), _counted_scheme(vocid), by, *concepts.limit_and_offset(USUAL_CHANGES))
    listed = [
        {"uri": uri_of(each), "prefLabel": label_of(each, asked_language()), "date": f"{date}T00:00:00"[:19] + "+00:00"}
        for date, each in found
    ]
    context = {"date": {"@id": "dct:date", "@type": "http://www.w3.org/2001/XMLSchema#dateTime"}}
    return answer(context, {"changeList": listed})

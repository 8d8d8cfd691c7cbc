"""Search, suggestions, and look-ups by label and by identifier."""

from collections import Counter

from flask import Blueprint, abort

from ldauth.catalog import LIVE, StoredRecord, search
from ldauth.catalog.facets import LETTERS
from ldauth.catalog.search import facets
from ldauth.web.context import (
    argument,
    catalog,
    history,
    id_path,
    kind_argument,
    number_argument,
    scheme_argument,
    uri_of,
)
from ldauth.web.negotiation import JSON, PAGE_TYPES, choose
from ldauth.web.pages import templating, wording
from ldauth.web.pages.descriptions import short_description
from ldauth.web.protocols.choices import as_json, choices
from ldauth.web.protocols.records import in_language, label_headers
from ldauth.web.responses import VARY, Reply, json_document, page, redirect

blueprint = Blueprint("search", __name__)
_FACET_VALUES = 30


def _results(hits: list[search.Hit]) -> list[tuple[StoredRecord, str]]:
    return list(zip(catalog().get(hit.record for hit in hits), (hit.matched for hit in hits), strict=True))


def _found(text: str, kind: str, scheme: str | None, chosen: dict[str, str]) -> search.Results:
    found = search.Results(catalog(), text, kind, scheme, history=history())
    found.add_classed(text, kind, scheme)
    found.narrow(chosen)
    return found


@blueprint.get("/search")
def search_view() -> Reply:
    text, kind, scheme = argument("q"), kind_argument(), scheme_argument()
    limit, offset = number_argument("limit", 20, 1000), number_argument("offset", 0, search.MOST)
    is_page = choose(JSON, *PAGE_TYPES) != JSON
    chosen = {name: value for name in LETTERS if (value := argument(name))}
    found = _found(text, kind, scheme, chosen)
    total, results = len(found.records), _results(found.hits(offset, limit))
    near = [] if total or chosen else _results(search.near(catalog(), text, kind, scheme)[:5])
    if not is_page:
        answer = {"total": total, "results": [as_json(*each) for each in results]}
        suggestions = {"suggestions": [as_json(*each) for each in near]} if near else {}
        return json_document(answer | suggestions, headers=VARY)
    kinds, schemes = Counter[str](), Counter[str]()
    unfiltered = _found(text, "", None, chosen) if kind or scheme is not None else found
    for of_kind, in_scheme, count in unfiltered.tally():
        kinds[of_kind] += count * (scheme in (None, in_scheme))
        schemes[in_scheme] += count * (kind in ("", of_kind))
    return page(
        "search.html",
        text=text,
        kind=kind,
        scheme=scheme,
        total=total,
        is_capped=found.is_capped,
        results=[
            (stored, matched, short_description(catalog(), stored)) for stored, matched in (results or near)[:100]
        ],
        kinds=(+kinds).most_common(),
        schemes=(+schemes).most_common() if len(catalog().policies) > 1 else [],
        facets=facets.counts(catalog(), found.records, _FACET_VALUES),
        chosen=chosen,
        last=min(total, search.MOST),
        offset=offset,
        limit=max(1, min(limit, 100)),
    )


@blueprint.get("/suggest")
def suggest() -> Reply:
    text, limit = argument("q"), number_argument("limit", 10, 100)
    most = search.AS_TYPED if limit > 10 else search.AS_TYPED // 2
    found = search.Results(catalog(), text, kind_argument(), scheme_argument(), most, history())
    results = _results(found.hits(0, limit))
    translate = templating.texts()
    descriptions = [
        translate[wording.KINDS[stored.kind]] if matched == stored.label else matched for stored, matched in results
    ]
    answer = [text, [stored.label for stored, _ in results], descriptions, [uri_of(stored) for stored, _ in results]]
    return json_document(answer, headers=[("Vary", "Accept-Language, Cookie")])


def _redirect_or_choices(found: list[StoredRecord], text: str) -> Reply:
    kind, scheme = kind_argument(), scheme_argument()
    found = [stored for stored in found if kind in ("", stored.kind) and scheme in (None, stored.scheme)]
    if not found:
        abort(404, f"No record is known as {text[:200]}.")
    if len(found) == 1:
        return redirect(302, in_language(id_path(found[0])), label_headers(found[0]))
    return choices(found, text)


@blueprint.get("/label/<key:text>")
def label(text: str) -> Reply:
    return _redirect_or_choices(catalog().get(search.labelled(catalog(), text, history())), text)


@blueprint.get("/resolve")
def resolve() -> Reply:
    if not (text := argument("id").strip()):
        abort(400, "Give an identifier or a URI in the parameter id.")
    found = search.identified(catalog(), text)
    if not found and (own := catalog().with_key(catalog().uris.key_in(text) or text)):
        found = [catalog().survivor(own)]
    return _redirect_or_choices([stored for stored in found if stored.state == LIVE] or found, text)

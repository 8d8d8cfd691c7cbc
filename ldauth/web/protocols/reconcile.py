"""`/reconcile`: the Reconciliation Service API 0.2."""

import json
import re
from importlib.metadata import version
from typing import Any, NoReturn
from urllib.parse import unquote

from flask import Blueprint, abort, request

from ldauth.catalog import WITHDRAWN, StoredRecord, search
from ldauth.linking.reconciliation import properties_of, property_values, reconcile
from ldauth.rdf.terms import PREFIXES
from ldauth.text.folding import fold
from ldauth.uris import key_path
from ldauth.web.context import argument, catalog, history, id_path, number_argument, settings, site_url
from ldauth.web.pages import wording
from ldauth.web.pages.descriptions import short_description
from ldauth.web.protocols.lookups import unknown_key
from ldauth.web.responses import Json, Reply, json_document, page, redirect

blueprint = Blueprint("reconcile", __name__, url_prefix="/reconcile")
_MOST_PROPERTIES, _MOST_RESULTS = 30, 40


def _refuse(what: str) -> NoReturn:
    abort(400, f"Not a valid request of the Reconciliation Service API 0.2: {what}.")


def _json_parameter(name: str) -> Json:
    try:
        value = json.loads(request.values[name])
        json.dumps(value, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        _refuse(f"{name} is not JSON, or is nested too deeply")
    return value if isinstance(value, dict) else _refuse(f"{name} must be a JSON object")


def _limited_list(value: object, most: int, what: str) -> list[Any]:
    values = [] if value is None else value if isinstance(value, list) else [value]
    if len(values) > most:
        abort(413, f"A request may have at most {most} {what}.")
    return values


def _properties(query: Json) -> list[Any]:
    """A client may ask for all that are offered, however many identifier systems the profiles have."""
    return _limited_list(query.get("properties"), max(_MOST_PROPERTIES, len(properties_of(catalog()))), "properties")


def _type(kind: str) -> Json:
    return {"id": kind, "name": wording.KINDS[kind]}


def _entity(stored: StoredRecord) -> Json:
    """The id is the key as it stands in a URI, so that it fills the templates of the manifest."""
    return {"id": key_path(stored.scheme, stored.number), "name": stored.label or stored.key}


def _described(stored: StoredRecord, type_key: str) -> Json:
    return {**_entity(stored), "description": short_description(catalog(), stored), type_key: [_type(stored.kind)]}


def _record_for(identifier: str) -> StoredRecord | None:
    """Clients encode an id once more, or not at all."""
    for key in dict.fromkeys((identifier, unquote(identifier).strip())):
        if (stored := catalog().with_key(key)) and stored.state != WITHDRAWN:
            return catalog().survivor(stored)
    return None


@blueprint.route("", methods=["GET", "POST"])
def endpoint() -> Reply:
    if "queries" in request.values:
        queries = _json_parameter("queries")
        _limited_list(list(queries), settings().reconcile_max_queries, "queries")
        return json_document({name: {"result": _candidates(query)} for name, query in queries.items()})
    return json_document(_extend(_json_parameter("extend")) if "extend" in request.values else _manifest())


def _identifier_space() -> str:
    """An id after it is a URI that answers, and the record's own if one pattern holds for all."""
    uris = catalog().uris
    return (uris.plain if any(each.scheme or each.end for each in uris.patterns) else uris.pattern_of("")).start


def _manifest() -> Json:
    site = site_url()
    service = f"{site}reconcile"
    return {
        "versions": ["0.2"],
        "name": settings().title,
        "serviceVersion": version("ldauth"),
        "documentation": f"{site}api",
        "identifierSpace": _identifier_space(),
        "schemaSpace": f"{PREFIXES['skos']}Concept",
        "defaultTypes": [_type(kind) for kind, _ in catalog().by_kind().most_common()],
        "batchSize": min(50, settings().reconcile_max_queries),
        "view": {"url": f"{service}/view/{{{{id}}}}"},
        "preview": {"url": f"{service}/preview/{{{{id}}}}", "width": 400, "height": 140},
        "suggest": {
            what: {"service_url": service, "service_path": f"/suggest/{what}"}
            for what in ("entity", "type", "property")
        },
        "extend": {"propose_properties": {"service_url": service, "service_path": "/properties"}},
    }


def _candidates(query: object) -> list[Json]:
    if not isinstance(query, dict):
        _refuse("each query must be an object")
    text, limit = query.get("query") or "", query.get("limit") or 10
    if isinstance(text, dict | list) or not isinstance(limit, int | float) or not limit >= 1:
        _refuse("query must be text, and limit a positive number")
    kinds = [
        str(each.get("id") if isinstance(each, dict) else each)
        for each in _limited_list(query.get("type"), _MOST_PROPERTIES, "types")
    ]
    properties: dict[str, list[str]] = {}
    for each in _properties(query):
        if not isinstance(each, dict) or "pid" not in each:
            _refuse("each property must be an object with pid and v")
        values = (
            value.get("id") if isinstance(value, dict) else value
            for value in _limited_list(each.get("v"), _MOST_PROPERTIES, "values")
        )
        if (name := str(each["pid"])) in properties_of(catalog()):
            properties.setdefault(name, []).extend(
                re.sub(r"\.0$", "", str(value)[:500]) for value in values if value not in (None, "")
            )
    candidates = reconcile(
        catalog(), str(text), [kind for kind in kinds if kind in wording.KINDS], properties, history()
    )
    return [
        _described(stored, "type") | {"score": score, "match": is_match}
        for stored, score, is_match in candidates[: int(min(limit, _MOST_RESULTS))]
    ]


def _extend(query: Json) -> Json:
    ids = _limited_list(query.get("ids"), settings().reconcile_max_queries, "ids")
    wanted = _properties(query)
    if not all(isinstance(each, str) for each in ids) or not all(
        isinstance(each, dict) and isinstance(each.get("id"), str) for each in wanted
    ):
        _refuse("ids must be texts, and each property an object with an id")
    names = [each["id"] for each in wanted]

    def cells(stored: StoredRecord | None, name: str) -> list[Json]:
        values = property_values(catalog(), stored, name) if stored else []
        return [_entity(value) if isinstance(value, StoredRecord) else {"str": value} for value in values[:1000]]

    return {
        "meta": [{"id": name, "name": properties_of(catalog()).get(name, name)} for name in names],
        "rows": {
            each: {name: cells(stored, name) for name in names}
            for each, stored in zip(ids, map(_record_for, ids), strict=True)
        },
    }


@blueprint.get("/properties")
def propose() -> Reply:
    found = [{"id": name, "name": title} for name, title in properties_of(catalog()).items()]
    kind, limit = argument("type"), number_argument("limit", len(found), 10**6)
    return json_document({"type": kind, "limit": limit, "properties": found[:limit]})


@blueprint.get("/suggest/<any(entity, type, property):what>")
def suggest(what: str) -> Reply:
    prefix, cursor = argument("prefix"), number_argument("cursor", 0, search.MOST)
    if what != "entity":
        names = wording.KINDS if what == "type" else properties_of(catalog())
        found = [
            {"id": name, "name": title} for name, title in names.items() if fold(prefix) in fold(f"{name} {title}")
        ]
        return json_document({"result": found[cursor:]})
    kind = argument("type")
    hits = search.search(catalog(), prefix, kind if kind in wording.KINDS else "", most=200 + cursor, history=history())
    records = dict.fromkeys(
        filter(None, [_record_for(prefix), *catalog().get(hit.record for hit in hits[: cursor + 10])])
    )
    return json_document({"result": [_described(each, "notable") for each in list(records)[cursor : cursor + 10]]})


@blueprint.get("/view/<key:key>")
def view(key: str) -> Reply:
    return redirect(302, id_path(_record_for(key) or unknown_key(key)))


@blueprint.get("/preview/<key:key>")
def preview(key: str) -> Reply:
    stored = _record_for(key) or unknown_key(key)
    return page(
        "preview.html", may_be_framed=True, stored=stored, short_description=short_description(catalog(), stored)
    )

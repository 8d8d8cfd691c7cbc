"""`/changes`: the Entity Metadata Management change feed."""

from flask import Blueprint, abort

from ldauth.authority import Role
from ldauth.catalog.dump_names import NAMES
from ldauth.catalog.read import feed
from ldauth.rdf.mapper import ROLE_CLASSES
from ldauth.rdf.terms import Terms
from ldauth.rdf.uris import scheme_uri
from ldauth.web.context import catalog, settings, site_url
from ldauth.web.responses import Json, Reply, json_document, timestamp

blueprint = Blueprint("feed", __name__)
_FEED_CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]


def _collection() -> Json:
    return {"id": f"{site_url()}changes", "type": "OrderedCollection"}


def _feed_page(number: int) -> dict[str, str]:
    return {"id": f"{site_url()}changes/{number}", "type": "OrderedCollectionPage"}


def _subject(activity: feed.Activity, base: str, terms: Terms) -> dict[str, str]:
    if not activity.number:
        return {"id": scheme_uri(base, activity.scheme), "type": terms["skos:ConceptScheme"][1:-1]}
    name = ROLE_CLASSES.get(Role(activity.role or Role.CONCEPT), "skos:Concept")  # A withdrawn record has no role.
    return {"id": catalog().uris.concept(activity.scheme, activity.number), "type": terms[name][1:-1]}


@blueprint.get("/changes")
def changes() -> Reply:
    current = catalog()
    entry = {
        "@context": _FEED_CONTEXT,
        **_collection(),
        "summary": f"Changes to {settings().title}",
        "totalItems": feed.activity_count(current.db),
        "first": _feed_page(1),
        "last": _feed_page(feed.page_count(current.db)),
    }
    return json_document(entry | ({"url": f"{site_url()}dumps/{NAMES[0]}"} if current.dumps_path else {}))


@blueprint.get("/changes/<int:number>")
def changes_page(number: int) -> Reply:
    current = catalog()
    last = feed.page_count(current.db)
    if not 1 <= number <= last:
        abort(404, f"The feed's pages are numbered from 1 to {last}.")
    published, activities = feed.page(current.db, number)
    moment, terms = timestamp(published), Terms(current.base)
    items = [
        {"type": each.type, "published": moment, "object": {**_subject(each, current.base, terms), "updated": moment}}
        for each in activities
    ]
    around = {
        name: _feed_page(number + step) for name, step in (("prev", -1), ("next", 1)) if 1 <= number + step <= last
    }
    head = {"@context": _FEED_CONTEXT, **_feed_page(number), "partOf": _collection(), "totalItems": len(items)}
    return json_document({**head, **around, "orderedItems": items})

"""`/changes`: the Entity Metadata Management change feed."""

from typing import Any

from flask import Blueprint, Response, abort

from ldauth.catalog.dump_names import NAMES
from ldauth.catalog.read import feed
from ldauth.rdf.uris import concept_uri, scheme_uri
from ldauth.web.context import catalog, settings, site_url
from ldauth.web.responses import json_document, timestamp

blueprint = Blueprint("feed", __name__)
_FEED_CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]


def _feed_page(number: int) -> dict[str, str]:
    return {"id": f"{site_url()}changes/{number}", "type": "OrderedCollectionPage"}


@blueprint.get("/changes")
def changes() -> Response:
    current = catalog()
    entry: dict[str, Any] = {
        "@context": _FEED_CONTEXT,
        "id": f"{site_url()}changes",
        "type": "OrderedCollection",
        "summary": f"Changes to {settings().title}",
        "totalItems": feed.activity_count(current.db),
        "first": _feed_page(1),
        "last": _feed_page(feed.page_count(current.db)),
    }
    return json_document(entry | ({"url": f"{site_url()}dumps/{NAMES[0]}"} if current.dumps_path else {}))


@blueprint.get("/changes/<int:number>")
def changes_page(number: int) -> Response:
    current = catalog()
    last = feed.page_count(current.db)
    if not 1 <= number <= last:
        abort(404, f"The feed's pages are numbered from 1 to {last}.")
    published, activities = feed.page(current.db, number)
    moment = timestamp(published)
    items = [
        {"type": kind, "published": moment, "object": {"id": uri, "updated": moment}}
        for kind, scheme, key in activities
        if (uri := concept_uri(current.base, scheme, key) if key else scheme_uri(current.base, scheme))
    ]
    around = {
        name: _feed_page(number + step) for name, step in (("prev", -1), ("next", 1)) if 1 <= number + step <= last
    }
    collection = {"id": f"{site_url()}changes", "type": "OrderedCollection"}
    return json_document(
        {
            "@context": _FEED_CONTEXT,
            **_feed_page(number),
            "partOf": collection,
            "totalItems": len(items),
            **around,
            "orderedItems": items,
        }
    )

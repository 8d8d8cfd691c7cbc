"""Records as a list to choose from."""

from ldauth.catalog import StoredRecord
from ldauth.web.context import catalog, uri_of
from ldauth.web.negotiation import wants_page
from ldauth.web.pages.descriptions import short_description
from ldauth.web.responses import VARY, Reply, json_document, page


def as_json(stored: StoredRecord, matched: str) -> dict[str, str]:
    return {"id": stored.key, "uri": uri_of(stored), "label": stored.label, "kind": stored.kind, "matched": matched}


def choices(found: list[StoredRecord], text: str) -> Reply:
    """The answer 300, for a name or number that several records have."""
    if wants_page():
        results = [(stored, stored.label, short_description(catalog(), stored)) for stored in found[:100]]
        return page("choices.html", 300, text=text, results=results)
    reply = json_document({"total": len(found), "results": [as_json(stored, text) for stored in found]}, headers=VARY)
    return reply._replace(status=300) if reply.status == 200 else reply

"""Records as a list to choose from."""

from ldauth.authority import NoteKind
from ldauth.catalog import StoredRecord
from ldauth.web.context import catalog, uri_of
from ldauth.web.negotiation import wants_page
from ldauth.web.responses import VARY, Reply, json_document, page


def as_json(stored: StoredRecord, matched: str) -> dict[str, str]:
    return {"id": stored.key, "uri": uri_of(stored), "label": stored.label, "kind": stored.kind, "matched": matched}


def short_description(stored: StoredRecord) -> str:
    """A few words that tell namesakes apart."""
    authority = catalog().authority(stored)
    notes = sorted(
        (note for note in authority.notes if note.kind is not NoteKind.SOURCE_NOT_FOUND),
        key=lambda note: note.kind is NoteKind.SOURCE,
    )
    text = notes[0].text if notes else " ; ".join(form.label for form in authority.variants[:3] if not form.hidden)
    return text if len(text) <= 160 else text[:160].rpartition(" ")[0] + "…"


def choices(found: list[StoredRecord], text: str) -> Reply:
    """The answer 300, for a name or number that several records have."""
    if wants_page():
        results = [(stored, stored.label, short_description(stored)) for stored in found[:100]]
        return page("choices.html", 300, text=text, results=results)
    reply = json_document({"total": len(found), "results": [as_json(stored, text) for stored in found]}, headers=VARY)
    return reply._replace(status=300) if reply.status == 200 else reply

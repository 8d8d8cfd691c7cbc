"""`/id/` and `/doc/`: each record's URI and its documents."""

from urllib.parse import quote

from flask import Blueprint, abort

from ldauth.catalog import WITHDRAWN, StoredRecord
from ldauth.marc import MarcError, to_iso2709, to_marcxml
from ldauth.rdf.syntaxes import SYNTAXES, syntax
from ldauth.text.cleaning import without_spaces
from ldauth.uris import key_path
from ldauth.web.context import argument, catalog, id_path, is_earlier_uri, root, uri_of
from ldauth.web.negotiation import EXTENSIONS, MEDIA_TYPES, choose
from ldauth.web.pages import record_page
from ldauth.web.pages.languages import nearest
from ldauth.web.protocols.choices import choices
from ldauth.web.protocols.lookups import unknown_key
from ldauth.web.responses import VARY, Headers, Reply, document, page, redirect

blueprint = Blueprint("records", __name__)


def label_headers(stored: StoredRecord) -> Headers:
    """As id.loc.gov sends them, so that HEAD is enough for a look-up."""
    return [("X-URI", uri_of(stored)), ("X-PrefLabel-Encoded", quote(stored.label[:600], safe=""))]


def in_language(path: str) -> str:
    """A redirect keeps the language that was asked for."""
    return f"{path}?lang={tag}" if (tag := nearest(argument("lang"))) else path


def _document_path(stored: StoredRecord, extension: str) -> str:
    path = f"{root()}doc/{key_path(stored.scheme, stored.number)}.{extension}"
    return in_language(path) if extension == "html" else path


def _published(stored: StoredRecord) -> StoredRecord:
    if stored.state == WITHDRAWN:
        abort(410, "This record was withdrawn, and its content erased.")
    return stored


@blueprint.get("/id/<key:key>")
def concept(key: str) -> Reply:
    stored = catalog().find(key := without_spaces(key))
    if stored and not stored.successor and not is_earlier_uri():
        path = _document_path(_published(stored), EXTENSIONS[choose(*EXTENSIONS)])
        return redirect(303, path, VARY + label_headers(stored))
    if survivor := catalog().survivor(stored) if stored else catalog().by_former_key(key):
        # A merge can be undone, so the redirect is not kept for ever.
        return redirect(301, in_language(id_path(_published(survivor))), [("Cache-Control", "max-age=3600")])
    if not stored and (several := catalog().claimants(key)):
        return choices(several, key)
    stem, _, extension = key.rpartition(".")
    if extension in EXTENSIONS.values() and (stored := catalog().with_key(stem)):
        return redirect(303, _document_path(_published(stored), extension))
    return unknown_key(key)


@blueprint.get("/doc/<key:key>")
def description(key: str) -> Reply:
    stem, _, extension = without_spaces(key).rpartition(".")
    if extension != "html" and extension not in MEDIA_TYPES:
        abort(404, f"A document's address ends in one of: .html, .{', .'.join(MEDIA_TYPES)}.")
    current = catalog()
    if not (stored := current.find(stem)):
        return redirect(301, _document_path(_published(current.by_former_key(stem) or unknown_key(stem)), extension))
    triples, changed = current.document(_published(stored).id)
    if extension in SYNTAXES:
        return document(syntax(extension, current.base).encoded_document(triples), MEDIA_TYPES[extension], changed)
    if extension == "html":
        return page("record.html", **record_page.values(current, stored, triples.decode(), changed))
    record = current.public_record(stored)
    try:
        body = to_iso2709(record) if extension == "mrc" else to_marcxml(record, standalone=True)
    except MarcError as error:
        abort(406, f"This record cannot be written in ISO 2709: {error}")
    return document(body, MEDIA_TYPES[extension], changed)

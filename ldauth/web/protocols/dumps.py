"""`/dumps/`: the gzipped dumps, and their list."""

from flask import Blueprint, Response, send_file
from werkzeug.exceptions import NotFound

from ldauth.catalog.dump_names import CHECKSUMS, NAMES
from ldauth.web.context import catalog, refresh_catalog, site_url
from ldauth.web.negotiation import JSON, PAGE_TYPES, choose
from ldauth.web.protocols.beacon import beacon_systems
from ldauth.web.responses import VARY, Reply, json_document, page, timestamp

blueprint = Blueprint("dumps", __name__)


def dump_files() -> list[tuple[str, int, str]]:
    """Each dump's name, size and SHA-256."""
    for _ in range(2):
        if folder := catalog().dumps_path:
            try:
                lines = map(str.split, (folder / CHECKSUMS).read_text().splitlines())
                return [(name, (folder / name).stat().st_size, checksum) for checksum, name in lines]
            except FileNotFoundError:  # A load has just replaced them.
                refresh_catalog()
    return []


@blueprint.get("/dumps/")
def dumps() -> Reply:
    files, changed = dump_files(), int(catalog().meta["changed"])
    if choose(*PAGE_TYPES, JSON) != JSON:
        return page("dumps.html", files=files, changed=changed, systems=beacon_systems())
    listed = [
        {"name": name, "url": f"{site_url()}dumps/{name}", "bytes": size, "sha256": checksum}
        for name, size, checksum in files
    ]
    return json_document({"modified": timestamp(changed), "files": listed}, headers=VARY)


@blueprint.get("/dumps/<file>")
def dump(file: str) -> Response:
    media_type = "text/plain" if file == CHECKSUMS else "application/gzip"
    for _ in range(2):
        if (folder := catalog().dumps_path) and file in (*NAMES, CHECKSUMS):
            try:
                return send_file(folder / file, media_type, etag=f"{folder.name}-{file}")
            except FileNotFoundError:
                refresh_catalog()
    raise NotFound("There is no such dump. /dumps/ lists them.")

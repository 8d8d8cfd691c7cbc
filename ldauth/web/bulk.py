"""Bulk access and discovery: dumps, the change feed, BEACON, sitemaps and OpenSearch."""

import time
from collections.abc import Iterator
from contextlib import closing
from html import escape
from itertools import islice
from sqlite3 import Cursor
from typing import Any, cast

from flask import Blueprint, Response, abort, send_file

from ldauth.authority.identifiers import SYSTEMS, System
from ldauth.authority.text import clean
from ldauth.catalog import browse, feed
from ldauth.publish.dumps import CHECKSUMS, NAMES
from ldauth.rdf.terms import PREFIXES
from ldauth.rdf.uris import concept_uri, key_path, scheme_uri
from ldauth.store.spool import spool
from ldauth.web.context import catalog, is_abandoned, refresh_catalog, root, settings, site_url
from ldauth.web.negotiation import JSON, PAGE_TYPES, choose
from ldauth.web.responses import VARY, document, download, json_document, page

blueprint = Blueprint("bulk", __name__)
_SITEMAP_SIZE = 10_000
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_SITEMAP = 'xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'
_FEED_CONTEXT = ["https://www.w3.org/ns/activitystreams", "https://emm-spec.org/1.0/context.json"]


def _moment(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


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


def beacon_systems() -> list[System]:
    return [system for system in SYSTEMS.values() if any(browse.identifiers_under(catalog(), system.prefix, 1))]


@blueprint.get("/dumps/")
def dumps() -> Response:
    files, changed = dump_files(), int(catalog().meta["changed"])
    if choose(*PAGE_TYPES, JSON) != JSON:
        return page("dumps.html", files=files, changed=changed, systems=beacon_systems())
    listed = [
        {"name": name, "url": f"{site_url()}dumps/{name}", "bytes": size, "sha256": checksum}
        for name, size, checksum in files
    ]
    return json_document({"modified": _moment(changed), "files": listed}, headers=VARY)


@blueprint.get("/dumps/<file>")
def dump(file: str) -> Response:
    for _ in range(2):
        if (folder := catalog().dumps_path) and file in (*NAMES, CHECKSUMS):
            try:
                response = send_file(
                    folder / file,
                    "text/plain" if file == CHECKSUMS else "application/gzip",
                    etag=f"{folder.name}-{file}",
                )
            except FileNotFoundError:
                refresh_catalog()
            else:
                return response
    abort(404, "There is no such dump. /dumps/ lists them.")
    return None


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
    moment = _moment(published)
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


@blueprint.get("/beacon/<code>.txt")
def beacon(code: str) -> Response:
    if not (system := SYSTEMS.get(code)):
        abort(404, f"BEACON files exist for: {', '.join(SYSTEMS)}.")
    site, base = settings(), catalog().base
    meta = {
        "FORMAT": "BEACON",
        "PREFIX": f"{system.prefix}{{+ID}}{system.suffix}",
        "TARGET": f"{base}id/{{+ID}}",
        "RELATION": PREFIXES["rdfs"] + "seeAlso" if system.names_entity else PREFIXES["skos"] + "exactMatch",
        "FEED": f"{base}beacon/{code}.txt",
        "NAME": clean(site.title),
        "INSTITUTION": clean(site.publisher),
        "TIMESTAMP": catalog().meta["loaded_at"],
    }

    def lines() -> Iterator[str]:
        yield "".join(f"#{name}: {value}\n" for name, value in meta.items() if value) + "\n"
        while some := list(islice(rows, 2000)):
            if is_abandoned():
                abort(400, "The client has gone.")
            yield "".join(
                f"{uri.removeprefix(system.prefix).removesuffix(system.suffix)}||{key_path(*key)}\n"
                for uri, *key in some
            )

    # Written out at once, since a snapshot that waited for a slow client would hold back the catalog's log.
    # A cursor that is left half read would keep its connection on this snapshot.
    with closing(cast(Cursor, browse.identifiers_under(catalog(), system.prefix))) as rows:
        return download(spool(map(str.encode, lines())), "text/plain")


def _sitemap_count() -> int:
    return (browse.last_id(catalog()) - 1) // _SITEMAP_SIZE + 1


@blueprint.get("/sitemap.xml")
def sitemap_index() -> Response:
    entries = "".join(
        f"<sitemap><loc>{escape(site_url())}sitemap-{number + 1}.xml</loc></sitemap>\n"
        for number in range(_sitemap_count())
    )
    return document(f"{_XML}<sitemapindex {_SITEMAP}>\n{entries}</sitemapindex>\n", "application/xml")


@blueprint.get("/sitemap-<int:number>.xml")
def sitemap(number: int) -> Response:
    if not 1 <= number <= _sitemap_count():
        abort(404, "There is no such sitemap. /sitemap.xml lists them.")
    site = escape(site_url())
    entries = "".join(
        f"<url><loc>{site}doc/{key_path(scheme, key)}.html</loc><lastmod>{_moment(changed)}</lastmod></url>\n"
        for scheme, key, changed in browse.changed_between(
            catalog(), (number - 1) * _SITEMAP_SIZE + 1, number * _SITEMAP_SIZE
        )
    )
    return document(f"{_XML}<urlset {_SITEMAP}>\n{entries}</urlset>\n", "application/xml")


@blueprint.get("/robots.txt")
def robots() -> Response:
    closed = "".join(f"Disallow: {root()}{path}\n" for path in ("search", "sparql", "suggest", "reconcile"))
    return document(f"User-agent: *\n{closed}\nSitemap: {site_url()}sitemap.xml\n", "text/plain")


@blueprint.get("/opensearch.xml")
def opensearch() -> Response:
    title, site = clean(settings().title), escape(site_url())
    return document(
        f'{_XML}<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">\n'
        f"<ShortName>{escape(title[:16])}</ShortName>\n<Description>{escape(title)}</Description>\n<InputEncoding>UTF-8</InputEncoding>\n"
        f'<Url type="text/html" template="{site}search?q={{searchTerms}}"/>\n'
        f'<Url type="application/x-suggestions+json" template="{site}suggest?q={{searchTerms}}"/>\n'
        "</OpenSearchDescription>\n",
        "application/opensearchdescription+xml",
    )

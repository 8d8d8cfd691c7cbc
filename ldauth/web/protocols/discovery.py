"""What crawlers and browsers look for: sitemaps, robots.txt and the OpenSearch description."""

from html import escape

from flask import Blueprint, abort

from ldauth.catalog.read import browse
from ldauth.text.cleaning import clean
from ldauth.uris import key_path
from ldauth.web.context import catalog, root, settings, site_url
from ldauth.web.protocols.xml_records import DECLARATION
from ldauth.web.responses import Reply, document, timestamp

blueprint = Blueprint("discovery", __name__)
_SITEMAP_SIZE = 10_000
_SITEMAP = 'xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'


def _sitemap_count() -> int:
    return (browse.last_id(catalog()) - 1) // _SITEMAP_SIZE + 1


@blueprint.get("/sitemap.xml")
def sitemap_index() -> Reply:
    entries = "".join(
        f"<sitemap><loc>{escape(site_url())}sitemap-{number + 1}.xml</loc></sitemap>\n"
        for number in range(_sitemap_count())
    )
    return document(f"{DECLARATION}<sitemapindex {_SITEMAP}>\n{entries}</sitemapindex>\n", "application/xml")


@blueprint.get("/sitemap-<int:number>.xml")
def sitemap(number: int) -> Reply:
    if not 1 <= number <= _sitemap_count():
        abort(404, "There is no such sitemap. /sitemap.xml lists them.")
    site = escape(site_url())
    entries = "".join(
        f"<url><loc>{site}doc/{key_path(scheme, key)}.html</loc><lastmod>{timestamp(changed)}</lastmod></url>\n"
        for scheme, key, changed in browse.changed_between(
            catalog(), (number - 1) * _SITEMAP_SIZE + 1, number * _SITEMAP_SIZE
        )
    )
    return document(f"{DECLARATION}<urlset {_SITEMAP}>\n{entries}</urlset>\n", "application/xml")


@blueprint.get("/robots.txt")
def robots() -> Reply:
    closed = "".join(
        f"Disallow: {root()}{path}\n" for path in ("search", "sparql", "suggest", "reconcile", "sru", "rest/")
    )
    return document(f"User-agent: *\n{closed}\nSitemap: {site_url()}sitemap.xml\n", "text/plain")


@blueprint.get("/opensearch.xml")
def opensearch() -> Reply:
    title, site = clean(settings().title), escape(site_url())
    return document(
        f'{DECLARATION}<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">\n'
        f"<ShortName>{escape(title[:16])}</ShortName>\n<Description>{escape(title)}</Description>\n<InputEncoding>UTF-8</InputEncoding>\n"
        f'<Url type="text/html" template="{site}search?q={{searchTerms}}"/>\n'
        f'<Url type="application/x-suggestions+json" template="{site}suggest?q={{searchTerms}}"/>\n'
        "</OpenSearchDescription>\n",
        "application/opensearchdescription+xml",
    )

"""`/recent`: new, changed and replaced headings for people, as a page and as an Atom feed."""

from urllib.parse import urlencode

from flask import Blueprint, abort

from ldauth.catalog.read import recent
from ldauth.web.context import argument, catalog, history, number_argument, site_url
from ldauth.web.pages import templating
from ldauth.web.responses import VARY_LANGUAGE, Reply, document, page, timestamp

blueprint = Blueprint("recent", __name__)
_A_PAGE, _END = 100, 1 << 59


def _listed() -> tuple[list[recent.Change], int | None]:
    """One page, and where the next begins."""
    if (sort := argument("change")) and sort not in recent.TYPES:
        abort(400, f"change must be one of: {', '.join(recent.TYPES)}.")
    found = recent.changes(catalog(), sort, number_argument("before", _END, _END), _A_PAGE + 1, history())
    return found[:_A_PAGE], found[_A_PAGE - 1].id if found[_A_PAGE:] else None


@blueprint.get("/recent")
def as_page() -> Reply:
    changes, older = _listed()
    return page("recent.html", changes=changes, older=older, sort=argument("change"))


@blueprint.get("/recent.atom")
def as_feed() -> Reply:
    changes, older = _listed()
    values = {
        "changes": changes,
        "older": older,
        "name": f"{catalog().base}recent.atom?{urlencode({'change': argument('change')})}".removesuffix("?change="),
        "base": catalog().base,
        "address": site_url(),
        "updated": int(catalog().meta["changed"]),
        "timestamp": timestamp,
    }
    text = templating.render("recent.atom", templating.language(), values)
    return document(text, "application/atom+xml", headers=VARY_LANGUAGE)

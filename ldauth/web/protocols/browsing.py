"""`/browse`: headings in filing order, and the hierarchy."""

from typing import Any

from flask import Blueprint, abort

from ldauth.catalog import WITHDRAWN
from ldauth.catalog.read import browse
from ldauth.catalog.read.filing_order import filed
from ldauth.web.context import argument, catalog, kind_argument, number_argument, scheme_argument
from ldauth.web.pages import letter_bar, wording
from ldauth.web.responses import Reply, page

blueprint = Blueprint("browsing", __name__)
_LINES = 100


@blueprint.get("/browse")
def browse_view() -> Reply:
    current, scheme = catalog(), scheme_argument()
    counts = current.by_kind(scheme)
    common: dict[str, Any] = {
        "kinds": [(kind, counts[kind]) for kind in wording.KINDS if counts[kind]],
        "scheme": scheme,
        "schemes": list(current.policies),
    }
    if argument("view") == "tree":
        return _tree(scheme, common)
    kind = kind_argument() or next((kind for kind, _ in counts.most_common(1)), "")
    forms = filed(current, [kind], scheme)
    start = forms.place_of(argument("from")[:500], number_argument("at", 0, 1 << 59))
    places = forms.places(start, _LINES + 1)
    lines, initials = browse.lines(current, places), forms.initials()
    return page(
        "browse.html",
        kind=kind,
        letters=letter_bar.by_script(initials, browse.collation(current, scheme).language),
        opened=next((initial for initial in reversed(initials) if places and initial.place <= places[0]), None),
        lines=lines[:_LINES],
        following=lines[_LINES:],
        preceding=browse.lines(current, forms.places(start, _LINES, backwards=True)[-1:]),
        **common,
    )


def _tree(scheme: str | None, common: dict[str, Any]) -> Reply:
    """One level a page, with the next level folded under each term."""
    current, offset = catalog(), number_argument("offset", 0, 10**7)
    parent = current.find(key) if (key := argument("under")) else None
    if key and (not parent or parent.state == WITHDRAWN):
        abort(404, f"No record has the key {key[:200]}.")
    terms = (
        browse.narrower(current, parent.id, _LINES + 1, offset)
        if parent
        else browse.tops(current, scheme, _LINES + 1, offset)
    )
    branches = [
        (
            term,
            [(child, browse.has_narrower(current, child.id)) for child in browse.narrower(current, term.id, 13)],
        )
        for term in terms[:_LINES]
    ]
    ancestors = [*browse.path_to_top(current, parent.id), parent] if parent else []
    return page(
        "tree.html",
        kind="",
        ancestors=ancestors,
        branches=branches,
        offset=offset,
        size=_LINES,
        has_more=len(terms) > _LINES,
        **common,
    )

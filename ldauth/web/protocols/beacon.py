"""`/beacon/`: from an outside system's numbers to our URIs."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from sqlite3 import Cursor
from typing import cast

from flask import Blueprint, Response, abort

from ldauth.catalog.read import browse
from ldauth.profiles import System
from ldauth.rdf.terms import PREFIXES
from ldauth.store.queries.spool import spool
from ldauth.text.cleaning import clean
from ldauth.uris import key_path
from ldauth.web.context import catalog, is_abandoned, settings
from ldauth.web.responses import download

blueprint = Blueprint("beacon", __name__)


def beacon_systems() -> list[System]:
    return [
        system for system in catalog().systems.values() if any(browse.identifiers_under(catalog(), system.prefix, 1))
    ]


@blueprint.get("/beacon/<code>.txt")
def beacon(code: str) -> Response:
    if not (system := catalog().systems.get(code)):
        abort(404, f"BEACON files exist for: {', '.join(catalog().systems)}.")
    site, base = settings(), catalog().base
    uris = catalog().uris
    pattern, is_mixed = uris.pattern_of(""), any(each.scheme for each in uris.patterns)
    target = uris.concept if is_mixed else key_path
    meta = {
        "FORMAT": "BEACON",
        "PREFIX": f"{system.prefix}{{+ID}}{system.suffix}",
        "TARGET": "{+ID}" if is_mixed else f"{pattern.start}{{+ID}}{pattern.end}",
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
                f"{uri.removeprefix(system.prefix).removesuffix(system.suffix)}||{target(*key)}\n" for uri, *key in some
            )

    # Written out at once, since a snapshot that waited for a slow client would hold back the catalog's log.
    # A cursor that is left half read would keep its connection on this snapshot.
    with closing(cast(Cursor, browse.identifiers_under(catalog(), system.prefix))) as rows:
        return download(spool(map(str.encode, lines())), "text/plain")

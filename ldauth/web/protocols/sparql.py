"""`/sparql`: the SPARQL 1.1 Protocol for queries, and the query page."""

import json
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from flask import Blueprint, Response, abort, request
from werkzeug.exceptions import ServiceUnavailable

from ldauth.catalog.search import all_matches
from ldauth.rdf.dataset import service_triples
from ldauth.rdf.terms import Terms
from ldauth.store import ADVICE, QueryError
from ldauth.store.embedded import answering
from ldauth.store.external.client import ExternalStore
from ldauth.store.external.failures import Unreachable
from ldauth.store.queries import guard
from ldauth.store.queries.preview import preview, spreadsheet
from ldauth.store.queries.results import GRAPH_FORMATS, TABLE_FORMATS
from ldauth.store.queries.rewriting import Dataset
from ldauth.web.context import catalog, is_abandoned, refresh_catalog, service, settings, uri_of
from ldauth.web.negotiation import HTML, choose, wants_page
from ldauth.web.pages import query_errors, query_examples, query_terms
from ldauth.web.responses import VARY, Reply, described, download, page

blueprint = Blueprint("sparql", __name__)
_SPREADSHEET = "csv-sheet"  # The name of a format, which stands for its media type too.
_TABLE_NAMES = {
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
    "csv": "text/csv",
    _SPREADSHEET: _SPREADSHEET,
    "tsv": "text/tab-separated-values",
}
_GRAPH_NAMES = {
    "ttl": "text/turtle",
    "jsonld": "application/ld+json",
    "rdf": "application/rdf+xml",
    "nt": "application/n-triples",
}
_DATASET_PARAMETERS = ("default-graph-uri", "named-graph-uri")
_SHORT_QUERY = 4000  # Checking a longer one here would take time from URIs.
_MOST_MATCHES = 4000  # Virtuoso takes no longer list.


def _query_text() -> str | None:
    if request.mimetype == "application/sparql-update" or "update" in request.values:
        abort(400, "Updates are refused: this endpoint is read-only.")
    texts = request.values.getlist("query")
    if request.method == "POST" and request.mimetype == "application/sparql-query":
        try:
            texts.append(request.get_data().decode())
        except UnicodeDecodeError:
            abort(400, "The query is not valid UTF-8.")
    elif request.method == "POST" and not texts:
        is_form = request.mimetype in ("application/x-www-form-urlencoded", "multipart/form-data")
        abort(400 if is_form else 415, "POST a form with the field query, or a body of type application/sparql-query.")
    if len(texts) > 1:
        abort(400, "Send exactly one query.")
    return texts[0] if texts else None


def _checked(text: str) -> guard.Query:
    if len(text.encode(errors="replace")) > (most := settings().sparql_max_query_bytes):
        raise QueryError(f"The query is over {most:,} bytes long.", 413)
    dataset = Dataset(*([*filter(None, request.values.getlist(name))] for name in _DATASET_PARAMETERS))
    check = partial(guard.check, text, catalog().base, dataset)
    query = check() if len(text) <= _SHORT_QUERY else service().queries.run(check, is_abandoned=is_abandoned)
    return query.with_found(_matches)


def _matches(words: str) -> list[str]:
    try:
        found = all_matches.records(catalog(), words, most=_MOST_MATCHES)
    except all_matches.TooMany:
        raise QueryError(
            f'Over {_MOST_MATCHES:,} concepts match "{words[:100]}". Add a word to it, or use a longer one.'
        ) from None
    return [uri_of(stored) for stored in catalog().get(sorted(found))]


def _run(query: guard.Query, media_type: str) -> bytes | IO[bytes]:
    """For HTML, the result is the preview that the page shows."""
    site = settings()

    def ask(answer: Callable[[guard.Query, str, int], bytes]) -> bytes | IO[bytes]:
        view = {HTML: preview, _SPREADSHEET: spreadsheet}.get(media_type)
        job = partial(view, answer, query) if view else partial(answer, query, media_type)
        return service().queries.fetch(job, site.sparql_max_rows, is_abandoned=is_abandoned)

    for _ in range(5):
        base, generation, virtuoso = catalog().base, catalog().store_path, catalog().virtuoso_path
        counts = catalog().stored_counts
        catalog().end()  # A long query must not hold back the catalog's log.
        try:
            if site.store_query_url:
                return ask(ExternalStore.of(site, base, site.sparql_timeout).answer)
            if virtuoso:  # Its own time limits are the later ones, so that a slow query ends as it would embedded.
                url = f"{service().keeper.query_url(virtuoso)}?maxrows={site.sparql_max_rows + 1}"
                return ask(ExternalStore.own_virtuoso(url, site.sparql_timeout + 1).answer)
            if generation:
                run = partial(ask, partial(answering.answer, generation, counts))
                return service().answers.get(generation, query, media_type, run)
        except FileNotFoundError:  # A load replaced the generation between our reading its name and opening it.
            pass
        except Unreachable:
            if site.store_query_url:
                raise
            if catalog().virtuoso_path == virtuoso:
                raise QueryError(f"The triple store stopped, perhaps for lack of memory. {ADVICE}", 503) from None
        finally:
            refresh_catalog()
    raise QueryError("The triple store is missing. Its operator can make it again with `ldauth rebuild`.", 503)


@blueprint.route("/sparql", methods=["GET", "POST"])
def endpoint() -> Reply | Response:
    if (text := _query_text()) is None:
        return described(lambda: service_triples(catalog().base, int(catalog().meta["triples"])), lambda: _page(None))
    named = request.values.get("format", "")
    if wants_page() and named not in _TABLE_NAMES | _GRAPH_NAMES:
        return _page(text)
    try:
        query = _checked(text)
        names, formats = (_GRAPH_NAMES, GRAPH_FORMATS) if query.gives_graph else (_TABLE_NAMES, TABLE_FORMATS)
        media_type = names.get(named) or choose(*formats)
        response = download(_run(query, media_type), "text/csv" if media_type == _SPREADSHEET else media_type, VARY)
    except QueryError as error:
        if error.status == 503:
            raise ServiceUnavailable(str(error), retry_after=2) from None
        abort(error.status, str(error))
    if media_type == _SPREADSHEET:
        response.headers["Content-Disposition"] = "attachment; filename=results.csv"
    elif named in names and wants_page():
        response.headers["Content-Disposition"] = f"attachment; filename=results.{named}"
    return response


def _page(text: str | None) -> Reply:
    examples = query_examples.examples(catalog())
    values: dict[str, Any] = {"error": "", "columns": [], "rows": [], "total": None, "answer": None, "downloads": []}
    values["place"], status = None, 200
    if text is not None:
        try:
            values |= _tabulate(_checked(text))
        except QueryError as error:
            values["error"], values["place"] = str(error), query_errors.place_of(text, str(error))
            status = error.status
    reply = page(
        "sparql.html",
        status,
        query=examples[0][1] if text is None else text,
        examples=examples,
        base=catalog().base,
        prefixes=Terms(catalog().base).prefixes,
        terms=query_terms.used(catalog()),
        **values,
    )
    if status == 503:
        reply.headers.append(("Retry-After", "2"))
    return reply


def _tabulate(query: guard.Query) -> dict[str, Any]:
    if not isinstance(shown := _run(query, HTML), bytes):
        with shown as file:
            shown = file.read()
    downloads = list(_GRAPH_NAMES) if query.gives_graph else [name for name in _TABLE_NAMES if name != "csv"]
    dataset = [(name, uri) for name in _DATASET_PARAMETERS for uri in request.values.getlist(name)]
    return {**json.loads(shown), "downloads": downloads, "dataset": dataset}

"""An external SPARQL 1.1 store, which holds our data in one named graph."""

import http.client
import io
import urllib.request
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from pyoxigraph import QueryResultsFormat, RdfFormat, Triple, parse, parse_query_results
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from ldauth.errors import LdauthError
from ldauth.settings import Settings
from ldauth.store import QueryError
from ldauth.store.external import failures, result_caps
from ldauth.store.queries import guard, results, syntax
from ldauth.store.virtuoso import dialect, tables
from ldauth.store.virtuoso.files import FEWEST_ROWS, GRAPH
from ldauth.text.addresses import web_address

_TABLE = "application/sparql-results+json"
_GRAPH = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.5"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class _Body(io.BytesIO):
    """An answer that is read as it is parsed, so that one with too many rows is dropped early."""

    def __init__(self, response: http.client.HTTPResponse) -> None:
        self._response = response
        self.is_from_virtuoso = response.headers.get("Server", "").startswith("Virtuoso")
        self.is_at_cap = "X-SPARQL-MaxRows" in response.headers  # Virtuoso's sign, for tables only.

    def read(self, size: int | None = -1) -> bytes:
        try:
            content = self._response.read(None if size == -1 else size)
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise failures.of_connection(error) from None
        if size and not content and self._response.length:  # Reading in pieces does not notice this by itself.
            raise failures.of_connection(EOFError())
        return content


def _without_credentials(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


@dataclass(frozen=True)
class ExternalStore:
    query_url: str
    update_url: str
    graph_url: str
    graph: str
    auth: str = ""
    user: str = ""
    password: str = field(default="", repr=False)
    timeout: float = 60
    room: int = 0  # A result up to this size is known to be whole.
    is_own: bool = False  # The Virtuoso that ldauth runs.

    @classmethod
    def of(cls, settings: Settings, base: str, timeout: float = 60) -> "ExternalStore":
        given = urlsplit(settings.store_query_url)
        graph = settings.store_graph or base
        if not web_address(graph) and not (graph.startswith("urn:") and not set(graph) & set(' <>"{}|\\^`')):
            raise LdauthError("store_graph must be an http, https or urn: URI.")
        query, update, direct = map(
            _without_credentials, (settings.store_query_url, settings.store_update_url, settings.store_graph_url)
        )
        user, password = (
            settings.store_user or unquote(given.username or ""),
            settings.store_password or unquote(given.password or ""),
        )
        graph, auth = web_address(graph) or graph, settings.store_auth
        return cls(query, update or query, direct, graph, auth=auth, user=user, password=password, timeout=timeout)

    @classmethod
    def own_virtuoso(cls, query_url: str, timeout: float) -> "ExternalStore":
        """For queries only."""
        return cls(query_url, update_url="", graph_url="", graph=GRAPH, timeout=timeout, room=FEWEST_ROWS, is_own=True)

    def _open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        """With no proxy and no redirect: nothing but the configured store is ever contacted."""
        handlers: list[urllib.request.BaseHandler] = [urllib.request.ProxyHandler({}), _NoRedirects()]
        if self.user and self.auth == "digest":
            passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
            passwords.add_password(None, request.full_url, self.user, self.password)
            handlers.append(urllib.request.HTTPDigestAuthHandler(passwords))
        elif self.user:
            request.add_header("Authorization", f"Basic {self._basic_credentials()}")
        try:
            response: http.client.HTTPResponse = urllib.request.build_opener(*handlers).open(
                request, None, self.timeout
            )
        except HTTPError as error:
            with error:
                raise failures.of_answer(error, self._secrets()) from None
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise failures.of_connection(error) from None
        return response

    def _secrets(self) -> list[str]:
        """What a store's message may repeat, and no client may see."""
        urls = self.query_url, self.update_url, self.graph_url
        tokens = [value for url in urls for name, value in parse_qsl(urlsplit(url).query) if name != "maxrows"]
        return [self.password, self._basic_credentials(), *tokens, *(urlsplit(url).netloc for url in urls)]

    def _basic_credentials(self) -> str:
        return b64encode(f"{self.user}:{self.password}".encode()).decode() if self.user else ""

    def _send(self, request: urllib.request.Request) -> None:
        with self._open(request) as response:
            _Body(response).read()

    def _request(self, text: str, accept: str, *, is_update: bool) -> urllib.request.Request:
        client = SPARQLWrapper(self.query_url, self.update_url, JSON, None if is_update else self.graph)
        client.setMethod(POST)
        client.setOnlyConneg(True)
        client.setQuery(text)
        client.queryType = "INSERT" if is_update else "SELECT"  # Its own guess can be misled by the text.
        client.addCustomHttpHeader("Accept", accept)
        return client._createRequest()  # Its way of sending follows redirects and changes global state.

    @contextmanager
    def _query(self, text: str, accept: str) -> Iterator[_Body]:
        with self._open(self._request(text, accept, is_update=False)) as response:
            try:
                yield _Body(response)
            except (SyntaxError, OSError, RuntimeError, ValueError):
                raise QueryError("The external store's answer is broken off or is no query result.", 502) from None
        if response.headers["X-SQL-State"]:  # Virtuoso ran out of time, and gave what it had with status 200.
            raise failures.cut_short()

    def select(self, text: str) -> Any:
        with self._query(text, _TABLE) as body:
            rows = list(results.solutions(body.read(), QueryResultsFormat.JSON))
        if body.is_at_cap and len(rows) != syntax.number_after(syntax.read(text), "LIMIT"):
            raise failures.cut_short(len(rows))
        return rows

    def answer(self, query: guard.Query, media_type: str, most: int) -> bytes:
        """Runs in a query process."""
        guard.check_syntax(query)
        text = query.plain
        if (adapted := dialect.adapted(text)) != text and _is_virtuoso(self):
            text = adapted
        guard.prove(text.removeprefix(dialect.PRAGMA))
        if query.gives_graph:
            return results.graph(self._graph(text, most), media_type)
        if query.form != "ASK":
            return results.table(self._rows(text, most), media_type)
        with self._query(text, _TABLE) as body:
            result = parse_query_results(dialect.boolean(body.read()), QueryResultsFormat.JSON)
            return results.boolean(result, media_type)

    def _rows(self, text: str, most: int) -> bytes:
        if self.is_own and tables.suits(text):
            try:
                with suppress(tables.HasNumber), self._query(text, tables.MEDIA_TYPE) as body:
                    return dialect.mended(results.joined(tables.lines(body), most))
            except QueryError as error:  # It has no Turtle for a query that it can see to have no rows.
                if error.status != 502:
                    raise
        with self._query(text, _TABLE) as body:
            rows = results.rows(results.solutions(body, QueryResultsFormat.JSON), most)
        if (size := rows.count(b"\n") - 1) != syntax.number_after(syntax.read(text), "LIMIT"):
            if body.is_at_cap:
                raise failures.cut_short(size)
            if size > self.room and size >= result_caps.LOWEST:
                result_caps.require_room(self._count, self.query_url, "SELECT", size)
        return dialect.mended(rows) if body.is_from_virtuoso else rows

    def _graph(self, text: str, most: int) -> list[Triple]:
        with self._query(text, _GRAPH) as body:
            triples = results.triples(parse(body, RdfFormat.TURTLE), most)
        if len(triples) > self.room and (body.is_from_virtuoso or len(triples) >= result_caps.LOWEST):
            result_caps.require_room(self._count, self.query_url, "CONSTRUCT", len(triples))
        if body.is_from_virtuoso:
            lines = dialect.mended(results.graph(triples, "application/n-triples"))
            return results.triples(parse(lines, RdfFormat.N_TRIPLES), most)
        return triples

    def _count(self, text: str) -> int:
        """The rows or triples that a query gives."""
        is_table = text.startswith("SELECT")
        with self._query(text, _TABLE if is_table else _GRAPH) as body:
            found = results.solutions(body, QueryResultsFormat.JSON) if is_table else parse(body, RdfFormat.TURTLE)
            return sum(1 for _ in found)

    def _update(self, text: str) -> None:
        if urlsplit(self.update_url).query:  # QLever refuses a form if the address has parameters too.
            headers = {"Content-Type": "application/sparql-update", "Accept": "*/*"}
            self._send(urllib.request.Request(self.update_url, text.encode(), headers))
        else:
            self._send(self._request(text, "*/*", is_update=True))

    def _graph_store(self, method: str, triples: str) -> None:
        url = f"{self.graph_url}{'&' if '?' in self.graph_url else '?'}{urlencode({'graph': self.graph})}"
        self._send(urllib.request.Request(url, triples.encode(), {"Content-Type": "text/turtle"}, method=method))

    def add(self, triples: str) -> None:
        if self.graph_url:
            self._graph_store("POST", triples)
        else:
            self._update(f"INSERT DATA {{ GRAPH <{self.graph}> {{\n{triples}}} }}")

    def remove(self, triples: str) -> None:
        self._update(f"DELETE DATA {{ GRAPH <{self.graph}> {{\n{triples}}} }}")

    def replace(self, triples: str) -> None:
        if self.graph_url:
            self._graph_store("PUT", triples)
        else:
            self._update(f"CLEAR SILENT GRAPH <{self.graph}>")
            self.add(triples)


@lru_cache(1)
def _is_virtuoso(store: ExternalStore) -> bool:
    with store._query("ASK {}", _TABLE) as body:
        return body.is_from_virtuoso

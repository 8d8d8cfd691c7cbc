"""An external SPARQL 1.1 store, which holds our data in one named graph."""

import http.client
import io
import json
import urllib.request
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.error import HTTPError
from urllib.parse import unquote, urlencode, urlsplit

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from ldauth.errors import LdauthError
from ldauth.settings import Settings
from ldauth.store import QueryError, guard, results
from ldauth.text.addresses import web_address

_TABLE = "application/sparql-results+json"
_GRAPH = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.5"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _failure(error: Exception) -> QueryError:
    if isinstance(getattr(error, "reason", error), TimeoutError):
        return QueryError("The external store did not answer in time.", 504)
    return QueryError("The external store cannot be reached, or broke off its answer.", 502)


class _Body(io.BytesIO):
    """An answer that is read as it is parsed, so that one with too many rows is dropped early."""

    def __init__(self, response: http.client.HTTPResponse) -> None:
        self._response = response

    def read(self, size: int | None = -1) -> bytes:
        try:
            content = self._response.read(None if size == -1 else size)
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise _failure(error) from None
        if size and not content and self._response.length:  # Reading in pieces does not notice this by itself.
            raise _failure(EOFError())
        return content


def _without_credentials(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _boolean(body: bytes) -> bytes:
    """Virtuoso answers ASK with a table."""
    if b"__ASK_RETVAL" not in body:
        return body
    rows = json.loads(body)["results"]["bindings"]
    return json.dumps({"head": {}, "boolean": any(row["__ASK_RETVAL"]["value"] == "1" for row in rows)}).encode()


@dataclass(frozen=True)
class ExternalStore:
    query_url: str
    update_url: str
    graph_url: str
    graph: str
    auth: str
    user: str
    password: str = field(repr=False)
    timeout: float = 60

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
        return cls(
            query, update or query, direct, web_address(graph) or graph, settings.store_auth, user, password, timeout
        )

    def _open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        """With no proxy and no redirect: nothing but the configured store is ever contacted."""
        handlers: list[urllib.request.BaseHandler] = [urllib.request.ProxyHandler({}), _NoRedirects()]
        if self.user and self.auth == "digest":
            passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
            passwords.add_password(None, request.full_url, self.user, self.password)
            handlers.append(urllib.request.HTTPDigestAuthHandler(passwords))
        elif self.user:
            request.add_header("Authorization", "Basic " + b64encode(f"{self.user}:{self.password}".encode()).decode())
        try:
            response: http.client.HTTPResponse = urllib.request.build_opener(*handlers).open(
                request, None, self.timeout
            )
        except HTTPError as error:
            error.close()  # Its body is not passed on: it may repeat credentials or name other graphs.
            hint = " Check store_user, store_password and store_auth." if error.code in (401, 403) else ""
            raise QueryError(
                f"The external store answered {error.code}.{hint}", 400 if error.code == 400 else 502
            ) from None
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise _failure(error) from None
        return response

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
        # Virtuoso's signs of a partial answer with status 200.
        if response.headers["X-SPARQL-MaxRows"] or response.headers["X-SQL-State"]:
            raise QueryError(
                "The external store cut the result short. Add a smaller LIMIT, or download a dump from /dumps/.", 502
            )

    def select(self, text: str) -> Any:
        with self._query(text, _TABLE) as body:
            return list(parse_query_results(body.read(), QueryResultsFormat.JSON))  # type: ignore[arg-type]

    def answer(self, query: guard.Query, media_type: str, most: int) -> bytes:
        """Runs in a query process."""
        guard.prove(query.text)
        guard.prove(query.plain)
        with self._query(query.plain, _GRAPH if query.gives_graph else _TABLE) as body:
            if query.gives_graph:
                return results.graph(parse(body, RdfFormat.TURTLE), media_type, most)
            source = _boolean(body.read()) if query.form == "ASK" else body
            return results.table(parse_query_results(source, QueryResultsFormat.JSON), media_type, most)

    def _update(self, text: str) -> None:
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

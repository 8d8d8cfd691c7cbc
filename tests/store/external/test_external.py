"""Answers that a sound store would not give."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from werkzeug import Request, Response
from werkzeug.serving import make_server

from tests.support import client, free_port, load, record

TRIPLE = b"<urn:a> <urn:b> <urn:c> .\n"
ROWS = b'{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"uri","value":"urn:a"}}'
TEXT, JSON = b"Content-Type: text/plain", b"Content-Type: application/json"
GRAPH, TABLE = "CONSTRUCT WHERE { ?s ?p ?o }", "SELECT ?x {}"


@pytest.mark.parametrize(
    ("query", "answer", "status"),
    [
        (GRAPH, b"200 OK\r\nContent-Length: 26\r\n\r\n" + TRIPLE, 200),
        (GRAPH, b"200 OK\r\nContent-Length: 52\r\n\r\n" + TRIPLE, 502),
        (GRAPH, b"200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1a\r\n" + TRIPLE + b"\r\n", 502),
        (GRAPH, b"200 OK\r\nX-SQL-State: S1TAT\r\n\r\n" + TRIPLE, 502),
        (TABLE, b"200 OK\r\n\r\n" + ROWS + b"]}}", 200),
        (TABLE, b"200 OK\r\n\r\n" + ROWS, 502),
        (TABLE, b"200 OK\r\n\r\n" + ROWS + b"The query was cancelled", 502),
        (TABLE, b"200 OK\r\n\r\n<html>", 502),
    ],
    ids=["graph", "short", "chunks", "partial", "table", "unfinished", "cancelled", "page"],
)
def test_only_a_whole_answer_is_passed_on(demo_data, query, answer, status):
    assert through(demo_data, query, answer).status_code == status


@pytest.mark.parametrize(
    ("head", "body", "status", "detail"),
    [
        (b"500 X\r\n" + TEXT, b"Virtuoso S1T00 Error SR171: Transaction timed out\n\nSPARQL query:", 504, "ld:matches"),
        (b"503 X\r\n" + TEXT, b"Query timed out", 504, "ran out of time"),
        (b"429 X\r\n" + JSON, b'{"exception": "Operation timed out."}', 504, "ran out of time"),
        (b"400 X\r\n" + JSON, b'{"exception": "Not supported", "query": "hunter2"}', 400, "query: Not supported."),
        (
            b"500 X\r\n" + TEXT,
            b"Virtuoso 22023 Error SR353: Sorted TOP clause\n\nhunter2",
            400,
            "instead of using OFFSET",
        ),
        (b"500 X\r\n" + TEXT, b"No \x1bdisk for hunter2\n at Store.java", 502, "answered 500: No disk for \u2026."),
        (b"500 X\r\nContent-Type: text/html", b"<html>hunter2", 502, "answered 500."),
        (b"401 X\r\n" + TEXT, b"hunter2", 502, "Check store_user"),
    ],
)
def test_a_refusal_gives_its_reason_and_no_secret(demo_data, head, body, status, detail):
    answer = through(demo_data, TABLE, head + b"\r\n\r\n" + body, store_user="me", store_password="hunter2")
    assert (answer.status_code, detail in answer.json["detail"], "hunter2" in answer.text) == (status, True, False)


def test_an_update_goes_as_a_body_if_its_address_has_parameters(start_oxigraph, tmp_path):
    """QLever takes its token only so. Oxigraph's server stands in for it, behind a relay with QLever's rule."""

    @Request.application
    def relay(request):
        if request.args and request.mimetype != "application/sparql-update":
            return Response("URL-encoded POST requests must not contain query parameters in the URL.", 400)
        url = external.settings["store_update_url" if request.args.get("access-token") == "T" else "store_query_url"]
        headers = {name: request.headers[name] for name in ("Accept", "Content-Type")}
        answer = requests.post(url, request.get_data(), headers=headers, timeout=60)
        return Response(answer.content, answer.status_code)

    with start_oxigraph(tmp_path / "store", free_port()) as external, ThreadPoolExecutor(1) as threads:
        server = make_server("127.0.0.1", 0, relay)
        threads.submit(server.serve_forever)
        try:
            url = f"http://127.0.0.1:{server.port}/"
            settings = {"store_query_url": url, "store_update_url": f"{url}?access-token=T"}
            assert not load(tmp_path / "data", record(1, "250 ## $aCats"), **settings).failed
            assert client(tmp_path / "data", **settings).get("/sparql?query=ASK{?s ?p 'Cats'@fr}").json["boolean"]
        finally:
            server.shutdown()


def through(demo_data, query, answer, **settings):
    """The endpoint's response when the store gives this answer."""
    with socket.create_server(("127.0.0.1", 0)) as store, ThreadPoolExecutor(1) as threads:
        store.settimeout(60)
        web = client(demo_data, store_query_url=f"http://127.0.0.1:{store.getsockname()[1]}/", **settings)
        asked = threads.submit(web.post, "/sparql", data={"query": query})
        with store.accept()[0] as connection:
            connection.recv(65536)
            connection.sendall(b"HTTP/1.1 " + answer)
            connection.shutdown(socket.SHUT_WR)
            return asked.result()

"""Answers that a sound store would not give."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import client

TRIPLE = b"<urn:a> <urn:b> <urn:c> .\n"
ROWS = b'{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"uri","value":"urn:a"}}'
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
    with socket.create_server(("127.0.0.1", 0)) as store, ThreadPoolExecutor(1) as threads:
        store.settimeout(60)
        web = client(demo_data, store_query_url=f"http://127.0.0.1:{store.getsockname()[1]}/")
        asked = threads.submit(web.post, "/sparql", data={"query": query})
        with store.accept()[0] as connection:
            connection.recv(65536)
            connection.sendall(b"HTTP/1.1 " + answer)
            connection.shutdown(socket.SHUT_WR)
            assert asked.result().status_code == status

"""A body that did not arrive whole is never run: here, LIMIT 10 must not become LIMIT 1."""

import http.client
import io
import socket
import threading
from wsgiref.simple_server import make_server as make_wsgiref_server

import pytest
from werkzeug.serving import make_server

import ldauth
from tests.support import client, serving

QUERY = b"SELECT * { ?s ?p ?o } LIMIT 10"
FORM = "application/x-www-form-urlencoded"
REQUESTS = [
    ("/sparql?format=csv", "application/sparql-query", QUERY),
    ("/sparql?format=csv", FORM, b"query=" + QUERY),
    ("/reconcile", FORM, b'queries={"q":{"query":"cats"}}&x=10'),
]


@pytest.fixture(scope="module", params=["ldauth", "werkzeug", "wsgiref"])
def server(request, demo_data):
    if request.param == "ldauth":
        with serving(demo_data, "--workers", "1") as process:
            yield request.param, process.port
        return
    make = make_server if request.param == "werkzeug" else make_wsgiref_server
    with make("127.0.0.1", 0, ldauth.create_app(demo_data)) as other:
        threading.Thread(target=other.serve_forever).start()
        yield request.param, other.server_port
        other.shutdown()


def post(port, path, media_type, framing, body):
    with socket.create_connection(("127.0.0.1", port), 60) as connection:
        head = f"POST {path} HTTP/1.1\r\nHost: x\r\nContent-Type: {media_type}\r\n{framing}\r\n\r\n"
        connection.sendall(head.encode() + body)
        if not (body.endswith(b"0\r\n\r\n") or framing == f"Content-Length: {len(body)}"):
            connection.shutdown(socket.SHUT_WR)
        with http.client.HTTPResponse(connection) as response:
            response.begin()
            return response.status, response.read()


@pytest.mark.parametrize(("path", "media_type", "body"), REQUESTS)
def test_a_body_shorter_than_its_length(server, path, media_type, body):
    start = server[1], path, media_type, f"Content-Length: {len(body)}"
    assert post(*start, body)[0] == 200
    for cut in (body[:-1], b""):
        status, answer = post(*start, cut)
        assert (status, b"cut off" in answer) == (400, True)


@pytest.mark.parametrize(("path", "media_type", "body"), REQUESTS)
def test_chunks_without_their_end(server, path, media_type, body):
    start = server[1], path, media_type, "Transfer-Encoding: chunked"
    first = b"%x\r\n%s\r\n" % (len(body) - 1, body[:-1])
    whole = first + b"1\r\n0\r\n0\r\n\r\n"
    bodies = [whole, first, first + b"1\r\n", first + b"not a size\r\n", first[:-2], first[:-3]]
    expected = [411] * 6 if server[0] == "wsgiref" else [200] + [400] * 5
    assert [post(*start, each)[0] for each in bodies] == expected


@pytest.mark.parametrize(
    ("declared", "most", "status"),
    [(len(QUERY), 100, 200), (len(QUERY) + 2, 100, 400), ("", len(QUERY), 200), ("", len(QUERY) - 1, 413)],
)
def test_a_server_that_ends_the_stream_itself(demo_data, declared, most, status):
    environ = {"wsgi.input": io.BytesIO(QUERY), "wsgi.input_terminated": True, "CONTENT_LENGTH": str(declared)}
    web = client(demo_data, max_request_bytes=most)
    assert web.post("/sparql", content_type="application/sparql-query", environ_overrides=environ).status_code == status

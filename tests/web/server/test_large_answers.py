"""Neither the size of an answer nor the pace of its client shows in the server's memory."""

import hashlib
import http.client
import random
import socket
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import quote

import psutil
import pytest
import requests

import ldauth
from ldauth.catalog import Catalog
from tests.support import client, get, in_own_mounts, load, record, run, serving, wait_for

MB = 1 << 20
DUMP = "dumps/authorities.nt.gz"
LONG_NOTES = [f"300 0# $a{number} {'word ' * 1500}" for number in range(100)]
NUMBERS = " ".join(map(str, range(200)))
WIDE_QUERY = f'SELECT ?a ?b ("{"x" * 1000}" AS ?c) {{ VALUES ?a {{ {NUMBERS} }} VALUES ?b {{ {NUMBERS} }} }}'


@pytest.fixture(scope="module")
def content():
    return random.Random(1).randbytes(40 * MB)


def enlarge_dump(data, content):
    with Catalog(data) as catalog:
        (path := catalog.dumps_path / "authorities.nt.gz").write_bytes(content)
    return path


@pytest.fixture(scope="module")
def data(tmp_path_factory, content):
    data = tmp_path_factory.mktemp("large")
    people = (record(f"{n:0>400}", f"200 #1 $aName {n}", f"033 ## $ahttp://viaf.org/viaf/{n}") for n in range(1, 3001))
    load(data, record("long", "250 ## $aTerm", *LONG_NOTES), *people)
    enlarge_dump(data, content)
    (data / "logo.png").write_bytes(content)
    return data


def ask_and_stall(server, path):
    """The response, of which only the headers have been read."""
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.sock = socket.socket()
        connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        connection.sock.settimeout(60)
        connection.sock.connect(("127.0.0.1", server.port))
        connection.request("GET", f"/{path}", headers={"Connection": "close"})
        return connection.getresponse()


def worker(server):
    return psutil.Process(server.pid).children()[0]


def peak_memory(server):
    return int(Path(f"/proc/{worker(server).pid}/status").read_text().split("VmHWM:")[1].split()[0]) << 10


def digest(content):
    return hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("path", [DUMP, "logo", f"sparql?format=csv&query={quote(WIDE_QUERY)}"], ids=lambda p: p[:4])
def test_stalled_clients_cost_less_than_one_answer(data, content, path):
    rows = "".join(f"{a},{b},{'x' * 1000}\r\n" for a in range(200) for b in range(200))
    with serving(data, "--workers", "1", env={"LDAUTH_LOGO": "logo.png"}) as server, ExitStack() as stack:
        get(f"{server.url}sparql?query=ASK{{}}")
        before = peak_memory(server)
        stalled = [stack.enter_context(ask_and_stall(server, path)) for _ in range(3)]
        body = stalled[0].read()
        assert peak_memory(server) - before < 20 * MB
    if path.startswith("sparql"):
        assert digest(b"".join(sorted(body.splitlines(True)[1:]))) == digest(
            b"".join(sorted(rows.encode().splitlines(True)))
        )
    else:
        assert digest(body) == digest(content)


def test_large_documents_leave_as_files_which_are_then_let_go(data):
    paths = ["beacon/viaf.txt", "sitemap-1.xml", "changes/1", "doc/long.nt", "doc/long.html"]
    direct = client(data)
    with serving(data, "--workers", "1") as server:

        def spooled():
            """The open files that have no name."""
            found = set()
            for link in Path(f"/proc/{worker(server).pid}/fd").iterdir():
                with suppress(FileNotFoundError):
                    if int(link.name) > 2 and (target := str(link.readlink())).endswith(" (deleted)"):
                        found.add((target, link.stat().st_size))
            return found

        for path in paths:
            before = spooled()
            answer = get(server.url + path)
            with direct.get(path, base_url=server.url) as expected:
                assert (answer.status_code, digest(answer.content)) == (200, digest(expected.data)), path
            assert int(answer.headers["Content-Length"]) == len(answer.content) > MB / 4, path
            assert spooled() - before, path
        assert len(get(server.url + paths[0]).text.partition("\n\n")[2].splitlines()) == 3000
        wait_for(lambda: not spooled())


def test_the_query_page_shows_only_the_start_of_a_large_result(data):
    query = WIDE_QUERY.replace("x" * 1000, "x" * 5000).replace(NUMBERS, " ".join(map(str, range(40))))
    page = client(data).get("/sparql", query_string={"query": query}, headers={"Accept": "text/html"})
    assert ("1,600" in page.text, "Only the first rows" in page.text, MB < len(page.data) < 3 * MB) == (True,) * 3


def test_ranges_and_conditions(data, content):
    size = len(content)
    with serving(data, "--workers", "1") as server:
        url = server.url + DUMP
        for asked, start, stop in [
            ("0-0", 0, 1),
            ("-100", size - 100, size),
            ("7-2000006", 7, 2000007),
            (f"{size - MB}-", size - MB, size),
            (f"{size - MB}-{size * 2}", size - MB, size),
        ]:
            part = get(url, headers={"Range": f"bytes={asked}"})
            assert (part.status_code, part.headers["Content-Range"]) == (206, f"bytes {start}-{stop - 1}/{size}")
            assert digest(part.content) == digest(content[start:stop])
        assert get(url, headers={"Range": f"bytes={size}-"}).status_code == 416
        assert get(url, headers={"If-None-Match": part.headers["ETag"]}).status_code == 304
        whole = get(url, headers={"Range": "bytes=5-", "If-Range": '"an older dump"'})
        assert (whole.status_code, len(whole.content)) == (200, size)
        head = requests.head(url, timeout=60)
        assert (head.status_code, head.headers["Content-Length"]) == (200, str(size))


def test_a_download_outlives_the_load_that_sweeps_its_dump(tmp_path, content):
    load(tmp_path, record("1", "250 ## $aTerm"))
    path = enlarge_dump(tmp_path, content)
    with serving(tmp_path, "--workers", "1") as server, ask_and_stall(server, DUMP) as download:
        assert run("rebuild", "--data", tmp_path).returncode == 0
        assert (path.exists(), digest(download.read())) == (False, digest(content))


def test_a_full_temporary_folder_puts_off_only_large_answers(data, tmp_path):
    script = 'mount -t tmpfs -o size=200k none "$TMPDIR"; exec "$@"'
    command = in_own_mounts(script, sys.executable, "-m", "ldauth")
    with serving(data, "--workers", "1", command=command, env={"TMPDIR": str(tmp_path)}) as server:
        for path in ("beacon/viaf.txt", "doc/long.nt", f"sparql?query={quote(WIDE_QUERY)}"):
            answer = get(server.url + path)
            assert (answer.status_code, answer.headers["Retry-After"]) == (503, "30"), path
        assert [get(server.url + path).status_code for path in (DUMP, "sparql?query=ASK{}", "healthz")] == [200] * 3


def test_an_abandoned_beacon_file_holds_no_snapshot(tmp_path):
    load(tmp_path, *(record(n, f"200 #1 $aName {n}", f"033 ## $ahttp://viaf.org/viaf/{n}") for n in range(1, 2101)))
    app, kept = ldauth.create_app(tmp_path), []
    app.register_error_handler(400, lambda error: kept.append(error) or error)  # Its traceback holds the cursor.
    web = app.test_client()
    assert web.get("/beacon/viaf.txt", environ_overrides={"ldauth.is_abandoned": lambda: True}).status_code == 400
    load(tmp_path, record("new", "250 ## $aTerm"))
    assert web.get("/doc/new.ttl").status_code == 200

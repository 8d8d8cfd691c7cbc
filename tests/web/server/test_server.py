"""A real server under abuse."""

import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest

from tests.support import free_port, get, run_process, serving, wait_for

RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"


def family(server):
    return psutil.Process(server.pid).children(recursive=True)


def query_processes(server):
    found = []
    for each in family(server):
        with suppress(psutil.Error):
            found += [each] * ("ldauth.child" in " ".join(each.cmdline()))
    return found


def have_ended(processes):
    for each in processes:
        with suppress(psutil.NoSuchProcess):
            if each.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def ask(server, query):
    return get(f"{server.url}sparql", params={"query": query})


def test_runaway_queries_are_stopped_and_uris_go_on(demo_data):
    with serving(demo_data, env={"LDAUTH_SPARQL_TIMEOUT": "3"}) as server, ThreadPoolExecutor(50) as threads:
        asked = [threads.submit(ask, server, RUNAWAY) for _ in range(50)]
        while not all(each.done() for each in asked):
            assert [get(server.url + path).status_code for path in ("id/cats", "search?q=cats")] == [200, 200]
            assert len(query_processes(server)) <= 2
        answers = [each.result() for each in asked]
        assert {(each.status_code, "Retry-After" in each.headers) for each in answers} == {(503, True)}
        assert {each.json()["detail"][:8] for each in answers} == {"Too many", "The quer"}
        assert (query_processes(server), ask(server, "ASK {}").json()["boolean"]) == ([], True)


def test_a_query_is_stopped_at_the_memory_limit(demo_data):
    with serving(demo_data, env={"LDAUTH_SPARQL_MAX_MEMORY_MB": "120", "LDAUTH_SPARQL_TIMEOUT": "50"}) as server:
        assert "memory" in ask(server, "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i } ORDER BY ?c").json()["detail"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_the_server(demo_data, how):
    with serving(demo_data, env={"LDAUTH_SPARQL_TIMEOUT": "2"}) as server, ThreadPoolExecutor(1) as threads:
        asked = threads.submit(ask, server, RUNAWAY)
        wait_for(lambda: query_processes(server))
        processes = family(server)
        server.send_signal(how)
        assert wait_for(lambda: have_ended(processes))
        assert how == signal.SIGKILL or (asked.result().status_code, server.wait()) == (503, 0)


def test_killed_workers_are_replaced(demo_data):
    with serving(demo_data, "--workers", "1") as server:
        ask(server, "ASK {}")
        (query_process := query_processes(server)[0]).kill()
        wait_for(lambda: have_ended([query_process]))
        assert ask(server, "ASK {}").status_code == 200
        psutil.Process(server.pid).children()[0].kill()

        def answers():
            with suppress(OSError):
                return ask(server, "ASK {}").ok

        assert wait_for(answers)


def test_slow_and_vanished_clients_hold_no_worker(demo_data):
    with (
        serving(demo_data, "--workers", "1", env={"LDAUTH_SPARQL_TIMEOUT": "600"}) as server,
        ExitStack() as stack,
    ):

        def send(content):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            connection.sendall(content)
            return connection

        for _ in range(100):
            send(b"POST /sparql HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\nquery=")
            send(b"GET /search HTTP/1.1\r\nHo")
        assert send(b"GET / HTTP/1.1\r\nBad Header\r\n\r\n").recv(12) == b"HTTP/1.1 400"
        leaver = send(f"GET /sparql?query={RUNAWAY.replace(' ', '+')} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        processes = wait_for(lambda: query_processes(server))
        leaver.close()
        wait_for(lambda: have_ended(processes))
        assert [get(server.url + path).status_code for path in ("id/cats", "search?q=cats", "sparql?query=ASK{}")] == [
            200
        ] * 3


@pytest.mark.parametrize("trusted", [True, False])
def test_metrics_add_up_requests_are_logged_and_forwarding_needs_trust(demo_data, tmp_path, trusted):
    settings = {"LDAUTH_ACCESS_LOG": "true", "LDAUTH_TRUST_FORWARDED": str(trusted)}
    with (tmp_path / "log").open("w") as log, serving(demo_data, env=settings, stderr=log) as server:
        for _ in range(30):
            get(f"{server.url}doc/cats.ttl", headers={"X-Forwarded-For": "192.0.2.1"})
        assert 'ldauth_requests_total{route="/doc",status="200"} 30.0' in get(f"{server.url}metrics").text
    clients = re.findall(r'(\S+) "GET /doc/cats.ttl" 200', (tmp_path / "log").read_text())
    assert clients == ["192.0.2.1" if trusted else "127.0.0.1"] * 30


def test_a_busy_port_and_an_empty_folder_are_told(tmp_path):
    with socket.create_server(("127.0.0.1", port := free_port())):
        assert "--port" in run_process("serve", "--demo", "--port", port).stderr
    assert "--demo" in run_process("serve", "--data", tmp_path, "--port", port).stderr

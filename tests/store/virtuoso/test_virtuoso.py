"""The life of our own Virtuoso. A start takes seconds, so the tests share one database and each goes far."""

import json
import shutil
import stat
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest
import requests

from ldauth.catalog import Catalog
from ldauth.store.virtuoso import files
from ldauth.store.virtuoso.server import ports
from tests.support import (
    BASE,
    DEMO,
    ROOT,
    client,
    get,
    in_own_mounts,
    load,
    record,
    run,
    running,
    serving,
    tool,
    wait_for,
)

SECRET = "Zyxwvutsrq"
SLOW = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(CONCAT(STR(?c), STR(?f)) = STR(?i)) }"


@pytest.fixture(scope="module")
def backup(tmp_path_factory):
    """A folder that was embedded at first, copied by `backup`."""
    tool("virtuoso-t", "virtuoso-opensource-7-bin")
    first, copy = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("copy")
    assert run("load", DEMO, "--data", first, "--base-uri", BASE).returncode == 0
    (first / "ldauth.toml").write_text('store_engine = "virtuoso"')
    assert "other settings" in run("status", "--data", first).stderr
    assert not load(first, record("secret", f"250 ## $a{SECRET}")).failed
    assert (list((first / "store").iterdir()), processes(first)) == ([], [])
    assert run("backup", copy, "--data", first).returncode == 0
    assert mode(generation(copy)) == 0o700
    return copy


@pytest.fixture
def data(backup, tmp_path):
    return shutil.copytree(backup, tmp_path / "data")


def processes(data):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.name() == "virtuoso-t" and process.cwd().startswith(str(data)):
                found.append(process)
    return found


def generation(data):
    with Catalog(data) as catalog:
        return catalog.virtuoso_path


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def ask(server, query):
    return requests.post(f"{server.url}sparql", {"query": query}, timeout=60)


def has(server, label):
    """Once the store answers."""
    return wait_for(lambda: ask(server, f'ASK {{ ?s skos:prefLabel "{label}"@fr }}')).json()["boolean"]


def holding(data, text):
    return [
        path.parent.parent.name for path in data.rglob("*") if path.is_file() and text.encode() in path.read_bytes()
    ]


def test_it_is_private_and_keeps_the_limits(data):
    with serving(data, env={"LDAUTH_SPARQL_TIMEOUT": "2"}) as server:
        assert has(server, SECRET)
        (virtuoso,), found = processes(data), ports(generation(data))
        listening = {tuple(each.laddr) for each in virtuoso.net_connections("all") if each.status == "LISTEN"}
        assert listening == {("127.0.0.1", found.http), ("127.0.0.1", found.sql)}
        assert [mode(generation(data)), mode(generation(data) / files.PASSWORD)] == [0o700, 0o600]
        login = [tool("isql-vt", "virtuoso-opensource-7-bin"), f"127.0.0.1:{found.sql}", "dba", "dba", "exec=select 1"]
        assert (
            "Bad login"
            in subprocess.run(login, input="", capture_output=True, text=True, start_new_session=True).stderr
        )
        update = requests.post(found.query_url, {"query": f"CLEAR GRAPH <{files.GRAPH}>"}, timeout=60)
        assert (update.ok, get(f"{found.query_url}-auth").status_code, has(server, SECRET)) == (False, 404, True)
        slow = ask(server, SLOW)
        assert (slow.status_code, "after 2 s" in slow.text, "ld:matches" in slow.text) == (503, True, True)
        wait_for(lambda: virtuoso.cpu_percent(0.5) < 5, 20)
        assert json.loads(run("status", "--json", "--data", data).stdout)["store"] == "virtuoso"
    assert not virtuoso.is_running()


def test_loads_and_kills_lose_nothing(data):
    with serving(data) as server:
        assert has(server, SECRET)
        (virtuoso,), name = processes(data), generation(data)
        assert not load(data, record("new", "250 ## $aFirst")).failed
        assert (has(server, "First"), processes(data)) == (True, [virtuoso])
        virtuoso.kill()
        assert get(f"{server.url}doc/new.ttl").ok
        wait_for(lambda: get(f"{server.url}healthz").json()["store"] == "down")
        assert not load(data, record("new", "250 ## $aSecond")).failed  # While it is being started again.
        assert [has(server, "First"), has(server, "Second")] == [False, True]
        server.kill()
        wait_for(lambda: not processes(data))
    with running([sys.executable, "-m", "ldauth", "rebuild", "--data", data]) as rebuild:
        wait_for(lambda: processes(data))
        rebuild.kill()
    wait_for(lambda: not processes(data))
    assert not load(data, record("new", "250 ## $aThird")).failed
    assert list((data / "virtuoso").iterdir()) == [name]
    with serving(data) as server:
        assert [has(server, "Second"), has(server, "Third")] == [False, True]


def test_withdraw_leaves_no_text_and_spares_the_users_files(data):
    (mine := generation(data) / "notes.txt").write_text("Mine")
    assert "virtuoso" in holding(data, SECRET)
    with serving(data) as server:
        assert has(server, SECRET)
        assert run("withdraw", "secret", "--data", data).returncode == 0
        assert (holding(data, SECRET), list(mine.parent.iterdir()), has(server, SECRET)) == ([], [mine], False)
        (data / "ldauth.toml").unlink()
        assert "no longer ask for Virtuoso" in run("rebuild", "--data", data).stderr
        assert (list((data / "virtuoso").iterdir()), processes(data)) == ([mine.parent], [])
        assert ask(server, "ASK { <id/cats> ?p ?o }").json()["boolean"]


def test_a_damaged_database_stops_only_queries_until_the_next_load(data):
    (generation(data) / files.DATABASE).write_bytes(b"damaged" * 10_000)
    with serving(data, stderr=subprocess.PIPE) as server:
        assert [ask(server, "ASK {}").status_code, get(f"{server.url}doc/cats.ttl").status_code] == [503, 200]
        assert "Virtuoso did not start" in server.stderr.readline()
        assert "made again" in load(data, record("new", "250 ## $aNew")).messages[-1]
        assert has(server, "New")


def test_it_is_started_again_when_it_outgrows_its_memory(data, monkeypatch, caplog):
    web = client(data, sparql_timeout=50)
    with closing(web.application.extensions["ldauth"].keeper):
        assert web.get("/sparql?query=ASK{}").json["boolean"]
        (virtuoso,) = processes(data)
        limits = [virtuoso.memory_info().rss >> 21]  # Half of what it has, once.

        def most_megabytes(settings, _):
            """Every application in this process asks, each for its own folder."""
            return limits.pop() if limits and settings.data == data else 10**6

        monkeypatch.setattr(files, "most_megabytes", most_megabytes)
        wait_for(lambda: not virtuoso.is_running())
        wait_for(lambda: web.get("/sparql?query=ASK{}").status_code == 200)
        assert "has grown over" in caplog.text


def test_a_result_is_whole_or_refused_when_another_process_set_a_lower_cap(data):
    values = " ".join(f"VALUES ?{name} {{ {' '.join(f'<a:{at}>' for at in range(47))} }}" for name in "abc")
    with serving(data) as server:
        assert has(server, SECRET)
        web = client(data, sparql_max_rows=200_000, sparql_timeout=50)
        with closing(web.application.extensions["ldauth"].keeper):
            plain, computed = (
                web.get("/sparql", query_string={"query": f"SELECT {head} {{ {values} }}", "format": "csv"})
                for head in ("?a", "(STR(?a) AS ?text)")
            )
    assert plain.text.count("\n") - 1 == 47**3 > files.FEWEST_ROWS
    assert (computed.status_code, "cut the result short" in computed.text) == (502, True)


def test_a_server_that_cannot_write_says_so_and_answers_uris(data):
    script = 'mount --bind "$1" "$1"; mount -o remount,ro,bind "$1"; shift; exec "$@"'
    with serving(
        data, command=in_own_mounts(script, data, sys.executable, "-m", "ldauth"), stderr=subprocess.PIPE
    ) as server:
        assert [ask(server, "ASK {}").status_code, get(f"{server.url}doc/cats.ttl").status_code] == [503, 200]
        assert "the right to write to that folder" in server.stderr.readline()


def test_the_benchmarks_queries_get_plain_oxigraphs_answers(backup, tmp_path):
    command = [sys.executable, "-m", "benchmarks.queries", backup, tmp_path, "--runs", "1"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=300)
    assert (done.returncode, "Geometric mean" in done.stdout) == (0, True), done.stdout + done.stderr


def test_a_missing_program_gets_the_command_that_installs_it(data, tmp_path):
    for command in (["load", DEMO, "--data", tmp_path / "new"], ["status", "--data", data]):
        done = run(*command, env={"PATH": "/nowhere", "LDAUTH_STORE_ENGINE": "virtuoso"})
        assert (done.returncode > 0, "apt-get install virtuoso-opensource-7-bin" in done.stderr) == (True, True)
    assert not (tmp_path / "new").exists()

"""A server that may not write to its data folder, and whose -wal and -shm files are gone."""

import os
import sqlite3
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import ldauth
from ldauth.catalog import Catalog, connection
from tests.support import get, in_own_mounts, load, record, run_process, serving, tool

COUNT = "SELECT (COUNT(*) AS ?n) { ?s a <http://www.w3.org/2004/02/skos/core#Concept> }"


def terms(count):
    return [record(number, f"250 ## $aTerm {number} of {count}") for number in range(count)]


def let_sqlite_remove_the_lock_files(data):
    with closing(sqlite3.connect(data / "catalog.sqlite")) as db:
        db.execute("SELECT * FROM meta").fetchall()
    assert not list(data.glob("catalog.sqlite-*"))


def as_another_user(data):
    """It may read anything, so that it reaches Python and the checkout, but may write nothing of ours."""
    if os.geteuid():
        pytest.skip("only root can start a server as another user")
    rights = "--reuid=65534 --regid=65534 --clear-groups --inh-caps=+dac_read_search --ambient-caps=+dac_read_search"
    return [tool("setpriv", "util-linux"), *rights.split(), sys.executable, "-m", "ldauth"]


def on_a_read_only_mount(data):
    """As ProtectSystem=strict has it."""
    script = 'mount --bind "$1" "$1"; mount -o remount,ro,bind "$1"; shift; exec "$@"'
    return in_own_mounts(script, data, sys.executable, "-m", "ldauth")


def assert_serves(server, count):
    health = get(f"{server.url}healthz").json()
    assert (health["status"], health["records"]) == ("ok", count)
    assert get(f"{server.url}sparql", "text/csv", params={"query": COUNT}).text.split() == ["n", str(count)]
    assert get(f"{server.url}dumps/authorities.nt.gz").status_code == 200
    assert f"Term 0 of {count}" in get(f"{server.url}id/0").text


@pytest.fixture
def data():
    """Other users cannot enter pytest's own folders."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.mark.parametrize("confined", [as_another_user, on_a_read_only_mount])
def test_the_server_follows_each_load(data, confined):
    load(data, *terms(1))
    let_sqlite_remove_the_lock_files(data)
    with serving(data, "--workers", "1", command=confined(data)) as server, ThreadPoolExecutor(2) as threads:
        assert_serves(server, 1)
        assert not list(data.glob("catalog.sqlite-*"))
        for count in (100, 200, 300):
            loading = threads.submit(load, data, *terms(count))
            while not loading.done():
                found = get(f"{server.url}search?q=term&limit=99").json()
                assert {int(each["label"].split()[-1]) for each in found["results"]} == {found["total"]}
            loading.result()
            assert_serves(server, count)
            for lock_file in data.glob("catalog.sqlite-*"):  # Now by hand, while the server has them open.
                lock_file.unlink()


@pytest.fixture
def without_locks(tmp_path, monkeypatch):
    """This process reads as one that cannot make the lock files."""
    load(tmp_path, *terms(1))
    let_sqlite_remove_the_lock_files(tmp_path)
    real = connection._open_to_read

    def open_to_read(path):
        if list(tmp_path.glob("catalog.sqlite-*")):
            return real(path)
        return connection._open(path, "immutable=1", connection._versions(str(path)))

    monkeypatch.setattr(connection, "_open_to_read", open_to_read)
    return tmp_path


def load_elsewhere(data, count):
    assert run_process("load", "-", "--data", data, input="".join(terms(count))).returncode == 0


def test_a_request_that_a_load_overtakes_is_run_again(without_locks):
    app, loads = ldauth.create_app(without_locks), [300]

    @app.before_request
    def load_in_the_middle():
        if loads:
            load_elsewhere(without_locks, loads.pop())

    answer = app.test_client().post("/reconcile", data={"queries": '{"q": {"query": "Term 299 of 300"}}'})
    assert answer.json["q"]["result"][0]["name"] == "Term 299 of 300"


def test_a_command_that_a_load_overtakes_says_so(without_locks):
    with pytest.raises(ldauth.LdauthError, match="written to while it was being read"), Catalog(without_locks):
        load_elsewhere(without_locks, 2)

import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat

import ldauth
from ldauth.catalog import Catalog, schema, writer_lock
from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.publish.publication import store_filling
from ldauth.settings import Settings
from tests.support import (
    BASE,
    assert_agreement,
    client,
    get,
    in_own_mounts,
    load,
    parsed,
    record,
    run,
    run_process,
    serving,
)

# A real load that sends itself SIGKILL at the nth call or return in the code that writes. 0 counts them instead.
# Each line of input names a point and a folder, and is loaded in a fork, which spares it the imports.
KILLED = """
import os, sys, ldauth.publish.loading
from ldauth.cli import main
calls = [0]
WRITERS = (
    "commit.py", "store_update.py", "cleanup.py", "transaction.py", "scratch.py", "building.py", "inventory.py",
    "dumps.py",
)
def count(frame, event, _):
    if frame.f_code.co_filename.endswith(WRITERS):
        calls[0] += 1
        if calls[0] == last:
            os.kill(os.getpid(), 9)
for line in sys.stdin:
    last, data = line.rstrip().split(" ", 1)
    if not (pid := os.fork()):
        last, sys.argv[1:] = int(last), ["load", sys.argv[1], "--data", data]
        sys.setprofile(count)
        try:
            main()
        finally:
            print("calls", calls[0], flush=True)
            os._exit(0)
    print("status", os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
"""


def version(day, count=30):
    return [
        record(number, f"005 202401{day:02}", f"250 ## $aTerm {number} day{day}", f"550 ## $3{number + day}$aNext")
        for number in range(count)
    ]


@pytest.fixture
def states(tmp_path):
    """A data folder, an update for it, and its triples before and after."""
    load(old := tmp_path / "old", *version(1))
    (update := tmp_path / "update.txt").write_text("".join(version(2, 40)))
    ldauth.load(update, shutil.copytree(old, tmp_path / "new"))
    return old, update, assert_agreement(old), assert_agreement(tmp_path / "new")


def test_a_load_killed_at_any_point_leaves_the_old_state_or_the_new(states, tmp_path):
    old, update, before, after = states

    def killed(points):
        folders = {point: shutil.copytree(old, tmp_path / str(point)) for point in points}
        lines = "".join(f"{point} {data}\n" for point, data in folders.items())
        return folders.values(), subprocess.check_output([sys.executable, "-c", KILLED, update], input=lines, text=True)

    calls, outcomes = int(re.search(r"calls (\d+)", killed([0])[1])[1]), []
    folders, told = killed(range(1, calls - 5, calls // 24))
    assert told.splitlines() == ["status -9"] * len(folders)
    for data in folders:
        outcomes.append([before, after].index(assert_agreement(data)))
        ldauth.load(update, data)
        assert assert_agreement(data) == after
        assert [len(list((data / part).iterdir())) for part in ("store", "dumps")] == [1, 1]
    assert (len(outcomes) >= 20, set(outcomes)) == (True, {0, 1})


@pytest.mark.parametrize("free_kb", [8, 100, 200, 300, 450, 20_000])
def test_a_full_disk_leaves_the_old_state_or_the_new(states, tmp_path, free_kb):
    old, update, before, after = states
    (small := tmp_path / "small").mkdir()
    script = (
        'mount -t tmpfs -o size=$(($(du -sk "$2" | cut -f1) + $3))k none "$1"; cp -r "$2"/. "$1"; status=0;'
        '"$4" -m ldauth load "$5" --data "$1" || status=$?; cp -r "$1" "$1.after"; exit $status'
    )
    done = subprocess.run(
        in_own_mounts(script, small, old, free_kb, sys.executable, update), capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr
    assert (done.returncode, assert_agreement(tmp_path / "small.after")) in [(2, before)] * (free_kb < 20_000) + [
        (0, after)
    ] * (free_kb > 8)


def test_a_backup_is_served_from_a_read_only_folder(tmp_path):
    load(data := tmp_path / "data", *version(1))
    copy = tmp_path / "copy"
    assert run("backup", copy, "--data", data).returncode == 0
    assert assert_agreement(copy) == assert_agreement(data)
    for lock_file in copy.glob("catalog.sqlite-*"):
        lock_file.unlink()
    script = 'mount --bind "$1" "$1"; mount -o remount,ro,bind "$1"; shift; exec "$@"'
    with serving(copy, command=in_own_mounts(script, copy, sys.executable, "-m", "ldauth")) as server:
        assert "Term 1 day1" in get(f"{server.url}id/1").text
        assert get(f"{server.url}sparql?query=ASK{{?s ?p ?o}}").json()["boolean"]


def test_clients_never_fail_or_see_half_of_a_load(tmp_path):
    load(tmp_path, *version(1))
    query = (
        'SELECT DISTINCT (STRAFTER(STR(?l), "day") AS ?day) { ?s <http://www.w3.org/2004/02/skos/core#prefLabel> ?l }'
    )

    def follow(url):
        while True:
            [row] = get(f"{url}sparql", params={"query": query}).json()["results"]["bindings"]
            assert [get(url + path).status_code for path in ("id/7", "search?q=term", "dumps/authorities.nt.gz")] == [
                200
            ] * 3
            if row["day"]["value"] == "9":
                return get(f"{url}id/7").text

    with ThreadPoolExecutor(2) as threads, serving(tmp_path) as server:
        clients = [threads.submit(follow, server.url) for _ in range(2)]
        for day in range(2, 10):
            load(tmp_path, *version(day))
        assert all("day9" in each.result() for each in clients)


def test_a_second_writer_is_told(tmp_path):
    with writer_lock(tmp_path, 0), pytest.raises(ldauth.LdauthError, match="another ldauth command"):
        load(tmp_path, *version(1), lock_timeout=0)


def test_a_newer_format_is_refused_and_an_older_one_is_read_until_it_is_migrated(tmp_path, monkeypatch):
    load(tmp_path, *version(1))
    lines, newer = assert_agreement(tmp_path), schema.FORMAT_VERSION + 1
    monkeypatch.setattr(schema, "FORMAT_VERSION", newer)
    monkeypatch.setitem(schema.KEPT, newer, "CREATE TABLE added (id);\nINSERT INTO added VALUES (7);\n")
    with Catalog(tmp_path) as reader:
        for rows in ([], [(7,)]):
            with reader.snapshot():
                assert reader.db.execute("SELECT id FROM added").fetchall() == rows
            maintenance.rebuild(Settings(tmp_path), Progress())
    assert assert_agreement(tmp_path) == lines
    done = run_process("status", "--data", tmp_path)
    assert (done.returncode, "newer ldauth" in done.stderr) == (2, True)


def test_a_folder_of_format_1_opens_whole_and_takes_an_update(tmp_path):
    """The archive holds loads of `version(1, 200)` and `version(2, 3)`, and a withdrawal of 7. Never make it again."""
    shutil.unpack_archive(Path(__file__).with_name("format-1.tar.xz"), tmp_path)
    site = client(tmp_path)
    assert "Term 2 day1" in client(tmp_path, publish_history=True).get("/doc/2.html").text
    assert site.get("/id/7").status_code == 410
    assert site.get("/search?q=term+150").json["results"][0]["id"] == "150"
    assert load(tmp_path, *version(1, 200)[8:]).unchanged == 192
    assert load(tmp_path, *version(3, 2)).updated == 2
    lines = assert_agreement(tmp_path)
    assert sum("#prefLabel" in line for line in lines) == 199
    maintenance.rebuild(Settings(tmp_path), Progress())
    assert assert_agreement(tmp_path) == lines


def test_work_that_is_shared_among_processes_gives_the_same_result(tmp_path, monkeypatch):
    for name, value in (("_WORTH_A_PROCESS", 1), ("_TRIPLES_AT_ONCE", 1), ("_SMALL_PIECE", 100_000)):
        monkeypatch.setattr(store_filling, name, value)
    records = [*version(3, 2500), record("tolstoy", "200 #1 $aTolstoï", "400 #1 $aТолстой")]
    (path := tmp_path / "many.txt").write_text("".join(records))
    ldauth.load(path, data := tmp_path / "data", base_uri=BASE)
    lines = assert_agreement(data)
    related = "<{0}id/{1}> <http://www.w3.org/2004/02/skos/core#related> <{0}id/{2}> ."
    assert all(related.format(BASE, *pair) in lines for at in range(2497) for pair in ((at, at + 3), (at + 3, at)))
    assert any(line.endswith('"Толстой"@und-Cyrl .') for line in lines)
    for to, syntax in (("nt", RdfFormat.N_TRIPLES), ("jsonld", RdfFormat.JSON_LD)):
        converted = run("convert", "-", "--base-uri", BASE, "--to", to, input=path.read_text(), cwd=tmp_path.parent)
        assert parsed(converted.stdout, syntax) == parsed("\n".join(lines))
    maintenance.rebuild(Settings(data), Progress())  # Here the workers cannot read the catalog.
    assert assert_agreement(data) == lines
    assert not list(data.glob("*.new*"))


def test_few_triples_that_fill_several_pieces_are_loaded_by_one_process(tmp_path, monkeypatch):
    monkeypatch.setattr(store_filling, "_ONLY_PIECE", 100)
    load(tmp_path, *version(1))
    assert sum("#prefLabel" in line for line in assert_agreement(tmp_path)) == 30

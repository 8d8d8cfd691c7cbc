import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest
from click.testing import CliRunner

from ldauth.cli import cli, progress
from ldauth.web.server import running
from tests.support import DEMO, in_own_mounts, record, run, serving, wait_for


def test_a_terminal_gets_progress_bars(tmp_path):
    ours, theirs = pty.openpty()
    command, shown = [sys.executable, "-m", "ldauth", "load", "-", "--data", tmp_path], b""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": theirs}
    with subprocess.Popen(command, env=os.environ | {"TERM": "xterm"}, **streams) as process:
        os.close(theirs)
        while b"Reading" not in shown:  # It waits for its input.
            shown += os.read(ours, 65536)
        process.stdin.write(DEMO.read_bytes())
        process.stdin.close()
        with suppress(OSError):
            while piece := os.read(ours, 65536):
                shown += piece
    os.close(ours)
    assert (process.returncode, "━" in shown.decode(), "so far" in shown.decode()) == (0, True, True)


@pytest.mark.parametrize("command", ["load", "convert", "check"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [("", "empty"), ("Dear reader", "no MARC records"), (record(1, "200 1# $aA book", label="na"), "bibliographic")],
)
def test_a_useless_file_does_nothing_and_says_why(tmp_path, command, content, cause):
    done = run(command, "-", input=content, cwd=tmp_path, env={"LDAUTH_BASE_URI": "http://example.org/"})
    assert (done.returncode, cause in done.stderr, done.stdout, list(tmp_path.iterdir())) == (2, True, "", [])


def test_a_first_load_with_no_base_uri_says_what_that_means(tmp_path):
    def warns(folder, *flags):
        done = run("load", "-", "--data", tmp_path / folder, *flags, input=record(1, "250 ## $aCats"))
        return "http://127.0.0.1:8000/" in done.stderr and "rebuild --base-uri" in done.stderr

    assert [warns("a"), warns("a"), warns("b", "--base-uri", "https://example.org/")] == [True, False, False]
    with serving(tmp_path / "c", DEMO, stderr=subprocess.PIPE) as served:
        assert f"with no --base-uri, every URI begins with {served.url}" in served.stderr.readline()


def test_a_record_too_long_for_iso_2709_is_left_out_and_named(tmp_path):
    records = record(1, "250 ## $aCats") + record(2, "250 ## $aDogs", "300 ## $a" + "x" * 10_000)
    run("load", "-", "--data", tmp_path, input=records)
    done = run("export", "--to", "mrc", "--data", tmp_path)
    assert (done.returncode, "Record 2 is left out" in done.stderr, done.stdout.count("\x1d")) == (1, True, 1)


@pytest.mark.parametrize(("host", "is_warned"), [("0.0.0.0", True), ("127.0.0.1", False)])
def test_a_public_address_with_a_local_base_is_warned_of(monkeypatch, host, is_warned):
    for name in ("check_address", "serve"):  # Tests listen on loopback only.
        monkeypatch.setattr(running, name, lambda *_: None)
    result = CliRunner().invoke(cli, ["serve", "--demo", "--host", host])
    assert (result.exit_code, "rebuild --base-uri" in result.stderr) == (0, is_warned)


@pytest.mark.parametrize(
    ("done", "total", "unit", "seconds", "text"),
    [
        (30_000_000, 120_000_000, "bytes", 20, "25%, 1.5 MB a second, about 60 s left"),
        (1000, 10_000_000, "records", 1, "0%, 1,000 records a second, about 2 h 47 min left"),
        (500, None, "records", 5, "500 records so far, 100 records a second"),
        (0, None, "records", 200, "3 min so far"),
    ],
)
def test_progress_has_a_rate_and_the_time_left(done, total, unit, seconds, text):
    assert progress.describe(done, total, unit, seconds) == text


def test_a_long_job_tells_a_log_how_far_it_is(monkeypatch, capsys):
    monkeypatch.setattr(progress, "LOG_SECONDS", 0.01)
    with progress.shown_progress() as shown:
        shown.stage("Linking", 10)
        shown.advance(4)
        wait_for(lambda: re.search(r"Linking: 40%, .* records a second, about .* left\.\n", capsys.readouterr().err))


def test_a_disk_that_is_plainly_too_small_is_told_of_first(tmp_path):
    (small := tmp_path / "small").mkdir()
    (path := tmp_path / "names.txt").write_text(record(1, "250 ## $aCats") + (" " * 999 + "\n") * 3000)
    script = 'mount -t tmpfs -o size=$2 none "$1"; "$3" -m ldauth load "$4" --data "$1"'
    told = [
        subprocess.run(in_own_mounts(script, small, size, sys.executable, path), capture_output=True, text=True).stderr
        for size in ("4000000", "40m")
    ]
    assert told[0].startswith(f"Warning: {small} has 4 MB free, and this needs at least 6 MB.")
    assert "MB free" not in told[1]


def test_a_suffix_that_names_no_format_is_told_of(tmp_path):
    told = [
        run("convert", DEMO, "--base-uri", "http://example.org/", "-o", tmp_path / name) for name in ("a.xml", "a.rdf")
    ]
    assert ["so nt is written" in done.stderr for done in told] == [True, False]


def test_one_warning_is_told_in_the_singular(tmp_path):
    run("load", "-", "--data", tmp_path, input=record(1, "200 #1 $aOakes$bRuth"))
    done = run("load", "-", "--data", tmp_path, input=record(1, "210 02 $aCanal Society"))
    assert done.stdout == "Read 1 record: 1 updated, 1 warning.\n"

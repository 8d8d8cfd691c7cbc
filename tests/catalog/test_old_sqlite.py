"""An SQLite that will not do is named at the start. The one at hand is made to pass for such a one."""

import subprocess
import sys

import pytest

from tests.support import BASE, DEMO

OLD = "sqlite3.sqlite_version, sqlite3.sqlite_version_info = '3.34.1', (3, 34, 1)"
WITHOUT = """
def connect(*arguments, real=sqlite3.connect, **options):
    db = real(*arguments, **options)
    db.set_authorizer(lambda action, *names: sqlite3.SQLITE_DENY if {!r} in names else sqlite3.SQLITE_OK)
    return db
sqlite3.connect = connect
"""
FAULTS = {"3.34.1, is too old": OLD, "lacks FTS5": WITHOUT.format("fts5"), "lacks JSON": WITHOUT.format("json_each")}


def python(fault, code, *arguments):
    command = [sys.executable, "-c", f"import sqlite3, sys, ldauth\n{FAULTS[fault]}\n{code}", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_command_says_so_and_does_nothing(tmp_path, fault):
    done = python(fault, "from ldauth.cli import main; main()", "load", DEMO, "--data", tmp_path / "data")
    assert (done.returncode, list(tmp_path.iterdir()), len(done.stderr.splitlines())) == (2, [], 1)
    assert f"{fault}. ldauth needs SQLite 3.35 or later" in done.stderr


@pytest.mark.parametrize(
    "call",
    ["create_app(held)", "load(demo, held)", "load(demo, new)", f"to_graph(ldauth.read_records(demo), {BASE!r})"],
)
def test_the_python_api_raises_its_own_error(demo_data, tmp_path, call):
    code = f"demo, held, new = sys.argv[1:]\ntry: ldauth.{call}\nexcept ldauth.LdauthError as error: print(error)"
    assert "is too old" in python("3.34.1, is too old", code, DEMO, demo_data, tmp_path / "new").stdout

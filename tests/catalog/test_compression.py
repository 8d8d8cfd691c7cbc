import sqlite3
from contextlib import closing

import zstandard

from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import BASE, assert_agreement, client, load, record, run

NOTE = "Σημείωση, longue et répétée. " * 20
LINKS = [f"550 ## $3{number}$aTerm {number}" for number in range(20)]


def long_record(day, heading):
    return record("long", f"005 202401{day:02}", f"250 ## $a{heading}", f"300 ## $a{NOTE}", *LINKS, "999 ## $aPrivate")


def test_a_long_record_is_kept_as_a_frame_that_needs_nothing_of_ours(tmp_path):
    load(tmp_path, long_record(1, "Cats"))
    with closing(sqlite3.connect(tmp_path / "catalog.sqlite")) as db:
        [(frame,)] = db.execute("SELECT marc FROM source")
    fields = zstandard.decompress(frame).decode().split("\x1e")
    assert (fields[-1], len(frame) < len(NOTE)) == ("999  \x1faPrivate", True)


def test_a_long_record_is_whole_through_an_update_a_rebuild_and_its_deletion(tmp_path):
    load(tmp_path, long_record(1, "Matous"))
    load(tmp_path, long_record(2, "Cats"), record(19, "250 ## $aTerm 19"))
    lines = assert_agreement(tmp_path)
    assert f"<{BASE}id/19> <http://www.w3.org/2004/02/skos/core#related> <{BASE}id/long> ." in lines
    maintenance.rebuild(Settings(tmp_path), Progress())
    assert assert_agreement(tmp_path) == lines
    page = client(tmp_path, publish_history=True).get("/doc/long.html").text
    assert all(text in page for text in ("Matous", NOTE.strip(), "Term 3"))
    assert NOTE.strip() in run("export", "--to", "marcxml", "--data", tmp_path).stdout
    assert "Checked 2 records" in run("check", "--data", tmp_path).stdout
    load(tmp_path, record(19, "250 ## $aTerm 19"), replace=True, yes=True)
    deleted = client(tmp_path).get("/doc/long.nt").text
    assert ("owl#deprecated" in deleted, '"Cats"@fr' in deleted) == (True, True)

"""What a record used to say is for the library, unless it chooses otherwise."""

import gzip
import json

import pytest

from tests.linking.support import UNIMARC, updated
from tests.support import assert_agreement, client, load, record, run

FORMER = "Zwiebelkopf, Hanne (1931-)"


@pytest.fixture
def data(tmp_path):
    first = record(1, "200 #1 $aZwiebelkopf$bHanne$f1931-", "340 ## $aQuittenbaum")
    load(tmp_path, first, record(2, "200 #1 $aBerg$bUno"), record(3, "250 ## $aToms"), record(4, "250 ## $aCats"))
    merged = record(3, "835 ## $bCats", label="dx")
    load(tmp_path, record(1, "200 #1 $aStrand$bEva$f1931-"), record(2, "200 #1 $aBerg$bUno$f1950-"), merged)
    return tmp_path


def found(site, text):
    """What search, suggestions, /label and reconciliation each give."""
    answer = site.get("/reconcile", query_string={"queries": json.dumps({"q": {"query": text}})}).json
    return [
        [(each["id"], each["matched"]) for each in site.get("/search", query_string={"q": text}).json["results"]],
        site.get("/suggest", query_string={"q": text[:7]}).json[1],
        site.get(f"/label/{text}").location,
        [each["id"] for each in answer["q"]["result"] if each["match"]],
    ]


def test_the_public_sees_when_a_record_changed_but_not_what_it_said(data):
    page = client(data).get("/doc/1.html").text
    assert ("Changed, " in page, "Zwiebelkopf" in page, "Quittenbaum" in page) == (True, False, False)
    assert found(client(data), FORMER) == [[], [], None, []]


def test_a_library_may_publish_it(data):
    site = client(data, publish_history=True)
    assert "Quittenbaum" in site.get("/doc/1.html").text
    assert found(site, FORMER) == [[("1", FORMER)], ["Strand, Eva (1931-)"], "/id/1", ["1"]]
    (data / "ldauth.toml").write_text("[schemes.other]\npublish_history = true")
    assert found(client(data), FORMER) == [[], [], None, []]


def test_a_replaced_heading_leads_to_its_successor(data):
    assert found(client(data), "Toms") == [[("4", "Toms")], ["Cats"], "/id/4", ["4"]]


def test_link_always_knows_a_former_heading_but_for_a_bare_name(data):
    fields, _ = updated(data, UNIMARC + "700 #1 $aZwiebelkopf$bHanne$f1931-\n701 #1 $aBerg$bUno")
    assert fields == ["700 #1 $31$aStrand$bEva$f1931-$R<>1#entity", "701 #1 $aBerg$bUno"]


def test_erased_history_is_in_no_file_and_the_record_stays(data):
    def holders():
        files = {path: path.read_bytes() for path in data.rglob("*") if path.is_file()}
        texts = {path: gzip.decompress(text) if path.suffix == ".gz" else text for path, text in files.items()}
        return [path.name for path, text in texts.items() if b"wiebelkopf" in text or b"Quittenbaum" in text]

    before = assert_agreement(data)
    assert holders()
    assert run("withdraw", 1, "--history", "--data", data).returncode == 0
    site = client(data, publish_history=True)
    assert (holders(), assert_agreement(data), site.get("/id/1").status_code) == ([], before, 303)
    assert found(site, FORMER) == [[], [], None, []]
    assert "<del>" in site.get("/doc/2.html").text

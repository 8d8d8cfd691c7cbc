"""Merges that no record states: those that a load shows, and those that the library gives by hand."""

import json
import re

import pytest

import ldauth
from tests.linking.support import MARC21, marc21, table, updated
from tests.support import BASE, assert_agreement, client, load, record, run, serving

BNF = "033 ## $ahttp://catalogue.bnf.fr/ark:/12148/cb119005545"
ISNI, VIAF = "010 ## $a0000000122762442", "035 ## $a(viaf)39395"


def topic(key, name, *more):
    return record(key, f"250 ## $a{name}", *more)


def person(key, name, *more):
    return record(key, f"200 #1 $a{name}", *more)


def leads_to(data, key):
    """The key that it redirects to, or else the status."""
    answer = client(data).get(f"/id/{key}")
    return answer.location.removeprefix("/id/") if answer.status_code == 301 else answer.status_code


# The records before, the records after, and what the first of those before then leads to. All are loaded together.
CASES = {
    "identifier": ([person("{}", "Adler$bIda", BNF)], [person("{}n", "Conan$bI.", BNF)], "{}n"),
    "isni": ([person("{}", "Berg$bUno", ISNI)], [person("{}n", "Pen$bName", ISNI)], 303),
    "viaf": ([person("{}", "Cole$bUno", VIAF)], [person("{}n", "Alias$bName", VIAF)], 303),
    "variant": ([topic("{}", "Toms"), topic("{}n", "Cats")], [topic("{}n", "Cats", "450 ## $aToms.")], "{}n"),
    "old-variant": (
        [topic("{}", "Pups"), topic("{}n", "Dogs", "450 ## $aPups")],
        [topic("{}n", "Dogs", "450 ## $aPups", "300 ## $aA note")],
        303,
    ),
    "split": (
        [topic("{}", "Nursing staff")],
        [topic(f"{{}}{end}", name, "450 ## $aNursing staff") for end, name in (("n", "Nurses"), ("m", "Carers"))],
        303,
    ),
    "other-kind": ([topic("{}", "Mercury")], [record("{}n", "215 ## $aHermes", "415 ## $aMercury")], 303),
    "other-accent": ([topic("{}", "Pêche")], [topic("{}n", "Faute", "450 ## $aPéché")], 303),
    "other-thesaurus": ([topic("{}", "Pumps$2alpha")], [topic("{}n", "Pumps$2beta")], 303),
    "number": ([person("{}", "Dahl$bEva")], [person("{}n", "Dahl$bEva$f1950-", "035 ## $a(Old){}")], "{}n"),
    "number-in-009": ([person("{}", "Eng$bEva")], [person("{}n", "Eng$bEva", "009 {}")], "{}n"),
    "number-alone": ([person("{}", "Falk$bEva")], [person("{}n", "Falk$bEvan", "009 {}")], 303),
    "number-of-twin": (
        [person("{}", "Gran$bEva"), person("{}b", "Gran$bEva")],
        [person("{}m", "Gran$bEva", "009 {}b"), person("{}n", "Gran$bEva", "009 {}")],
        "{}n",
    ),
    "anew": ([topic("{}", "Weirs")], [topic("{}n", "Weirs")], "{}n"),
    "anew-dated": ([person("{}", "Holm$bEva$f1950-")], [person("{}n", "Holm$bEva$f1950-")], "{}n"),
    "anew-bare": ([person("{}", "Isak$bEva")], [person("{}n", "Isak$bEva")], 303),
    "anew-twice": ([topic("{}", "Locks")], [topic("{}n", "Locks"), topic("{}m", "Locks")], 303),
    "anew-sign": ([topic("{}", "Trio in E♭")], [topic("{}n", "Trio in E")], 303),
    "old-twin": ([topic("{}", "Quays"), topic("{}n", "Quays")], [topic("{}n", "Quays", "300 ## $aA note")], 303),
    "bare-rival": (
        [person("{}", "Juul$bEva")],
        [person("{}m", "Juul$bEva"), person("{}n", "Juul$bEva$f1950-", "400 #1 $aJuul$bEva")],
        303,
    ),
    "moved-variant": (
        [topic("{}", "Skiffs"), topic("{}b", "Boats", "450 ## $aSkiffs")],
        [topic("{}n", "Boats", "450 ## $aSkiffs")],
        303,
    ),
    "stated": ([topic("{}", "Dams")], [topic("{}n", "Barrages", "035 ## $z{}"), topic("{}m", "Dams")], "{}n"),
}


@pytest.fixture(scope="module", params=["update", "first load after an upgrade"])
def inferred(request, tmp_path_factory):
    data = tmp_path_factory.mktemp("inferred")
    before, after = ([each.replace("{}", name) for name, case in CASES.items() for each in case[at]] for at in (0, 1))
    load(data, *before)
    remapped = {"language": "fr"} if request.param != "update" else {}
    assert load(data, *after, replace=True, yes=True, dry_run=True, **remapped).redirected == 9
    return data, load(data, *after, replace=True, yes=True, **remapped)


@pytest.mark.parametrize("name", CASES)
def test_what_a_load_shows(inferred, name):
    expected = CASES[name][2]
    assert leads_to(inferred[0], name) == (expected.replace("{}", name) if isinstance(expected, str) else expected)


def test_the_summary_counts_only_those_that_no_record_states(inferred):
    # Seven of the cases, the twin of one, and the record that had a moved variant.
    assert inferred[1].redirected == 9
    assert f"<{BASE}id/variant> <http://purl.org/dc/terms/isReplacedBy> <{BASE}id/variantn> ." in assert_agreement(
        inferred[0]
    )


def test_a_later_load_shows_nothing_and_a_return_ends_the_redirect(tmp_path):
    load(tmp_path, topic(1, "Toms"), topic(2, "Cats"), topic(3, "Weirs"))
    load(tmp_path, record(1, label="dx"), record(3, label="dx"), topic(4, "Weirs"))
    load(tmp_path, topic(2, "Cats", "450 ## $aToms"))
    assert [leads_to(tmp_path, key) for key in (1, 3)] == [303, "4"]
    load(tmp_path, topic(3, "Weirs"))
    load(tmp_path, record(3, label="dx"))
    assert leads_to(tmp_path, 3) == 303


@pytest.fixture
def data(tmp_path):
    """1, 2 and 3 are deleted. 3 is merged into 5 by its 035, and so is 9, which was never loaded."""
    names = {1: "Toms", 2: "Moggies", 3: "Pups", 4: "Cats"}
    rest = marc21(5, "035 ## $z3", "035 ## $z9", "150 ## $aDogs"), marc21(6, "150 ## $aFleas", "550 ## $01$aToms")
    load(data := tmp_path / "data", *(marc21(key, f"150 ## $a{name}") for key, name in names.items()), *rest)
    load(data, *(marc21(key, status="d") for key in (1, 2, 3)))
    return data


def test_a_redirect_by_hand_is_like_any_other_and_lasts(data, tmp_path):
    with serving(data) as server:
        harvest = "harvest", f"{server.url}oai", "--data", tmp_path / "mirror", "--base-uri", BASE
        run(*harvest)
        assert run("redirect", f"{BASE}id/1", "4", "--data", data).stderr == "Redirects: 1 added.\n"
        run(*harvest)
    site, triples = client(data), assert_agreement(data)
    assert f"<{BASE}id/1> <http://purl.org/dc/terms/isReplacedBy> <{BASE}id/4> ." in triples
    assert f"<{BASE}id/6> <http://www.w3.org/2004/02/skos/core#related> <{BASE}id/4> ." in triples
    assert f"{BASE}id/1" in site.get(site.get("/changes").json["last"]["id"].removeprefix(BASE[:-1])).text
    assert updated(data, MARC21 + "650 #0 $aToms.$91")[0] == ["650 #0 $aCats.$94$0<>4"]
    load(data, marc21(4, "150 ## $aFelines", "450 ## $aCats"))
    run("backup", tmp_path / "copy", "--data", data)
    run("rebuild", "--data", tmp_path / "copy")
    assert [leads_to(tmp_path / name, 1) for name in ("data", "copy", "mirror")] == ["4"] * 3


def test_any_redirect_can_be_taken_back_for_good(data):
    assert [leads_to(data, key) for key in (3, 9)] == ["5", "5"]
    for key in (3, 9):
        run("redirect", "--remove", key, "--data", data)
    load(data, marc21(5, "035 ## $z3", "035 ## $z9", "150 ## $aDogs", "450 ## $aHounds"), language="en")
    assert [leads_to(data, key) for key in (3, 9)] == [303, 404]
    assert not any("isReplacedBy" in line for line in assert_agreement(data))
    fields = ["650 #0 $aPups.$93", "650 #0 $aDogs, Small.$99"]
    assert updated(data, MARC21 + "\n".join(fields))[0] == fields
    run("redirect", 9, 4, "--data", data)
    assert leads_to(data, 9) == "4"


def test_a_mistake_changes_nothing(data):
    run("redirect", 1, 2, "--data", data)
    before = (data / "catalog.sqlite").read_bytes()
    mistakes = {"2 1": "cycle", "2 2": "cycle", "4 5": "is live", "7 4": "No record has the key 7", "2 7": "key 7"}
    mistakes |= {"--remove 4": "is live", "1": "Give one of", "--remove 1 4": "Give one of"}
    for arguments, cause in mistakes.items():
        done = run("redirect", *arguments.split(), "--data", data)
        assert (arguments, done.returncode, cause in done.stderr) == (arguments, 2, True)
    assert (data / "catalog.sqlite").read_bytes() == before
    run("redirect", 2, 4, "--data", data)
    assert leads_to(data, 1) == "4"


def test_the_table_gives_the_evidence_and_is_taken_back(tmp_path):
    def publish(*fields):
        books = "".join(MARC21.replace("B2", f"B{at}") + f"{each}\n\n" for at, each in enumerate(fields))
        run("link", "-", "--data", data, "--publish", "--bib-uri", "http://x.org/{id}", input=books)

    names = {1: "Ek, Bo", 2: "Ek, B. O.", 3: "Lund, Ada", 4: "Lund, Ada,$d1950-", 5: "Zorn, Eli"}
    load(data := tmp_path / "data", *(marc21(key, f"100 1# $a{name}") for key, name in names.items()))
    publish("100 1# $aEk, Bo$91", "100 1# $aEk, Bo$91")
    load(data, *(marc21(key, status="d") for key in (1, 3, 5)))
    publish("100 1# $aEk, B. O.$92", "100 1# $aEk, B. O.$92")
    run("redirect", "-o", path := tmp_path / "table.csv", "--data", data)
    rows = table(text := path.read_text())
    assert [(row["id"], row["status"], row["method"], row["other_label"]) for row in rows] == [
        ("1", "suggested", "works", "Ek, B. O."),
        ("3", "suggested", "close", "Lund, Ada, 1950-"),
        ("5", "unmatched", "", ""),
    ]
    assert rows[0]["evidence"] == "2 of its works now point here; the same name"
    corrected = text.replace("suggested", "Linked", 1).replace("suggested", "rejected")
    path.write_text(corrected.replace("unmatched", "linked"))
    done = run("redirect", "--from", path, "--data", data)
    assert (done.returncode, "line 4" in done.stderr, leads_to(data, 1)) == (2, True, 303)
    path.write_text(corrected.removeprefix("\ufeff"), "utf-16")
    assert run("redirect", "--from", path, "--data", data).stderr == "Redirects: 1 added, 1 removed.\n"
    assert [leads_to(data, key) for key in (1, 3)] == ["2", 303]
    assert [row["status"] for row in table(run("redirect", "--data", data).stdout)] == ["rejected", "unmatched"]


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_a_former_number_that_two_records_claim_leads_to_neither(tmp_path, order):
    for key in order:
        load(tmp_path, topic(key, f"Term {key}", "035 ## $zold"))
    answer = client(tmp_path).get("/id/old")
    assert (answer.status_code, [each["id"] for each in answer.json["results"]]) == (300, ["1", "2"])
    load(tmp_path, topic(1, "Term 1"))
    assert leads_to(tmp_path, "old") == "2"


def test_a_number_that_becomes_another_kind_of_thing_is_named(tmp_path):
    load(tmp_path, person(1, "Oakes$bRuth"), topic(2, "Everest"), topic(3, "Aeroplanes"))
    report = load(
        tmp_path, record(1, "210 02 $aCanal Society"), record(2, "215 ## $aEverest (Nepal)"), topic(3, "Jets")
    )
    assert (report.updated, report.warnings) == (3, 1)
    assert re.match(
        "Warning: record 1 was “Oakes, Ruth” .person., and is now “Canal Society” .body.", report.messages[0]
    )


def test_another_file_under_the_same_numbers_is_refused(tmp_path):
    load(tmp_path, *(person(key, f"Name{key}$bEva") for key in range(6)))
    others = [topic(key, f"Term{key}") for key in range(6)]
    assert load(tmp_path, *others, dry_run=True).warnings == 7
    with pytest.raises(ldauth.LdauthError, match=r"(?s)Nothing was changed.*--succeeds -.*--yes"):
        load(tmp_path, *others)
    assert "Name1" in client(tmp_path).get("/doc/1.nt").text
    renamed = [person(key, f"Other{key}$bIda", f"400 #1 $aName{key}$bEva") for key in range(6)]
    assert load(tmp_path, *renamed).warnings == 0
    done = run("load", "-", "--data", tmp_path, "--yes", "--json", input="".join(others))
    assert (done.returncode, json.loads(done.stdout)["updated"]) == (0, 6)

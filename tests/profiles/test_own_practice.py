import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from rdflib import SKOS, URIRef

import ldauth
from tests.support import BASE, ROOT, assert_agreement, client, exported, graph_of, load, record, run, source, turtle

MANUAL = (ROOT / "docs" / "profiles.md").read_text()
SETTINGS, PROFILE = re.findall("```toml\n(.*?)```", MANUAL, re.S)
[SAND] = re.findall("```text\n(.*?)```", MANUAL, re.S)
REGISTER = '[identifiers.reg]\nname = "Register"\nuri = "https://reg.example/{id}"\ncodes = ["XX-Reg"]\n'


def marc21(*fields):
    return "\n".join(["LDR 00000nz##a2200000n##4500", "040 ## $beng", *fields]) + "\n\n"


def configure(data, text):
    data.mkdir(exist_ok=True)
    (data / "ldauth.toml").write_text(text)
    return data


def test_the_manuals_agency(tmp_path):
    (configure(tmp_path, 'profile = "union.toml"') / "union.toml").write_text(PROFILE, "utf-16")
    other = record("other", "200 #1 $aSand$mK7", "850 ## $aNot the union's")
    assert load(tmp_path, SAND, "\n", other).profiles == ["unimarc", "union"]
    site = client(tmp_path)
    expected = turtle("""
        <id/UC-1042> skos:prefLabel "Sand, George (née 1804)"@fr ; ld:biographicalNote "Romancière"@fr ;
            ld:realName <https://union.example/authority/881> .
        <id/UC-1042#entity> schema:birthDate "1804"^^xsd:gYear .""")
    assert set(expected) <= set(turtle(site.get("/doc/UC-1042.nt").text))
    assert site.get("/id/UC-0007").location == "/id/UC-1042"
    assert ["850" in site.get(f"/doc/{key}.marcxml").text for key in ("UC-1042", "other")] == [False, True]

    (tmp_path / "union.toml").write_text(PROFILE.replace('"2XX" = "m"', ""))
    assert "other settings" in run("status", "--data", tmp_path).stderr
    assert "mapped again" in load(tmp_path, other).messages[-1]
    assert "K7" in site.get("/doc/UC-1042.nt").text


def test_the_manuals_settings(tmp_path):
    meeting = marc21(
        "024 7# $ar1$2reg", "103 ## $aSolvay", "403 ## $aConseil Solvay", "503 ## $aOther$0(reg)r2", "548 ## $a1911",
        "340 ## $aSECRET", "810 ## $aOPEN$bSECRET", "035 ## $a(DE-588)4011882-4",
    )  # fmt: skip
    assert load(configure(tmp_path, SETTINGS), meeting).warnings == 0
    site = client(tmp_path)
    expected = turtle("""<id/r1> a mads:ConferenceName ; skos:altLabel "Conseil Solvay"@en ;
        skos:exactMatch <https://reg.example/r1> ; skos:related <https://reg.example/r2> .""")
    assert set(expected) <= set(turtle(site.get("/doc/r1.nt").text))
    marc = site.get("/doc/r1.marcxml").text
    assert ("SECRET" in marc, "OPEN" in marc, '<controlfield tag="001">r1<' in marc) == (False, True, True)


def test_records_with_no_001_are_told_of_key_field_and_then_load(corpus, tmp_path):
    path = corpus / "world" / "homosaurus-v3.mrc.xz"
    with pytest.raises(ldauth.LdauthError, match=r'key_field = "024\$a"'):
        ldauth.load(path, tmp_path)
    for key_field in ("024$a", "024$0"):
        data = tmp_path / key_field
        assert (
            run("load", path, "--data", data, "--base-uri", BASE, env={"LDAUTH_KEY_FIELD": key_field}).returncode == 0
        )
        graph = turtle(client(data).get("/doc/homoit0002818.nt").text)
        assert set(graph.objects(None, SKOS.exactMatch)) == {URIRef("https://homosaurus.org/v3/homoit0002818")}
        assert URIRef(f"{BASE}id/homoit0000669") in set(graph.objects(None, SKOS.related))
        assert client(data).get("/healthz").json["records"] == 3086


def test_a_key_that_is_a_uri(tmp_path):
    cats, dogs = (
        marc21(f"024 7# $ahttps://{host}.example/term/12/$2uri", f"150 ## $a{host}") for host in ("cats", "dogs")
    )
    pets = marc21(
        "024 7# $ahttps://cats.example/terms#pets", "150 ## $aPets", "550 ## $wh$0https://cats.example/term/12/"
    )
    report = load(tmp_path, cats, dogs, pets, cats, key_field="024$a")
    assert (report.added, report.rejected, "both would have the key 12" in report.messages[0]) == (2, 1, True)
    expected = turtle("<id/12> skos:exactMatch <https://cats.example/term/12/> ; skos:broader <id/pets> .")
    assert set(expected) <= set(turtle("\n".join(exported(tmp_path))))


@pytest.mark.parametrize("changed", ['key_field = "035$a"', ""])
@pytest.mark.parametrize("command", [["load", "-"], ["rebuild"]], ids=" ".join)
def test_a_setting_that_would_change_a_uri_is_refused(tmp_path, changed, command):
    load(configure(tmp_path, 'key_field = "024$a"'), text := marc21("024 8# $ak1", "035 ## $ak2", "150 ## $aCats"))
    before = exported(tmp_path)
    done = run(*command, "--data", configure(tmp_path, changed), input=text)
    assert (done.returncode, 'Set key_field = "024$a" again' in done.stderr) == (2, True)
    assert assert_agreement(tmp_path) == before


def test_a_001_keeps_its_uri_whatever_key_field_says(tmp_path):
    load(tmp_path, text := marc21("001 n1", "024 8# $ak1", "150 ## $aCats"))
    assert load(tmp_path, text, key_field="024$a").unchanged == 1


def test_private_fields_leave_all_that_was_published_of_them(tmp_path):
    def text(note):
        return record(1, "010 ## $a0000000122762442", "200 #1 $aName", "400 #1 $aSecret", f"340 ## $aSecret {note}")

    load(tmp_path, text("once"))
    load(tmp_path, text("again"))
    configure(tmp_path, 'private_fields = ["010", "340", "400"]\npublish_fields = "340"')
    assert run("rebuild", "--data", tmp_path).returncode == 0
    site = client(tmp_path)
    published = "".join([*assert_agreement(tmp_path), *(site.get(f"/doc/1.{each}").text for each in ("html", "mrc"))])
    assert re.findall("Secret|22762442", published) == []
    assert [site.get("/search?q=secret").json["total"], site.get("/resolve?id=0000000122762442").status_code] == [
        0,
        404,
    ]


def test_a_local_heading_tag_brings_its_tracings():
    fields = ("290 #1 $aSand$bGeorge$f1804-1876", "490 #1 $aDupin$bAurore", "590 #1 $aMusset")
    graph = graph_of(record(1, *fields), record(2, "200 #1 $aMusset"), heading_tags={"290": "person"})
    expected = turtle("""<id/1> a mads:PersonalName ; skos:prefLabel "Sand, George (1804-1876)"@fr ;
        skos:altLabel "Dupin, Aurore"@fr ; skos:related <id/2> .""")
    assert set(expected) <= set(graph)


def test_an_own_identifier_system_works_wherever_a_built_in_one_does(tmp_path):
    configure(tmp_path, REGISTER.replace("[identifiers", "[schemes.s.identifiers"))
    cats = record(1, "035 ## $a(XX-Reg)c 7<", "250 ## $aCats", "550 ## $2reg$3d9$aDogs")
    load(tmp_path, cats, record(2, "250 ## $aPets", "550 ## $3https://reg.example/c7%3C$aFelines"), scheme="s")
    site = client(tmp_path)
    expected = turtle(
        "<id/s:1> skos:exactMatch <https://reg.example/c7%3C> ; skos:related <https://reg.example/d9>, <id/s:2> ."
    )
    assert set(expected) <= set(turtle(site.get("/doc/s:1.nt").text))
    for written in ("c7<", "reg:c7<", "(xx-reg)c7<", "http://www.reg.example/c7%3C/"):
        assert site.get("/resolve", query_string={"id": written}).location == "/id/s:1"
    assert site.get("/beacon/reg.txt").text.endswith("\nc7%3C||s:1\n")
    assert ("beacon/reg.txt" in site.get("/dumps/").text, "Register" in site.get("/doc/s:1.html").text) == (True, True)
    query = {"q": {"properties": [{"pid": "reg", "v": "c7<"}]}}
    [found] = site.post("/reconcile", data={"queries": json.dumps(query)}).json["q"]["result"]
    assert (found["id"], found["match"]) == ("s:1", True)
    extension = {"ids": ["s:1"], "properties": [{"id": "reg"}]}
    assert site.post("/reconcile", data={"extend": json.dumps(extension)}).json["rows"]["s:1"] == {
        "reg": [{"str": "c7<"}]
    }
    book = record("b", "200 1# $aA book", "606 ## $3(reg)c7<$aCats", label="na", language="")
    assert f"linked,identifier,{BASE}id/s:1" in run("link", "-", "--data", tmp_path, input=book).stdout


@pytest.mark.parametrize(
    ("settings", "profile", "message"),
    [
        ('profile = "gdn"', "", r"ldauth.toml: profile must be one of .* Did you mean gnd\?"),
        ('profile = "owm.toml"', "", r"there is no .*owm.toml. Did you mean own.toml\?"),
        ('key_feild = "024$a"', "", r"ldauth.toml: there is no setting called key_feild. Did you mean key_field\?"),
        ('key_field = "024"', "", r"ldauth.toml: key_field must be a control field or a subfield"),
        ('private_fields = ["34"]', "", r"ldauth.toml: private_fields must be a tag"),
        ('private_fields = ["024"]\nkey_field = "024$a"', "", r"ldauth.toml: private_fields has the key_field"),
        ('[schemes.s.heading_tags]\n103 = "meting"', "", r'\[schemes.s\]: heading_tags."103" must .* mean meeting\?'),
        ('[heading_tags]\n403 = "meeting"', "", r"each key of heading_tags must be a heading tag"),
        ('heading_tags = "103"', "", r"heading_tags must be a table"),
        (REGISTER.replace("codes", "code"), "", r"no key called identifiers.reg.code. Did you mean codes\?"),
        (REGISTER.replace("{id}", ""), "", r"identifiers.reg.uri must be an http or https address with \{id\}"),
        (REGISTER.replace("/{id}", "/é>{id}"), "", r"identifiers.reg.uri must be"),
        ('[identifiers.reg]\nname = "R"', "", r"identifiers.reg.uri is missing"),
        (REGISTER + '[schemes.s.identifiers.reg]\nname = "R"\nuri = "http://b.example/{id}"', "", "another uri"),
        ('link_source = "bnff"', "", r"link_source must be one of .* Did you mean bnf\?"),
        ('profile = "own.toml"', "[recognize]", r"own.toml: there is no key called recognize. Did you mean recognise"),
        ('profile = "own.toml"', '[relations]\nx = "psuedonym"', r"own.toml: relations.x must .* mean pseudonym\?"),
        ('profile = "own.toml"', 'builds_on = ["kohha"]', r"own.toml: builds_on must .* Did you mean koha\?"),
        ('profile = "own.toml"', REGISTER + 'shape = "("', r"own.toml: identifiers.reg.shape must be a regular"),
        ('profile = "own.toml"', "", r"own.toml: the profile is empty"),
        ('profile = "own.toml"', "name = ", r"own.toml: cannot be read"),
    ],
)
def test_a_mistake_is_placed_and_changes_nothing(tmp_path, settings, profile, message):
    (configure(tmp_path, settings) / "own.toml").write_text(profile)
    with pytest.raises(ldauth.LdauthError, match=message):
        load(tmp_path, record(1, "250 ## $aCats"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ldauth.toml", "own.toml"]


@pytest.mark.parametrize("path", ["mine/union.toml", "../union.toml", "{}/union.toml"])
def test_a_backup_carries_the_profile(tmp_path, path):
    (home := tmp_path / "home").mkdir()
    data = configure(home / "data", f'profile = "{path.format(home)}"')
    (data / "mine").mkdir()
    (data / path.format(home)).write_text(PROFILE)
    load(data, SAND)
    before = exported(data)
    assert run("backup", tmp_path / "copy", "--data", data).returncode == 0
    shutil.rmtree(home)
    assert run("rebuild", "--data", tmp_path / "copy").returncode == 0
    assert exported(tmp_path / "copy") == before


def test_a_book_that_an_earlier_release_took_keeps_its_uri(tmp_path):
    load(tmp_path, record(1, "200 #1 $aLe Monde"))
    [book] = ldauth.read_records(source(record(1, "200 1# $aLe Monde", label="na", language="")))
    with closing(sqlite3.connect(tmp_path / "catalog.sqlite")) as db, db:
        db.execute("UPDATE source SET marc = ?", (book.pack(),))
    assert client(tmp_path).get("/doc/1.html").status_code == 200
    assert "record 1 is deprecated" in run("rebuild", "--data", tmp_path).stderr
    assert client(tmp_path).get("/doc/1.html").status_code == 200
    assert "owl#deprecated" in "".join(assert_agreement(tmp_path))

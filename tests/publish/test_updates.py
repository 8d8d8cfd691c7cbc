import json
import random
import shutil

import pytest

import ldauth
from ldauth.catalog import Catalog
from ldauth.marc import to_iso2709
from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import BASE, assert_agreement, client, exported, load, record, run, source

EXACT = "<http://www.w3.org/2004/02/skos/core#exactMatch>"


def topic(number, *fields, day=1, **options):
    return record(number, f"005 202401{day:02}120000.0", f"250 ## $aTerm {number}", *fields, **options)


def deletion(number, *fields):
    return record(number, *fields, label="dx", language="")


def counts(report):
    return {name: count for name, count in report.counts().items() if count and name != "read"}


def where(data, key):
    response = client(data).get(f"/id/{key}")
    return response.status_code, response.location


def test_counts_and_the_same_file_again_changes_nothing(tmp_path):
    records = topic("A", day=2), topic("A", "450 ## $aOld"), topic("B"), topic("C"), deletion("C")
    assert counts(load(tmp_path, *records)) == {"added": 2, "stale": 2, "deleted": 1}
    before = maintenance.status(Settings(tmp_path)), client(tmp_path).get("/changes").json
    assert counts(load(tmp_path, *records)) == {"unchanged": 3, "stale": 2}
    assert (maintenance.status(Settings(tmp_path)), client(tmp_path).get("/changes").json) == before
    assert counts(load(tmp_path, records[1])) == {"stale": 1}
    assert counts(load(tmp_path, records[1], force=True, dry_run=True)) == {"updated": 1}
    assert "Old" not in client(tmp_path).get("/doc/A.nt").text
    assert counts(load(tmp_path, records[1], force=True)) == {"updated": 1}
    assert "<ins>005 20240101120000.0\n450 ## $aOld" in client(tmp_path, publish_history=True).get("/doc/A.html").text


def test_a_bad_record_is_named_and_saved_and_strict_changes_nothing(tmp_path):
    (path := tmp_path / "names.txt").write_text(topic("A") + (bad := record("B", "300 ## $aNo heading")))
    data = tmp_path / "data"
    assert (run("load", path, "--data", data, "--strict").returncode, data.exists()) == (2, False)
    done = run("load", path, "--data", data, "--json")
    assert (done.returncode, json.loads(done.stdout)["added"]) == (1, 1)
    assert f"{path}, record 2 (001 B): no heading" in done.stderr
    [saved] = (data / "rejected").iterdir()
    assert (str(saved) in done.stderr, saved.read_text()) == (True, bad)


def test_replace_deprecates_what_is_absent_but_only_when_it_is_safe(tmp_path):
    records = [topic(number) for number in range(20)]
    load(tmp_path, *records)
    with pytest.raises(ldauth.LdauthError, match="--yes"):
        load(tmp_path, *records[3:], replace=True)
    with pytest.raises(ldauth.LdauthError, match="could not be read"):
        load(tmp_path, *records[1:], record("0", "250 ## $aNo number").replace("001 0\n", ""), replace=True, yes=True)
    assert counts(load(tmp_path, *records[2:], replace=True)) == {"unchanged": 18, "deleted": 2}
    assert "owl:deprecated" in client(tmp_path).get("/doc/0.ttl").text
    assert counts(load(tmp_path, *records)) == {"unchanged": 18, "updated": 2}


@pytest.mark.parametrize(
    ("damage", "is_refused"),
    [
        (lambda marc: marc.replace(b"250", b"999", 1), False),  # No heading.
        (lambda marc: marc.replace(b"Term", b"T\xffrm"), False),
        (lambda marc: marc.replace(b"Term", b"T\xffrm").replace(b"\x1eZ\x1e", b"\x1eY\x1e"), True),
        (lambda marc: marc[:-9], True),
    ],
    ids=["no heading", "bad text", "bad text and number", "cut off"],
)
def test_a_rejected_record_keeps_its_version_if_it_can_be_told(tmp_path, damage, is_refused):
    old = [topic("A"), topic("B"), topic("Z", "450 ## $aÉté")]
    load(data := tmp_path / "data", *old)
    first, last = map(to_iso2709, ldauth.read_records(source(topic("A", "450 ## $aNew", day=2), old[2])))
    (path := tmp_path / "export.mrc").write_bytes(first + damage(last))
    done = run("load", path, "--data", data, "--replace", "--yes")
    web = client(data)
    found = ["New" in web.get("/doc/A.nt").text, *("deprecated" in web.get(f"/doc/{key}.nt").text for key in "BZ")]
    assert (done.returncode, found) == ((2, [False] * 3) if is_refused else (1, [True, True, False]))
    assert "Term Z" in web.get("/doc/Z.nt").text


def test_the_life_of_a_uri(tmp_path):
    load(tmp_path, *map(topic, "ABCDEFG"), topic("L", "550 ## $3A$aTerm A"))
    load(tmp_path, deletion("A"), topic("B", "035 ## $zA", "035 ## $aOLD$9sudoc", day=2))
    load(tmp_path, deletion("B", "835 ## $aMerged$bTerm C"), deletion("D", "835 ## $bTerm C$bTerm G"))
    load(tmp_path, deletion("E", "835 ## $bTerm F"), deletion("F", "835 ## $bTerm E"))
    assert [where(tmp_path, key) for key in ("A", "B", "OLD")] == [(301, "/id/C")] * 3
    assert [where(tmp_path, key)[0] for key in "DEF"] == [303] * 3
    web = client(tmp_path)
    assert f"skos:related <{BASE}id/C>" in web.get("/doc/L.ttl").text
    split = web.get("/doc/D.jsonld").json
    assert (split["prefLabel"], split["deprecated"], len(split["isReplacedBy"])) == ({"fr": "Term D"}, True, 2)
    assert [each["id"] for each in web.get("/label/Term D").json["results"]] == ["C", "G"]
    assert_agreement(tmp_path)


def test_withdraw_leaves_no_trace_in_any_file(tmp_path):
    load(tmp_path, topic("A", "450 ## $aquixotically"), topic("B", "550 ## $3A$aOther"))
    load(tmp_path, secret := topic("A", "450 ## $aquixotically", "300 ## $aquixotically again", day=2))
    assert run("withdraw", "A", "--data", tmp_path).returncode == 0
    assert counts(load(tmp_path, secret)) == {"stale": 1, "warnings": 1}
    assert [path for path in tmp_path.rglob("*") if path.is_file() and b"xotically" in path.read_bytes()] == []
    assert not any("xotically" in line or f"<{BASE}id/A>" in line for line in assert_agreement(tmp_path))
    assert (where(tmp_path, "A")[0], client(tmp_path).get("/doc/A.mrc").status_code) == (410, 410)
    assert counts(load(tmp_path, secret, force=True)) == {"added": 1}


def test_schemes_keep_numbers_apart_and_are_joined_by_identifiers(tmp_path):
    (tmp_path / "ldauth.toml").write_text('[schemes.b]\ntitle = "Second"\nlicence = "https://example.org/licence"\n')
    isni = "010 ## $a0000000122762442"
    load(tmp_path, record("1", isni, "200 #1 $aFlaubert"), topic("2"))
    load(tmp_path, topic("1", "550 ## $32$aElse"), record("3", isni, "200 #1 $aFlaubert, G."), scheme="b")
    joined = {f"<{BASE}id/1> {EXACT} <{BASE}id/b:3> .", f"<{BASE}id/b:3> {EXACT} <{BASE}id/1> ."}
    assert joined <= assert_agreement(tmp_path)
    assert "#link-" in client(tmp_path).get("/doc/b:1.nt").text
    assert 'dct:title "Second"' in client(tmp_path).get("/scheme/b").text
    load(tmp_path, record("1", "200 #1 $aFlaubert"))
    assert not joined & assert_agreement(tmp_path)


def random_record(chance, day):
    def other():
        return chance.randrange(8)

    number = other()
    if chance.random() < 0.25:
        return deletion(
            number, *chance.sample([f"835 ## $bTerm {other()}", f"250 ## $aTerm {number}"], chance.randrange(3))
        )
    fields = [
        f"550 ## $5{chance.choice('ghza')}$3{other()}$aTerm",
        f"550 ## $aTerm {other()}",
        f"750 ## $3{other()}$aTerm {other()}",
        f"035 ## $z{other()}",
        f"836 ## $bTerm {other()}",
        f"822 12 $aShared$uhttp://x.org/{other() % 2}",
        f"033 ## $ahttp://x.org/{other()}",
    ]
    return record(
        number,
        f"005 2024{day // 28 + 1:02}{day % 28 + 1:02}",
        f"250 ## $aTerm {chance.choice([number, other()])}",
        *chance.sample(fields, 3),
    )


@pytest.mark.parametrize("seed", range(10))
def test_any_history_equals_a_rebuild_and_can_be_followed_through_the_feed(tmp_path, seed):
    chance, days, data = random.Random(seed), iter(range(300)), tmp_path / "data"
    load(data, topic("first"))
    web, copy, page = client(data), {}, 0
    for _ in range(10):
        load(
            data,
            *(random_record(chance, next(days)) for _ in range(chance.randint(1, 6))),
            scheme=chance.choice(["", "", "b"]),
        )
        lines = assert_agreement(data)
        while (answer := web.get(f"/changes/{page + 1}")).status_code == 200:
            page += 1
            for uri in (item["object"]["id"].removeprefix(BASE) for item in answer.json["orderedItems"]):
                copy[uri] = web.get(
                    f"doc/{uri[3:]}.nt" if uri.startswith("id/") else uri, headers={"Accept": "application/n-triples"}
                ).text
        assert (
            set(
                "".join(
                    [*copy.values(), web.get("/scheme", headers={"Accept": "application/n-triples"}).text]
                ).splitlines()
            )
            == lines
        )
    tally = Catalog(data).tally(), web.get("/search?q=term&limit=99").json
    maintenance.rebuild(Settings(data), Progress())
    assert (assert_agreement(data), (Catalog(data).tally(), web.get("/search?q=term&limit=99").json)) == (lines, tally)
    assert web.get(f"/changes/{page + 1}").status_code == 404


def test_rebuild_alone_changes_the_base_and_mends_a_lost_store(tmp_path):
    load(tmp_path, topic("A"))
    lines = exported(tmp_path)
    with pytest.raises(ldauth.LdauthError, match="rebuild --base-uri"):
        load(tmp_path, topic("A"), base_uri="https://other.example/")
    shutil.rmtree(tmp_path / "store")
    assert "rebuild" in run("status", "--data", tmp_path).stderr
    assert client(tmp_path).get("/sparql?query=ASK{}").status_code == 503
    assert run("rebuild", "--data", tmp_path, "--base-uri", "https://other.example").returncode == 0
    assert assert_agreement(tmp_path) == {line.replace(BASE, "https://other.example/") for line in lines}


def test_a_changed_mapping_setting_reaches_every_record(tmp_path):
    load(tmp_path, topic("A", "830 ## $aSecret"), publish_fields="830")
    assert any("Secret" in line for line in exported(tmp_path))
    load(tmp_path, topic("B"))
    assert not any("Secret" in line for line in assert_agreement(tmp_path))


def test_a_long_chain_of_merges_follows_its_end(tmp_path):
    chain = (topic(number, f"835 ## $bTerm {number - 1}", label="dx") for number in range(1, 2000))
    load(tmp_path, topic(0), *chain, topic("L", "550 ## $31999$aOld"), topic("Z"))
    assert where(tmp_path, 1999) == (301, "/id/0")
    with Catalog(tmp_path) as catalog:
        assert catalog.db.execute("SELECT count(*) FROM link_lookup").fetchone()[0] < 4 * 2000
    load(tmp_path, deletion(0, "835 ## $bTerm Z"))
    assert where(tmp_path, 1999) == (301, "/id/Z")
    assert f"skos:related <{BASE}id/Z>" in client(tmp_path).get("/doc/L.ttl").text


def test_a_record_with_over_100_survivors_names_its_next_steps(tmp_path):
    chain = (topic(each, f"835 ## $bTerm {each - 1}$bTerm L{each}", label="dx") for each in range(1, 102))
    load(tmp_path, topic(0), *chain, *(topic(f"L{each}") for each in range(1, 102)))
    named = [client(tmp_path).get(f"/doc/{each}.jsonld").json["isReplacedBy"] for each in (99, 100, 101)]
    assert list(map(len, named)) == [100, 2, 2]


def test_a_heading_on_over_100_records_finds_none(tmp_path):
    places = [record(number, "215 ## $aTerm A") for number in range(100)]
    load(tmp_path, topic("A"), topic("L", "550 ## $aTerm A"), *places[1:])
    assert f"skos:related <{BASE}id/A>" in client(tmp_path).get("/doc/L.ttl").text
    load(tmp_path, places[0])
    assert "id/A>" not in client(tmp_path).get("/doc/L.ttl").text

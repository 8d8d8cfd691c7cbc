"""An identifier on many records identifies none."""

import random

import pytest

from ldauth.authority import Kind
from ldauth.catalog import Catalog
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import Wanted
from ldauth.linking.reconciliation import reconcile
from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import BASE, assert_agreement, client, graph_of, load, record

ISNI = "0000000122762442"
URI = f"http://isni.org/isni/{ISNI}"


def person(number, *fields, isni=True, **options):
    return record(number, *[f"010 ## $a{ISNI}"] * isni, f"200 #1 $aSmith$bJohn$c{number}", *fields, **options)


def joins(data):
    """How many owl:sameAs and skos:exactMatch there are."""
    lines = assert_agreement(data)
    return tuple(sum(f"#{name}>" in line for line in lines) for name in ("sameAs", "exactMatch"))


def test_the_eleventh_holder_undoes_every_join_until_it_is_mended(tmp_path):
    assert load(tmp_path, *map(person, range(10))).warnings == 0
    load(tmp_path, person("x"), record("y", "200 #1 $aOther", f"500 #1 $oISNI{ISNI}$aSmith"), scheme="b")
    for mended in (person(10, isni=False), person(10, label="dx")):
        assert joins(tmp_path) == (11, 20)
        assert f"related <{BASE}id/b:x>" in client(tmp_path).get("/doc/b:y.ttl").text
        assert load(tmp_path, person(10)).messages == [
            f"Warning: record 0 and others: {URI} is on 12 records, so it identifies none and nothing is joined by it."
        ]
        assert joins(tmp_path) == (0, 0)
        assert "id/b:x" not in client(tmp_path).get("/doc/b:y.ttl").text
        assert load(tmp_path, mended).warnings == 0
    assert joins(tmp_path)[1] == 20


def test_nothing_is_found_or_matched_by_it(tmp_path):
    load(tmp_path, *map(person, range(11)))
    web = client(tmp_path)
    assert (web.get(f"/resolve?id={ISNI}").status_code, ISNI in web.get("/beacon/isni.txt").text) == (404, False)
    with Catalog(tmp_path) as catalog:
        matcher = Matcher(catalog)
        assert matcher.identified_by("o", f"ISNI{ISNI}") == []
        assert matcher.by_heading("Smith, John", Wanted(Kind.PERSON)).status == "ambiguous"
        assert [each.is_match for each in reconcile(catalog, "John Smith", [], {"isni": [ISNI]})] == [False] * 11


def test_convert_leaves_it_out_too():
    assert URI not in graph_of(*map(person, range(11))).serialize(format="nt")


def test_an_agencys_own_record_keeps_its_uri(tmp_path):
    uri = "https://d-nb.info/gnd/118533754"
    copies = (person(number, f"017 7# $a{uri}$2uri", isni=False) for number in range(11))
    load(tmp_path, person("own", f"003 {uri}", isni=False), *copies)
    assert client(tmp_path).get(f"/resolve?id={uri}").location.endswith("/own")


@pytest.mark.parametrize("seed", range(4))
def test_any_history_equals_a_rebuild(tmp_path, seed):
    chance = random.Random(seed)
    load(tmp_path, *map(person, range(10)))
    web = client(tmp_path)
    for _ in range(8):
        changed = (
            person(
                chance.randrange(6, 13),
                f"500 #1 $oISNI{ISNI}$aSmith",
                isni=chance.random() < 0.9,
                label=chance.choice(["nx"] * 9 + ["dx"]),
            )
            for _ in range(3)
        )
        load(tmp_path, *changed, scheme=chance.choice(["", "", "", "b"]))
        lines, pages = assert_agreement(tmp_path), web.get("/changes").json
        maintenance.rebuild(Settings(tmp_path), Progress())
        assert (assert_agreement(tmp_path), web.get("/changes").json) == (lines, pages)


@pytest.mark.parametrize(("scheme", "key"), [("", "OLD"), ("b", "b:OLD")])
def test_a_former_number_that_many_claim_leads_to_none(tmp_path, scheme, key):
    load(tmp_path, *(person(number, "035 ## $zOLD", isni=False) for number in range(11)), scheme=scheme)
    assert client(tmp_path).get(f"/id/{key}").status_code == 404

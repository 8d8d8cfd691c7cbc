"""Deleted headers, for records that came in a dump."""

import pytest

from ldauth.catalog import Catalog
from tests.publish.harvesting.sources import Agency, harvest, live, outcome, served
from tests.support import load, record

LIBRIS = "https://libris.kb.se/tr574vdc33gk2cc"
ALEPH = "oai:aleph.example:AUT10-000000002"


@pytest.fixture
def agency():
    with served(Agency()) as made:
        made.wait(days=1)
        yield made


def topic(number, *fields):
    return record(number, *fields, f"250 ## $aTopic {number}")


def held(data):
    with Catalog(data) as catalog:
        return {key for (key,) in catalog.db.execute("SELECT key FROM record")}


@pytest.mark.parametrize(
    ("identifier", "field"),
    [
        (LIBRIS, '887 ## $a{"@id":"tr574vdc33gk2cc","modified":"2019-03-09T10:00:26+01:00"}$2librisxl'),
        (LIBRIS, f"024 7# $a{LIBRIS.replace('https', 'http')}$2uri"),
        (LIBRIS, "035 ## $a(SE-LIBR)tr574vdc33gk2cc"),
        (ALEPH, f"035 ## $a{ALEPH}"),
        ("oai:x:2", "035 ## $aoai:x:2"),
        ("https://www.idref.fr/026402823", "033 ## $ahttp://www.idref.fr/026402823/id"),
    ],
)
def test_a_deletion_finds_the_record_that_carries_its_identifier(tmp_path, agency, identifier, field):
    load(tmp_path, topic(1, field), topic(2))
    agency.put(1, "", identifier)
    assert outcome(harvest(tmp_path, agency, since="2020-01-01")) == {"read": 1, "deleted": 1}
    assert (set(live(tmp_path)), held(tmp_path)) == ({"2"}, {"1", "2"})
    assert outcome(harvest(tmp_path)) == {"read": 1, "unchanged": 1}


@pytest.mark.parametrize(
    ("identifier", "dump"),
    [
        (ALEPH, [topic("000000002")]),
        (ALEPH, [topic(1, "035 ## $a(OCoLC)000000002")]),
        (LIBRIS, [topic(1, f"035 ## $z{LIBRIS}")]),
        (LIBRIS, [topic(1, f"550 ## $0{LIBRIS}$aA link to it")]),
        (LIBRIS, [topic(1, f"035 ## $a{LIBRIS}9")]),
        (LIBRIS, [topic(1, "005 20200301000000.0", f"035 ## $a{LIBRIS}")]),
        (LIBRIS, [topic(1, f"035 ## $a{LIBRIS}"), topic(2, f"035 ## $a{LIBRIS}")]),
    ],
)
def test_a_deletion_that_fits_no_one_record_is_told_and_counts_for_nothing(tmp_path, agency, identifier, dump):
    load(tmp_path, *dump)
    before = live(tmp_path)
    agency.put(9, "", identifier)
    report = harvest(tmp_path, agency, since="2020-01-01")
    assert (outcome(report), live(tmp_path), held(tmp_path)) == ({"warnings": 1}, before, set(before))
    assert identifier in report.messages[1]
    assert "load --replace" in report.messages[1]


def test_libris_has_the_001_at_the_end_of_new_identifiers_only(tmp_path, agency):
    load(tmp_path, topic("zz574vdc33gk2cc"), topic(94541))
    agency.put(94541, "An old record", LIBRIS)
    agency.put(0, "", "https://libris.kb.se/zz574vdc33gk2cc")
    assert (harvest(tmp_path, agency, since="2020-01-01").warnings, set(live(tmp_path))) == (0, {"94541"})


def test_a_guess_from_a_bare_number_is_told_until_other_identifiers_bear_it_out(tmp_path, agency):
    load(tmp_path, topic(1), topic(2))
    agency.put(1, "")
    report = harvest(tmp_path, agency, since="2020-01-01")
    assert (report.deleted, "taken as deleted" in report.messages[1]) == (1, True)
    agency.put(2, "")
    agency.put(3, "New")
    assert (harvest(tmp_path).warnings, set(live(tmp_path))) == (0, {"3"})


def test_with_no_dump_an_unknown_deletion_is_of_nothing_here(tmp_path, agency):
    agency.put(1, "Kept")
    agency.put(2, "")
    assert (outcome(harvest(tmp_path, agency)), held(tmp_path)) == ({"read": 2, "added": 1, "unchanged": 1}, {"1"})

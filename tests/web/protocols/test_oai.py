import sqlite3
import time
from contextlib import closing

import pytest
from lxml import etree
from oaipmh_scythe import Scythe
from oaipmh_scythe.config import HTTPConfig

import ldauth
from ldauth.catalog.write import transaction
from ldauth.publish.publication.commit import Publication
from ldauth.web.protocols import oai
from tests.support import AWKWARD, BASE, DEMO, client, load, record, run

NAMES = {"o": "http://www.openarchives.org/OAI/2.0/", "dc": "http://purl.org/dc/elements/1.1/"}


def ask(web, verb, **arguments):
    given = {name.rstrip("_"): value for name, value in arguments.items()}
    return etree.fromstring(web.get("/oai", query_string={"verb": verb, **given}).data)


def at(answer, path):
    return answer.xpath(path, namespaces=NAMES)


def keys(answer, condition=""):
    return [each.removeprefix(f"{BASE}id/") for each in at(answer, f"//o:header{condition}/o:identifier/text()")]


def listed(web, **arguments):
    return ask(web, "ListRecords", **{"metadataPrefix": "marcxml", **arguments})


def topic(number, name="", *fields):
    return record(number, f"250 ## $a{name or f'Topic {number}'}", *fields)


@pytest.fixture
def clock(monkeypatch):
    """It starts at 2030-01-01T00:00:00Z, and moves only when a test adds to it."""
    now = [1893456000]
    monkeypatch.setattr(time, "time", lambda: now[0])
    return now


def test_scythe_uses_all_six_verbs(site):
    with Scythe(f"{site}oai") as scythe:
        about = scythe.identify()
        assert (about.baseURL, about.protocolVersion, about.deletedRecord) == (f"{site}oai", "2.0", "persistent")
        assert {"marcxml", "marcxchange", "oai_dc"} < {each.metadataPrefix for each in scythe.list_metadata_formats()}
        assert {"scheme:-", "kind:person", "kind:topic"} < {each.setSpec for each in scythe.list_sets()}
        numbers = {each.control("001") for each in ldauth.read_records(DEMO)}
        assert {each.identifier for each in scythe.list_identifiers(metadata_prefix="marcxml")} == {
            f"{site}id/{number}" for number in numbers
        }
        families = scythe.list_records(metadata_prefix="oai_dc", set_="kind:family")
        assert [each.metadata["identifier"] for each in families] == [[f"{site}id/bronte"], [f"{site}id/bourbon"]]
    with Scythe(f"{site}oai", http_config=HTTPConfig("POST")) as scythe:
        found = scythe.get_record(f"{site}id/flaubert", "marcxchange")
        marc = found.xml.find(".//{info:lc/xmlns/marcxchange-v2}record")
        assert (marc.get("format"), marc.findtext("*[@tag='200']/*[@code='a']")) == ("UNIMARC", "Flaubert")


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%00<=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=marcxml", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&from=junk", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&from=2001-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&from=2002-01-01&until=2001-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marcxml&from=2001-01-01&until=2099-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=ListRecords&metadataPrefix=marcxml&until=1970-01-01T00:00:00Z", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=marcxml&from=2999-01-01", "noRecordsMatch"),
        ("verb=ListIdentifiers&metadataPrefix=marcxml&set=scheme:none", "noRecordsMatch"),
        ("verb=ListIdentifiers&metadataPrefix=marcxml&set=other", "noRecordsMatch"),
        ("verb=ListIdentifiers&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ('verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid"id%01', "idDoesNotExist"),
        (f"verb=ListMetadataFormats&identifier={BASE}id/nobody", "idDoesNotExist"),
    ],
)
def test_errors(demo, query, code):
    answer = etree.fromstring(demo.get(f"/oai?{query}").data)
    assert at(answer, "o:error/@code") == [code]
    assert bool(at(answer, "o:request/@*")) == (code not in ("badVerb", "badArgument"))


def test_awkward_keys_can_be_asked_for(tmp_path):
    load(tmp_path, *(topic(number, f"Term {place}") for place, number in enumerate(AWKWARD)))
    web = client(tmp_path)
    for place, identifier in enumerate(at(listed(web), "//o:identifier/text()")):
        found = ask(web, "GetRecord", identifier=identifier, metadataPrefix="oai_dc")
        assert at(found, "//dc:title/text()") == [f"Term {place}"]
    assert place == len(AWKWARD) - 1


def test_deletions_last_and_private_fields_stay_private(tmp_path):
    load(tmp_path, topic(1, "Kept", "830 ## $aSecret"), topic(2), topic(3, "Erased"), record(4, "215 ## $aRouen"))
    load(tmp_path, topic(1, "Kept", "035 ## $z2", "830 ## $aSecret"), record(2, label="dx"))
    run("withdraw", 3, "--data", tmp_path)
    web = client(tmp_path)
    for prefix in oai.FORMATS:
        answer = listed(web, metadataPrefix=prefix, set="kind:topic")
        assert sorted(keys(answer)) == ["1", "2", "3"]
        assert keys(answer, "[@status='deleted']") == (["3"] if prefix == "marcxml_all" else ["2", "3"])
        assert not at(answer, "//o:record[o:header/@status]/o:metadata")
        assert [word in etree.tostring(answer).decode() for word in ("Kept", "Secret", "Erased")] == [
            True,
            False,
            False,
        ]


def test_a_token_outlives_a_load_and_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(oai, "PAGE_SIZE", 2)
    load(tmp_path, *map(topic, range(1, 6)))
    answer = listed(client(tmp_path))
    assert (keys(answer), dict(at(answer, "//o:resumptionToken")[0].attrib)) == (
        ["1", "2"],
        {"completeListSize": "5", "cursor": "0"},
    )
    load(tmp_path, topic(1, "Changed"), topic(3, "Changed too"), topic(6))
    rest = []
    while token := at(answer, "string(//o:resumptionToken)"):
        rest += keys(answer := ask(client(tmp_path), "ListRecords", resumptionToken=token))
    assert (rest, at(answer, "//o:resumptionToken/@cursor")) == (["4", "5", "1", "3", "6"], ["6"])


def test_dates_select_by_publication_and_not_by_the_record(tmp_path, clock):
    load(tmp_path, topic(1, "", "005 19990101000000.0"), topic(2))
    clock[0] += 86400 + 5
    load(tmp_path, topic(2, "Changed"), topic(3))
    web = client(tmp_path)
    assert at(listed(web), "//o:datestamp/text()") == ["2030-01-01T00:00:00Z", *["2030-01-02T00:00:05Z"] * 2]
    assert keys(listed(web, until="2030-01-01")) == ["1"]
    assert keys(listed(web, from_="2030-01-02", until="2030-01-02")) == ["2", "3"]
    assert keys(listed(web, from_="2030-01-02T00:00:05Z")) == ["2", "3"]
    assert keys(listed(web, from_="2030-01-02T00:00:06Z")) == []


@pytest.mark.parametrize("crashes", [False, True])
def test_a_harvester_that_asks_during_a_load_gets_it_next_time(tmp_path, clock, monkeypatch, crashes):
    load(tmp_path, topic(1))
    web, publish, during = client(tmp_path), Publication.publish, []

    def slowly(publication):
        clock[0] += 3600
        during.append(listed(web))
        publish(publication)
        clock[0] += 3600

    monkeypatch.setattr(Publication, "publish", slowly)
    if crashes:  # Just after the commit.
        monkeypatch.setattr(transaction, "note_visible", lambda db: None)
    load(tmp_path, topic(2))
    assert keys(during[0]) == ["1"]
    assert keys(listed(web, from_=at(during[0], "string(o:responseDate)"))) == ["2"]


def test_hiding_a_field_that_gives_no_triple_is_a_change(tmp_path, clock):
    load(tmp_path, topic(1, "", "899 ## $aLocal"), topic(2), publish_fields="899")
    clock[0] += 86400
    load(tmp_path, topic(2))
    assert keys(listed(client(tmp_path), from_="2030-01-02")) == ["1"]


def test_the_last_page_takes_as_many_steps_as_the_first(tmp_path, monkeypatch):
    monkeypatch.setattr(oai, "PAGE_SIZE", 10)
    load(tmp_path, *map(topic, range(300)))
    web, steps, arguments = client(tmp_path), [], {"metadataPrefix": "marcxml"}
    catalogs = web.application.extensions["ldauth"].catalogs
    (catalog := catalogs.borrow()).db.set_progress_handler(lambda: steps.append(steps.pop() + 1), 1)
    catalogs.give_back(catalog)
    while "" not in arguments.values():
        steps.append(0)
        arguments = {"resumptionToken": at(ask(web, "ListIdentifiers", **arguments), "string(//o:resumptionToken)")}
    assert (len(steps), 0 < max(steps[1:]) <= steps[0]) == (30, True)


def test_changes_that_format_1_published_keep_their_stamps(tmp_path, clock):
    load(tmp_path, topic(1))
    with closing(sqlite3.connect(tmp_path / "catalog.sqlite")) as db, db:
        db.execute("DELETE FROM publication")
    clock[0] += 86400
    assert at(listed(client(tmp_path), until="2030-01-01"), "//o:datestamp/text()") == ["2030-01-01T00:00:00Z"]


def test_the_feed_says_what_each_object_is(demo):
    types = {each["object"]["id"]: each["object"]["type"] for each in demo.get("/changes/1").json["orderedItems"]}
    assert types[f"{BASE}id/cats"] == "http://www.w3.org/2004/02/skos/core#Concept"
    assert types[f"{BASE}id/bell"] == f"{BASE}vocab#ReferenceEntry"

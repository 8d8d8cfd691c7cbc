import csv
import io
import json
import tarfile

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.support import ROOT, client, load, record, run
from tests.web.pages.support import assert_accessible, page, texts
from tests.web.pages.test_record_page import marc21

ATOM = {"a": "http://www.w3.org/2005/Atom"}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        folder := tmp_path_factory.mktemp("finding"),
        record("early", "101 ## $afre", "102 ## $aFR", "200 #1 $aMartin$bJean$f1780-1850", "810 ## $aGrove"),
        record("edge", "102 ## $aBE", "103 ## $a 19000101", "200 #1 $aMartin$bLuc", "810 ## $aGrove"),
        marc21("painter", "043 ## $cFR", "100 1# $aMartin, Anne,$d1901-", "374 ## $apainters"),
        record("old", "103 ## $a-0100    ", "200 #0 $aMartin le Vieux"),
        record("work", "240 ## $aMartin, Luc$tÉtudes", "500 #1 $3edge$5xxxxa$aMartin$bLuc"),
        record("birds", "250 ## $aOiseaux", "676 ## $a598"),
        record("bird", "250 ## $aMartins", "550 ## $5g$3birds$aOiseaux", "676 ## $a598.8/26"),
        record("number", "250 ## $a598 (nombre)"),
        record("split", "250 ## $aMercure", "835 ## $bMercure (planète)$bVif-argent", label="dx"),
        record("planet", "250 ## $aMercure (planète)"),
        record("metal", "250 ## $aVif-argent", "450 ## $aHydrargyre"),
        record("gone", "250 ## $aPhlogistique", label="dx"),
        record("greek", "250 ## $aΚόσμος", "450 ## $aАтом"),
    )
    return folder


@pytest.fixture(scope="module")
def web(data):
    return client(data)


def found(web, query):
    return [each["id"] for each in web.get(f"/search?{query}").json["results"]]


def reconciled(web, text):
    answer = web.post("/reconcile", data={"queries": json.dumps({"q": {"query": text}})}).json
    return {each["id"]: each["match"] for each in answer["q"]["result"]}


def test_a_split_heading_gives_its_successors_and_no_match(web):
    results = web.get("/search?q=mercure").json["results"]
    assert {each["id"]: each["matched"] for each in results}["metal"] == "Mercure"
    assert {each["id"] for each in web.get("/label/Mercure").json["results"]} == {"planet", "metal"}
    assert reconciled(web, "Mercure") == {"planet": False, "metal": False}
    assert reconciled(web, "Mercure (planète)")["planet"]
    assert reconciled(web, "Hydrargyre")["metal"]
    assert found(web, "q=phlogistique") == []


def test_a_book_is_not_linked_to_one_half_of_a_split(tmp_path):
    """Only one successor is a place, so nothing but the split speaks against it."""
    split = record("split", "215 ## $aOlympe", "835 ## $bOlympos$bDieux grecs", label="dx")
    load(tmp_path, split, record("mount", "215 ## $aOlympos"), record("gods", "250 ## $aDieux grecs"))
    assert set(found(client(tmp_path), "q=olympe")) == {"mount", "gods"}
    book = "LDR 00000nam#a2200000###450#\n001 b\n200 1# $aA book\n607 ## $aOlympe\n"
    (row,) = csv.DictReader(io.StringIO(run("link", "-", "--data", tmp_path, input=book).stdout))
    assert row["status"] != "linked"


def test_a_class_number_finds_its_records_and_is_no_name(web):
    assert found(web, "q=598") == ["number", "birds"]
    assert found(web, "q=598.826") == found(web, "q=598.8/26") == ["bird"]
    assert found(web, "q=598.8") == []
    assert "birds" not in reconciled(web, "598")


@pytest.mark.parametrize(
    ("facets", "keys"),
    [
        ("century=18", {"early"}),
        ("century=19", {"early", "edge"}),
        ("century=20", {"painter"}),
        ("century=-1", {"old"}),
        ("century=1", set()),
        ("century=19&country=FR", {"early"}),
        ("language=fr", {"early"}),
        ("occupation=Painters", {"painter"}),
        ("occupation=Paint", set()),
    ],
)
def test_results_are_narrowed(web, facets, keys):
    assert set(found(web, f"q=martin&{facets}")) == keys


def test_the_page_counts_facets_and_takes_any_value(web):
    offered = texts(page(web, "/search?q=martin", "de"), "//aside[@id='narrow']//a")
    assert {"1801–1900 2", "100–1 v. Chr. 1", "Belgien 1", "Französisch 1", "Painters 1"} <= set(offered)
    odd = page(web, "/search?q=martin&century=<b>&language=-&country=x")
    assert "Century: <b> ×" in texts(odd, "//p[@class='pills']/a")


def test_the_second_line_tells_namesakes_apart(web):
    items = page(web, "/search?q=martin").xpath("//ol/li")
    lines = {each.findtext("span[2]"): "".join(texts(each, "p[@class='muted']")) for each in items}
    assert (lines["early"], lines["painter"], lines["bird"]) == ("", "painters", "Oiseaux")
    assert lines["edge"] == "1900– · “Études”"


def test_facets_and_classes_go_with_the_version_that_had_them(tmp_path):
    load(tmp_path, record(1, "102 ## $aFR", "200 #1 $aZola", "676 ## $a843"))
    load(tmp_path, record(1, "102 ## $aBE", "200 #1 $aZola", "676 ## $a844"))
    queries = ("q=zola&country=FR", "q=843", "q=zola&country=BE", "q=844")
    assert [found(client(tmp_path), query) for query in queries] == [[], [], ["1"], ["1"]]


def test_other_scripts_are_named_in_the_letter_bar(web):
    bar = page(web, "/browse?kind=topic", "fr").xpath("//nav[@class='letters']")[0]
    assert texts(bar, "div/a") == ["0–9", "H", "M", "O", "V"]
    assert texts(bar, "details/summary | details//a") == ["Grec", "Κ", "Cyrillique", "А"]


def test_a_uri_keeps_its_language(web):
    html = {"Accept": "text/html"}
    assert web.get("/id/bird?lang=fr-CA", headers=html).location == "/doc/bird.html?lang=fr"
    assert web.get("/id/bird?lang=%0D%0A", headers=html).location == "/doc/bird.html"
    assert web.get("/id/bird?lang=fr", headers={"Accept": "text/turtle"}).location == "/doc/bird.ttl"
    assert web.get("/label/Martins?lang=el").location == "/id/bird?lang=el"


def test_recent_changes_say_what_a_record_said_only_with_its_history(tmp_path):
    load(tmp_path, *(record(number, f"250 ## $aOld & {number}") for number in range(101)))
    load(tmp_path, record(1, "250 ## $aNew"), record(2, "250 ## $aOld & 2", "835 ## $bNew", label="dx"))
    assert run("withdraw", "100", "--data", tmp_path).returncode == 0
    web = client(tmp_path)
    feed = etree.fromstring(web.get("/recent.atom").data)
    assert feed.xpath("a:entry/a:title/text()", namespaces=ATOM)[:3] == [
        "Deprecated: Old & 2",
        "Changed: New",
        "Added: Old & 99",
    ]
    rest = etree.fromstring(web.get(feed.xpath("a:link[@rel='next']/@href", namespaces=ATOM)[0]).data)
    assert rest.xpath("a:entry/a:title/text()", namespaces=ATOM) == ["Added: New", "Added: Old & 0"]
    assert texts(page(web, "/recent?change=replaced"), "//li/a") == ["Old & 2", "New"]
    for path in ("/recent?change=changed", "/recent.atom?change=changed"):
        assert "Old" not in web.get(path).text
        assert "Old &amp; 1" in client(tmp_path, publish_history=True).get(path).text
    assert web.get("/recent?change=all").status_code == 400


@pytest.mark.parametrize("release", ["5bfcc2d", "e7c03e2"])
def test_an_older_folder_has_these_pages_before_its_migration(tmp_path, release):
    with tarfile.open(ROOT / "tests/released" / release / "data.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    web = client(next(tmp_path.rglob("catalog.sqlite")).parent)
    label = texts(page(web, "/browse"), "//li//b")[0]
    assert texts(page(web, f"/search?q={label}"), "//ol/li/a")[0] == label
    for path in ("/recent", "/recent.atom", "/sparql", f"/search?q={label}&century=19"):
        assert web.get(path, headers={"Accept": "text/html"}).status_code == 200


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("ru", 375)])
def test_finding_in_a_browser(browser, site, language, width):
    tab = browser.new_page(viewport={"width": width, "height": 800})
    tab.goto(f"{site}search?q=dumas&lang={language}")
    assert_accessible(tab)
    tab.locator("#narrow a[href*='century=19']").click()
    expect(tab.locator(".pills [aria-current]")).to_contain_text("1801–1900")
    tab.goto(f"{site}recent")
    assert_accessible(tab)

"""What the staff are told of a change, and the authority records that they are given."""

import shutil
from datetime import UTC, datetime

import pytest
from lxml import html

import ldauth
from ldauth.catalog import Catalog
from tests.linking.support import MARC21, marc21, table
from tests.support import BASE, load, run

NAMES = {1: "Cats", 2: "Toms", 3: "Nursing staff", 4: "Aeroplanes", 5: "Weirs", 6: "Locks", 7: "Quays", 8: "Piers"}
BOOKS = "".join(
    MARC21.replace("B2", f"B{at}") + f"650 #0 $a{name}.\n\n"
    for at, name in enumerate(("Toms", "Nursing staff", "Nursing staff", "Aeroplanes", "Weirs", "Quays"))
)
PUBLISH = "--publish", "--bib-uri", "http://example.org/book/{id}"
UPDATE = [
    marc21(1, "150 ## $aCats", "450 ## $aToms"),
    marc21(2, status="d"),
    marc21(3, "150 ## $aNursing staff", "682 ## $iSplit into$aNurses$iand$aCarers", status="s"),
    marc21(4, "150 ## $a<b>Air</b>planes", "667 ## $aA note", "999 ## $aSecret"),
    marc21(5, "005 20300101000000.0", "150 ## $aWeirs"),
    marc21(6, status="d"),
    marc21(9, "150 ## $aNurses"),
    marc21(10, "150 ## $aCarers"),
    marc21(11, "150 ## $a=Docks", "550 ## $wg$aQuays", "550 ## $aPiers", "450 ## $aBasins", "450 ## $aWharves"),
]


def after_last_load(data):
    with Catalog(data) as catalog:
        return datetime.fromtimestamp(int(catalog.meta["changed"]) + 1, UTC).isoformat()


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    """The folder, the time just before its update, and the page of the update's dry run."""
    folder = tmp_path_factory.mktemp("changes")
    load(data := folder / "data", *(marc21(key, f"150 ## $a{name}") for key, name in NAMES.items()))
    run("link", "-", "--data", data, *PUBLISH, input=BOOKS)
    since, before = after_last_load(data), (data / "catalog.sqlite").read_bytes()
    done = run("load", "-", "--data", data, "--dry-run", "--html", folder / "dry.html", input="".join(UPDATE))
    assert (done.returncode, (data / "catalog.sqlite").read_bytes() == before) == (0, True)
    load(data, *UPDATE)
    run("link", "-", "--data", data, *PUBLISH, input=BOOKS)
    return data, since, (folder / "dry.html").read_text()


def changes(data, *arguments):
    rows = table(run("changes", "--data", data, *arguments).stdout.replace(f"{BASE}id/", ""))
    return [tuple(row.values())[1:] for row in rows]


def test_each_kind_of_change(updated):
    data, since, _ = updated
    expected = [
        ("edited", "1", "1", "Cats", "Cats", "", "1"),
        ("merged", "2", "2", "Toms", "", "1", "1"),
        ("split", "3", "3", "Nursing staff", "", "9 | 10", "2"),
        ("renamed", "4", "4", "Aeroplanes", "<b>Air</b>planes", "", "1"),
        ("deleted", "6", "6", "Locks", "", "", "0"),
        ("added", "9", "9", "", "Nurses", "", "0"),
        ("added", "10", "10", "", "Carers", "", "0"),
        ("added", "11", "11", "", "'=Docks", "", "0"),
    ]
    assert changes(data) == changes(data, "--since", since, "--scheme", "-") == expected
    assert changes(data, "--used") == expected[:4]
    assert changes(data, "--since", "2020")[:2] == [
        ("added", "1", "1", "", "Cats", "", "1"),
        ("added", "2", "2", "", "Toms", "", "1"),
    ]
    assert changes(data, "--since", after_last_load(data)) == []
    assert run("changes", "--data", data, "--since", "1/2/2024").returncode == 2


def test_a_redirect_by_hand_is_a_merge_and_a_withdrawal_leaves_no_words(updated, tmp_path):
    shutil.copytree(updated[0], data := tmp_path / "data")
    since = after_last_load(data)
    run("redirect", 6, 5, "--data", data)
    run("withdraw", 4, "--data", data)
    run("rebuild", "--data", data)
    assert changes(data, "--since", since) == [
        ("merged", "6", "6", "Locks", "", "5", "0"),
        ("deleted", "4", "4", "", "", "", "0"),
    ]
    assert "planes" not in str(changes(data, "--since", "2020"))


def test_the_page_begins_with_what_needs_a_person(updated, tmp_path):
    data, _, of_dry_run = updated
    run("changes", "--data", data, "--html", tmp_path / "page.html")
    for text in (of_dry_run, (tmp_path / "page.html").read_text()):
        page = html.fromstring(text)
        assert page.xpath("//section/@id") == ["urgent", "renamed", "merged", "deleted", "edited", "added"]
        assert page.xpath("//*[@id='urgent']//li/a/bdi/text()") == ["Nursing staff", "Nurses", "Carers"]
        assert page.xpath("//*[@id='renamed']//del/text()") == ["Aeroplanes"]
        assert page.xpath("//*[@id='renamed']//ins/text()")[0] == "<b>Air</b>planes"
        assert "Cats" in page.xpath("//*[@id='merged']//ins/text()")
        assert "Secret" not in text
    run("changes", "--data", data, "--html", tmp_path / "page.html", "--lang", "fr")
    assert "Notices fusionnées" in (tmp_path / "page.html").read_text()


def test_a_long_page_keeps_the_most_used(updated, tmp_path, monkeypatch):
    monkeypatch.setattr("ldauth.web.pages.changes_report._MOST_LISTED", 2)
    run("changes", "--data", updated[0], "--html", tmp_path / "page.html", "--since", "2020")
    [section] = html.parse(tmp_path / "page.html").xpath("//*[@id='added']")
    assert section.xpath("h2/text() | .//li/a/bdi/text()") == ["New records (11)", "Nursing staff", "Cats"]


def test_a_harvest_has_the_page_too(site, tmp_path):
    run("harvest", f"{site}oai", "--data", tmp_path / "data", "--base-uri", BASE, "--html", tmp_path / "first.html")
    run("harvest", "--data", tmp_path / "data", "--html", tmp_path / "second.html")
    assert "Cats" in html.parse(tmp_path / "first.html").xpath("//*[@id='added']//bdi/text()")
    assert "Nothing has changed" in (tmp_path / "second.html").read_text()


@pytest.mark.parametrize("name", ["used.mrc", "used.xml"])
def test_the_records_that_the_books_use(updated, tmp_path, name):
    def written(*arguments):
        done = run("link", "-", "--data", updated[0], "--authorities", tmp_path / name, *arguments, input=BOOKS)
        assert (done.returncode, done.stdout, b"Secret" in (tmp_path / name).read_bytes()) == (0, "", False)
        return [
            (each.control("001"), each.leader[5], each.first("150").first("a"))
            for each in ldauth.read_records(tmp_path / name)
        ]

    assert [key for key, _, _ in written()] == ["1", "4", "5", "7"]
    assert (tmp_path / name).read_bytes().startswith(b"<?xml") == name.endswith("xml")
    assert written("--since", updated[1])[2:] == [
        ("5", "n", "Weirs"),
        ("9", "n", "Nurses"),
        ("10", "n", "Carers"),
        ("3", "s", "Nursing staff"),
        ("2", "d", "Toms"),
    ]


def test_the_file_as_a_spreadsheet(updated):
    rows = {row["key"]: row for row in table(run("export", "--to", "csv", "--data", updated[0]).stdout)}
    assert list(rows) == ["1", "4", "5", "7", "8", "9", "10", "11"]
    docks = "11", f"{BASE}id/11", "topic", "'=Docks", "Basins | Wharves", "Quays", "Piers", "", "", "0"
    assert (tuple(rows["11"].values()), rows["1"]["works"]) == (docks, "1")

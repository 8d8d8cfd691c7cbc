"""A library's decisions: where each holds, and the nearest field where it does not."""

import csv
import io
import shutil

import pytest

from tests.linking.support import MARC21, UNIMARC, marc21, table, updated
from tests.support import BASE, load, record, run

AUTHORITIES = [
    marc21("ek1", "046 ## $f1901$g1980", "100 1# $aEk, Bo,$d1901-1980", "678 ## $aSwedish painter."),
    marc21("ek2", "100 1# $aEk, Bo,$d1955-"),
    marc21("aliens", "150 ## $aIllegal aliens", "450 ## $aUndocumented immigrants"),
    marc21("cafe", "150 ## $aCoffeehouses"),
    marc21("bars", "150 ## $aBars (Drinking establishments)"),
    marc21("cats", "150 ## $aCats", "450 ## $aToms"),
    marc21("old", "150 ## $aTaverns"),
    marc21("poems", "100 1# $aEk, Bo,$d1955-$tDikter"),
    record("u1", "200 #1 $aRoy$bLuc$f1900-1950"),
    record("u2", "200 #1 $aRoy$bLuc$f1960-"),
]


def book(number, *fields):
    return MARC21.replace("B2", number) + "\n".join(fields) + "\n\n"


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    load(data := tmp_path_factory.mktemp("decisions"), *AUTHORITIES)
    load(data, marc21("old", status="d"))
    return data


@pytest.fixture
def data(loaded, tmp_path):
    return shutil.copytree(loaded, tmp_path / "data")


def saved(rows, **dialect):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def rows_of(data, books):
    return table(run("link", "-", "--data", data, input=books).stdout)


def decide(data, books, status, key="", **cells):
    """Changes the first row of the table, and gives all of it back."""
    rows = rows_of(data, books)
    rows[0] |= {"status": status, **({"uri": f"{BASE}id/{key}"} if key else {}), **cells}
    return run("link", "--from", "-", "--data", data, input=saved(rows))


def outcome(data, books):
    return [(row["status"], row["uri"].removeprefix(f"{BASE}id/")) for row in rows_of(data, books)]


def kept(data):
    return table(run("link", "--decisions", "--data", data).stdout)


def test_a_table_as_it_was_written_decides_nothing_even_when_it_is_old(data):
    decide(data, book("1", "650 #0 $aCafés."), "linked", "cafe")
    decide(data, book("1", "650 #0 $aToms."), "rejected")
    decide(data, book("1", "650 #0 $aZines."), "keep")
    fields = "650 #0 $aCafés.", "650 #0 $aToms.", "650 #0 $aZines.", "650 #0 $aCats.", "700 1# $aEk, Bo."
    rows = rows_of(data, book("2", *fields))
    run("link", "--undo", 1, "--undo", 2, "--undo", 3, "--data", data)
    load(data, marc21("cats", "150 ## $aFelines"))
    assert "no change" in run("link", "--from", "-", "--data", data, input=saved(rows)).stderr
    unlabelled = [{name: cell for name, cell in row.items() if name != "label"} for row in rows]
    run("link", "--from", "-", "--data", data, input=saved(unlabelled))
    assert kept(data) == []


def test_a_stray_byte_spoils_no_other_row(data):
    rows = rows_of(data, books := book("1", "650 #0 $aCafés.", "650 #0 $aZines."))
    content = saved([rows[0] | {"status": "linked", "uri": "cafe"}, rows[1]]).encode().replace(b"Zines", b"Zin\xe9s")
    run("link", "--from", "-", "--data", data, input=content)
    assert outcome(data, books)[0] == ("linked", "cafe")


def test_a_personal_name_is_settled_for_its_book_unless_the_row_says_all(data):
    books = book("007", "100 1# $aEk, Bo,$eauthor.") + book("8", "600 10 $aEk, Bo.")
    assert decide(data, books, "linked", "ek2", record="7").stderr == "Decisions: 1 linked.\n"
    assert outcome(data, books) == [("linked", "ek2"), ("ambiguous", "")]
    assert rows_of(data, books)[0]["method"] == "manual"
    assert updated(data, book("007", "100 1# $aEk, Bo,$eauthor."))[0] == [
        "100 1# $aEk, Bo,$d1955-$eauthor.$0<>ek2$1<>ek2#entity"
    ]
    decide(data, book("9", "700 1# $aEk, Bo."), "linked", "ek1", record="All")
    early = book("10", "260 ## $c1850", "700 1# $aEk, Bo.")
    numbered = book("11", f"700 1# $aEk, Bo.$0{BASE}id/ek2")
    assert outcome(data, books + early + numbered) == [
        ("linked", "ek2"),
        ("linked", "ek1"),
        ("conflict", ""),
        ("linked", "ek2"),
    ]


def test_any_other_heading_is_settled_wherever_it_stands(data):
    decide(data, book("1", "650 #0 $aCafés."), "linked", "cafe")
    others = ["650 #2 $aCafés.", "650 #0 $aCafes.", "651 #0 $aCafés.", "650 #0 $aZoos$xCafés."]
    assert updated(data, book("2", "650 #0 $aCafés$zFrance.", *others))[0] == [
        "650 #0 $aCoffeehouses$zFrance.",
        *others,
    ]


def test_a_link_by_hand_replaces_the_numbers_of_the_record_that_it_overrules(data):
    field = "650 #0 $aTaverns.$0(XX)old$0<>old$0(Other)77"
    decide(data, book("1", field.replace("<>", f"{BASE}id/")), "linked", "bars")
    assert updated(data, book("2", field))[0] == ["650 #0 $aBars (Drinking establishments)$0<>bars$0(Other)77"]
    name = UNIMARC + "700 #1 $3u1$aRoy$bLuc"
    decide(data, name, "linked", "u2")
    assert updated(data, name)[0] == ["700 #1 $3u2$aRoy$bLuc$f1960-$R<>u2#entity"]
    assert updated(data, name.replace("B1", "B3"))[0] == ["700 #1 $3u1$aRoy$bLuc$f1900-1950$R<>u1#entity"]


def test_a_title_is_never_lost_nor_given_to_another_author(data):
    decide(data, book("1", field := "700 12 $aEk, Bo.$tVisor."), "linked", "ek1")
    assert "$tVisor" in updated(data, book("1", field))[0][0]
    decide(data, book("2", "240 10 $aPoems", "100 1# $aEk, Bo,$d1955-"), "linked", "poems", record="all")
    assert outcome(data, book("3", "240 10 $aPoems", "100 1# $aLund, Ada"))[0] == ("unmatched", "")


def test_a_rejected_link_is_never_made_again(data):
    decide(data, book("1", field := "650 #0 $aToms."), "rejected")
    assert updated(data, book("2", field)) == ([field], ["left alone: the library has rejected its link"])
    assert outcome(data, book("2", field, "650 #0 $aCats.")) == [("rejected", ""), ("linked", "cats")]
    decide(data, name := book("1", "700 1# $aEk, Bo."), "rejected", "ek1")
    assert outcome(data, name + book("2", "700 1# $aEk, Bo.")) == [("suggested", "ek2"), ("ambiguous", "")]
    decide(data, book("1", field), "linked", "cats")
    assert [(row["heading"], row["status"]) for row in kept(data)] == [("Ek, Bo.", "rejected"), ("Toms.", "linked")]


def test_kept_words_stay(data):
    fields = ["650 #0 $aUndocumented immigrants.", "650 #0 $aUndocumented immigrants$zTexas."]
    decide(data, book("1", fields[0]), "keep")
    new, changes = updated(data, book("2", *fields, "650 #0 $aToms."))
    assert (new, changes[0]) == ([*fields, "650 #0 $aCats.$0<>cats"], "left alone: the library keeps these words")
    assert outcome(data, book("2", fields[0])) == [("linked", "aliens")]


def test_decisions_last_follow_merges_and_go_with_a_withdrawal(data, tmp_path):
    decide(data, books := book("1", "650 #0 $aCafés."), "linked", "cafe")
    load(data, marc21("cafe", status="d"), marc21("new", "035 ## $zcafe", "150 ## $aCoffee shops"))
    run("backup", copy := tmp_path / "copy", "--data", data)
    run("rebuild", "--data", copy)
    assert (outcome(copy, books), kept(copy)[0]["label"]) == ([("linked", "new")], "Coffee shops")
    run("withdraw", "new", "--data", copy)
    assert (kept(copy), "Cafés".encode() in (copy / "catalog.sqlite").read_bytes()) == ([], False)
    assert run("link", "--undo", 9, "--data", data).returncode == 2


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"status": "linkd"}, "is not one of"),
        ({"uri": ""}, "uri is empty"),
        ({"uri": "nobody"}, "no record has"),
        ({"uri": "old"}, "is deleted"),
        ({"uri": "bars"}, "disagrees with"),
        ({"status": "rejected"}, "disagrees with"),
        ({"heading": "Caf??s"}, "lost letters"),
        ({"tag": "700", "uri": "ek1", "record": "9,91E+15"}, "not a book's number"),
    ],
)
def test_a_table_with_a_mistake_changes_nothing(loaded, cells, cause):
    row = {"record": "1", "tag": "650", "heading": "Cafés", "status": "linked", "uri": "cafe"}
    done = run("link", "--from", "-", "--data", loaded, input=saved([row, row | cells]))
    assert (done.returncode, cause in done.stderr, "line 3" in done.stderr, kept(loaded)) == (2, True, True, [])


@pytest.mark.parametrize(
    ("heading", "encoding", "delimiter"),
    [
        ("Cafés", "cp1252", ";"),
        ("Кофейни и чайные", "cp1251", ";"),
        ("Kawiarnie łódzkie", "utf-16", "\t"),
        ("@Cafés", "utf-8", ","),
        ("Inns (1???-????)", "ascii", ","),
    ],
)
def test_a_table_reads_the_same_from_any_spreadsheet(data, heading, encoding, delimiter):
    [row] = rows_of(data, books := book("1", f"650 #0 $a{heading}"))
    text = saved([row | {"status": "Linked ", "uri": "cafe"}], delimiter=delimiter)
    assert run("link", "--from", "-", "--data", data, input=text.encode(encoding)).returncode == 0
    assert outcome(data, books) == [("linked", "cafe")]


def test_the_review_has_each_doubtful_heading_once_and_is_taken_back(data, tmp_path):
    def review():
        run("link", "-", "--data", data, "--review", tmp_path / "review.csv", input=books)
        return table((tmp_path / "review.csv").read_text())

    painted = book("0", "100 1# $aEk, Bo,$d1901-1980").replace("A book", "Oils")
    run("link", "-", "--data", data, "--publish", "--bib-uri", "http://example.org/{id}", input=painted)
    books = book("1", "650 #0 $aTaverns.", "650 #0 $aCats.", "650 #0 $aZines.", "700 1# $aEk, Bo.")
    books += book("2", "100 1# $aEk, Bo") + book("3", f"650 #0 $aCats, Wild.$0{BASE}id/cats")
    name, tavern, cats = rows = review()
    assert [(row["heading"], row["count"], row["status"], row["record"]) for row in rows] == [
        ("Ek, Bo.", "2", "ambiguous", "1 | 2"),
        ("Taverns.", "1", "unmatched", "1"),
        ("Cats, Wild.", "1", "suggested", "3"),
    ]
    assert f"{BASE}id/ek1 Ek, Bo, 1901-1980 [1901/1980; Swedish painter.; “Oils”]" in name["candidates"]
    assert "no change" in run("link", "--from", tmp_path / "review.csv", "--data", data).stderr
    decided = [name | {"status": "linked", "uri": "ek1"}, tavern | {"status": "keep"}, cats | {"status": "linked"}]
    run("link", "--from", "-", "--data", data, input=saved(decided))
    assert (review(), outcome(data, book("4", "100 1# $aEk, Bo"))) == ([], [("ambiguous", "")])
    assert updated(data, book("3", "650 #0 $aCats, Wild.$0<>cats"))[0] == ["650 #0 $aCats.$0<>cats"]

import csv
import io

import pytest

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking.books.access_points import access_points
from ldauth.linking.books.links import link
from ldauth.linking.matcher.choice import Matcher
from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.linking.support import MARC21, UNIMARC, results
from tests.support import BASE, DEMO, assert_agreement, client, load, record, run


def outcomes(data, text):
    return [(each.part, *each.match[:2], each.stored and each.stored.key) for each in results(data, text)]


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("700 #1 $3flaubert$aFlaubert$bG.", [(0, "linked", "identifier", "flaubert")]),
        ("790 #1 $3FR\\Lib\\01\\flaubert$aFlaubert", [(0, "linked", "identifier", "flaubert")]),
        ("702 #1 $311900554$aDoyle$bA. C.", [(0, "linked", "identifier", "doyle")]),
        ("700 #1 $oISNI0000000121222356$aStoker$bB.", [(0, "linked", "identifier", "stoker")]),
        ("700 #1 $3flaubert$aHugo$bVictor$f1802-1885", [(0, "conflict", "identifier", None)]),
        ("700 #1 $3dumas-pere$aDumas$bAlexandre$f1824-1895", [(0, "conflict", "identifier", None)]),
        ("700 #1 $313876179$aDoyle$bArthur Conan$f1859-1930", [(0, "conflict", "heading", None)]),
        ("700 #1 $aBRONTE,$bEmily,$f1818-1848.$4070", [(0, "linked", "heading", "emily-bronte")]),
        ("700 #1 $aConan Doyle$bArthur$f1859-1930", [(0, "linked", "variant", "doyle")]),
        ("700 #1 $aDumas$bAlexandre", [(0, "ambiguous", "close", None)]),
        ("700 #1 $aHugo$bVictor$f1950-....", [(0, "conflict", "heading", None)]),
        ("700 #1 $aFlaubret$bGustave", [(0, "suggested", "close", None)]),
        ("710 02 $aCats", [(0, "conflict", "heading", None)]),
        ("606 ## $aFrench literature$z19th century", [(0, "linked", "heading", "french-literature")]),
        ("606 ## $aDogs$xBreeding$yFrance", [(0, "unmatched", "", None), (2, "linked", "heading", "france")]),
        (
            "606 ## $3cats$aCats$3russia$yRussia",
            [(0, "linked", "identifier", "cats"), (1, "linked", "identifier", "russia")],
        ),
    ],
)
def test_unimarc_access_points(demo_data, field, expected):
    assert outcomes(demo_data, UNIMARC + field) == expected


def test_a_variant_that_its_record_gives_to_another_is_not_linked(tmp_path):
    real_name = "$aBruller$bJean$f1902-1991"
    variants = f"400 #1 {real_name}", "400 #1 $aDrieu$bJean$f1902-1991"
    load(tmp_path, record("v", "200 #0 $aVercors$f1902-1991", *variants, f"500 #1 $3elsewhere{real_name}"))
    assert outcomes(tmp_path, f"{UNIMARC}700 #1 {real_name}\n701 #1 $aDrieu$bJean$f1902-1991") == [
        (0, "conflict", "variant", None),
        (0, "linked", "variant", "v"),
    ]


def test_marc_21_access_points(demo_data):
    fields = "100 1# $aFlaubert, Gustave,$d1821-1880,$eauthor.\n240 10 $aMadame Bovary\n650 #0 $aCats$zFrance."
    assert [each[3] for each in outcomes(demo_data, MARC21 + fields)] == ["flaubert", "bovary", "cats", "france"]


def test_the_table_opens_in_a_spreadsheet_with_no_formula(demo_data):
    done = run("link", "-", "--data", demo_data, input=UNIMARC + "606 ## $aCats\n606 ## $a=1+1")
    assert list(csv.reader(io.StringIO(done.stdout))) == [
        ["\ufeffrecord", "tag", "occurrence", "part", "heading", "status", "method", "uri", "label", "candidates"],
        ["B1", "606", "1", "0", "Cats", "linked", "heading", f"{BASE}id/cats", "Cats", ""],
        ["B1", "606", "2", "0", "'=1+1", "unmatched", "", "", "", ""],
    ]
    assert "1 linked, 1 unmatched" in done.stderr


@pytest.mark.parametrize("to", ["mrc", "marcxml"])
def test_links_are_added_once(demo_data, tmp_path, to):
    books = f"{UNIMARC}607 ## $aFrance$xCats\n\n{MARC21}651 #0 $aFrance"
    run("link", "-", "--data", demo_data, "-o", first := tmp_path / f"1.{to}", input=books)
    run("link", first, "--data", demo_data, "-o", second := tmp_path / f"2.{to}")
    assert first.read_bytes() == second.read_bytes()
    assert [each.fields[-1].subfields for each in ldauth.read_records(first)] == [
        [("3", "france"), ("a", "France"), ("3", "cats"), ("x", "Cats"), ("R", f"{BASE}id/france#entity")],
        [("a", "France"), ("0", f"{BASE}id/france"), ("1", f"{BASE}id/france#entity")],
    ]


def test_published_works_survive_a_merge_and_a_rebuild(tmp_path):
    ldauth.load(DEMO, tmp_path, base_uri=BASE)
    done = run(
        "link",
        "-",
        "--data",
        tmp_path,
        "--to",
        "nt",
        "--publish",
        "--bib-uri",
        "http://x.org/{id}",
        input=UNIMARC + "606 ## $aCats",
    )
    line = f"<http://x.org/B1> <http://purl.org/dc/terms/subject> <{BASE}id/cats> ."
    assert (done.stdout, line in assert_agreement(tmp_path)) == (f"{line}\n", True)
    load(tmp_path, record("cats", "835 ## $bMammals", label="dx"))
    merged = assert_agreement(tmp_path)
    assert (line in merged, line.replace("cats", "mammals") in merged) == (False, True)
    maintenance.rebuild(Settings(tmp_path), Progress())
    assert assert_agreement(tmp_path) == merged
    assert "A book" in client(tmp_path).get("/doc/mammals.html").text


def test_corpus_identifiers_lead_to_their_records(corpus, corpus_data):
    """The truth is the cataloguers' $3, looked for in the text of each authority's 001, 003, 009, 033 and 035."""
    owners = {}
    for each in ldauth.read_records(corpus / "unimarc-auth"):
        for field in each.tagged("001", "003", "009", "033", "035"):
            text = field.data if field.is_control else field.first("a")
            number = (
                text[5:13]
                if text.startswith("FRBNF")
                else text.partition("/cb")[2][:8] or (text if field.tag == "001" and len(text) > 7 else "")
            )
            owners.setdefault(number, set()).add(each.control("001"))
    found = []
    with Catalog(corpus_data) as catalog:
        matcher = Matcher(catalog, "")
        for book in ldauth.read_records(
            [path for path in (corpus / "unimarc-bib").iterdir() if "repox" not in path.name]
        ):
            for point in access_points(book, catalog.profiles.plain(is_marc21=False)):
                linked = {each.part: each.stored.key for each in link(matcher, point) if each.stored}
                for at, part in enumerate(point.parts):
                    number = next(
                        (value for code, value in part.identifiers + point.loose * (at == 0) if code == "3"), ""
                    )
                    if number and (keys := owners.get(number[5:13] if "FRBNF" in number else number)):
                        found.append(linked.get(at) in keys)
    print(sum(found), len(found))
    assert (len(found) > 100, all(found)) == (True, True)


def test_a_file_large_enough_for_workers_keeps_its_order_and_its_rejections(demo_data, tmp_path):
    names = ["$aFlaubert$bGustave$f1821-1880", "$aNobody$bKnown"]
    books = [UNIMARC.replace("B1", f"B{number}") + f"700 #1 {names[number % 2]}\n\n" for number in range(1000)]
    (path := tmp_path / "books.txt").write_text("".join([*books[:900], record("x", "250 ## $aCats"), *books[900:]]))
    done = run("link", path, "--data", demo_data, env={"TMPDIR": str(tmp_path)})
    rows = [(row[0], row[7]) for row in csv.reader(done.stdout.splitlines()[1:])]
    assert rows == [(f"B{number}", "" if number % 2 else f"{BASE}id/flaubert") for number in range(1000)]
    assert (done.returncode, "record 901 (001 x)" in done.stderr) == (1, True)
    assert "500 linked, 500 unmatched" in done.stderr

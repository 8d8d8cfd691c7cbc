import csv
import io
import json

import pytest

from ldauth.publish import maintenance
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.linking.support import marc21, table
from tests.support import BASE, assert_agreement, client, exported, load, record, run

ISNI, OTHER_ISNI = "0000000122762442", "0000000121222356"
# A UNIMARC record's fields, those of MARC 21 records, and the row's status, method and choice among them.
CASES = {
    "dated": ("200 #1 $aSand$bGeorge$f1804-1876", ["100 1# $aSand, George,$d1804-1876"], "linked heading 0"),
    "open": ("200 #1 $aEco$bUmberto$f1932-....", ["100 1# $aEco, Umberto,$d1932-2016"], "linked heading 0"),
    "coded": ("200 #1 $aLund$bEva\n103 ## $a 19310204", ["100 1# $aLund, Eva,$d1931-"], "linked heading 0"),
    "days": ("200 #1 $aDahl$bEva\n103 ## $a 19310204", ["100 1# $aDahl, Eva\n046 ## $f1931-09-09"], "conflict heading"),
    "bare": ("200 #1 $aMartin$bPaul", ["100 1# $aMartin, Paul"], "suggested close 0"),
    "half": ("200 #1 $aMorel$bPaul", ["100 1# $aMorel, Paul,$d1900-1980"], "suggested close 0"),
    "son": (
        "200 #1 $aDumas$bAlexandre$f1824-1895",
        ["100 1# $aDumas, Alexandre,$d1802-1870", "100 1# $aDumas, Alexandre,$d1824-1895"],
        "linked heading 1",
    ),
    "clash": ("200 #1 $aHugo$bVictor$f1950-....", ["100 1# $aHugo, Victor,$d1802-1885"], "conflict heading"),
    "initials": (
        "200 #1 $aEliot$bThomas Stearns$f1888-1965",
        ["100 1# $aEliot, T. S.,$d1888-1965"],
        "linked heading 0",
    ),
    "titled": (
        "200 #0 $aLouis$dXIV$croi de France$f1638-1715",
        ["100 0# $aLouis$bXIV,$cKing of France,$d1638-1715"],
        "linked heading 0",
    ),
    "variant": (
        "200 #1 $aTchekhov$bAnton$f1860-1904\n400 #1 $aChekhov$bAnton",
        ["100 1# $aChekhov, Anton,$d1860-1904"],
        "linked variant 0",
    ),
    "pseudonym": (
        "200 #0 $aVercors$f1902-1991\n400 #1 $aBruller$bJean\n500 #1 $3elsewhere$aBruller$bJean$f1902-1991",
        ["100 1# $aBruller, Jean,$d1902-1991"],
        "conflict variant",
    ),
    "script": (
        "200 #1 $aGogol$bNicolas$f1809-1852\n700 #1 $aГоголь$bНиколай",
        ["100 1# $aHohol, Mykola,$d1809-1852\n400 1# $aГоголь, Николай,$d1809-1852"],
        "linked variant 0",
    ),
    "isni": (
        f"010 ## $a{ISNI}\n200 #1 $aFlaubert$bG.",
        [f"024 7# $a{ISNI}$2isni\n100 1# $aFlaubert, Gustave"],
        "linked identifier 0",
    ),
    "mistyped": (
        f"010 ## $a{OTHER_ISNI}\n200 #1 $aStoker$bBram$f1847-1912",
        [f"024 7# $a{OTHER_ISNI}$2isni\n100 1# $aVerne, Jules,$d1828-1905"],
        "conflict identifier",
    ),
    "namesake": (
        "033 ## $ahttp://viaf.org/viaf/1\n200 #1 $aRoy$bJean$f1950-",
        ["024 7# $a2$2viaf\n100 1# $aRoy, Jean,$d1950-"],
        "conflict heading",
    ),
    "two": (
        "200 #1 $aBerg$bJon$f1950-",
        ["100 1# $aBerg, Jon,$d1950-2001", "100 1# $aBerg, Jon,$d1950-2020"],
        "ambiguous heading",
    ),
    "rival": ("200 #1 $aHolm$bJon$f1950-2001", ["100 1# $aHolm, Jon,$d1950-"], "ambiguous heading"),
    "rival2": ("200 #1 $aHolm$bJon$f1950-2020", [], "ambiguous heading"),
    "body": ("210 02 $aUnesco$bBibliothèque", ["110 2# $aUnesco.$bBibliothèque"], "linked heading 0"),
    "acronym": ("210 02 $aAssociation libre des arts\n410 02 $aALA", ["110 2# $aALA"], "suggested close 0"),
    "parallel": ("250 ## $aChats\n750 ## $8engeng$aCats", ["150 ## $aCats"], "linked variant 0"),
    "friend": ("250 ## $aPain", ["150 ## $aPain"], "suggested close 0"),
    "narrower": ("250 ## $aVoiliers\n450 ## $aCatamarans", ["150 ## $aCatamarans"], "suggested close 0"),
    "genre": ("250 ## $aFilm noir", ["155 ## $aFilm noir"], "unmatched"),
    "formula": ("250 ## $a=1+1", [], "unmatched"),
}


def align(data, *arguments, **options):
    return run("align", "--data", data, "--with", "lc", *arguments, **options)


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    data = tmp_path_factory.mktemp("align")
    load(data, *(record(case, fields) for case, (fields, _, _) in CASES.items()))
    others = [marc21(f"{case}-{at}", each) for case in CASES for at, each in enumerate(CASES[case][1])]
    load(data, *others, scheme="lc")
    back = table(run("align", "--data", data, "--scheme", "lc", "--with", "-").stdout)
    return {row["id"]: row for row in table(align(data).stdout)}, back


@pytest.mark.parametrize("case", CASES)
def test_rows(rows, case):
    row = rows[0][case]
    chosen = row["other_uri"].removeprefix(f"{BASE}id/lc:{case}-")
    assert f"{row['status']} {row['method']} {chosen}".strip() == CASES[case][2]


def test_the_columns_and_the_way_back(rows):
    there, back = rows
    assert list(there["open"].items()) == [
        ("id", "open"),
        ("uri", f"{BASE}id/open"),
        ("label", "Eco, Umberto (1932-....)"),
        ("status", "linked"),
        ("method", "heading"),
        ("other_uri", f"{BASE}id/lc:open-0"),
        ("other_label", "Eco, Umberto, 1932-2016"),
        ("evidence", "the same name; birth or start in 1932 in both; death or end in 2016 in only one"),
    ]
    assert there["formula"]["label"] == "'=1+1"
    assert {(row["uri"], row["other_uri"]) for row in there.values() if row["status"] == "linked"} == {
        (row["other_uri"], row["uri"]) for row in back if row["status"] == "linked"
    }


@pytest.fixture
def data(tmp_path):
    load(
        data := tmp_path / "data",
        record("a", "215 ## $aOslo"),
        record("b", "215 ## $aBergen"),
        record("c", "215 ## $aChristiania"),
        record("d", f"010 ## $a{ISNI}", "200 #1 $aFlaubert$bGustave"),
    )
    load(
        data,
        marc21("A", "151 ## $aOslo"),
        marc21("B", "151 ## $aBergen"),
        marc21("C", "151 ## $aKristiania"),
        marc21("D", f"024 7# $a{ISNI}$2isni", "100 1# $aFlaubert, Gustave"),
        scheme="lc",
    )
    return data


def matches(data, lines=None):
    """Such as `aA bB`. Each must be published both ways."""
    triples = [line.replace(f"{BASE}id/", "").replace("lc:", "").split() for line in lines or exported(data)]
    pairs = {one[1] + other[1] for one, term, other, *_ in triples if "exactMatch" in term and len(other) == 3}
    assert pairs == {pair[::-1] for pair in pairs}
    return " ".join(sorted(pair for pair in pairs if pair[0].islower()))


def test_published_links_last_follow_merges_and_go_with_a_withdrawal(data, tmp_path):
    assert (align(data).returncode, matches(data)) == (0, "dD")
    first = align(data, "--publish")
    assert matches(data, assert_agreement(data)) == "aA bB dD"
    feed = client(data)
    news = json.dumps(feed.get(feed.get("/changes").json["last"]["id"].removeprefix(BASE[:-1])).json)
    assert [f"id/{key}" in news for key in ("a", "lc:A", "c", "lc:C")] == [True, True, False, False]
    again = align(data, "--publish")
    assert (again.stdout, "no change" in again.stderr) == (first.stdout, True)

    load(data, record("b", "215 ## $aBjørgvin"), record("a", "835 ## $bChristiania", label="dx"))
    assert matches(data, merged := assert_agreement(data)) == "bB cA dD"
    maintenance.rebuild(Settings(data), Progress())
    run("backup", copy := tmp_path / "copy", "--data", data)
    maintenance.rebuild(Settings(copy), Progress())
    assert exported(data) == exported(copy) == merged

    load(data, marc21("A", "151 ## $aOslo", status="d"), scheme="lc")
    assert matches(data, assert_agreement(data)) == "bB dD"
    maintenance.withdraw(Settings(data), "lc:B", Progress())
    assert matches(data, assert_agreement(data)) == "dD"
    load(data, marc21("B", "151 ## $aBergen"), scheme="lc", force=True)
    assert matches(data, assert_agreement(data)) == "dD"


def test_a_rejected_link_never_returns_by_itself(data, tmp_path):
    align(data, "--publish", "-o", old := tmp_path / "old.csv")
    assert "2 rejected" in align(data, "--reject", "lc:A", "--reject", f"{BASE}id/d").stderr
    assert matches(data, assert_agreement(data)) == "bB"
    assert [row["status"] for row in table(align(data, "--publish").stdout)] == [
        "unmatched",
        "linked",
        "unmatched",
        "unmatched",
    ]
    assert "2 refused" in align(data, "--publish", "--from", old).stderr
    maintenance.rebuild(Settings(data), Progress())
    assert matches(data) == "bB"
    align(data, "--publish", "--from", "-", input=old.read_text().replace("linked,identifier", "linked,manual"))
    assert matches(data, assert_agreement(data)) == "bB dD"


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")])
def test_a_corrected_table_takes_the_place_of_what_was_published(data, tmp_path, delimiter, encoding):
    a, b, c, d = table(align(data, "--publish").stdout)
    b |= {"status": " Rejected"}
    c |= {"status": "linked", "other_uri": a["other_uri"], "evidence": 'Déjà vu; "yes"'}
    writer = csv.DictWriter(text := io.StringIO(), list(a), delimiter=delimiter)
    writer.writeheader()
    writer.writerows([b, {}, c, d])
    (path := tmp_path / "mended.csv").write_bytes(f"Our places\r\n{text.getvalue()}".encode(encoding))
    assert "1 rejected, 1 added, 1 removed" in align(data, "--publish", "--from", path).stderr
    assert matches(data, assert_agreement(data)) == "cA dD"
    statuses = [(row["status"], row["method"]) for row in table(align(data, "--publish").stdout)]
    assert statuses == [("conflict", "heading"), ("unmatched", ""), ("linked", "published"), ("linked", "identifier")]


def test_a_rejection_is_kept_though_nothing_was_published(data):
    align(data, "--publish", "--from", "-", input="uri,status,other_uri\na,rejected,A\n")
    align(data, "--publish")
    assert matches(data) == "bB dD"


def test_mistakes_are_named_and_change_nothing(data):
    head, from_input = "uri,status,other_uri\na,linked,A\n", ("--publish", "--from", "-")
    for arguments, text, message in [
        (from_input, f"{head}b,linked,A", "line 3: record lc:A is linked on line 2 too"),
        (from_input, f"{head}b,linked,Z", "line 3, other_uri: “Z” names no record of the scheme lc"),
        (from_input, f"{head}b,yes,B", "line 3: the status “yes”"),
        (from_input, f'{head}b,linked,"B', "line 3: not valid CSV"),
        (from_input, "a,b\n", "no row names the columns"),
        (("--from", "-"), head, "--from needs --publish"),
        (("--reject", "c"), "", "has no published link"),
        (("--scheme", "lc"), "", "another scheme"),
        (("--scheme", "gnd"), "", "no scheme is called gnd"),
    ]:
        done = align(data, *arguments, input=text)
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert matches(data) == "dD"


def test_a_scheme_large_enough_for_workers_keeps_its_order(tmp_path):
    load(tmp_path, *(record(number, f"215 ## $aDistrict {number}") for number in range(1100)))
    load(tmp_path, *(marc21(number, f"151 ## $aDistrict {number}") for number in range(0, 1100, 2)), scheme="lc")
    assert [(row["id"], row["other_uri"]) for row in table(align(tmp_path).stdout)] == [
        (str(number), "" if number % 2 else f"{BASE}id/lc:{number}") for number in range(1100)
    ]

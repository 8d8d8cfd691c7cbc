"""Koha's own numbers: when a link gets $9, what $3 takes, and how its books are named."""

import pytest

import ldauth
from tests.linking.support import MARC21, UNIMARC, marc21, results, shown, table, updated
from tests.support import BASE, client, load, record, run, serving

STAMPED = "008 240101||#aca||aabn###########|#a|a#####d"


def of_koha(number, *fields, fixed=STAMPED):
    return "\n".join(["LDR 00000nz##a2200000o##4500", f"001 {number}", fixed, *fields, "942 ## $aTOPIC_TERM\n\n"])


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("koha"),
        of_koha(1, "150 ## $aSingers", "450 ## $aVocalists"),
        of_koha(2, "155 ## $aWestern films"),
        of_koha(3, "130 #0 $aHarbour series"),
        of_koha(4, "150 ## $aFever", fixed=STAMPED.replace("||#aca||aabn", "n|#azannbabn")),
        of_koha(5, "150 ## $aPumps$2inti"),
        record(11, "152 ## $bSNC", "250 ## $aRock"),
        record(12, "033 ## $ahttp://catalogue.bnf.fr/ark:/12148/cb119005545", "152 ## $bNP", "200 #1 $aDoyle$bArthur"),
        record(13, "152 ## $bOWN", "250 ## $aJazz"),
    )
    load(data, marc21(21, "150 ## $aGlaciers"), scheme="agency")
    return data


@pytest.mark.parametrize(
    ("book", "field", "expected"),
    [
        (MARC21, "650 #0 $aVocalists.", "650 #0 $aSingers.$0<>1$91"),
        (MARC21, "650 #0 $aSingers$vMaps.", "650 #0 $aSingers$vMaps."),
        (MARC21, "650 #0 $aGlaciers.", "650 #0 $aGlaciers.$0<>agency:21"),
        (MARC21, "650 #0 $aVocalists.$999", "650 #0 $aVocalists.$999"),  # Koha has an authority that is not loaded yet.
        (UNIMARC, "606 ## $aRock$xDisques", "606 ## $aRock$xDisques$911"),
        (UNIMARC, "606 ## $aMusique$xRock", "606 ## $aMusique$xRock"),
        (UNIMARC, "700 #1 $aDoyle$bArthur", "700 #1 $311900554$aDoyle$bArthur$R<>12#entity$912"),
        (UNIMARC, "606 ## $aJazz", "606 ## $aJazz$913"),
    ],
)
def test_books_of_the_same_koha(data, book, field, expected):
    assert updated(data, book + field, own_schemes=[""])[0] == [expected]


def test_kohas_number_is_in_no_field_of_another_catalogue(data):
    assert updated(data, UNIMARC + "606 ## $aRock\n700 #1 $aDoyle$bArthur")[0] == [
        "606 ## $aRock",
        "700 #1 $311900554$aDoyle$bArthur$R<>12#entity",
    ]


@pytest.mark.parametrize(
    ("other_field", "flags", "setting", "is_written", "is_told"),
    [
        ("655 #7 $aWestern films.$92", [], "", True, False),
        ("655 #7 $aOperas.$92", [], "", False, True),
        ("655 #7 $aOperas.", [], "", False, True),
        ("655 #7 $aOperas.", ["--same-system"], "", True, False),
        ("655 #7 $aOperas.", [], "true", True, False),
        ("655 #7 $aWestern films.$92", ["--no-same-system"], "true", False, False),
    ],
)
def test_what_shows_that_it_is_the_same_koha(data, tmp_path, other_field, flags, setting, is_written, is_told):
    books = f"{MARC21}650 #0 $aSingers.\n650 #0 $aGlaciers.\n\n{MARC21}{other_field}"
    arguments = "link", "-", "--data", data, *flags, "-o", (output := tmp_path / "out.mrc")
    done = run(*arguments, input=books, env={"LDAUTH_SAME_SYSTEM": setting})
    fields = [shown(field) for field in next(ldauth.read_records(output)).fields[2:]]
    assert fields == ["650 #0 $aSingers.$0<>1" + "$91" * is_written, "650 #0 $aGlaciers.$0<>agency:21"]
    assert ("--same-system" in done.stderr) == is_told


def test_a_harvested_record_never_gives_a_9(data, tmp_path):
    with serving(data) as source:
        run("harvest", f"{source.url}oai", "--data", tmp_path, "--base-uri", BASE)
    book = MARC21 + "650 #0 $aSingers.\n655 #7 $aWestern films.$92"
    done = run("link", "-", "--data", tmp_path, "--same-system", "--update-headings", "--to", "marcxml", input=book)
    assert (f"{BASE}id/1<" in done.stdout, done.stdout.count('code="9"')) == (True, 1)


@pytest.mark.parametrize(
    ("field", "status"),
    [
        ("655 #7 $aWestern films.$2lcgft$92", "linked"),
        ("830 #0 $aHarbour series.$93", "linked"),
        ("655 #7 $aWestern films.$2lcgft", "unmatched"),
        ("655 #7 $aWestern television films.$2lcgft$92", "conflict"),
        ("650 #2 $aFever.$94", "conflict"),
        ("650 #7 $aPumps$2eit$95", "conflict"),
    ],
)
def test_its_own_link_outweighs_only_the_codes_that_koha_stamps(data, field, status):
    assert [each.match.status for each in results(data, MARC21 + field)] == [status]


def test_works_by_their_biblionumbers(tmp_path):
    def link(template, *books):
        return run(
            "link", "-", "--data", tmp_path, "--publish", "--replace", "--bib-uri", template, input="".join(books)
        )

    def works():
        return [line.split()[0] for line in client(tmp_path).get("/doc/1.nt").text.splitlines() if "subject" in line]

    load(tmp_path, of_koha(1, "150 ## $aSingers"))
    numbered, bare = MARC21 + "650 #0 $aSingers.\n", MARC21.replace("001 B2\n", "") + "650 #0 $aSingers.\n"
    books = f"{numbered}999 ## $c7\n\n", f"{bare}999 ## $c8\n\n", bare
    done = link("http://x.org/{id}", *books)
    assert (works(), "put {999$c} in --bib-uri" in done.stderr) == (["<http://x.org/B2>"], True)
    done = link("http://x.org/{999$c}", *books)
    assert (works(), done.returncode) == (["<http://x.org/7>", "<http://x.org/8>"], 0)
    assert [(row["record"], row["status"]) for row in table(done.stdout)] == [
        (name, "linked") for name in ("B2", "999$c 8", "#3 A book")
    ]
    assert "a book with no 999$c. This applies to 1 record." in done.stderr
    for template in ("http://x.org/{998$c}", "http://x.org/{999}"):
        assert (link(template, *books).returncode, len(works())) == (2, 2)

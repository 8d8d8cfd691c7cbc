import pytest

import ldauth
from tests.linking.support import MARC21, UNIMARC, marc21, table, updated
from tests.support import BASE, load, record, run

GRIEG = "$0<>grieg$1<>grieg#entity"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("updating"),
        marc21("grieg", "100 1# $aGrieg, Edvard,$d1843-1907", "400 1# $aGrig, Edvard,$d1843-1907"),
        marc21(
            "gynt", "100 1# $aGrieg, Edvard,$d1843-1907.$tPeer Gynt", "400 1# $aGrieg, Edvard,$d1843-1907.$tPer Gynt"
        ),
        marc21("fosse", "100 1# $aFosse, Jon,$d1959-", "400 1# $aFosse, Jon Olav", "400 0# $aJon Fosse"),
        marc21("sting", "100 0# $aSting$c(Musician)", "400 1# $aSumner, Gordon M."),
        marc21("bare", "100 1# $aMann, Thomas$d1875-1955", "400 1# $aMann, Paul Thomas$d1875-1955"),
        marc21("hobbit", "130 #4 $aThe Annals", "430 #0 $aYearbooks"),
        marc21("stress", "150 ## $aStress", "450 ## $aTension"),
        marc21("testing", "180 ## $xTesting", "480 ## $xTrials", kind="d", uses="bbb"),
        marc21("stress-maps", "150 ## $aStress$vMaps"),
        marc21("oslo", "151 ## $aOslo (Norway)", "451 ## $aChristiania"),
        marc21("everest", "150 ## $aEverest, Mount"),
        marc21("college", "110 2# $aTrinity College"),
        marc21("renamed", "150 ## $aAeroplanes"),
        marc21("old", "150 ## $aCookery"),
        marc21("new", "150 ## $aCooking"),
        marc21("split", "150 ## $aNurses and nursing"),
        marc21("nurses", "150 ## $aNurses", "450 ## $aNurses and nursing"),
        marc21("nursing", "150 ## $aNursing"),
        marc21("gone", "150 ## $aPhlogiston"),
        marc21("n79000001", "003 DLC", "100 1# $aHamsun, K."),
        marc21("n79000002", "003 DLC", "100 1# $aHamsun, Knut,$d1859-1952"),
        record("sand", "200 #1 $aSand$bGeorge$f1804-1876", "400 #1 $aDupin$bAurore$f1804-1876"),
        record("gogol", "200 #1 $aGogol$bNicolas", "200 #1 $7ca$aГоголь$bНиколай"),
        record("chats", "250 ## $aChats", "450 ## $aChat domestique"),
        record("lyon", "106 ## $a000", "215 ## $aLyon", "415 ## $aLugdunum"),
        record("expo", "210 12 $aExposition$f1900", "410 12 $aFoire universelle"),
        record("11", "250 ## $aMatous"),
        record("12", "250 ## $aFélins"),
    )
    load(
        data,
        marc21("renamed", "150 ## $aFlying machines"),
        marc21("everest", "151 ## $aEverest, Mount (China and Nepal)"),
        marc21("old", "150 ## $aCookery", "682 ## $0new", status="x"),
        marc21("split", "150 ## $aNurses and nursing", "682 ## $0nurses$0nursing", status="s"),
        marc21("gone", "150 ## $aPhlogiston", status="d"),
        marc21("n79000001", "003 DLC", "100 1# $aHamsun, K.", "682 ## $0n79000002", status="x"),
        record("11", "835 ## $bFélins", label="dx"),
    )
    return data


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        (
            "100 1# $aGrig, Edvard,$d1843-1907,$ecomposer.$4cmp",
            f"100 1# $aGrieg, Edvard,$d1843-1907,$ecomposer.$4cmp{GRIEG}",
        ),
        (
            "700 1# $6880-01$iMusic:$aGrig, Edvard,$d1843-1907.$5XX",
            f"700 1# $6880-01$iMusic:$aGrieg, Edvard,$d1843-1907.$5XX{GRIEG}",
        ),
        ("700 1# $aGrieg, Edvard,$d1843-$ecomposer.", f"700 1# $aGrieg, Edvard,$d1843-1907,$ecomposer.{GRIEG}"),
        ("700 1# $aGrieg, Edvard,$d1843-", f"700 1# $aGrieg, Edvard,$d1843-1907.{GRIEG}"),
        ("700 1# $aGrieg, Edvard$d1843-1907", f"700 1# $aGrieg, Edvard$d1843-1907{GRIEG}"),
        ("600 10 $aGrig, Edvard,$d1843-1907$xHomes.", "600 10 $aGrieg, Edvard,$d1843-1907$xHomes."),
        ("700 0# $aJon Fosse,$eauthor.", "700 1# $aFosse, Jon,$d1959-$eauthor.$0<>fosse$1<>fosse#entity"),
        ("700 1# $aFosse, Jon Olav.", "700 1# $aFosse, Jon,$d1959-$0<>fosse$1<>fosse#entity"),
        ("700 1# $aSumner, Gordon M.", "700 0# $aSting$c(Musician)$0<>sting$1<>sting#entity"),
        ("700 1# $aMann, Paul Thomas,$d1875-1955.", "700 1# $aMann, Thomas,$d1875-1955.$0<>bare$1<>bare#entity"),
        ("730 02 $aYearbooks.", "730 42 $aThe Annals.$0<>hobbit$1<>hobbit#entity"),
        ("830 #0 $aYearbooks ;$v12.", "830 #4 $aThe Annals ;$v12.$0<>hobbit$1<>hobbit#entity"),
        ("650 #0 $aTension$xTrials$y1990.$9local", "650 #0 $aStress$xTesting$y1990.$9local"),
        ("650 #0 $aTension$vMaps.", "650 #0 $aStress$vMaps.$0<>stress-maps"),
        ("650 #0 $aAeroplanes.$0renamed", "650 #0 $aFlying machines.$0renamed$0<>renamed"),
        (
            "650 #0 $aEverest, Mount.$0everest",
            "651 #0 $aEverest, Mount (China and Nepal)$0everest$0<>everest$1<>everest#entity",
        ),
        ("650 #0 $aCookery.", "650 #0 $aCooking.$0<>new"),
        (f"650 #0 $aCookery.$0(XX)old$0{BASE}id/old", "650 #0 $aCooking.$0(XX)new$0<>new"),
        (
            "700 1# $aHamsun, K.$0(DLC)n  79000001$0http://id.loc.gov/authorities/names/n79000001",
            "700 1# $aHamsun, Knut,$d1859-1952.$0(DLC)n79000002$0http://id.loc.gov/authorities/names/n79000002"
            "$0<>n79000002$1<>n79000002#entity",
        ),
        (
            "700 1# $aDupin, Aurore,$d1804-1876,$eauthor.",
            "700 1# $aSand, George,$d1804-1876,$eauthor.$0<>sand$1<>sand#entity",
        ),
    ],
)
def test_marc_21_fields(data, field, expected):
    assert updated(data, MARC21 + field)[0] == [expected]


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("702 #0 $aDupin$bAurore$f1804-1876$4070$9x", "702 #1 $3sand$aSand$bGeorge$f1804-1876$4070$9x$R<>sand#entity"),
        ("700 #1 $3gogol$aГоголь$bНиколай", "700 #1 $3gogol$aГоголь$bНиколай$R<>gogol#entity"),
        ("606 ## $aChat domestique$xMœurs$yLugdunum$2local", "606 ## $3chats$aChats$xMœurs$3lyon$yLyon$2local"),
        ("606 ## $aChats$3chats$xMœurs", "606 ## $aChats$3chats$xMœurs"),
        ("606 ## $3elsewhere$912$aChat domestique", "606 ## $3elsewhere$912$aChats"),
        ("606 ## $311$aMatous$911", "606 ## $312$aFélins$912"),
        ("710 02 $aFoire universelle", "710 12 $3expo$aExposition$f1900$R<>expo#entity"),
        ("700 #1 $aGrig$bEdvard$f1843-1907$4230", "700 #1 $3grieg$aGrieg$bEdvard$f1843-1907$4230$R<>grieg#entity"),
    ],
)
def test_unimarc_fields(data, field, expected):
    assert updated(data, UNIMARC + field)[0] == [expected]


def test_a_title_follows_its_corrected_author(data):
    fields, changes = updated(data, MARC21 + "100 1# $aGrig, Edvard,$d1843-1907.\n240 10 $aPer Gynt")
    assert fields[1] == "240 10 $aPeer Gynt$0<>gynt$1<>gynt#entity"
    assert [change[:14] for change in changes] == ["rewritten: 100", "rewritten: 240"]


def test_a_record_that_omits_punctuation_gets_none(data):
    book = MARC21.replace("###4500", "#c#4500") + "700 1# $aGrieg, Edvard$d1843-$ecomposer"
    assert updated(data, book)[0] == [f"700 1# $aGrieg, Edvard$d1843-1907$ecomposer{GRIEG}"]


def test_fields_that_become_the_same_become_one(data):
    same = ["650 #0 $aStress.", "650 #4 $aTension.", "650 #0 $aTension$0(XX)1", "650 #0 $aIce.", "650 #0 $aIce."]
    fields, changes = updated(data, MARC21 + "\n".join(same))
    assert fields == ["650 #0 $aStress.$0<>stress$0(XX)1", "650 #4 $aStress.$0<>stress", *same[3:]]
    assert [each.partition(":")[0] for each in changes] == ["", "rewritten", "removed", "", ""]


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ("650 #0 $aNurses and nursing.$0split", "split into Nurses | Nursing"),
        ("650 #0 $aNurses and nursing.", "split into Nurses | Nursing"),
        ("650 #0 $aPhlogiston.$0gone", "deleted with no successor"),
        ("650 #0 $aPhlogiston.", "deleted with no successor"),
        ("650 #0 $aGlaciers.$0stress", "identifier is that of another heading"),
        ("700 1# $aGrieg, Edvard,$d1900-1950.", "other dates"),
        ("650 #0 $aIce$zChristiania.", "another form as a subdivision"),
        ("710 2# $aTrinity College.$bLibrary.$0college", "says more"),
    ],
)
def test_what_is_left_alone_is_reported(data, field, cause):
    fields, changes = updated(data, MARC21 + field)
    assert (fields, changes[-1].startswith("left alone"), cause in changes[-1]) == ([field], True, True)


def test_the_table_says_what_would_change(data):
    book = MARC21 + "650 #0 $aTension.\n650 #0 $aCooking."
    rows = table(run("link", "-", "--data", data, "--update-headings", input=book).stdout)
    assert list(rows[0])[-2:] == ["candidates", "change"]
    assert [row["change"] for row in rows] == [f"rewritten: 650 #0 $aStress.$0{BASE}id/stress", ""]


@pytest.mark.parametrize("to", ["mrc", "marcxml"])
def test_only_changed_records_are_written_and_a_second_run_has_none(data, tmp_path, to):
    books = f"{UNIMARC}606 ## $aRien\n\n{MARC21}500 ## $aA note.\n650 #0 $aTension."
    flags = "--data", data, "--update-headings", "--changed-only", "-o"
    run("link", "-", *flags, first := tmp_path / f"1.{to}", input=books)
    [book] = ldauth.read_records(first)
    assert [field.first("a") for field in book.fields[1:]] == ["A book", "A note.", "Stress."]
    done = run("link", first, *flags, second := tmp_path / f"2.{to}")
    assert (done.returncode, "0 records changed" in done.stderr, b"<record" in second.read_bytes()) == (0, True, False)
    assert second.read_bytes().endswith(b"</collection>\n") if to == "marcxml" else not second.read_bytes()


def test_triples_have_no_headings_to_update(data):
    done = run("link", "-", "--data", data, "--update-headings", "--to", "nt", "--bib-uri", "http://x/{id}", input="")
    assert (done.returncode, "--to mrc" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("authorities", "books"),
    [("unimarc-auth", "unimarc-bib/roubaix-koha-300.mrc"), ("world/folio-authorities.mrc", "world/folio-bibs.mrc.xz")],
)
def test_corpus_books_settle_in_one_run(corpus, tmp_path, authorities, books):
    ldauth.load(corpus / authorities, data := tmp_path / "data", base_uri=BASE)
    run("link", corpus / books, "--data", data, "--update-headings", "-o", first := tmp_path / "1.mrc")
    done = run("link", first, "--data", data, "--update-headings", "--changed-only", "--to", "mrc")
    assert (first.stat().st_size > 100_000, done.stdout) == (True, "")

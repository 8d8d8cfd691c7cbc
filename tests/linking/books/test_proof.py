"""A field changes only on proof. Each rule stands beside the nearest case where it must not hold."""

import pytest

import ldauth
from tests.linking.support import MARC21, UNIMARC, marc21, results, updated
from tests.support import BASE, load, record, run

SONATAS = "$aLindqvist, Arvid,$d1701-1760.$tSonatas,$mviola,"
SAYS_MORE, WITHIN, MAIN_HEADING = "says more", "lies within", "variant of a main heading"


def linked(key, entity=True):
    return f"$0<>{key}" + f"$1<>{key}#entity" * entity


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    load(
        data := tmp_path_factory.mktemp("proof"),
        marc21("1", "100 1# $aOakes, Ruth"),
        marc21("2", "100 1# $aPell, Ivor James,$d1950-", "400 1# $aPell, Jim"),
        marc21("3", "150 ## $aTide mills"),
        marc21("4", "151 ## $aAvon (Vestland)"),
        marc21("5", "110 2# $aNorth Institute", "410 2# $aNordinstitutt"),
        marc21("6", "150 ## $aPéché"),
        marc21("7", "100 1# $aMoor, Ada,$d1900-"),
        marc21("8", "100 1# $aStrand, Eva,$d1931-2019", "400 1# $aBrekke, Eva,$d1931-2019"),
        marc21("9", "150 ## $aBarges"),
        marc21("10", "150 ## $aCanal boats$zNorway"),
        marc21("11", "150 ## $aSluices", "750 #4 $aÉcluses"),
        marc21("12", "100 1# $aHale, Tom"),
        marc21("13", "100 1# $aHale, Tom,$d1940-"),
        marc21("14", "150 ## $aWeirs"),
        marc21("coded", "003 XxOne", "100 1# $aVik, Per,$d1920-1999"),
        marc21("flat", f"100 1# {SONATAS}$rE♭ major"),
        marc21("moved", f"100 1# {SONATAS}$nop. 3", "400 1# $aRoche, Paul,$d1690-1750.$tSonatas,$mviola,$nop. 9"),
        marc21("roche", "100 1# $aRoche, Paul,$d1690-1750", "400 1# $aLaroche, Paul,$d1690-1750"),
        marc21("ledger", "100 1# $aStrand, Eva,$d1931-2019.$tLedger", "400 1# $aBrekke, Eva,$d1931-2019.$tDaybook"),
        marc21("travels", "150 ## $aVoyages and travels", "450 ## $aTravel"),
        marc21("safety", "150 ## $aAccident prevention", "450 ## $aSafety", "780 #0 $xSafety measures"),
        marc21("norway", "151 ## $aNorway"),
        marc21("georgia", "151 ## $aGeorgia"),
        marc21("lanka", "151 ## $aSri Lanka", "451 ## $aCeylon", "781 #0 $zSri Lanka"),
        marc21("oslo", "151 ## $aOslo (Norway)", "451 ## $aChristiania", "781 #0 $zNorway$zOslo"),
        marc21("reports", "150 ## $aCase Reports", "450 ## $aCase studies", thesaurus="c", kind="f"),
        marc21("pumps-a", "150 ## $aPumps$2alpha", thesaurus="z"),
        marc21("pumps-b", "150 ## $aPumps$2beta", thesaurus="z"),
        marc21("faith", "035 ## $a(DE-588)4021158-7", "150 ## $aGlaube", "450 ## $aGläubigkeit", thesaurus="z"),
        marc21("motif", "150 ## $aFrau$gMotiv", thesaurus="z"),
        marc21("ruth", "130 #0 $aBibel$pRut", thesaurus="n"),
        marc21("kant", "100 1# $aKant, Immanuel$d1724-1804", thesaurus="n"),
        record("u1", "200 #1 $aMorel$bJean"),
        record("u2", "200 #1 $aRey$bAnne$f1950-....", "400 #1 $aRoy$bAnne$f1950-...."),
        record("u3", "250 ## $aTours du monde", "450 ## $aVoyages"),
        record("u4", "106 ## $a200", "250 ## $aBiographie", "450 ## $aVies"),
        record("u5", "210 02 $aInstitut du Nord", "410 02 $aInstitut nordique"),
    )
    load(
        data,
        marc21("9", "035 ## $z10", "150 ## $aBarges"),
        marc21("10", "150 ## $aCanal boats$zNorway", status="d"),
        marc21("14", "150 ## $aWeirs", status="d"),
    )
    return data


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        # Rule 1.
        ("700 1# $aPell, Jim.", f"700 1# $aPell, Ivor James,$d1950-{linked(2)}"),
        ("700 1# $aPell, Jim,$d1950-", f"700 1# $aPell, Ivor James,$d1950-{linked(2)}"),
        ("650 #0 $aCanal boats$zNorway.$910", "650 #0 $aBarges.$99$0<>9"),
        ("650 #0 $aCanal boats$zNorway.$99", "650 #0 $aBarges.$99$0<>9"),
        # Rule 2.
        ("700 1# $aPell, Ivor.$92", f"700 1# $aPell, Ivor James,$d1950-$92{linked(2)}"),
        ("700 1# $aVik, Per.$0(XxOne)coded", f"700 1# $aVik, Per,$d1920-1999.$0(XxOne)coded{linked('coded')}"),
        ("700 0# $aOakes Ruth.$91", f"700 1# $aOakes, Ruth.$91{linked(1)}"),
        # A name reaches its titles and units, which gain no link.
        ("700 12 $aBrekke, Eva,$d1931-$tWinter.$lFrench.", "700 12 $aStrand, Eva,$d1931-2019.$tWinter.$lFrench."),
        ("800 1# $aBrekke, Eva,$d1931-2019.$tTales ;$v2.", "800 1# $aStrand, Eva,$d1931-2019.$tTales ;$v2."),
        ("600 10 $aBrekke, Eva,$d1931-2019.$tWinter$xSources.", "600 10 $aStrand, Eva,$d1931-2019.$tWinter$xSources."),
        ("710 2# $aNordinstitutt.$bLibrary.$bMaps.", "710 2# $aNorth Institute.$bLibrary.$bMaps."),
        ("710 2# $aNordinstitutt.$bLibrary.$95", "710 2# $aNorth Institute.$bLibrary.$95"),
        ("610 10 $aCeylon.$bNavy.", "610 10 $aSri Lanka.$bNavy."),
        # What governs a subdivision.
        ("650 #0 $aIce$xSafety.", "650 #0 $aIce$xSafety measures."),
        ("650 #0 $aIce$zCeylon.", "650 #0 $aIce$zSri Lanka."),
        ("650 #0 $aIce$zChristiania.", "650 #0 $aIce$zNorway$zOslo."),
        ("650 #0 $aIce$zNorway$zOslo.", "650 #0 $aIce$zNorway$zOslo."),
        ("650 #0 $aIce$xTravel.$0<>travels", "650 #0 $aIce$xVoyages and travels.$0<>travels"),
        ("650 ## $aIce$vCase studies.", "650 ## $aIce$vCase Reports."),
        ("650 ## $aIce$vCase studies.$0http://id.loc.gov/authorities/subjects/sh85063978", None),
        # Our own URIs.
        ("650 #0 $aTide mills.$0<>14$93", "650 #0 $aTide mills.$0<>3$93"),
        ("650 #0 $aTide mills.$0<>never$1<>never#entity", "650 #0 $aTide mills.$0<>3"),
        (f"700 1# $aHale, Tom.{linked(13)}$912", f"700 1# $aHale, Tom.{linked(12)}$912"),
        # The thesaurus in a heading's $2.
        ("650 #7 $aPumps$2BETA", "650 #7 $aPumps$2BETA$0<>pumps-b"),
        ("650 #7 $aPumps$2gamma", None),
        # Subject chains keep their tag and indicators, and take no punctuation.
        ("689 12 $Ds$0(DE-588)4021158-7$2gnd$aGläubigkeit", "689 12 $Ds$0(DE-588)4021158-7$2gnd$aGlaube$0<>faith"),
        ("689 00 $Ds$gMotiv$2gnd$aFrau$9g:Motiv", "689 00 $Ds$gMotiv$2gnd$aFrau$9g:Motiv$0<>motif"),
        ("689 01 $Du$aBibel$2gnd$tBibel$pRut", f"689 01 $Du$aBibel$2gnd$tBibel$pRut{linked('ruth')}"),
        ("689 30 $Dp$aKant, Immanuel$d1724-", f"689 30 $Dp$aKant, Immanuel$d1724-1804{linked('kant')}"),
        ("689 00 $Dp$aGlaube", None),
        ("689 ## $aGlaube", None),
    ],
)
def test_marc_21_fields_with_proof(data, field, expected):
    assert updated(data, MARC21 + field)[0] == [expected or field]


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("700 #1 $3u2$aRey$bAnne$f19..-....", "700 #1 $3u2$aRey$bAnne$f1950-....$R<>u2#entity"),
        ("606 ## $aMarins$xVies", "606 ## $aMarins$3u4$xBiographie"),
        ("606 ## $aMarins$3u3$xVoyages", "606 ## $aMarins$3u3$xTours du monde"),
        ("711 02 $3u5$aInstitut nordique$bMusée$4070", "711 02 $3u5$aInstitut du Nord$bMusée$4070"),
        ("604 ## $aRoy, Anne (1950-....)$tHiver", "604 ## $aRey, Anne (1950-....)$tHiver"),
    ],
)
def test_unimarc_fields_with_proof(data, field, expected):
    assert updated(data, UNIMARC + field)[0] == [expected]


@pytest.mark.parametrize("rewrites", [True, False])
@pytest.mark.parametrize(
    ("book", "field", "cause"),
    [
        (MARC21, "100 1# $aOakes, Ruth$c(Potter)$91", SAYS_MORE),
        (MARC21, "100 1# $aOakes, Ruth,$d1801-1870.$91", SAYS_MORE),
        (MARC21, "100 1# $aOakes, Ruth,$cJr.$91", SAYS_MORE),
        (MARC21, "100 1# $aRuth, Oakes.$91", SAYS_MORE),
        (MARC21, "100 1# $aPell, I. K.$92", SAYS_MORE),
        (MARC21, "100 1# $aMoor, Ada,$d1900-1980.", SAYS_MORE),
        (MARC21, "650 #0 $aTide mills in art.$93", SAYS_MORE),
        (MARC21, "650 #0 $aPêche.$96", SAYS_MORE),
        (MARC21, "651 #0 $aAvon River (Vestland)$94", SAYS_MORE),
        (MARC21, "710 2# $aNorth Institute (Vestland)$95", SAYS_MORE),
        (MARC21, "650 #0 $aTide mills in art$zCeylon.$93", SAYS_MORE),
        (MARC21, "650 #0 $aCanal boats of old$zNorway.$910", SAYS_MORE),
        (MARC21, "650 #4 $aÉcluses.", "only the record's equivalent"),
        (MARC21, "700 1# $aVik, Per.$0(XxTwo)coded", "only like"),
        (MARC21, "700 0# $aOakes Ruth.", "only like"),
        (MARC21, f"700 12 {SONATAS}$rE major.$0flat", "another heading"),
        (MARC21, "700 1# $aHale, Tom.$0(XX)13$912", "names record 12"),
        (MARC21, "650 #0 $aWeirs.$0(XxOther)77$914", "deleted"),
        (MARC21, "650 #0 $aIce$xTravel.", MAIN_HEADING),
        (MARC21, "650 #0 $aIce$vSafety.", None),
        (MARC21, "650 #0 $aVoyages and travels$xTravel.$0<>travels", MAIN_HEADING),
        (MARC21, "650 #0 $aIce$zNorway$zCeylon.", WITHIN),
        (MARC21, "651 #0 $aAmerica$zGeorgia.", WITHIN),
        (MARC21, "700 12 $aBrekke, Eva,$d1801-1870.$tWinter.", None),
        (MARC21, "710 2# $aNordinstitutt Bergen.$bLibrary.", None),
        (UNIMARC, "700 #1 $3u1$aMorel$bJean$cfils$f1801-1870$4070", SAYS_MORE),
        (UNIMARC, "606 ## $aMarins$xVoyages", MAIN_HEADING),
    ],
)
def test_without_proof_a_field_is_left_exactly_as_it_was(data, book, field, cause, rewrites):
    fields, changes = updated(data, book + field, rewrites=rewrites)
    assert fields == [field]
    assert [cause in each for each in changes if each.startswith("left alone")] == [True] * bool(cause)


@pytest.mark.parametrize(
    "fields",
    [
        ["650 #0 $aTide mills.$93$0<>3", "650 #0 $aTide mills in art.$93"],
        [f"700 12 {SONATAS}$rE major.", f"700 12 {SONATAS}$rE♭ major.{linked('flat')}"],
    ],
)
def test_a_field_that_is_only_like_another_is_not_removed(data, fields):
    assert updated(data, MARC21 + "\n".join(fields))[0] == fields


def test_twins_with_different_numbers_both_stay(data):
    fields, _ = updated(data, f"{MARC21}700 1# $aPell, Jim.$0(XxOther)1\n700 1# $aPell, Jim.$0(XxOther)2")
    assert fields == [f"700 1# $aPell, Ivor James,$d1950-$0(XxOther){number}{linked(2)}" for number in (1, 2)]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (
            ["100 1# $aBrekke, Eva,$d1931-2019.", "240 10 $aDaybook"],
            [f"100 1# $aStrand, Eva,$d1931-2019.{linked(8)}", f"240 10 $aLedger{linked('ledger')}"],
        ),
        (
            ["100 1# $aRoche, Paul,$d1690-1750.", "240 10 $aSonatas,$mviola,$nop. 9"],
            [f"100 1# $aRoche, Paul,$d1690-1750.{linked('roche')}", "240 10 $aSonatas,$mviola,$nop. 9"],
        ),
        (["100 1# $aRoche, Paul,$d1690-", "240 10 $aSonatas,$mviola,$nop. 9"], None),
    ],
)
def test_an_author_and_a_uniform_title_are_one_access_point(data, fields, expected):
    assert updated(data, MARC21 + "\n".join(fields))[0] == (expected or fields)


def dated(codes, *fields):
    return "\n".join([MARC21.replace("245", f"008 200101{codes}{'#' * 25}\n245").strip(), *fields])


@pytest.mark.parametrize(
    ("book", "status"),
    [
        (dated("s1949####", "100 1# $aPell, Jim."), "conflict"),
        (dated("s1949####", "700 1# $aPell, Ivor James,$d1950-$92"), "conflict"),
        (dated("s194u####", "700 1# $aPell, Ivor James."), "conflict"),
        (MARC21 + "260 ## $c[1949?]\n100 1# $aPell, Jim.", "conflict"),
        (UNIMARC + "100 ## $a20240101d1949####m##y0frey50######ba\n700 #1 $3u2$aRey$bAnne", "conflict"),
        (dated("s1950####", "100 1# $aPell, Jim."), "linked"),
        (dated("s19uu####", "100 1# $aPell, Jim."), "linked"),
        (dated("r19491990", "700 1# $aPell, Jim."), "linked"),
        (dated("c19009999", "700 1# $aPell, Jim."), "linked"),
        (dated("s1949####", "264 #4 $c©2001", "700 1# $aPell, Jim."), "linked"),
        (dated("s1949####", "700 1# $aPell, Jim,$eformer owner."), "linked"),
        (dated("s1949####", "700 1# $aPell, Jim.$5XX"), "linked"),
        (MARC21 + "260 ## $c1900-\n700 1# $aPell, Jim.", "linked"),
        (UNIMARC + "210 ## $d1949\n702 #1 $3u2$aRey$bAnne$4390", "linked"),
    ],
)
def test_nobody_made_a_book_before_they_were_born(data, book, status):
    assert [each.match.status for each in results(data, book)] == [status]


def test_a_place_within_another_is_no_subject_by_its_name_alone(data):
    book = MARC21 + "650 #0 $aIce$zNorway$zGeorgia.\n650 #0 $aIce$zNorway$zOslo."
    done = run("link", "-", "--data", data, "--to", "nt", "--bib-uri", "http://x.org/{id}", input=book)
    assert [line.split()[2] for line in done.stdout.splitlines()] == [f"<{BASE}id/{key}>" for key in ("norway", "oslo")]


def test_what_is_passed_over_or_changed_besides_is_told_once(data, tmp_path):
    book = UNIMARC + "100 ## $a20240101d2001####m##y0frey0103####ba\n610 ## $aLibre\n610 ## $aMot\n686 ## $a12\n\n"
    chain = MARC21 + "689 00 $Ds$aGlaube\n689 0# $5XX\n689 ## $aLocal\n880 1# $6100-01$aПелл\n880 10 $6245-02$aКнига"
    done = run("link", "-", "--data", data, "-o", output := tmp_path / "out.mrc", input=book * 2 + chain)
    assert "these fields: 610 (4), 689 (1), 880 (1)." in done.stderr
    assert done.stderr.count("field 100 now says so. This applies to 2 records.") == 1
    assert next(iter(ldauth.read_records(output))).first("100").first("a")[26:30] == "50  "

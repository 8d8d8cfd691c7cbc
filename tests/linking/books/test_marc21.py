"""What a MARC 21 field may be linked to, and what it is given."""

import pytest

from ldauth.catalog import Catalog
from ldauth.linking.reconciliation import reconcile
from tests.linking.support import MARC21, UNIMARC, marc21, results, updated
from tests.support import BASE, load, record, run


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    subject, subdivision = {"uses": "bab"}, {"kind": "d", "uses": "bbb"}
    load(
        data := tmp_path_factory.mktemp("marc21"),
        marc21("stress", "150 ## $aStress", "450 ## $aTension", **subject),
        marc21("mesh-fever", "150 ## $aFever", thesaurus="c", **subject),
        marc21("fever", "150 ## $aFever", **subject),
        marc21("stress-testing", "150 ## $aStress$xTesting", **subject),
        marc21("own", "150 ## $aAlgebra", thesaurus="z", **subject),
        marc21("research", "150 ## $aResearch", **subject),
        marc21("research-sub", "180 ## $xResearch", **subdivision),
        marc21("maps-sub", "185 ## $vMaps", **subdivision),
        marc21("diaries", "150 ## $aDiaries", **subject),
        marc21("norway", "151 ## $aNorway"),
        marc21("brown", "100 1# $aBrown, David", shared="b"),
        marc21("pen-name", "100 1# $aEllery, Quentin", uses="abb"),
        marc21("grieg", "100 1# $aGrieg, Edvard,$d1843-1907", "400 1# $aGrieg, E."),
        marc21("gynt", "100 1# $aGrieg, Edvard,$d1843-1907.$tPeer Gynt"),
        marc21("sonatas", "100 1# $aGrieg, Edvard,$d1843-1907.$tSonatas"),
        marc21("songs", "130 #0 $aSongs"),
        marc21("coded", "100 1# $aLund, Kirsten", "046 ## $f1931"),
        *(marc21(f"berg{year}", f"100 1# $aBerg, Johan,$d{year}-{year + 70}") for year in range(1700, 1850)),
        record("chats", "152 ## $brameau", "250 ## $aChats"),
        record("dupont", "120 ## $aub", "200 #1 $aDupont$bJean"),
        record("label", "106 ## $a1", "210 02 $aDisques Lyre"),
    )
    return data


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("650 #0 $aStress.", "linked stress"),
        ("650 #4 $aStress.", "linked stress"),
        ("650 #7 $aStress.$2lcsh", "linked stress"),
        ("650 #2 $aStress.", "unmatched"),
        ("650 #7 $aStress.$2gnd", "unmatched"),
        (f"650 #2 $aStress.$0{BASE}id/stress", "conflict stress"),
        ("650 #0 $aAlgebra.", "unmatched"),
        ("650 #7 $aAlgebra.$2local", "linked own"),
        ("650 #2 $aFever.", "linked mesh-fever"),
        ("650 #0 $aFever.", "linked fever"),
        ("650 #4 $aFever.", "ambiguous mesh-fever fever"),
        ("655 #7 $aDiaries.$2lcgft", "unmatched"),
        ("655 #4 $aDiaries.", "conflict diaries"),
        ("650 #0 $aResearch.", "linked research"),
        ("650 #0 $aMaps.", "conflict maps-sub"),
        ("650 #0 $aTension$xResearch.", "linked stress, linked research-sub"),
        ("650 #0 $aStress$xTesting$zNorway$vMaps.", "linked stress-testing, linked norway, linked maps-sub"),
        ("650 #2 $aFever$xResearch.", "linked mesh-fever"),
        ("710 1# $aNorway.", "linked norway"),
        ("700 1# $aBrown, David.", "ambiguous brown"),
        ("700 1# $aBrown, David.$0brown", "ambiguous brown"),
        ("700 1# $aEllery, Quentin.", "linked pen-name"),
        ("600 10 $aEllery, Quentin.", "conflict pen-name"),
        ("700 1# $aGrieg, Edvard,$d1843-", "linked grieg"),
        ("700 1# $aBerg, Johan,$d1840-", "linked berg1840"),
        ("700 1# $aGrieg, E.$q(Edvard),$d1843-1907.", "suggested grieg"),
        ("700 1# $aGrieg, E. H.,$d1843-1907.", "suggested grieg"),
        ("700 1# $aGrieg, E.", "unmatched"),
        ("700 1# $aEdvard, Grieg.", "unmatched"),
        ("700 1# $aLund, Kirsten,$d1931-", "suggested coded"),
        ("700 1# $aLund, Kirsten,$d1975-", "conflict coded"),
        ("100 1# $aGrieg, Edvard,$d1843-1907.\n240 10 $aSongs", "linked grieg, unmatched"),
        ("100 1# $aGrieg, Edvard,$d1843-1907.\n240 10 $aSonatas,$nno. 3", "linked grieg, unmatched"),
    ],
)
def test_statuses(data, field, expected):
    found = results(data, MARC21 + field)
    assert (
        ", ".join(" ".join([each.match.status, *(c.key for c in each.match.candidates)]) for each in found) == expected
    )


@pytest.mark.parametrize(
    ("field", "status"),
    [
        ("606 ## $aChats$2rameau", "linked"),
        ("606 ## $aChats", "linked"),
        ("606 ## $aChats$2fmesh", "unmatched"),
        ("700 #1 $aDupont$bJean", "ambiguous"),
        ("712 02 $aDisques Lyre", "linked"),
        ("601 02 $aDisques Lyre", "conflict"),
    ],
)
def test_unimarc_has_the_same_rules(data, field, status):
    assert [each.match.status for each in results(data, UNIMARC + field)] == [status]


def test_only_a_whole_field_gets_a_number(data):
    fields = [
        "100 1# $aGrieg, Edvard,$d1843-1907.",
        "240 10 $aPeer Gynt.$lEnglish",
        "650 #0 $aStress$xTesting.",
        "650 #0 $aStress$xResearch.",
        "650 #0 $aGlaciers$vMaps.",
        "651 #0 $aNorway$xResearch.",
    ]
    expected = [f"{fields[0]}$0<>grieg$1<>grieg#entity", fields[1], f"{fields[2]}$0<>stress-testing", *fields[3:]]
    assert updated(data, MARC21 + "\n".join(fields))[0] == expected


def test_a_book_is_not_about_its_form(data):
    book = MARC21 + "650 #0 $aGlaciers$zNorway$vMaps.\n655 #4 $aAtlases$xResearch."
    done = run("link", "-", "--data", data, "--to", "nt", "--bib-uri", "http://x.org/{id}", input=book)
    assert done.stdout.splitlines() == [
        f"<http://x.org/B2> <http://purl.org/dc/terms/subject> <{BASE}id/norway> .",
        f"<http://x.org/B2> <http://schema.org/genre> <{BASE}id/maps-sub> .",
    ]


@pytest.mark.parametrize(
    ("text", "key", "is_match"),
    [("David Brown", "brown", False), ("Research", "research", True), ("Edvard, Grieg", "grieg", False)],
)
def test_reconciliation_has_the_same_rules(data, text, key, is_match):
    with Catalog(data) as catalog:
        first = reconcile(catalog, text, [], {})[0]
    assert (first.stored.key, first.is_match) == (key, is_match)

import pytest

import ldauth
from ldauth.authority import Policy, read_authority
from ldauth.authority.dates import coded_date
from ldauth.marc import Record
from ldauth.profiles import profiles_for
from ldauth.text.addresses import web_address
from tests.support import record, source


def authority(*fields, **options):
    return read_authority(next(ldauth.read_records(source(record("1", *fields, **options)))), Policy())


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("200 #1 $aWalter$bBruno$cmusicien$f1876-1962", "Walter, Bruno (1876-1962 ; musicien)"),
        ("200 #0 $aLouis$dXIV$f1638-1715$croi de France", "Louis XIV (roi de France ; 1638-1715)"),
        ("200 #1 $aHorne,$bDonald,$f1921-", "Horne, Donald (1921-)"),
        ("200 #1 $aBohier$b, Nicolas $f<1469-1539>", "Bohier, Nicolas (1469-1539)"),
        ("200 #0 $aDino $b: del Mugello", "Dino : del Mugello"),
        ("200 #1 $aEliot,$bT. S.$g(Thomas Stearns),$f1888-1965.", "Eliot, T. S. (Thomas Stearns) (1888-1965)"),
        ("200 #1 $5e$aSand$7ba0yba0y$bGeorge$4070$a", "Sand, George"),
        ("210 02 $aBrunel University.$bEducation Liaison Centre", "Brunel University. Education Liaison Centre"),
        ("210 12 $aName$d3$eAnn Arbor$f1956", "Name (3 ; 1956 ; Ann Arbor)"),
        ("210 12 $aName$d(3rd :$f1956 :$eAnn Arbor)", "Name (3rd : 1956 : Ann Arbor)"),
        ("215 ## $aAlgérie$z1954-1962 (Guerre d'Algérie)", "Algérie -- 1954-1962 (Guerre d'Algérie)"),
        ("230 ## $aBible.$mEnglish.$qAuthorized.$iSelections", "Bible. English. Authorized. Selections"),
        ("230 ## $aIndia Song$nfilm", "India Song (film)"),
        ("240 ## $aApollinaire$bGuillaume$f1880-1918$tAlcools", "Apollinaire, Guillaume (1880-1918). Alcools"),
        ("240 ## $1215##$aFrance.$1230##$a Bulletin officiel", "France. Bulletin officiel"),
        (
            "245 ## $1200#1$aShakespeare,$bWilliam,$f1564-1616.$12350#$aWorks.$mRussian",
            "Shakespeare, William (1564-1616). Works. Russian",
        ),
        ("219 ## $aVolga$hriver", "Volga. river"),
    ],
)
def test_labels(field, label):
    assert authority(field).headings[0].label == label


@pytest.mark.parametrize(
    "text", ["\x98Les \x9carts", "\x88Les \x89arts", "Les @arts", "<<Les >>arts", "[Les] arts", "Les |arts"]
)
def test_non_sorting_words_stay_in_the_label_and_leave_the_sort_key(text):
    heading = authority(f"230 ## $a{text}").headings[0]
    assert (heading.label, heading.sort) == ("Les arts", "arts")


@pytest.mark.parametrize(
    ("control", "text", "tag"),
    [
        ("", "Tolstoï", "fr"),
        ("$8freger", "Tolstoi", "de"),
        ("$8fre|||", "Толстой", "und-Cyrl"),
        ("$8frerus", "Толстой", "ru"),
        ("$8fregre", "Platon", "el-Latn"),
        ("$7ba0yba0y", "鲁迅", "und-Hani"),
        ("$8frejpn", "漱石", "ja"),
        ("", "α-Amylase", "fr"),
    ],
)
def test_language_tags_follow_the_real_script(control, text, tag):
    assert authority("200 #1 $aName", f"400 #1 {control}$a{text}").variants[0].language == tag


@pytest.mark.parametrize(
    "coded",
    [
        "19750103afrey50######ba0",
        "19750103afrey50#ba0",
        "20121025##############frey50#######",
        "197501033afrey50######ba0",
    ],
)
def test_the_language_is_found_in_each_layout_of_100(coded):
    assert authority(f"100 ## $a{coded}", "200 #1 $aName").language == "fr"


@pytest.mark.parametrize(
    ("coded", "date"),
    [
        (" 18210113 ", "1821-01-13"),
        (" 182101   ", "1821-01"),
        (" 18210231 ", "1821-02"),
        ("d1922", "1922"),
        ("-0460     ", "-0459"),
        (" 19..     ", ""),
        (" 1430    ?", ""),
    ],
)
def test_dates_claim_no_more_than_is_known(coded, date):
    assert coded_date(coded) == date


@pytest.mark.parametrize(
    ("value", "code", "uri"),
    [
        ("0000 0001 2166 6379", "isni", "http://isni.org/isni/0000000121666379"),
        ("0000 0001 2166 6370", "isni", ""),
        ("0000000218250097", "ORCID", "https://orcid.org/0000-0002-1825-0097"),
        ("FRBNF138761797", "", "http://data.bnf.fr/ark:/12148/cb13876179d"),
        ("FRBNF138761790", "", ""),
        ("https://catalogue.bnf.fr/ark:/12148/cb11862410t", "", "http://data.bnf.fr/ark:/12148/cb11862410t"),
        ("(Sudoc)02787916X", "", "http://www.idref.fr/02787916X/id"),
        ("(DLC)n  80079447", "", "http://id.loc.gov/authorities/names/n80079447"),
        ("https://www.wikidata.org/wiki/Q90", "", "http://www.wikidata.org/entity/Q90"),
        ("https://ror.org/03yrm5c26", "", "https://ror.org/03yrm5c26"),
    ],
)
def test_identifiers(value, code, uri):
    assert profiles_for().systems.canonical(value, code) == uri


def test_only_web_addresses_become_uris():
    assert web_address("javascript:alert(1)") == ""
    assert web_address('www.example.org/a b/../"é>?') == "http://www.example.org/%22%C3%A9%3E"


def test_labels_are_idrefs_own_display_forms(corpus):
    right = []
    for each in ldauth.read_records(corpus / "unimarc-auth" / "idref-sample.xml"):
        displayed = {field.first("a") for field in each.tagged("900", "910", "915", "930", "940")}
        bare = Record(each.leader, [field for field in each.fields if field.tag[0] != "9"])
        right += [heading.label in displayed for heading in read_authority(bare, Policy()).headings]
    assert len(right) > 400
    assert sum(right) / len(right) >= 0.99

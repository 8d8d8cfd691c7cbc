"""Labels from many agencies' ways of writing a heading."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ldauth
from ldauth.authority import Kind, Policy, read_authority
from ldauth.marc import Field, Record
from tests.support import record, source

UNIMARC, MARC21 = "00000nx   2200000   450 ", "00000nz  a2200000n  4500"


def read(leader, *fields, number="1"):
    made = [Field(each[:3], each[4:].replace("$", "\x1f")) for each in fields]
    return read_authority(Record(leader, [Field("001", number), *made]), Policy())


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("200  1$aPerse$bSaint John$f(1887-1975) -$xΚριτική", "Perse, Saint John (1887-1975) -- Κριτική"),
        ("210 02$aAmuay -$xΙστορία", "Amuay -- Ιστορία"),
        ("200  1$aPopa$bVasko$f(1922- )", "Popa, Vasko (1922-)"),
        ("200  1$aPopa$bVasko$f1922-$xPoésie", "Popa, Vasko (1922-) -- Poésie"),
        ("200  0$aYunus Emre$f(θ. 1320;)", "Yunus Emre (θ. 1320;)"),
        ("200  0$aΑλέξανδρος$f(356-323) στη λογοτεχνία", "Αλέξανδρος (356-323) στη λογοτεχνία"),
    ],
)
def test_stored_brackets_and_dashes_are_not_doubled(field, label):
    assert read(UNIMARC, field).headings[0].label == label


@pytest.mark.parametrize(
    ("field", "label"),
    [
        ("100 1 $aGoethe, Johann Wolfgang von$d1749-1832", "Goethe, Johann Wolfgang von, 1749-1832"),
        ("100 1 $aGoethe, J. W.$d1749-1832$tFaust$n2", "Goethe, J. W., 1749-1832. Faust, 2"),
        ("100 0 $aFriedrich$bII.$cPreußen, König$d1712-1786", "Friedrich II., Preußen, König, 1712-1786"),
        ("110 2 $aUniversität Kiel$bInstitut$gKiel", "Universität Kiel. Institut (Kiel)"),
        ("111 2 $aBibliothekartag$n3.$d1902$cJena", "Bibliothekartag (3. : 1902 : Jena)"),
        ("150   $aBank$gMöbel", "Bank (Möbel)"),
        ("110 2 $aBodleian Library.$kManuscript.$nOpp. 585", "Bodleian Library. Manuscript. Opp. 585"),
        ("100 1 $aEliot, T. S.$q(Thomas Stearns),$d1888-1965", "Eliot, T. S. (Thomas Stearns), 1888-1965"),
    ],
)
def test_marc_21_gets_punctuation_only_where_it_stores_none(field, label):
    assert read(MARC21, field).headings[0].label == label


@pytest.mark.parametrize(
    ("leader", "field", "label", "sort"),
    [
        (UNIMARC, "230   $a#Το\t σπίτι", "Το σπίτι", "σπίτι"),
        (UNIMARC, "230   $a#L'\thistoire", "L'histoire", "histoire"),
        (UNIMARC, "250   $aC# (Γλώσσα)", "C# (Γλώσσα)", "C# (Γλώσσα)"),
        (MARC21, "100 1 $a<<ze >>Žerotína, Karel", "ze Žerotína, Karel", "Žerotína, Karel"),
        (MARC21, "130  0$a\x98Die\x9c Räuber", "Die Räuber", "Räuber"),
        (MARC21, "130  4$aThe Times", "The Times", "Times"),
        (MARC21, "130  4$aHē Kainē", "Hē Kainē", "Kainē"),  # The format counts the macron.
    ],
)
def test_non_sorting_marks_never_show_and_filing_skips_their_words(leader, field, label, sort):
    authority = read(leader, field)
    assert (authority.headings[0].label, authority.headings[0].sort) == (label, sort)
    assert not set("<\t\x98") & set(authority.entity.name)


def balances(text):
    opened = []
    for character in text:
        if character in "([":
            opened.append(character)
        elif character in ")]" and (not opened or opened.pop() + character not in ("()", "[]")):
            return False
    return not opened


BALANCED = st.recursive(
    st.lists(st.sampled_from(["Name", "1900", "-", " ", " -", ",", " :", ";", ".", "\0", "\0"]), max_size=4).map(
        "".join
    ),
    lambda inner: st.tuples(inner, st.sampled_from(["({})", "[{}]", "{}"]), inner, inner).map(
        lambda parts: parts[0] + parts[1].format(parts[2]) + parts[3]
    ),
    max_leaves=6,
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    BALANCED,
    st.lists(st.sampled_from("bcdefgnqtxz"), min_size=30, max_size=30),
    st.sampled_from([(UNIMARC, each) for each in ("200", "210", "230", "240")] + [(MARC21, "100"), (MARC21, "111")]),
)
def test_a_labels_brackets_balance_whenever_its_fields_do(text, codes, heading):
    first, *parts = text.split("\0")
    if heading[1] == "111":
        codes = [code.replace("e", "c") for code in codes]
    elif heading[1] == "100":  # There $e is a role, which is no part of the label.
        codes = [code.replace("e", "d") for code in codes]
    field = f"{heading[1]} 11$aName{first}" + "".join(
        f"${code}{part}" for code, part in zip(codes, parts, strict=False)
    )
    assert balances(field)
    assert balances(read(heading[0], field).headings[0].label)


def test_national_subfields_and_tags():
    belarusian = read(UNIMARC, "250   $aПРИМИТИВИЗМ$mих1", "430   $aБиблия$mрусский", number="BY-NLB-ar1")
    assert [form.label for form in belarusian.headings + belarusian.variants] == ["ПРИМИТИВИЗМ", "Библия. русский"]
    assert read(UNIMARC, "225   $aPapers", number="GR-AtEVE-A1").headings[0].kind is Kind.TITLE
    assert read(UNIMARC, "225   $aPapers").headings[0].kind is Kind.OTHER


def test_comarc_keeps_its_languages_in_subfields():
    authority = read(
        UNIMARC,
        "100   $bc$csrp$gcb",
        "102   $ausa$axxx",
        "200  1$7ba$aKing$bStephen",
        "200  1$7cb$aКинг$bСтивен",
        "400  1$9gre$aΚινγκ",
    )
    forms = [(form.label, form.language) for form in authority.headings + authority.variants]
    assert forms == [("Кинг, Стивен", "sr"), ("King, Stephen", "und-Latn"), ("Κινγκ", "el")]
    assert (authority.provisional, authority.entity.countries) == (True, ["US"])


def test_a_main_heading_takes_the_plain_language_of_cataloguing():
    [greek] = ldauth.read_records(source(record("1", "200 #1 $aOsborne$bLucy", language="gre")))
    assert read_authority(greek, Policy()).headings[0].language == "el"
    assert read(MARC21, "040   $beng", "100 0 $a魯迅").headings[0].language == "en"


@pytest.mark.parametrize(
    ("leader", "fields", "tag"),
    [
        (MARC21, ["750  6$aFroid"], "fr"),
        (MARC21, ["750  7$aFroid$2ram"], "fr"),
        (MARC21, ["750  7$aKylmyys$2yso/fin"], "fi"),
        (MARC21, ["750  7$aKälte$2unknown"], ""),
        (MARC21, ["750  4$aKälte"], ""),
        (MARC21, ["750  4$aХолод"], "und-Cyrl"),
        (MARC21, ["750  4$aХолод$9L:rus"], "ru"),
        (MARC21, ["003 CaOONL", "750  4$aFroid"], "fr"),
        (MARC21, ["003 CZ PrNK", "750  7$achlad$2czenas"], "cs"),
        (UNIMARC, ["750   $aKälte"], ""),
        (UNIMARC, ["750   $8eng|||$aKälte"], ""),
        (UNIMARC, ["750   $8engger$aKälte"], "de"),
        (UNIMARC, ["750   $2rameau$aFroid"], "fr"),
    ],
)
def test_an_equivalent_never_falls_back_on_the_language_of_cataloguing(leader, fields, tag):
    own = ["040   $beng", "150   $aCold"] if leader is MARC21 else ["100   $a20200101aengy50      ba0", "250   $aCold"]
    assert read(leader, *own, *fields).links[0].heading.language == tag

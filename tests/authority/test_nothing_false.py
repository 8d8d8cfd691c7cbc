"""Records that invite a false statement, each beside the nearest one that does not."""

import io
import json

import pytest
from rdflib import OWL, RDFS, SKOS, Literal, Namespace, URIRef

import ldauth
from ldauth.authority import Policy, read_authority
from ldauth.marc import to_iso2709
from tests.support import BASE, graph_of, load, record, run, source

ID, LD, SCHEMA = Namespace(f"{BASE}id/"), Namespace(f"{BASE}vocab#"), Namespace("http://schema.org/")
LCSH = "http://id.loc.gov/authorities/subjects/sh"


def marc21(*fields, number="A", language="ger", label="nz"):
    head = [f"LDR 00000{label}##a2200000n##4500", f"001 {number}", "008 200101n||aznnnaabn###########|#aaa####|c"]
    return "\n".join([*head, f"040 ## $aXX$b{language}", *fields]) + "\n\n"


def read(text, **policy):
    [only] = ldauth.read_records(source(text))
    return read_authority(only, Policy(**policy))


def person(dates, *fields):
    return marc21(f"100 1# $aLind, Eva$d{dates}", *fields)


@pytest.mark.parametrize(
    ("text", "dates", "is_reported"),
    [
        (person("1951-", "548 ## $a1951-$4datl", "548 ## $a02.03.1051-$4datx"), ("1951", ""), True),
        (person("1951-", "548 ## $a1951-$4datl", "548 ## $a02.03.1951-$4datx"), ("1951-03-02", ""), False),
        (person("1951-", "046 ## $f1951-03-04", "548 ## $a02.03.1951-$4datx"), ("1951-03", ""), True),
        (person("1851-1920", "046 ## $f1852$g1920-01-05"), ("", "1920-01-05"), True),
        (person("1851-", "046 ## $g1790"), ("1851", ""), True),
        (person("384-322 B.C.", "046 ## $f-0383$g-0321"), ("-0383", "-0321"), False),
        (person("1702-XXXX"), ("1702", ""), False),
        (person("XXXX-1702"), ("", "1702"), False),
        (person("1502-1560", "548 ## $a1502-1560$4datl$9v:Geburtsjahr ca."), ("", "1560"), False),
        (person("1502-1560", "548 ## $a1502-1560$4datl$9v:Geburts- u. Todesjahr ca."), ("", ""), False),
        (person("1502-1560", "548 ## $a1502-1560$4datl$9v:abweichendes Geburtsjahr ca. 1500"), ("1502", "1560"), False),
        (record("A", "103 ## $a 18520304$b 19200105", "200 #1 $aLind$bEva$f1851-1920"), ("", "1920-01-05"), True),
        (record("A", "103 ## $a 18510304$b 1920", "200 #1 $aLind$bEva$f1851-"), ("1851-03-04", "1920"), False),
        (record("A", "104 ## $ad1897", "231 ## $aTides", "640 5# $f 18900308"), ("1897", ""), False),
    ],
)  # fmt: skip
def test_only_the_dates_that_fields_agree_on_are_published(text, dates, is_reported):
    found = read(text)
    assert ((found.entity.start, found.entity.end), bool(found.disagreements)) == (dates, is_reported)


@pytest.mark.parametrize(("written", "start"), [("1939", ""), ("1939-", "1939")])
def test_one_year_of_activity_is_not_its_start(written, start):
    assert read(person("1900-", f"548 ## $a{written}$4datw")).entity.active_from == start


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (marc21("100 0# $aGerold$cvon Tannau$d1702-"), "Gerold von Tannau"),
        (marc21("100 0# $aClare,$cof Assisi, Saint,$d1194-1253"), "Clare of Assisi"),
        (record("A", "200 #0 $aThomas$cd'Aquin$csaint"), "Thomas d'Aquin"),
        (marc21("100 0# $aGerold$cPapst"), "Gerold"),
        (record("A", "200 #0 $aLouis$dXIV$croi de France"), "Louis XIV"),
        (marc21("100 1# $aLind, Eva,$cof Leeds"), "Eva Lind"),
        (marc21("100 1# $aمحفوظ، نجيب،$d1911-2006"), "نجيب محفوظ"),
    ],
)
def test_the_spoken_name(text, name):
    assert read(text).entity.name == name


def test_a_degree_is_text_and_an_occupation_is_a_link():
    found = graph_of(person("1951-", "550 ## $aDr. med.$4akad", "550 ## $aÄrztin$4berc"))
    degree = URIRef("https://d-nb.info/standards/elementset/gnd#academicDegree")
    assert list(found.subject_objects(degree)) == [(ID["A#entity"], Literal("Dr. med."))]
    assert [str(found.value(each, RDFS.label)) for each in found.objects(ID.A, SKOS.related)] == ["Ärztin"]


def test_a_see_from_form_in_another_language_is_a_variant():
    forms = "750 #7 $aClepsydre$2IxTheo$9L:fre$9Z:VW", "750 #6 $aHorloge à eau$2IxTheo$9L:fre$9Z:AF"
    found = graph_of(marc21("150 ## $aWasseruhr", *forms), parallel_labels=True)
    heading = Literal("Horloge à eau", "fr")
    assert set(found.objects(ID.A, SKOS.prefLabel)) == {Literal("Wasseruhr", "de"), heading}
    assert list(found.objects(ID.A, SKOS.altLabel)) == [Literal("Clepsydre", "fr")]
    assert [found.value(each, RDFS.label) for each in found.objects(ID.A, SKOS.exactMatch)] == [heading]


@pytest.mark.parametrize(
    ("fields", "relations"),
    [
        ([f"750 #0 $aClocks$0{LCSH}85000001", f"750 #0 $aGauges$0{LCSH}85000002"], {"closeMatch"}),
        (["750 #0 $aClocks", "750 #0 $aGauges"], {"closeMatch"}),
        (["010 ## $ash 85000001", f"750 #0 $aGauges$0{LCSH}85000002"], {"closeMatch"}),
        ([f"750 #0 $aClocks$0{LCSH}85000001", "750 #0 $aClocks$0(DLC)sh 85000001"], {"exactMatch"}),
        ([f"750 #0 $aClocks$0{LCSH}85000001", "750 #7 $aHorloges$0(FrPBN)FRBNF119665310$2ram"], {"exactMatch"}),
        (["750 #7 $akellot$2yso/fin", "750 #7 $aklockor$2yso/swe"], {"exactMatch"}),
    ],
)
def test_two_concepts_of_one_vocabulary_are_not_made_equal(fields, relations):
    assert {each.relation for each in read(marc21("150 ## $aUhr", *fields)).links} == relations


def test_a_heading_in_each_script(tmp_path):
    forms = ["100 1# $aLevi, Dan,$d1900-1980$9lat", "100 1# $aלוי, דן,$d1900-1980$9heb"]
    assert [(each.label, each.language) for each in read(marc21(*forms, language="heb")).headings] == [
        ("לוי, דן, 1900-1980", "he"),
        ("Levi, Dan, 1900-1980", "und-Latn"),
    ]
    assert read(marc21(*forms, language="eng")).headings[0].label == "Levi, Dan, 1900-1980"
    (path := tmp_path / "two.txt").write_text(marc21(*forms) + marc21(forms[0], "100 1# $aLevy, D.$9lat", number="B"))
    findings = json.loads(run("check", path, "--json").stdout)["findings"]
    assert [each["id"] for each in findings if each["code"] == "repeated-field"] == ["B"]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        (marc21("100 1# $aمحفوظ، نجيب،$d1911-2006"), "محفوظ، نجيب، 1911-2006"),
        (marc21("100 1# $aمحفوظ، نجيب$d1911-2006"), "محفوظ، نجيب، 1911-2006"),
        (marc21("100 1# $aمحفوظ, نجيب,$d1911-2006"), "محفوظ, نجيب, 1911-2006"),
        (marc21("100 1# $a魯迅，$d1881-1936"), "魯迅， 1881-1936"),
        (record("A", "200 #1 $aهدایت$bصادق$f1903-1951"), "هدایت، صادق (1903-1951)"),
        (record("A", "200 #1 $aهدایت،$bصادق،$f1903-1951"), "هدایت، صادق (1903-1951)"),
        (record("A", "200 #1 $aهدایت$b، صادق"), "هدایت، صادق"),
        (record("A", "200 #1 $aHedayat$bSadeq$cصادق"), "Hedayat, Sadeq (صادق)"),
    ],
)
def test_a_script_has_its_own_comma(text, label):
    assert read(text).headings[0].label == label


def test_classification_and_holdings_records_are_passed_over_with_one_warning(tmp_path):
    short = "LDR 00000nw##a2200000n##4500\n001 C\n008 200101aaaaaaaa\n153 ## $aQA 1$jSums\n\n"
    others = short, marc21("153 ## $aQA 2", number="D", label="nw"), marc21("852 ## $aHall", number="E", label="ny")
    report = load(tmp_path, person("1951-"), *others, replace=True)
    assert (report.read, report.added, report.stale, report.rejected, report.failed) == (1, 1, 0, 0, False)
    [message] = report.messages
    assert message.endswith("which ldauth does not publish, so it was skipped. (3 times in all)")


@pytest.mark.parametrize(
    ("tracing", "marks", "target"),
    [
        ("$aBerg, Ola$0(SE-LIBR)7", ["942 ## $aPERSO_NAME"], URIRef("http://libris.kb.se/auth/7")),
        ("$aHolm, Siv$0(SE-LIBR)7", ["942 ## $aPERSO_NAME"], ID["7"]),
        ("$aBerg, Ola$0(SE-LIBR)7", [], ID["7"]),  # In the agency's own file the number outlasts a change of name.
    ],
)
def test_an_agencys_number_is_not_a_library_systems(tracing, marks, target):
    found = graph_of(
        marc21("003 SE-LIBR", "100 1# $aHolm, Siv,$d1972-", *marks, number="7"),
        marc21("003 SE-LIBR", "100 1# $aLind, Eva", f"500 1# {tracing}", *marks, number="8"),
    )
    assert list(found.objects(ID["8"], SKOS.related)) == [target]


@pytest.mark.parametrize(("marks", "former"), [(["942 ## $aPERSO_NAME"], []), ([], ["7"])])
def test_nor_is_its_former_number(marks, former):
    text = marc21("003 SE-LIBR", "035 ## $z(SE-LIBR)7", "100 1# $aLind, Eva", *marks, number="8")
    assert read(text).former_numbers == former


@pytest.mark.parametrize(("letter", "places"), [("é", 2), ("é", 1), ("€", 3)])
@pytest.mark.parametrize("at", [7, 17, 21])
def test_a_letter_of_several_bytes_in_the_label(letter, places, at):
    [sound] = ldauth.read_records(source(record("A", "200 #1 $aZola$bÉmile")))
    raw = to_iso2709(sound)
    damaged = raw[:at] + letter.encode() + raw[at + places :]
    found = ldauth.read_records(io.BytesIO(damaged + raw + damaged), strict=True)
    assert [each.fields for each in found] == [sound.fields] * 3


def test_the_subjects_of_a_work():
    found = graph_of(
        record("P", "200 #1 $aStoker$bBram"),
        record("T", "250 ## $aVampires"),
        record("W", "231 ## $aEssai", "600 #1 $3P$aStoker$bBram", "606 ## $3T$aVampires"),
        record("X", "231 ## $aÉtude", "606 ## $3T$aVampires$xAu cinéma"),  # Its number is that of a part.
        record("Y", "200 #1 $aRoe$bAnn", "606 ## $3T$aVampires"),
    )
    assert set(found.objects(ID["W#entity"], SCHEMA.about)) == {ID["P#entity"], ID.T}
    assert str(found.value(found.value(ID["X#entity"], SCHEMA.about), RDFS.label)) == "Vampires -- Au cinéma"
    assert set(found.objects(ID.T, SKOS.related)) == {ID.W}


@pytest.mark.parametrize(
    ("heading", "authors"),
    [
        ("241 #1 $3P$oISNI 0000 0001 2122 2356$aStoker, B.$tDracula", "P"),
        ("241 #1 $3P$aStoker, B.$3Q$aRoe, A.$tDracula", "PQ"),
        ("241 #1 $aStoker, Bram$tDracula", "P"),
        ("241 ## $1200#1$3P$aStoker$bB.$1231##$aDracula", "P"),
        ("241 ## $1001P$1200#1$aStoker$bB.$1231##$aDracula", "P"),
        ("242 #1 $3Q$aStoker, Bram$tDracula$mFrançais", ""),  # Its $3 is the work's.
    ],
)
def test_the_author_within_a_works_heading(heading, authors):
    found = graph_of(record("P", "200 #1 $aStoker$bBram"), record("Q", "200 #1 $aRoe$bAnn"), record("W", heading))
    assert set(found.objects(ID.W, LD.creator)) == {ID[each] for each in authors}
    assert not list(found.objects(ID["W#entity"], OWL.sameAs))

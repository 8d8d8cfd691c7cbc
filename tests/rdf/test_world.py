"""Records from many countries' agencies."""

import json

import pytest
from pyoxigraph import RdfFormat
from rdflib import FOAF, OWL, RDFS, SKOS, Graph, Literal, Namespace, URIRef

import ldauth
from tests.support import BASE, about, assert_agreement, client, graph_of, load, parsed, record, run, turtle

GNDO, SCHEMA = Namespace("https://d-nb.info/standards/elementset/gnd#"), Namespace("http://schema.org/")
RDA = "@prefix a: <http://rdaregistry.info/Elements/a/> . @prefix w: <http://rdaregistry.info/Elements/w/> ."
GND = f"@prefix gndo: <{GNDO}> ."


def marc21(number, *fields, language="eng", thesaurus="|", status="n", undifferentiated=False):
    fixed = f"200101n|#a|{thesaurus}nnaabn##########|a#a{'b' if undifferentiated else 'a'}a######"
    head = [f"LDR 00000{status}z##a2200000n##4500", f"001 {number}", f"008 {fixed}", f"040 ## $aXX$b{language}"]
    return "\n".join([*head, *fields]) + "\n\n"


def holds(graph, text):
    return set(turtle(text)) - set(graph) == set()


def uri(path):
    return URIRef(f"{BASE}id/{path}")


def predicates(graph, subject):
    return {str(each).rpartition("/")[2].rpartition("#")[2] for each in graph.predicates(uri(subject))}


@pytest.mark.parametrize(
    ("field", "target", "is_thing"),
    [
        ("024 7# $a500000001$2gettyulan", "http://vocab.getty.edu/ulan/500000001", False),
        ("024 8# $1http://vocab.getty.edu/ulan/500000001-agent", "http://vocab.getty.edu/ulan/500000001-agent", True),
        ("035 ## $a(OCoLC)fst00000123", "http://id.worldcat.org/fast/123", False),
        ("024 7# $aXX1718747$2bne", "https://datos.bne.es/resource/XX1718747", False),
        ("024 7# $a123$2nsbncf", "http://purl.org/bncf/tid/123", False),
        ("024 7# $ap123$2yso/fin", "http://www.yso.fi/onto/yso/p123", False),
        ("024 7# $a94541$2selibr", "http://libris.kb.se/auth/94541", False),
        ("024 7# $a00054222$2ndl", "http://id.ndl.go.jp/auth/ndlna/00054222", False),
        ("035 ## $acnp00123456", "http://data.cerl.org/thesaurus/cnp00123456", False),
        ("700 10 $aName$1https://id.loc.gov/rwo/agents/n79021164", "http://id.loc.gov/rwo/agents/n79021164", True),
        (f"024 7# $a{'0' * 8}-0000-0000-0000-{'0' * 12}$2musicb", f"http://musicbrainz.org/artist/{'0' * 8}-0000-0000-0000-{'0' * 12}", True),  # noqa: E501
    ],
)  # fmt: skip
def test_identifiers(field, target, is_thing):
    found = graph_of(marc21("A", "100 1# $aName", field))
    expected = (uri("A#entity"), OWL.sameAs) if is_thing else (uri("A"), SKOS.exactMatch)
    assert list(found.subject_predicates(URIRef(target))) == [expected]


@pytest.mark.parametrize(
    ("fields", "language"),
    [
        (["035 ## $a(LIBRIS)9916566976", "100 1# $aName"], "swe"),
        (["010 ## $an  93126971", "100 1# $aName"], "pol"),
        ([f"024 7# $a{'0' * 8}-0000-0000-0000-{'0' * 12}$2musicb", "130 #0 $aA song"], "eng"),
    ],
)
def test_a_number_that_only_looks_like_a_systems_is_not_linked(fields, language):
    assert about(graph_of(marc21("A", *fields, language=language)), SKOS.exactMatch, OWL.sameAs) == set()


def test_another_agencys_number_does_not_make_a_national_record_a_copy():
    fields = ("035 ## $aFRBNF138761797", "250 ## $aA", "550 ## $312345678$aB")
    found = graph_of(record("1", *fields, language="gre"), record("12345678", "250 ## $aB", language="gre"))
    assert holds(found, "<id/1> skos:related <id/12345678> .")


def test_a_301_is_a_birthplace_only_where_a_profile_says_so():
    found = graph_of(*(record(number, "200 #1 $aName", "301 ## $aNancy") for number in ("FRBNF138761797", "X")))
    assert list(found.subjects(SCHEMA.birthPlace)) == [uri("FRBNF138761797#entity")]


def test_czech_numbers_phrases_and_dates():
    found = graph_of(
        marc21("jk01", "100 1# $aA,$dnar. 1854$7jk01", "500 1# $wr$iPseudonym:$aOld form$7jk02", language="cze"),
        marc21("jk02", "100 1# $aB$7jk02", "500 1# $wr$iSkutečné jméno:$aC$7jk03", language="cze"),
    )
    assert holds(found, """
        <id/jk01> skos:exactMatch <http://aut.nkp.cz/jk01> ; ld:pseudonym <id/jk02> .
        <id/jk01#entity> schema:birthDate "1854"^^xsd:gYear .
        <id/jk02> ld:realName <id/jk01>, <http://aut.nkp.cz/jk03> .""")  # fmt: skip


def test_a_cerl_thesaurus_record():
    found = graph_of(record("cnp00000001", "200 #1 $aEstienne$bRobert$cFR", "515 ## $0brth$aParis$3cnl00000002"))
    assert holds(found, """
        <id/cnp00000001> skos:prefLabel "Estienne, Robert"@fr ;
            skos:exactMatch <http://data.cerl.org/thesaurus/cnp00000001> .
        <id/cnp00000001#entity> schema:birthPlace "Paris" ;
            mads:birthPlace <http://data.cerl.org/thesaurus/cnl00000002> .""")  # fmt: skip


def test_a_page_and_a_subdivision_form_are_no_equivalents():
    page = "https://en.wikipedia.org/wiki/Gulf_Stream"
    found = graph_of(
        marc21("A", "151 ## $aGulf Stream", f"751 #4 $aThe Gulf$0{page}", "781 #0 $zAtlantic$zGulf Stream")
    )
    assert about(found, SKOS.exactMatch, RDFS.seeAlso) == set()
    assert holds(found, f'<id/A> foaf:page <{page}> ; ld:subdivisionForm "Atlantic--Gulf Stream"@en .')
    subdivision = graph_of(marc21("B", "180 ## $xHistory", "780 #6 $xHistoire"))
    assert subdivision.value(subdivision.value(uri("B"), SKOS.exactMatch), RDFS.label) == Literal("Histoire", lang="fr")


@pytest.mark.parametrize(
    ("tracing", "thesaurus", "is_linked"),
    [
        ("750 #6 $aCoureurs", "|", False),
        ("750 #6 $aCoureurs", "a", False),
        ("750 #6 $aCoureurs", "v", True),
        ("750 #7 $aOther$0B$2other", "a", False),
        ("550 ## $aCoureurs", "c", False),
        ("550 ## $aCoureurs", "a", True),
        ("550 ## $aCoureurs", "|", True),
    ],
)
def test_a_target_is_sought_only_in_its_thesaurus(tracing, thesaurus, is_linked):
    found = graph_of(
        marc21("A", "150 ## $aVoyageurs", tracing, thesaurus="a"), marc21("B", "150 ## $aCoureurs", thesaurus=thesaurus)
    )
    assert ((uri("A"), None, uri("B")) in found) is is_linked


def test_codes_outside_their_lists_are_reported_and_not_published(tmp_path):
    text = marc21("A", "043 ## $afi$ae-fi---$ae-us-fl$cFI$cQQ", "100 1# $aName", "377 ## $afin$adeu$axyz")
    entity = graph_of(text).predicate_objects(uri("A#entity"))
    assert {str(value).rpartition("/")[2] for name, value in entity if "schema" not in name and "rdf" not in name} == {
        "e-fi", "FI", "fin", "ger",
    }  # fmt: skip
    (tmp_path / "in.txt").write_text(text)
    findings = json.loads(run("check", tmp_path / "in.txt", "--json").stdout)["findings"]
    assert [each["message"].split("'")[1] for each in findings if each["code"] == "coded-value"] == [
        "fi", "e-us-fl", "QQ", "xyz",
    ]  # fmt: skip


def test_attributes_with_their_uris():
    found = graph_of(
        marc21(
            "A", "046 ## $f1835$s1862", "072 #7 $aP$2nal", "083 04 $z2$a778", "100 1# $aTwain, Mark,$d1835?-1910",
            "368 ## $cAmericans$dDr.", "370 ## $aFlorida$0http://x.org/florida$bRedding$1http://x.org/redding",
            "370 ## $cUnited States$aMissouri$0http://x.org/unclear", "374 ## $aNovelists$2lcsh$0sh 85092863",
            "378 ## $qSamuel",
        ),
        marc21("W", "130 #0 $aTrio", "380 ## $0(DE-588)4012899-4$aDrama", "382 ## $apiano$n1", "384 ## $aE♭ major"),
    )  # fmt: skip
    assert holds(found, """
        <id/A> mads:classification "P"^^<vocab/classification/nal>, "T2--778"^^dct:DDC .
        <id/A#entity> ld:designation "Americans" ; ld:personalTitle "Dr." ; ld:fullerName "Samuel" ;
            mads:birthPlace <http://x.org/florida> ; mads:deathPlace <http://x.org/redding> ;
            schema:jobTitle "Novelists" ; mads:occupation <http://id.loc.gov/authorities/subjects/sh85092863> ;
            schema:deathDate "1910"^^xsd:gYear ; mads:activityStartDate "1862"^^xsd:gYear .
        <id/W#entity> ld:formOfWork "Drama", <https://d-nb.info/gnd/4012899-4> ; ld:mediumOfPerformance "piano" ;
            schema:musicalKey "E♭ major" .""")  # fmt: skip
    assert "birthDate" not in predicates(found, "A#entity")
    assert (None, None, URIRef("http://x.org/unclear")) not in found


@pytest.mark.parametrize(
    "field", ["386 ## $aSecret", "368 ## $cSecret Catholics$0http://x.org/Secret", "376 ## $aMales"]
)
def test_what_is_as_sensitive_as_gender_waits_for_a_setting(tmp_path, field):
    word = "Males" if "Males" in field else "Secret"
    for publish in (False, True):
        load(tmp_path / str(publish), marc21("A", "100 1# $aName", field), publish_gender=publish)
        site = client(tmp_path / str(publish))
        assert {word in site.get(f"/doc/A.{each}").text for each in ("nt", "html", "marcxml")} == {publish}


def test_an_agencys_property_joins_the_things_and_reads_back():
    found = graph_of(
        marc21(
            "A", "100 1# $aTwain", "510 2# $wr$iEmployer:$aEnterprise", "550 ## $4beru$aWriters",
            "500 1# $wr$iAlternate identity:$aSnodgrass", "500 1# $wr$4http://rdaregistry.info/Elements/a/P50282$aSmith",
            "551 ## $4ortg$aFlorida$0(DE-588)4018118-2",
        ),
        marc21("E", "110 2# $aEnterprise", "500 1# $wr$iFounder:$aTwain", "500 1# $wr$iDirector:$aSnodgrass"),
        marc21("O", "150 ## $aWriters"),
        marc21("P", "100 1# $aSnodgrass"),
        marc21("U", "100 1# $aSmith", "510 2# $wr$iEmployer:$aEnterprise", undifferentiated=True),
        marc21("W", "130 #0 $aSketches", "500 1# $wr$iAuthor:$aTwain"),
    )  # fmt: skip
    assert {each for each in found if "rdaregistry" in each[1] or each[1] in GNDO} == set(turtle(RDA + GND + """
        <id/A#entity> a:P50096 <id/E#entity> ; a:P50112 <id/E#entity> ; a:P50195 <id/W#entity> ; a:P50282 <id/U> ;
            gndo:professionOrOccupation <id/O> ; gndo:placeOfBirth <https://d-nb.info/gnd/4018118-2> .
        <id/A> a:P50428 <id/P> .
        <id/E#entity> a:P50026 <id/A#entity> ; a:P50029 <id/A#entity> .
        <id/W#entity> w:P10061 <id/A#entity> ."""))  # fmt: skip
    assert holds(found, "<id/A> skos:related <id/E>, <id/O> ; ld:pseudonym <id/P> ; ld:founderOf <id/E> .")
    assert (uri("U"), FOAF.focus, None) not in found


def test_goethe_has_what_the_agencys_own_rdf_gives_him(corpus):
    number = "118540238"
    records = ldauth.read_records(corpus / "marc21-auth" / "gnd-dump.mrc.gz")
    ours = ldauth.to_graph([each for each in records if each.control("001") == number], BASE)
    theirs, goethe = (
        Graph().parse(corpus / "agency-rdf" / f"gnd-{number}.ttl"),
        URIRef(f"https://d-nb.info/gnd/{number}"),
    )
    for name in ("professionOrOccupation", "placeOfBirth", "placeOfDeath", "placeOfActivity", "familialRelationship"):
        assert (
            set(ours.objects(uri(f"{number}#entity"), GNDO[name])) >= set(theirs.objects(goethe, GNDO[name])) != set()
        )
    for own, other in ((SCHEMA.birthDate, GNDO.dateOfBirth), (SCHEMA.deathDate, GNDO.dateOfDeath)):
        assert ours.value(uri(f"{number}#entity"), own) == theirs.value(goethe, other)
    assert not any("#link-" in each for each in ours.objects(uri(number), SKOS.related))  # As its 548s once were.


def test_a_548_with_no_code_for_dates_is_a_link():
    assert holds(graph_of(marc21("A", "150 ## $aA", "548 ## $a1900-1999"), marc21("B", "148 ## $a1900-1999")),
                 "<id/A> skos:related <id/B> .")  # fmt: skip


def test_the_page_shows_an_unknown_phrase_and_json_ld_keeps_its_shapes(tmp_path):
    tracings = ("500 1# $wr$iRival <of> old:$aHarte", "510 2# $wr$iEmployer:$aEnterprise")
    load(tmp_path, marc21("A", "100 1# $aTwain", "374 ## $aNovelists$0http://x.org/n", *tracings))
    site = client(tmp_path)
    relations = site.get("/doc/A.html").text.partition('class="card relations"')[2].partition("</section>")[0]
    assert "Rival &lt;of&gt; old:" in relations
    document = site.get("/doc/A.jsonld").json
    assert (document["focus"]["jobTitle"], document["focus"]["occupation"]) == (["Novelists"], ["http://x.org/n"])
    assert sorted(each["label"]["en"] for each in document["related"]) == [["Enterprise"], ["Harte"]]
    assert parsed(json.dumps(document), RdfFormat.JSON_LD) == parsed(site.get("/doc/A.nt").text)


def test_top_concepts_and_entity_links_stay_right_through_updates(tmp_path):
    def tops():
        lines = [line.split(" ") for line in assert_agreement(tmp_path)]
        up = {subject for subject, name, *_ in lines if name.endswith("#topConceptOf>")}
        assert up == {line[2] for line in lines if line[1].endswith("#hasTopConcept>")}
        described = client(tmp_path).get("/scheme", headers={"Accept": "application/n-triples"}).text
        assert up == {line.split(" ")[2] for line in described.splitlines() if "#hasTopConcept>" in line}
        return {each.removeprefix(f"<{BASE}id/")[:-1] for each in up}

    people = marc21("P", "100 1# $aPupil", "500 1# $wr$iTeacher:$aSmith") + marc21("S", "100 1# $aSmith")
    load(tmp_path, marc21("cold", "150 ## $aCold"), marc21("frost", "150 ## $aFrost", "550 ## $wg$aCold"), people)
    assert tops() == {"cold"}
    load(
        tmp_path,
        marc21("heat", "150 ## $aHeat", "550 ## $wh$aCold"),
        marc21("S", "100 1# $aSmith", undifferentiated=True),
    )
    assert tops() == {"heat"}
    assert not any("S#entity" in line for line in assert_agreement(tmp_path))
    load(tmp_path, marc21("heat", "150 ## $aHeat", status="d"))
    assert tops() == {"cold"}
    load(tmp_path, marc21("cold", "150 ## $aCold", "550 ## $wg$aWeather$0http://x.org/weather"))
    assert tops() == set()


def test_a_schemes_document_stays_small(tmp_path):
    pairs = [
        marc21(f"T{n}", f"150 ## $aT{n}") + marc21(f"N{n}", f"150 ## $aN{n}", f"550 ## $wg$aT{n}") for n in range(120)
    ]
    load(tmp_path, *pairs)
    assert client(tmp_path).get("/scheme", headers={"Accept": "text/turtle"}).text.count("hasTopConcept") == 100
    assert sum("#hasTopConcept>" in line for line in assert_agreement(tmp_path)) == 120


def test_parallel_headings_are_preferred_labels_when_asked():
    text = marc21(
        "A", "150 ## $aCold", "450 ## $aFroid$9L:fre", "750 #6 $aFroid", "750 #7 $aFroidure$2ram", "750 #0 $aChill",
        "750 #4 $aKälte", "750 #7 $aSää$2yso/fin$4BM",
    )  # fmt: skip
    plain, parallel = graph_of(text), graph_of(text, parallel_labels=True)
    assert about(parallel, SKOS.prefLabel, SKOS.altLabel) == set(
        turtle('<id/A> skos:prefLabel "Cold"@en, "Froid"@fr .')
    )
    assert about(plain, SKOS.prefLabel) == set(turtle('<id/A> skos:prefLabel "Cold"@en .'))
    assert about(parallel, SKOS.exactMatch) == about(plain, SKOS.exactMatch)


# Each field now has another label or language. The fragments are those that commit 5bfcc2d gave.
FRAGMENTS = [
    (record("A", "200 #1 $aHedayat", "700 #1 $aهدایت$bصادق"), "002d1824"),
    (marc21("A", "150 ## $aCold", "750 #6 $aFroid"), "b08b9a79"),
    (marc21("A", "100 1# $aA", "500 1# $aSchiller, Friedrich$d1759-1805", language="ger"), "8a0763ae"),
    (marc21("A", "003 NUKAT", "150 ## $aA", "550 ## $aAmnestia", language=""), "abef7948"),
    (record("BY-NLB-1", "250 ## $aA", "550 ## $aПРИМИТИВИЗМ$mих1", language="rus"), "ceeeb87e"),
    (record("A", "250 ## $aA", "500 #1 $aPerse$bJohn$f(1887-1975) -$xΚριτική", language="gre"), "3710c0de"),
    (record("A", "100 ## $ba$cslv$gba", "200 #1 $aA", "500 #1 $9gre$aΒ"), "6fee0a15"),
    (record("A", "200 #1 $aA", "700 #1 $aPoulain$bMichel"), "4cdd6df3"),
]


@pytest.mark.parametrize(("text", "fragment"), FRAGMENTS)
def test_a_better_label_or_language_does_not_move_a_fragment(text, fragment):
    assert [each.partition("#link-")[2] for each in graph_of(text).subjects(RDFS.label)] == [fragment]


def test_check_counts_what_reaches_no_triple(tmp_path):
    fields = ("035 ## $a(DLC)n79021164", "035 ## $a(Local)1", "046 ## $f1835", "100 1# $aA,$d1835-", "642 ## $ano. 1",
              "373 ## $aYale$s1990", "667 ## $aPrivate", "856 40 $uhttp://x.org/$xPrivate")  # fmt: skip
    (tmp_path / "in.txt").write_text("".join(marc21(number, *fields) for number in range(7)))
    unused = json.loads(run("check", tmp_path / "in.txt", "--json").stdout)["unused"]
    assert [(each["tag"] + each["subfield"], each["private"], each["fields"]) for each in unused] == [
        ("035", False, 7), ("373s", False, 7), ("642", False, 7), ("667", True, 7), ("856x", True, 7),
    ]  # fmt: skip
    page = tmp_path / "report.html"
    assert "7  373 $s\n" in run("check", tmp_path / "in.txt", "--all", "--html", page).stdout
    assert "373 $s" in page.read_text()

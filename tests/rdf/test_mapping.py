import itertools

import pymarc
import pytest
from rdflib import RDF, RDFS, SKOS, URIRef

import ldauth
from tests.support import BASE, about, graph_of, record, turtle

SCHEME = '<scheme> a skos:ConceptScheme ; dct:title "Authority file" .'
LINKS = (SKOS.related, SKOS.broader, SKOS.narrower, SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, RDFS.seeAlso)


def unhashed(graph):
    """A fragment's hash is ours to choose, so it is not part of what is expected."""
    return {
        tuple(URIRef(term.partition("#link-")[0] + "#link") if "#link-" in term else term for term in triple)
        for triple in graph
    }


def links(*records, **settings):
    return unhashed(about(graph_of(*records, **settings), *LINKS))


def test_a_person_with_a_parallel_heading():
    found = graph_of(record(
        "A100", "005 20240131101500.0", "010 ## $a0000 0001 2276 2442", "100 ## $a19750103afrey50      ba0",
        "103 ## $a 18211212 $b 18800508", "120 ## $aba", "200 #1 $aFlaubert$bGustave$f1821-1880", "340 ## $aRomancier",
        "400 #1 $aFlaubert$bG.", "400 #1 $5z0$aFlobert", "676 ## $a843", "700 #1 $8frerus$7ba0yca0y$aФлобер$bГюстав",
        "810 ## $aLarousse", "830 ## $aAsk the rare books room", "999 ## $aLocal",
    ))  # fmt: skip
    assert unhashed(found) == set(turtle(SCHEME + """
        <id/A100> a skos:Concept, mads:PersonalName ; skos:inScheme <scheme> ; dct:identifier "A100" ;
            dct:created "1975-01-03"^^xsd:date ; dct:modified "2024-01-31T10:15:00"^^xsd:dateTime ;
            skos:prefLabel "Flaubert, Gustave (1821-1880)"@fr ; skos:altLabel "Flaubert, G."@fr ;
            skos:hiddenLabel "Flobert"@fr ;
            skos:note "Romancier"@fr ; ld:biographicalNote "Romancier"@fr ; dct:source "Larousse" ;
            mads:classification "843"^^dct:DDC ; skos:exactMatch <id/A100#link> ; foaf:focus <id/A100#entity> .
        <id/A100#link> rdfs:label "Флобер, Гюстав"@ru .
        <id/A100#entity> a schema:Person ; schema:name "Gustave Flaubert" ; schema:familyName "Flaubert" ;
            schema:givenName "Gustave" ; schema:birthDate "1821-12-12"^^xsd:date ;
            schema:deathDate "1880-05-08"^^xsd:date ;
            owl:sameAs <http://isni.org/isni/0000000122762442> ."""))  # fmt: skip


def test_an_embedded_name_title_with_stored_punctuation_and_backslashes():
    found = graph_of(
        record(
            "IT\\ICCU\\SBLV\\218266",
            "240 ## $1200#1$aBohier$b, Nicolas $f<1469-1539>$1230##$aConsilia",
            "550 ## $3XY\\A\\01\\2$aLaw",
        ),
        record("XY\\A\\01\\2", "250 ## $aLaw$yItaly", language="ita"),
    )
    work, topic = "id/IT%5CICCU%5CSBLV%5C218266", "id/XY%5CA%5C01%5C2"
    assert set(found) == set(turtle(SCHEME + rf"""
        <{work}> a skos:Concept, mads:NameTitle ; skos:inScheme <scheme> ; dct:identifier "IT\\ICCU\\SBLV\\218266" ;
            skos:prefLabel "Bohier, Nicolas (1469-1539). Consilia"@fr ; skos:related <{topic}> ;
            foaf:focus <{work}#entity> .
        <{work}#entity> a schema:CreativeWork ; schema:name "Bohier, Nicolas (1469-1539). Consilia" .
        <{topic}> a skos:Concept, mads:Topic ; skos:inScheme <scheme> ; dct:identifier "XY\\A\\01\\2" ;
            skos:prefLabel "Law -- Italy"@it ; skos:related <{work}> ."""))  # fmt: skip


def test_a_reference_record_is_no_concept():
    found = graph_of(record("R", "250 ## $aFelines", "310 1# $aSee$bCats", label="ny"), record("C", "250 ## $aCats"))
    assert set(found) == set(turtle(SCHEME + """
        <id/R> a ld:ReferenceEntry ; skos:inScheme <scheme> ; dct:identifier "R" ; rdfs:label "Felines"@fr ;
            skos:note "See Cats"@fr ; rdfs:seeAlso <id/C> .
        <id/C> a skos:Concept, mads:Topic ; skos:inScheme <scheme> ; dct:identifier "C" ; skos:prefLabel "Cats"@fr ;
            rdfs:seeAlso <id/R> ."""))  # fmt: skip


def test_a_marc_21_record():
    found = graph_of(
        "LDR 00000nz##a2200000n##4500\n001 n  1\n008 801014n|#azannaabn##########|b#aaa######\n040 ## $beng\n"
        "010 ## $an  78095332\n046 ## $f1564-04$g1616-04-23\n100 1# $6880-01$aShakespeare,"
        " William,$d1564-1616\n375 ## $amale\n"
        "400 1# $wnnna$aShakspere\n550 ## $wg$aPoets$vBiography$0(DE-588)4053309-8\n667 ## $aInternal\n"
        "880 1# $6100-01$aШекспир\n880 ## $6667-00$aСлужебное\n"
    )
    assert set(found) == set(turtle(SCHEME + """
        <id/n1> a skos:Concept, mads:PersonalName ; skos:inScheme <scheme> ; dct:identifier "n 1" ;
            dct:created "1980-10-14"^^xsd:date ;
            skos:prefLabel "Shakespeare, William, 1564-1616"@en, "Шекспир"@und-Cyrl ;
            skos:hiddenLabel "Shakspere"@en ; skos:broader <https://d-nb.info/gnd/4053309-8> ;
            skos:exactMatch <http://id.loc.gov/authorities/names/n78095332> ; foaf:focus <id/n1#entity> .
        <https://d-nb.info/gnd/4053309-8> rdfs:label "Poets--Biography"@en .
        <id/n1#entity> a schema:Person ; schema:name "William Shakespeare" ; schema:familyName "Shakespeare" ;
            schema:givenName "William" ; schema:birthDate "1564-04"^^xsd:gYearMonth ;
            schema:deathDate "1616-04-23"^^xsd:date .
        """))  # fmt: skip


ARK = "http://data.bnf.fr/ark:/12148/cb"


def test_in_a_koha_copy_a_bnf_number_is_not_a_local_one():
    copy = record(
        "1",
        "003 http://catalogue.bnf.fr/ark:/12148/cb11862410t",
        "250 ## $aA",
        "550 ## $313876179$aB",
        "550 ## $9777$aC",
    )
    assert links(copy, record("13876179", "250 ## $aOther"), record("777", "250 ## $aRenamed")) == set(turtle(
        f"<id/1> skos:exactMatch <{ARK}11862410t> ; skos:related <{ARK}13876179d>, <id/777> ."
        " <id/777> skos:related <id/1> ."
    ))  # fmt: skip


def test_a_bnf_number_finds_the_record_whose_001_holds_it():
    found = links(record("A", "250 ## $aA", "550 ## $5g$313876179"), record("FRBNF138761797", "250 ## $aB"))
    assert found == set(turtle("<id/A> skos:broader <id/FRBNF138761797> . <id/FRBNF138761797> skos:narrower <id/A> ."))


def test_the_source_of_numbers_may_be_a_setting():
    found = links(record("A", "250 ## $aA", "550 ## $302787916X$aB"), link_source="idref")
    assert found == set(turtle("<id/A> skos:related <http://www.idref.fr/02787916X/id> ."))


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        (["250 ## $aÉTÉ."], "<id/A> skos:related <id/0> . <id/0> skos:related <id/A> ."),
        (["250 ## $aÉté", "250 ## $aEte"], "<id/A> skos:related <id/A#link> ."),
        (["215 ## $aÉté"], "<id/A> skos:related <id/A#link> ."),
    ],
)
def test_a_link_with_no_identifier_needs_the_one_record_of_its_kind(others, expected):
    stored = [record(number, field) for number, field in enumerate(others)]
    assert links(record("A", "250 ## $aA", "550 ## $aété"), *stored) == set(turtle(expected))


def test_precise_relations_read_both_ways():
    found = graph_of(record("A", "200 #1 $aA", "500 #1 $5e$3B$aB"), record("B", "200 #1 $aB"))
    assert set(turtle("<id/A> ld:pseudonym <id/B> ; skos:related <id/B> . <id/B> ld:realName <id/A> .")) <= set(found)


def test_skos_integrity_holds_in_any_order():
    records = [
        record(
            "A",
            "250 ## $aA",
            "250 ## $aA2",
            "450 ## $aA",
            "550 ## $3A$aA",
            "550 ## $3B$aB",
            "822 12 $uhttp://x.org/1",
            "822 15 $uhttp://x.org/1",
            "822 11 $aNone",
        ),
        record("B", "250 ## $aB", "550 ## $5h$3A$aA"),
    ]
    for order in itertools.permutations(records):
        assert about(graph_of(*order), *LINKS, SKOS.prefLabel, SKOS.altLabel) == set(turtle("""
            <id/A> skos:prefLabel "A"@fr ; skos:altLabel "A2"@fr ; skos:broader <id/B> ;
            skos:exactMatch <http://x.org/1> .
            <id/B> skos:prefLabel "B"@fr ; skos:narrower <id/A> ."""))  # fmt: skip


def test_a_uri_of_ours_that_does_not_resolve_is_never_a_target():
    assert links(record("A", "250 ## $aA", f"550 ## $R{BASE}id/missing$aB")) == set(
        turtle("<id/A> skos:related <id/A#link> .")
    )


def test_settings_publish_what_is_private_and_supply_a_language():
    found = graph_of(
        record("A", "120 ## $aa", "200 #1 $aA", "830 ## $aNote", language=""),
        publish_gender=True,
        publish_fields="830",
        language="ger",
    )
    assert set(
        turtle(
            '<id/A> skos:prefLabel "A"@de ; skos:editorialNote "Note"@de . <id/A#entity> schema:gender schema:Female .'
        )
    ) <= set(found)


def test_a_pymarc_record_becomes_a_graph():
    theirs = pymarc.Record(leader="00000nx   2200000   450 ")
    theirs.add_field(pymarc.Field("001", data="1"), pymarc.Field("250", subfields=[pymarc.Subfield("a", "Cats")]))
    assert (URIRef(f"{BASE}id/1"), RDF.type, SKOS.Concept) in ldauth.to_graph(theirs, BASE)


def test_idref_records_with_no_003_still_find_each_other():
    bnf, abes = "035 ## $aFRBNF138761797", "801 #3 $bAbes"
    found = links(
        record("026362163", bnf, abes, "250 ## $aA", "550 ## $302787916X$aB"), record("02787916X", "250 ## $aB")
    )
    assert set(turtle("<id/026362163> skos:related <id/02787916X> .")) <= found

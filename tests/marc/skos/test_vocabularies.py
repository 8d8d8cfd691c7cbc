"""What is published of a SKOS vocabulary."""

import io
import json
from unicodedata import normalize

import pytest
from rdflib import DCTERMS, OWL, RDF, SKOS, Graph, Literal, Namespace, URIRef

import ldauth
from ldauth.catalog import Catalog
from ldauth.publish import exporting
from ldauth.publish.jobs.progress import Progress
from ldauth.settings import Settings
from tests.support import BASE, DEMO, PREFIXES, assert_agreement, client, exported, run, turtle

ID, THEIRS = Namespace(f"{BASE}id/"), Namespace("http://v.example/")
OWN = f"@prefix : <{THEIRS}> . @prefix id: <{ID}> . @prefix xl: <http://www.w3.org/2008/05/skos-xl#> ."
LABELS = (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
RELATIONS = (SKOS.broader, SKOS.narrower, SKOS.related)
MAPPINGS = (SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)
NOTES = (
    SKOS.note,
    SKOS.scopeNote,
    SKOS.definition,
    SKOS.example,
    SKOS.historyNote,
    SKOS.editorialNote,
    SKOS.changeNote,
)
FULL = """
:owls a skos:Concept ; skos:prefLabel "Owls"@en, "Eulen"@de, "Strix"@ru, "Ugglor"@sv-FI, "鴞"@zh-Hant, "Strigiformes" ;
    skos:altLabel "<<The>> owls;"@en, "Käuze"@de, "Skuolfi"@smn, "Hoot" ; skos:hiddenLabel "Olws"@en ;
    skos:note "N"@en ; skos:scopeNote "S"@de ; skos:definition "D"@en, "D2"@fr ; skos:example "E"@en ;
    skos:historyNote "H" ; skos:editorialNote "Ed"@en ; skos:changeNote "C"@en ; dct:source "A book" ;
    skos:notation "598.9", "O1"^^:code ; dct:created "2001-02-03"^^xsd:date ; dct:modified "2020-04-05"^^xsd:date ;
    skos:broader :birds, <http://other.example/animals> ; foaf:page <http://v.example/owls.html> ;
    skos:exactMatch <http://id.loc.gov/authorities/subjects/sh85096220>, <http://id.loc.gov/authorities/subjects/sh1>,
        <http://www.wikidata.org/entity/Q25222> ;
    skos:closeMatch <https://de.wikipedia.org/wiki/Eulen> ; skos:broadMatch <http://other.example/vögel> ;
    skos:narrowMatch <urn:example:barn-owls> ; skos:relatedMatch <http://www.yso.fi/onto/yso/Y1> .
:birds a skos:Concept ; skos:prefLabel "Birds--Europe"@en ; skos:narrower :owls .
"""


def source(text):
    return io.BytesIO((PREFIXES.replace("<vocab#>", f"<{BASE}vocab#>") + OWN + text).encode())


def converted(file, base=BASE, **settings):
    output = io.BytesIO()
    report = exporting.convert([file], Settings.of(base_uri=base, **settings), Progress(), output)
    return Graph().parse(data=output.getvalue(), format="nt"), report


def published(text, **settings):
    graph, report = converted(source(text), **settings)
    assert report.messages == []
    return graph


def said(graph, predicates, names=None):
    """`names` gives another URI for some."""
    name = (names or {}).get
    concepts = set(graph.subjects(RDF.type, SKOS.Concept))
    return {(name(s, s), p, name(o, o)) for p in predicates for s, o in graph.subject_objects(p) if s in concepts}


def as_the_source_says(graph, theirs, predicates):
    """Our statements under their URIs, less the one match that joins the two."""
    concepts = set(theirs.subjects(RDF.type, SKOS.Concept))
    names = {ours: same for ours, same in graph.subject_objects(SKOS.exactMatch) if same in concepts}
    assert len(names) == len(concepts)
    return {(s, p, o) for s, p, o in said(graph, predicates, names) if s != o}


def holds(graph, text):
    return set(turtle(OWN + text)) - set(graph) == set()


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    ldauth.load(source(FULL), data := tmp_path_factory.mktemp("skos"), base_uri=BASE)
    return data


def test_all_is_kept_as_it_is_stated(full):
    ours, theirs = Graph().parse(data="\n".join(assert_agreement(full)), format="nt"), turtle(OWN + FULL)
    kept = set(theirs.predicates()) - {RDF.type}
    assert as_the_source_says(ours, theirs, kept) == said(theirs, kept)


def test_loading_it_again_or_its_marc_changes_nothing(full, tmp_path):
    assert ldauth.load(source(FULL), full, replace=True).unchanged == 2
    with Catalog(full) as catalog:
        exporting.export(catalog, "mrc", marc := io.BytesIO(), Progress())
    ldauth.load(io.BytesIO(marc.getvalue()), tmp_path, base_uri=BASE)
    assert exported(tmp_path) == exported(full)


@pytest.mark.parametrize(
    ("scheme", "start", "pattern"),
    [
        ("", "http://v.example/", "http://v.example/{key}"),
        ("terms", f"{BASE}terms/", f"{BASE}terms/{{key}}"),
        ("terms", f"{BASE}urn/URN:NBN:xx:", f"{BASE}urn/{{key}}"),
    ],
)
def test_a_vocabulary_under_its_original_uris(scheme, start, pattern, tmp_path):
    text = f"""<{start}a> a skos:Concept ; skos:prefLabel "A" ; skos:broader <{start}b> ; skos:exactMatch <{start}a> .
        <{start}b> a skos:Concept ; skos:prefLabel "B" ; skos:narrower <{start}a> ; skos:exactMatch <urn:x:b> ."""
    (tmp_path / "ldauth.toml").write_text(f"[schemes.{scheme}]\n" * bool(scheme) + f'uri_pattern = "{pattern}"')
    assert ldauth.load(source(text), tmp_path, base_uri=BASE, scheme=scheme).messages == []
    ours, kept = Graph().parse(data="\n".join(exported(tmp_path)), format="nt"), LABELS + RELATIONS + MAPPINGS
    assert said(ours, kept) == {(s, p, o) for s, p, o in said(turtle(text), kept) if s != o}
    if start.startswith(BASE):
        answer = client(tmp_path).get(f"{start}a", headers={"Accept": "text/turtle"}, follow_redirects=True)
        assert (URIRef(f"{start}a"), SKOS.prefLabel, Literal("A")) in Graph().parse(data=answer.text)


def test_a_pattern_that_misses_the_original_uris_is_told():
    _, report = converted(source(':t1 a skos:Concept ; skos:prefLabel "A" .'), uri_pattern=f"{THEIRS}t{{key}}")
    assert "does not give its original URI" in report.messages[0]


def test_one_scheme_is_exported_for_a_library_system(tmp_path):
    ldauth.load(DEMO, tmp_path, base_uri=BASE)
    ldauth.load(source(FULL), tmp_path, scheme="birds")
    run("export", "--scheme", "birds", "-o", marc := tmp_path / "birds.mrc", "--data", tmp_path)
    assert [each.control("001") for each in ldauth.read_records(marc)] == ["birds", "owls"]
    run("export", "--scheme", "-", "-o", marc, "--data", tmp_path)
    assert {each.control("001") for each in ldauth.read_records(marc)} & {"cats", "owls"} == {"cats"}
    assert "no scheme is called fish" in run("export", "--scheme", "fish", "--to", "mrc", "--data", tmp_path).stderr
    assert "--scheme needs" in run("export", "--scheme", "birds", "--data", tmp_path).stderr


def test_pages_search_and_protocols(full):
    site = client(full)
    page = site.get("/doc/owls.html?lang=de").text
    assert all(each in page for each in ("Eulen</", "Definition", "598.9", "urn:example:barn-owls"))
    assert "Olws" not in page.partition("Käuze")[0]
    for address in ("/search?q=ugglor", "/sru?query=kauze", f"/resolve?id={THEIRS.owls}"):
        answer = site.get(address)
        assert "owls" in answer.text + answer.headers.get("Location", ""), address
    document = Graph().parse(data=site.get("/doc/owls.jsonld").text, format="json-ld")
    assert said(document, (*LABELS, *NOTES, SKOS.notation)) == said(
        published(FULL), (*LABELS, *NOTES, SKOS.notation)
    ) - {(ID.birds, SKOS.prefLabel, Literal("Birds--Europe", "en"))}


def test_private_fields_still_withholds_a_note():
    assert not list(published(FULL, private_fields="667").objects(None, SKOS.editorialNote))


def test_labels_and_notes_that_are_resources():
    found = published("""
        :a a skos:Concept ; xl:prefLabel :l1 ; xl:altLabel [ xl:literalForm "B"@en ] ; xl:hiddenLabel :l2 ;
            skos:definition [ <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "Two\\nlines\\u001F."@en ] .
        :l1 a xl:Label ; xl:literalForm "A"@en . :l2 xl:literalForm "C"@fr .""")
    assert holds(found, 'id:a skos:prefLabel "A"@en ; skos:altLabel "B"@en ; skos:hiddenLabel "C"@fr .')
    assert list(found.objects(None, SKOS.definition)) == [Literal("Two lines .", "en")]


def test_deprecation_and_successors(tmp_path):
    text = """
        :new a skos:Concept ; skos:prefLabel "New" ; dct:replaces :older .
        :old a skos:Concept ; skos:prefLabel "Old" ; owl:deprecated true ; dct:isReplacedBy :new .
        :older a skos:Concept ; owl:deprecated "1"^^xsd:boolean .
        :gone a skos:Concept ; skos:prefLabel "Gone" ; owl:deprecated true ; dct:isReplacedBy <http://other.example/x> .
        :live a skos:Concept ; skos:prefLabel "Live" ; owl:deprecated false ; dct:isReplacedBy :new ."""
    found = published(text)
    assert set(found.subjects(OWL.deprecated)) == {ID.old, ID.older, ID.gone}
    outside = ID.gone, URIRef("http://other.example/x")
    assert set(found.subject_objects(DCTERMS.isReplacedBy)) == {(ID.old, ID.new), (ID.older, ID.new), outside}
    ldauth.load(source(text), tmp_path, base_uri=BASE)
    answer = client(tmp_path).get("/id/old")
    assert (answer.status_code, answer.location.endswith("/id/new")) == (301, True)
    assert "other.example" in client(tmp_path).get("/doc/gone.html").text


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        (':a a skos:Concept ; skos:prefLabel "A--B" .', "150  $aA$xB"),
        (':a a skos:Concept, mads:GenreForm ; skos:prefLabel "A" .', "155  $aA"),
        (':a a skos:Concept, foaf:Person ; skos:prefLabel "Lind, Eva, 1901-1980" .', "1001 $aLind, Eva,$d1901-1980"),
        (':a a skos:Concept, <https://schema.org/Person> ; skos:prefLabel "Plato" .', "1000 $aPlato"),
        (':a a skos:Concept ; skos:prefLabel "A" ; foaf:focus [ a schema:Organization ] .', "1102 $aA"),
        (':a a :T ; skos:prefLabel "A" . :T rdfs:subClassOf :U .'
         ' :U rdfs:subClassOf :T, skos:Concept, mads:Geographic .', "151  $aA"),
        (':a a skos:Concept ; skos:prefLabel "A"@en-GB .', "150  $aA$7(bcp47)en-GB"),
        (':a a skos:Concept ; rdfs:label "A"@fr .'
         ' :g a skos:Collection ; skos:prefLabel "G" ; skos:inScheme :s .', "150  $aA"),
    ],
)  # fmt: skip
def test_the_heading_and_its_kind(text, heading):
    [record] = ldauth.read_records(source(text))
    assert ["".join(each).replace("\x1f", "$") for each in record.fields if each.tag[0] == "1"] == [heading]


def test_a_label_with_no_tag_is_the_heading_before_one_in_no_language():
    [record] = ldauth.read_records(source(':a a skos:Concept ; skos:prefLabel "Дарвин"@zxx-Cyrl, "Darwin" .'))
    assert record.first("150").first("a") == "Darwin"


def test_the_thing_is_not_made_the_same_as_a_record():
    thing = "http://data.bnf.fr/ark:/12148/cb11898689q#about"
    found = published(f""":a a skos:Concept ; skos:prefLabel "Darwin" ; foaf:focus <{thing}> .
        <{thing}> a foaf:Person ; owl:sameAs <https://www.wikidata.org/wiki/Q1035> .""")
    assert set(map(str, found.objects(ID["a#entity"], OWL.sameAs))) == {thing, "http://www.wikidata.org/entity/Q1035"}


def test_a_label_is_not_guessed_to_be_a_surname_and_a_forename():
    found = published(':a a skos:Concept, mads:PersonalName ; skos:prefLabel "Louis XIV, King of France, 1638-1715" .')
    names = {each.rpartition("/")[2] for each in found.predicates(ID["a#entity"]) if "schema.org" in each}
    assert names == {"name", "birthDate", "deathDate"}


@pytest.mark.parametrize(("language", "heading"), [("", "Linnut"), ("swe", "Fåglar"), ("fr", "Linnut")])
def test_the_language_of_the_heading(language, heading, tmp_path):
    text = """:a a skos:Concept ; skos:prefLabel "Birds"@en, "Linnut"@fi, "Fåglar"@sv .
        :b a skos:Concept ; skos:prefLabel "Kalat"@fi ."""
    ldauth.load(source(text), tmp_path, base_uri=BASE, language=language)
    with Catalog(tmp_path) as catalog:
        assert [each.label for each in catalog.get([1, 2])] == [heading, "Kalat"]


def test_concepts_that_cannot_be_records():
    found, report = converted(source("""
        :a a skos:Concept ; skos:prefLabel "A" ; skos:related <http://v.example/x/1>,
                [ a skos:Concept ; skos:prefLabel "Blank" ] ;
            skos:closeMatch <http://other.example/stub>, <javascript:alert(1)> .
        <http://v.example/x/1> a skos:Concept ; skos:prefLabel "X" .
        <http://v.example/y#1> a skos:Concept ; skos:prefLabel "Y" .
        <#near> a skos:Concept ; skos:prefLabel "Near" . :bare a skos:Concept ; skos:note "N" .
        <http://other.example/stub> a skos:Concept ."""))  # fmt: skip
    told = "\n".join(report.messages)
    assert (report.rejected, list(found.subjects(RDF.type, SKOS.Concept))) == (5, [ID.a])
    for words in (
        "“Blank” is a blank node",
        "x/1 ends as http://v.example/y#1",
        "“Near” has a relative",
        "bare has no label",
    ):
        assert words in told
    assert (list(found.objects(ID.a, SKOS.related)), "javascript" in found.serialize()) == ([THEIRS["x/1"]], False)


def test_a_concept_with_very_many_narrower_ones_fits_in_iso_2709():
    text = "".join(f':top skos:narrower :c{n} . :c{n} a skos:Concept ; skos:prefLabel "C{n}" .' for n in range(201))
    text += ':top a skos:Concept ; skos:prefLabel "Top" .'
    assert list(ldauth.read_records(source(text)))[-1].first("550") is None
    assert len(list(published(text).objects(ID.top, SKOS.narrower))) == 201


def test_check_counts_the_properties_that_reach_no_field(tmp_path):
    extra = ':birds :colour "red", "blue" ; dct:created "1901-01-01" . :g skos:member :owls .'
    (path := tmp_path / "v.ttl").write_bytes(source(FULL + extra).read())
    found = json.loads(run("check", path, "--json", "--html", page := tmp_path / "v.html").stdout)
    assert found["unused_properties"] == {str(THEIRS.colour): 2, "dct:created": 1, "skos:member": 1}
    assert (found["severities"]["error"], "skos:member" in page.read_text()) == (0, True)


def test_books_are_linked_and_keep_their_subfields(tmp_path):
    ldauth.load(source(FULL.replace("Birds--Europe", "Birds--Poetry")), data := tmp_path / "data", base_uri=BASE)
    fields = ["650 #4 $aHoot", "650 #4 $aEulen", "650 #4 $aBirds$vPoetry", "650 #0 $aOwls"]
    (books := tmp_path / "books.txt").write_text(
        "\n".join(["LDR 00000nam#a2200000#a#4500", "001 1", "245 00 $aT", *fields])
    )
    run("link", books, "--update-headings", "--to", "mrc", "-o", tmp_path / "out.mrc", "--data", data)
    [book] = ldauth.read_records(tmp_path / "out.mrc")
    found = [(each.first("a"), each.first("v"), bool(each.first("0"))) for each in book.tagged("650")]
    assert found == [("Owls", "", True), ("Eulen", "", True), ("Birds", "Poetry", True), ("Owls", "", False)]


def test_a_vocabulary_is_aligned_with_the_librarys_file(tmp_path):
    ldauth.load(DEMO, tmp_path, base_uri=BASE)
    ldauth.load(source(':c1 a skos:Concept ; skos:prefLabel "Cats"@en, "Kissat"@fi .'), tmp_path, scheme="v")
    assert "c1" in run("align", "--with", "v", "--data", tmp_path).stdout


def test_an_agencys_skos_says_what_its_marc_says(corpus):
    theirs = Graph().parse(corpus / "skos" / "mrtermer.ttl")
    from_skos, from_marc = (converted(corpus / "skos" / name)[0] for name in ("mrtermer.ttl", "mrtermer.marcxml.xz"))
    by_skos, by_marc = (
        said(graph, LABELS + RELATIONS, dict(graph.subject_objects(SKOS.exactMatch)))
        for graph in (from_skos, from_marc)
    )
    assert len(by_marc) > 6000
    assert by_marc <= by_skos
    assert {s for s, _, _ in by_skos - by_marc} <= set(theirs.subjects(OWL.deprecated))


def test_a_bilingual_vocabulary_is_published_as_it_is(corpus):
    theirs, (ours, report) = Graph().parse(corpus / "skos" / "slm.ttl"), converted(corpus / "skos" / "slm.ttl")
    kept = (*LABELS, *RELATIONS, *MAPPINGS, *NOTES, DCTERMS.created, DCTERMS.modified)

    def with_single_spaces(value):
        return (
            Literal(normalize("NFC", " ".join(value.split())), value.language)
            if getattr(value, "language", "")
            else value
        )

    assert as_the_source_says(ours, theirs, kept) == {(s, p, with_single_spaces(o)) for s, p, o in said(theirs, kept)}
    assert report.messages == []


def test_our_own_dump_keeps_its_labels_kinds_and_relations(corpus_data):
    dump = "\n".join(exported(corpus_data))
    first, (again, report) = (
        Graph().parse(data=dump, format="nt"),
        converted(io.BytesIO(dump.encode()), "http://b.example/"),
    )
    names = {
        ours: same
        for ours, same in again.subject_objects(SKOS.exactMatch)
        if same.startswith(BASE) and "#" not in same and ours.endswith("/" + same.removeprefix(ID).replace(":", "%3A"))
    }
    names |= {
        URIRef(f"http://b.example/vocab#{each}"): URIRef(f"{BASE}vocab#{each}")
        for each in ("Trademark", "Device", "Character")
    }
    kept = (*LABELS, *RELATIONS, *MAPPINGS, RDF.type)
    before, after = said(first, kept), {(s, p, o) for s, p, o in said(again, kept, names) if s != o}
    assert (report.rejected, before - after) == (0, set())
    assert {o.rpartition("#")[2] for _, _, o in after - before} <= {"Topic"}  # For a heading that had no kind.

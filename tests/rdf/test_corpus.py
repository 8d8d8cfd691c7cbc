"""What must hold over all the real records."""

import re
import subprocess

import pyshacl
import pytest
from pyoxigraph import RdfFormat
from rdflib import RDF, Graph, Literal, URIRef

import ldauth
from ldauth.catalog import Catalog
from ldauth.text.folding import fold
from ldauth.uris import key_path
from tests.support import BASE, ROOT, assert_agreement, client, exported, parsed, run, tool


@pytest.fixture(scope="module")
def graph(corpus_data):
    return Graph().parse(data="\n".join(exported(corpus_data)), format="nt")


def test_only_records_without_a_heading_and_one_book_are_rejected(corpus, tmp_path):
    assert ldauth.load(corpus / "unimarc-auth", tmp_path, dry_run=True).rejected == 0
    report = ldauth.load(corpus / "marc21-auth", tmp_path, dry_run=True)
    assert [re.search("bibliographic|no heading", message)[0] for message in report.messages[: report.rejected]] == [
        "bibliographic",
        "no heading",
        "no heading",
    ]


def test_the_shapes_pass_the_corpus_and_catch_a_fault(graph):
    shapes = Graph().parse(ROOT / "vocab" / "shapes.ttl", publicID=BASE)
    conforms, _, text = pyshacl.validate(graph, shacl_graph=shapes)
    assert conforms, text[:2000]
    faulty = Graph().parse(data="<a:a> <http://www.w3.org/2004/02/skos/core#related> <a:a> .", format="nt")
    assert not pyshacl.validate(faulty, shacl_graph=shapes)[0]


def test_no_local_link_dangles_and_our_terms_are_defined(graph):
    known = set(graph.subjects()) | set(Graph().parse(ROOT / "vocab" / "ldauth.ttl", publicID=BASE).subjects())
    local = {
        term
        for triple in graph
        for term in triple
        if isinstance(term, URIRef) and term.startswith((f"{BASE}id/", f"{BASE}vocab#"))
    }
    assert local - known == set()
    assert (None, RDF.type, None) in graph


def test_no_heading_or_tracing_loses_its_text(corpus_data, graph):
    with Catalog(corpus_data) as catalog:
        for stored in catalog.get(range(1, 1904)):
            uri = URIRef(f"{BASE}id/{key_path(stored.scheme, stored.number)}")
            nodes = [uri, *(each for each in graph.objects(uri) if isinstance(each, URIRef))]
            words = {
                word
                for node in nodes
                for text in graph.objects(node)
                if isinstance(text, Literal)
                for word in fold(text).split()
            }
            for field in catalog.public_record(stored).fields:
                if field.tag[0] in "2457" and not (
                    field.tag[0] == "5" and field.first("3")
                ):  # A held target has its own label.
                    assert set(fold(field.first("a")).split()) <= words, (stored.key, field)


@pytest.mark.parametrize(
    ("to", "name", "rapper"),
    [("ttl", "turtle", "turtle"), ("rdf", "xml", "rdfxml"), ("nt", "nt", "ntriples"), ("jsonld", "json-ld", "")],
)
def test_independent_parsers_read_each_syntax_alike(corpus_data, graph, tmp_path, to, name, rapper):
    path = tmp_path / f"all.{to}"
    assert run("export", "--data", corpus_data, "-o", path).returncode == 0
    assert set(Graph().parse(data=path.read_bytes(), format=name)) == set(graph)
    if rapper:
        triples = subprocess.check_output([tool("rapper", "raptor2-utils"), "-q", "-i", rapper, path])
        assert parsed(triples) == parsed("\n".join(exported(corpus_data)))


def test_documents_export_store_and_dumps_agree(corpus_data):
    web, found = client(corpus_data), set()
    with Catalog(corpus_data) as catalog:
        paths = [key_path(stored.scheme, stored.number) for stored in catalog.get(range(1, 5000))]
    for position, path in enumerate(paths):
        found |= set((triples := web.get(f"/doc/{path}.nt").text).split("\n")[:-1])
        if position % 7 == 0:
            assert parsed(web.get(f"/doc/{path}.jsonld").data, RdfFormat.JSON_LD) == parsed(triples)
            assert web.get(f"/doc/{path}.html").status_code == 200
    lines = assert_agreement(corpus_data)
    assert found == {line for line in lines if not line.startswith(f"<{BASE}scheme") or "#hasTopConcept>" in line}

"""`assert_agreement` compares the counts with the store after each kind of update."""

from pyoxigraph import RdfFormat, Store

from ldauth.rdf.counts import Counts, recounted
from tests.support import assert_counted, exported

VOID = "PREFIX void: <http://rdfs.org/ns/void#>"


def store_of(triples):
    store = Store()
    store.load(triples, RdfFormat.N_TRIPLES)
    return store


def test_text_that_looks_like_a_triple_is_not_counted():
    kept = (
        rb'<a:s> <a:p> "> <a:q> <a:o> . \"@fr ."@en-GB .'
        b'\n<a:s> <a:p> "\\\\" .\n<a:s> <a:p> ""^^<a:Type> .\n'
        b"<a:s> <a:r> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> .\n"
    )
    gone = b'<a:s> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:C> .\n<a:s> <a:p> "x"@de .\n'
    stored = recounted("", [kept, gone])
    assert_counted(Counts(stored), store_of(kept + gone))
    assert_counted(Counts(recounted(stored, [], [gone])), store_of(kept))


def test_void_has_a_partition_for_each_property_and_class(demo, demo_data):
    data = store_of("\n".join(exported(demo_data)))
    void = store_of(demo.get("/.well-known/void", headers={"Accept": "application/n-triples"}).text)
    for pattern, partition, total in (
        ("?s ?k ?o", "void:propertyPartition [ void:property ?k ; void:triples ?n ]", "void:properties"),
        ("?s a ?k", "void:classPartition [ void:class ?k ; void:entities ?n ]", "void:classes"),
    ):
        expected = set(map(tuple, data.query(f"SELECT ?k (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?k")))
        query = f"{VOID} SELECT ?k ?n {{ ?dataset a void:Dataset ; {total} {len(expected)} ; {partition} }}"
        assert set(map(tuple, void.query(query))) == expected

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import DefaultGraph, NamedNode, RdfFormat, Store

from ldauth.store import QueryError
from ldauth.store.queries import guard
from ldauth.web.protocols import sparql
from tests.support import BASE

DATA = "<a:1> <a:p> <a:2>, <a:3> . <a:2> <a:p> <a:3> ; <a:q> 1 ."
TOKENS = 'SELECT FROM NAMED GRAPH VALUES FILTER { } ( ) [ ] . ; , ?a <> ld:matches "a"'
# Each GRAPH has a triple of its own: without one, Oxigraph gives solutions from a graph that is not there.
SHAPES = [
    "{0} {1}",
    "{{ {0} }} UNION {{ {1} }}",
    "{0} OPTIONAL {{ {1} }}",
    "{0} FILTER NOT EXISTS {{ {1} }}",
    "GRAPH <> {{ {0} ?a ?p [] }} {1}",
    "{0} GRAPH ?g {{ {1} ?a ?p [] }} .",
    "{0} OPTIONAL {{ GRAPH <a:other> {{ {1} ?a ?p [] }} }}",
]
PATTERNS = st.recursive(
    st.sampled_from(["?a <a:p> ?b .", "?b <a:p>/<a:p> ?c .", "[ <a:q> ?n ] .", "VALUES (?a) { (<a:2>) }"]),
    lambda inner: st.builds(str.format, st.sampled_from(SHAPES), inner, inner),
    max_leaves=4,
)


def store_with(*graphs):
    store = Store()
    for graph in graphs:
        store.load(DATA, RdfFormat.TURTLE, to_graph=graph)
    return store


def rows(solutions):
    return sorted(str([(name, row[name]) for name in solutions.variables]) for row in solutions)


@given(PATTERNS, st.sampled_from(["", "FROM <>", "FROM NAMED <>", "FROM <a:other> FROM NAMED <>", "FROM <a:other>"]))
def test_one_graph_answers_as_the_whole_dataset_would(pattern, dataset):
    query = f"SELECT * {dataset} {{ {pattern} }}"
    guard.prove(plain := guard.check(query, BASE).plain)
    whole = store_with(DefaultGraph(), NamedNode(BASE)).query(query, base_iri=BASE)
    assert rows(store_with(DefaultGraph()).query(plain)) == rows(whole), query


@given(st.lists(st.sampled_from(TOKENS.split())))
def test_a_broken_query_is_refused_or_left_to_the_parser(tokens):
    with pytest.raises(QueryError):
        guard.check_syntax(guard.check(f"SELECT {' '.join(tokens)} ORDER BY", BASE))


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("ASK { ?c ld:matches ?words }", "between a variable and a string"),
        ('ASK { [ ld:matches "cats" ] }', "between a variable and a string"),
        ('ASK { ?c skos:broader/ld:matches "cats" }', "between a variable and a string"),
        ("ASK { ?c ld:matches " + ", ".join(['"cats"'] * 11) + " }", "10 times at most"),
        ('CONSTRUCT WHERE { ?c ld:matches "cats" }', "needs a template"),
        ('ASK { ?c ld:matches "bronte" }', 'Over 2 concepts match "bronte"'),
    ],
)
def test_a_search_that_cannot_be_made_says_why(demo, monkeypatch, query, message):
    monkeypatch.setattr(sparql, "_MOST_MATCHES", 2)
    answer = demo.get("/sparql", query_string={"query": query})
    assert (answer.status_code, message in answer.json["detail"]) == (400, True)


@pytest.mark.parametrize("query", ["BASE <http://[> ASK { <a> ?p ?o }", "ASK { <%zz> ?p ?o }", "ASK FROM <%> {}"])
def test_an_iri_that_cannot_be_resolved_is_a_syntax_error(demo, query):
    assert "Syntax error at line 1" in demo.get("/sparql", query_string={"query": query}).json["detail"]


def test_matches_is_known_by_its_iri_and_not_by_its_spelling(demo):
    def found(prologue, predicate):
        return demo.get("/sparql", query_string={"query": f"{prologue} ASK {{ ?c {predicate} '''c\\u0061ts''' }}"}).json

    assert found("", "<vocab#matches>")["boolean"]
    assert found(f"PREFIX our: <{BASE}vocab#>", "our:matches")["boolean"]
    assert not found("PREFIX ld: <urn:other:>", "ld:matches")["boolean"]

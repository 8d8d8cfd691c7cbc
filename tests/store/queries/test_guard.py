import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdflib.plugins.sparql.parser import parseQuery

from ldauth.store import QueryError
from ldauth.store.queries import guard

PROLOGUE = "PREFIX : <urn:x:> PREFIX filter: <urn:y:> "


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { :a (:b|:c)+ ?x }",
        "SELECT * { ?s :members (:a (:b)) }",
        "SELECT * { FILTER(1) filter:a (:b) ?x }",
        "SELECT * { FILTER NOT EXISTS { :a (:b) ?x } :a (:b) ?y }",
        "SELECT * { { SELECT ?x { :a (:b) ?x } ORDER BY ?x } :a (:b) ?y }",
        "SELECT (EXISTS { :a (:b) ?x } AS ?y) {}",
        "SELECT * { ?s ?p <urn:a(b)> FILTER(?s IN (<urn:a(b)>) || ?s != <urn:(> || 1 = '1'^^<urn:t()>) }",
        "CONSTRUCT { :a :b (1 2) } WHERE {}",
    ],
)
def test_paths_and_lists_are_no_function_calls(query):
    parseQuery(PROLOGUE + query)
    assert guard.check(PROLOGUE + query).form == query.split()[0]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (:f(1) AS ?x) {}",
        "SELECT * { FILTER :f(1) }",
        "SELECT * { FILTER:f(1) }",
        "SELECT * { ?s ?p trueFILTER <urn:f>(1) }",
        "SELECT * { FILTER STR((:f(1))) }",
        "SELECT * { FILTER(EXISTS { ?s ?p ?o } && :f(1)) }",
        "SELECT * { BIND(:f(1) AS ?x) }",
        "SELECT * {} ORDER BY :f(1)",
        "SELECT * { { SELECT (:f(1) AS ?x) {} } }",
        "SELECT * { SELECT ?x {} GROUP BY ?x HAVING :f(1) }",
    ],
)
def test_an_extension_function_is_refused_wherever_it_stands(query):
    with pytest.raises(QueryError, match="The function"):
        guard.check(PROLOGUE + query)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("ASK { ?s <bif\\u\\u003003Acontains> 1 }", "escape made of escapes"),
        ("BASE <http://example.org/> ASK { ?s <//jena.apache.org/text#query> 1 }", "vendor"),
        ("ASK {\n?s ?p " + "'\\" * 50_000, "line 2, column 7: this string is not closed"),
        ("\\'''x'\n" * 14_000, "line 1, column 1: a backslash"),
        ("ASK { FILTER(" + "SUBSTR(" * 21 + "1" + ", 1)" * 21 + ") }", "Split it with BIND"),
        ("ASK { FILTER(1<(1&&2>0) && <urn:f>(1)) }", "put a space"),
        ("BASE <http://example.org/> BASE <//www.openlinksw.com/> ASK {}", "vendor"),
        (")" * 40 + "(" * 33, "levels deep"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(query, message):
    with pytest.raises(QueryError, match=message):
        guard.check(query)


@pytest.mark.parametrize(
    ("query", "form"), [("PREFIX : <urn:> DESCRIBE:a", "DESCRIBE"), ("PREFIX describe: <urn:> ASK {}", "ASK")]
)
def test_the_form(query, form):
    assert guard.check(query).form == form


@given(st.lists(st.sampled_from(["SERVICE", "#", "\\", "\\u0022", "'", '"', "\n", "<", ">", "(", "}", "é"])))
def test_any_text_may_stand_in_a_string(pieces):
    literal = "".join(pieces).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    assert guard.check(f'ASK{{?s?p"{literal}"}}').plain == f'ASK {{ ?s ?p "{literal}" }}'

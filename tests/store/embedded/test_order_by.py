"""The shortcut for ORDER BY, against Oxigraph's own sorting."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, Quad, QueryResultsFormat, Store, parse_query_results

from ldauth.store.embedded import order_by
from ldauth.store.queries import guard

TEXTS = st.text('aAb é\t"\\Ж\uffee𠮷', max_size=2)
WORDS = TEXTS.map(Literal) | st.builds(Literal, TEXTS, language=st.sampled_from(["en", "en-gb", "fr"]))
IRIS = st.sampled_from(["urn:a", "urn:a:b", "urn:é", "http://b"]).map(NamedNode)
NUMBERS = st.integers(-20, 20).map(Literal)
PATTERN = "{ ?s <a:a> ?n OPTIONAL { ?s <a:b> ?v } }"


def store_of(values):
    store = Store()
    for number, value in enumerate(values):
        store.add(Quad(subject := NamedNode(f"urn:{number}"), NamedNode("a:a"), Literal(number % 3)))
        if value:
            store.add(Quad(subject, NamedNode("a:b"), value))
    return store


def shortcut(store, query, most=1000):
    plan = order_by.plan(guard.check(query).plain)
    return plan and order_by.best_rows(plan, store.query(plan.unordered), most)


@given(
    st.lists(st.none() | IRIS | WORDS, max_size=30) | st.lists(st.none() | IRIS | NUMBERS, max_size=30),
    st.sampled_from(
        [
            f"SELECT * {PATTERN} ORDER BY ?v ?s",
            f"SELECT ?s WHERE {PATTERN} ORDER BY DESC(?v) ASC($s)",
            f"SELECT DISTINCT ?v {PATTERN} ORDER BY DESC(?v)",
            f"SELECT DISTINCT ?n {PATTERN} ORDER BY ?v DESC(?s)",
            f"select ?s ?v {PATTERN} order by ?n desc(lcase(str(?v))) (?s)",
            f"SELECT ?s (STRLEN(STR(?v)) AS ?size) {PATTERN} ORDER BY ?size STR(?s)",
            f"SELECT ?v (COUNT(*) AS ?c) {PATTERN} GROUP BY ?v HAVING (COUNT(*) < 9) ORDER BY DESC(?c) ?v",
            f"SELECT ?v {PATTERN} GROUP BY ?v ORDER BY DESC(COUNT(?s)) ?v",
        ]
    ),
    st.sampled_from(["", "LIMIT 0", "LIMIT 1", "LIMIT 4 OFFSET 2", "OFFSET 3 LIMIT 2", "OFFSET 5"]),
)
def test_the_order_is_oxigraphs(values, query, page):
    store, query = store_of(values), f"{query} {page}"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(order_by, "_SPARE_ROWS", 1)
        rows = shortcut(store, query)
    assert [*map(tuple, parse_query_results(rows, QueryResultsFormat.TSV))] == [*map(tuple, store.query(query))]


def test_pages_of_equal_rows_neither_overlap_nor_leave_a_gap():
    store = store_of([None] * 5000)
    pages = [shortcut(store, f"SELECT ?s {PATTERN} ORDER BY ?n LIMIT 500 OFFSET {at}") for at in range(0, 5000, 500)]
    assert len({row for page in pages for row in page.split()[1:]}) == 5000


@pytest.mark.parametrize(
    "values",
    [
        [Literal(10), Literal("9")],
        [Literal(1.5), Literal(2)],
        [Literal("-0427", datatype=NamedNode("http://www.w3.org/2001/XMLSchema#gYear"))],
        [Literal(str(10**30), datatype=NamedNode("http://www.w3.org/2001/XMLSchema#integer"))],
    ],
)
def test_other_values_are_left_to_the_store(values):
    assert shortcut(store_of(values), f"SELECT * {PATTERN} ORDER BY ?v LIMIT 1") is None


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT * {PATTERN} ORDER BY ?s LIMIT 1 VALUES ?n {{ 1 }}",
        f"SELECT * {{ SELECT * {PATTERN} ORDER BY ?s LIMIT 1 }}",
        f"SELECT * {PATTERN} ORDER BY STR(?s)",
        f"SELECT * {PATTERN} ORDER BY ?unknown",
        "SELECT * { FILTER(' ORDER BY ') }",
    ],
)
def test_other_queries_are_left_to_the_store(query):
    assert shortcut(store_of([None]), query) is None

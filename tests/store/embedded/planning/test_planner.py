"""A planned query gives what Oxigraph gives for the query as it was written."""

from collections import Counter
from functools import cache
from itertools import permutations

import pytest
from pyoxigraph import QueryBoolean, QueryTriples, RdfFormat, Store

from ldauth.rdf.counts import Counts, recounted
from ldauth.store.embedded.planning.planner import planned
from ldauth.store.queries import guard
from tests.store.embedded.planning import generating


class Data:
    def __init__(self, triples):
        self.store, self.counts = Store(), Counts(recounted("", [triples]))
        self.store.load(triples, RdfFormat.N_TRIPLES)

    def plan(self, query):
        return planned(guard.check(query).plain, self.counts, lambda text: [row[0] for row in self.store.query(text)])

    def answer(self, query):
        result = self.store.query(query)
        if isinstance(result, QueryBoolean):
            return bool(result)
        return set(result) if isinstance(result, QueryTriples) else (result.variables, Counter(map(tuple, result)))


@pytest.mark.parametrize("seed", range(8))
def test_generated_queries_keep_their_answers(seed):
    data, queries, made = Data(generating.triples(seed)), generating.Queries(seed), Counter()
    for _ in range(250):
        if len(query := queries.query()) > 450:  # A longer one seldom has an answer.
            continue
        try:
            expected = data.answer(query)
        except SyntaxError:  # It binds a variable twice.
            continue
        plan = data.plan(query)
        assert data.answer(plan) == expected, f"{query}\n{plan}"
        made.update(sign for sign in ("LATERAL", "VALUES ?", "ldauth_count") if plan.count(sign) > query.count(sign))
    assert len(made) == 3


@cache
def library():
    """Twenty concepts. Three have a date, and one a link."""
    lines = [f':c{n} a :Concept ; :label "L{n}"@en ; :scheme :all ; :focus :e{n} .' for n in range(20)]
    lines += [":e1 :born 1821 . :e2 :born 1830 . :e3 :born 1822 . :c1 :match :out ; :other 'L2', 'L3'@fr ."]
    store = Store()
    store.load(generating.PROLOGUE + "\n".join(lines), RdfFormat.TURTLE)
    return Data("".join(f"{quad} .\n" for quad in store).encode())


def plan_of(query):
    """Without its prefixes. It must keep the answer."""
    plan = library().plan(query := generating.PROLOGUE + query)
    assert library().answer(plan) == library().answer(query)
    return plan.partition("XMLSchema#> ")[2]


@pytest.mark.parametrize(
    ("patterns", "ending", "start"),
    [
        (["?s a :Concept", "?s :label ?l", "?s :focus ?e", "?e :born ?b"], "FILTER(?b < 1830)", "?e :born ?b ."),
        (["?s a :Concept", "?s :label ?l"], "FILTER CONTAINS(?l, '1')", "?s :label ?l ."),
        (["?s a :Concept", "?s :scheme :all", "?s :label 'L1'@en"], "", "?s :label 'L1'@en ."),
        (["?s a :Concept", "?s :focus ?e"], "FILTER(?e IN (:e1, e:e1))", "VALUES ?e { <http://e/e1> }"),
        (["?s a :Concept", "?s :focus ?e"], "FILTER(sameTerm(:e1, ?e) && ?s != :c2)", "VALUES ?e { <http://e/e1> }"),
        (["?s a :Concept", "?s :label|:other ?l"], "FILTER(STR(?l) = 'L2')", 'VALUES ?l { "L2" "L2"@en "L2"@fr }'),
    ],
)
def test_every_order_gives_one_plan_that_starts_with_the_selective_pattern(patterns, ending, start):
    (plan,) = {plan_of(f"SELECT * {{ {' . '.join(each)} {ending} }}") for each in permutations(patterns)}
    assert plan.startswith(f"SELECT * {{ {start} LATERAL")


@pytest.mark.parametrize(
    ("group", "start"),
    [
        ("?s :label ?l OPTIONAL { ?s :other ?o } ?s :match ?m", "?s :match ?m ."),
        ("?s :label ?l ; :focus [ :born ?b ]", "?ldauth_1 :born ?b ."),
        ("?s :label ?l ; :focus/:born ?b", "?ldauth_1 :born ?b ."),
        ("?s a :Concept { ?s :label ?l } UNION { ?s :other ?l } FILTER(?l = 'L2')", '{ VALUES ?l { "L2" }'),
        ("?s a :Concept VALUES ?s { :c1 }", "VALUES ?s { :c1 } LATERAL"),
    ],
)
def test_the_start_is_found_among_other_parts(group, start):
    assert plan_of(f"SELECT ?s {{ {group} }}").startswith(f"SELECT ?s {{ {start}")


def test_optional_and_exists_start_from_the_row_that_they_are_given():
    for keyword in ("OPTIONAL", "FILTER NOT EXISTS"):
        plan = plan_of(f"SELECT * {{ ?s :label ?l {keyword} {{ ?e :born 1821 . ?s :focus ?e }} }}")
        assert f"{keyword} {{ ?s :focus ?e . LATERAL" in plan


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
        "SELECT (COUNT(DISTINCT ?p) AS ?n) { { [] ?p [] } }",
        "SELECT DISTINCT ?p { ?s ?p ?o FILTER STRSTARTS(STR(?p), 'http://e/') } ORDER BY ?p LIMIT 2",
        "SELECT ?c (COUNT(DISTINCT ?s) AS ?n) { ?s a ?c } GROUP BY ?c",
        "SELECT (COUNT(?s) AS ?n) { ?s a :Concept }",
        "SELECT * { { SELECT (COUNT(*) AS ?a) { ?s :born ?b } } { SELECT (COUNT(*) AS ?b) { ?s :label ?l } } }",
    ],
)
def test_the_counts_answer_with_no_pattern_left(query):
    assert "?s" not in (plan := plan_of(query))
    assert "ldauth_count" in plan


@pytest.mark.parametrize(
    "group",
    [
        "?s :label ?l OPTIONAL { ?s :other ?o } ?t :label ?o",
        "?s :focus ?e OPTIONAL { ?e :born ?b FILTER(?b<?t&&?b>1) } :e2 :born ?t",
        "?s :label ?l MINUS { ?t :match ?m } ?t :focus ?e",
        "?s :label ?l BIND(BOUND(?m) AS ?is) ?s :match ?m",
        "?s :label ?l OPTIONAL { ?s :match ?m } FILTER(?m = :out || !BOUND(?m))",
        "?s :label ?l ; :focus ?e FILTER(?s = :c1 && ?e = :e1 || ?e = :e2)",
        "?e :born ?b FILTER(?b = 1821.0)",
        "?e :born ?b FILTER(STR(?b) = '1821')",
        "?s :label ?l ; :focus [ :born ?b ]",
        "?s :label ?l LATERAL { SELECT ?s ?e { ?s :focus ?e } LIMIT 1 } ?e :born ?b",
        "_:s :label ?l . _:s :match ?m",
    ],
)
def test_the_nearest_cases_keep_their_answers(group):
    assert "VALUES" not in plan_of(f"SELECT * {{ {group} }}")


def test_a_path_of_no_steps_finds_no_value_that_the_data_lacks():
    assert "LATERAL" in plan_of("SELECT * { ?s :match* ?m FILTER(?s IN (:none, :match, :c1)) }")


def test_a_random_value_is_still_made_once():
    query = generating.PROLOGUE + "SELECT DISTINCT ?id { :c1 :match ?m BIND(STRUUID() AS ?id) :c1 :other ?o }"
    assert library().answer(library().plan(query))[1].total() == library().answer(query)[1].total() == 1


def test_a_prefix_is_read_as_oxigraph_reads_it():
    plan_of("PREFIXe: <http://other/> SELECT (COUNT(*) AS ?n) { ?s e:label ?l }")

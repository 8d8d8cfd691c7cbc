from pathlib import Path

import pytest

from ldauth.store.embedded.answer_cache import Answers
from ldauth.store.queries import guard
from tests.support import client, load, record

COUNT = "SELECT (COUNT(*) AS ?n) { ?s <http://www.w3.org/2004/02/skos/core#prefLabel> ?o }"


def value(site, query):
    return site.get("/sparql", query_string={"query": query}).json["results"]["bindings"][0]["n"]["value"]


def test_a_repeated_query_follows_loads_and_formats(tmp_path):
    load(tmp_path, record(1, "250 ## $aCats"))
    site = client(tmp_path)
    assert [value(site, COUNT), value(site, COUNT)] == ["1", "1"]
    assert site.get("/sparql", query_string={"query": COUNT, "format": "csv"}).text.split() == ["n", "1"]
    load(tmp_path, record(2, "250 ## $aDogs"))
    assert value(site, COUNT) == "2"


@pytest.mark.parametrize("call", ["RAND()", "struuid #\n()", "UUID()", "BNODE()", "NOW()"])
def test_a_query_whose_answer_varies_is_run_each_time(demo, call):
    assert len({value(demo, f"SELECT ({call} AS ?n) {{}}") for _ in range(2)}) == 2


def test_the_answers_least_lately_used_make_room():
    answers, ran = Answers(), []

    def ask(number, size=500_000):
        query = guard.check(f"SELECT ({number} AS ?n) {{}}")
        answers.get(Path("one"), query, "text/csv", lambda: ran.append(number) or bytes(size))

    for number in range(1, 50):
        ask(number)
        ask(0)
    ask(1)
    ask(49)
    ask(50, 2_000_000)
    ask(50, 2_000_000)
    assert [ran.count(number) for number in (0, 1, 49, 50)] == [1, 2, 1, 2]

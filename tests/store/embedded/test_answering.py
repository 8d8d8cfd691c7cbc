import pytest


@pytest.mark.parametrize("part", ["<< ?s ?p ?o >> ?q ?r", "?s ?p ?o {| ?q ?r |}", "?s ?p 1.e0"])
def test_what_only_oxigraph_can_read_is_answered_as_written(demo, part):
    label = "<http://www.w3.org/2004/02/skos/core#prefLabel>"
    query = f"SELECT ?l {{ ?s {label} ?l OPTIONAL {{ {part} }} FILTER(STR(?l) = 'Cats') }}"
    assert demo.get("/sparql", query_string={"query": query, "format": "csv"}).text == "l\r\nCats\r\n"

"""What /sparql does, whichever store is behind it."""

import json
import socket
import subprocess
import sys
from contextlib import closing

import pytest
import requests
from rdflib import SKOS, Graph, Literal, URIRef
from SPARQLWrapper import GET, JSON, POST, SPARQLWrapper

import ldauth
from ldauth.catalog import connect
from tests.support import BASE, DEMO, client, exported, free_port, get, load, parsed, record, run, serving, wait_for

LABEL = f"SELECT ?l WHERE {{ <{BASE}id/cats> <{SKOS.prefLabel}> ?l }}"


def variables(settings):
    return {f"LDAUTH_{name.upper()}": str(value) for name, value in settings.items()}


@pytest.fixture(scope="module")
def endpoint(store, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    assert not ldauth.load(DEMO, data, base_uri=BASE, **store).failed
    if store:  # Another graph in the same store, which must stay out of reach.
        assert not load(
            tmp_path_factory.mktemp("other"), record("cats", "250 ## $aNot ours"), store_graph="urn:other", **store
        ).failed
    with serving(data, env=variables(store | {"sparql_max_rows": 500})) as server:
        yield f"{server.url}sparql"


def ask(endpoint, query, accept="*/*"):
    return requests.post(
        endpoint, query.encode(), headers={"Content-Type": "application/sparql-query", "Accept": accept}, timeout=60
    )


@pytest.mark.parametrize("method", [GET, POST])
def test_sparqlwrapper(endpoint, method):
    wrapper = SPARQLWrapper(endpoint, returnFormat=JSON)
    wrapper.setMethod(method)
    wrapper.setQuery(LABEL)
    with closing((result := wrapper.query()).response):
        assert result.convert()["results"]["bindings"] == [
            {"l": {"type": "literal", "value": "Cats", "xml:lang": "en"}}
        ]


def test_every_form_and_format(endpoint):
    assert ask(endpoint, LABEL, "text/csv").text == "l\r\nCats\r\n"
    assert ask(endpoint, LABEL, "text/tab-separated-values").text == '?l\n"Cats"@en\n'
    assert '<literal xml:lang="en">Cats</literal>' in ask(endpoint, LABEL, "application/sparql-results+xml").text
    assert [
        ask(endpoint, f'ASK {{ ?s ?p "{text}"@{tag} }}').json()["boolean"]
        for text, tag in (("Cats", "en"), ("Not ours", "fr"))
    ] == [True, False]
    for media_type in ("text/turtle", "application/rdf+xml", "application/n-triples", "application/ld+json"):
        for query in (f"DESCRIBE <{BASE}id/cats>", f"CONSTRUCT WHERE {{ <{BASE}id/cats> ?p ?o }}"):
            graph = Graph().parse(data=ask(endpoint, query, media_type).text, format=media_type)
            assert list(graph.objects(URIRef(f"{BASE}id/cats"), SKOS.prefLabel)) == [Literal("Cats", lang="en")]


def test_a_path_in_brackets_may_follow_an_iri(endpoint):
    query = f"SELECT ?l {{ <{BASE}id/cats> (<{SKOS.prefLabel}>|<urn:none>) ?l }}"
    assert ask(endpoint, query, "text/csv").text == "l\r\nCats\r\n"


def test_a_long_query_is_answered(endpoint):
    assert ask(endpoint, LABEL + " " * 50_000, "text/csv").text == "l\r\nCats\r\n"


def test_dangerous_words_are_harmless_as_text(endpoint):
    query = (
        'PREFIX service: <urn:graph:> SELECT ?from { BIND("SERVICE <x> # \\u00e9" AS ?from)'
        " FILTER(service:a != ?from) } # INSERT"
    )
    assert ask(endpoint, query, "text/csv").text == "from\r\nSERVICE <x> # é\r\n"


@pytest.mark.parametrize(
    "query",
    [
        "INSERT DATA { <a:a> <a:a> <a:a> }",
        "load <MOCK>",
        "SELECT * { SERVICE <MOCK> { ?s ?p ?o } }",
        "SELECT*{sErViCeSILENT<MOCK>{}}",
        "SELECT * { \\u0053ERVICE <MOCK> {} }",
        "PREFIX : <MOCK> SELECT * { SERVICE:x {} }",
        "SELECT * { ?s ?p 1SERVICE<MOCK>{} }",
        "SELECT * { FILTER(1<'>\"') SERVICE <MOCK> {} } #\"",
        "SELECT * FROM <urn:other> { ?s ?p ?o }",
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "PREFIX : <urn:> SELECT * { GRAPH:other { ?s ?p ?o } }",
        'DEFINE get:soft "soft" ASK {}',
        "SELECT (<bif:http_get>('MOCK') AS ?x) {}",
        "SELECT * { ?s <bif:contains> 'x' }",
        "SELECT (<http://www.w3.org/2001/XMLSchema#nothing>(1) AS ?from) {}",
        "ASK " + "{" * 5000 + "}" * 5000,
    ],
    ids=lambda query: query[:40],
)
def test_the_guard_refuses_and_nothing_is_contacted(endpoint, query):
    with socket.create_server(("127.0.0.1", 0)) as mock:
        mock.setblocking(False)
        assert ask(endpoint, query.replace("MOCK", f"http://127.0.0.1:{mock.getsockname()[1]}/")).status_code == 400
        with pytest.raises(BlockingIOError):
            mock.accept()


def test_errors_and_limits(endpoint):
    assert "line 2, column" in ask(endpoint, "SELECT *\n{ ?s ?p }").json()["detail"]
    for query in ("SELECT * { ?s ?p ?o }", "CONSTRUCT WHERE { ?s ?p ?o }"):
        assert "LIMIT" in ask(endpoint, query).json()["detail"]
    assert "over 500 rows" in ask(endpoint, "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }").json()["detail"]
    assert len(ask(endpoint, "SELECT * { ?s ?p ?o } LIMIT 500").json()["results"]["bindings"]) == 500
    assert [ask(endpoint, "ASK {}" + " " * size).status_code for size in (200_000, 2_000_000)] == [413, 413]
    assert requests.post(endpoint, {"update": "CLEAR ALL"}, timeout=60).status_code == 400


def test_updates_reach_the_store(store, tmp_path):
    settings = store | {"store_graph": "urn:updates"}
    fields = "104 ## $a#1821#####$b#188005###", "123 ## $de0022100$fn0485100", '400 #1 $8fregre$aé "\\u0041" {'
    load(tmp_path, record("A", "005 20240101120000.0", "200 #1 $aOld", *fields), record("B", "250 ## $aB"), **settings)
    load(tmp_path, record("B", label="dx"), **settings)
    assert not load(tmp_path, record("A", "200 #1 $aNew", "400 #1 $aé\\"), record("B", "250 ## $aB"), **settings).failed
    answer = client(tmp_path, **settings).get(
        "/sparql?query=CONSTRUCT WHERE {?s ?p ?o}", headers={"Accept": "application/n-triples"}
    )
    assert parsed(answer.data) == parsed("\n".join(exported(tmp_path)))
    assert (run("sync", "--data", tmp_path, env=variables(settings)).returncode, (tmp_path / "store").exists()) == (
        (0, False) if store else (2, True)
    )


def test_a_result_that_the_store_cut_short_is_an_error(store, demo_data, tmp_path):
    ldauth.load(DEMO, tmp_path, store_graph="urn:cut", **store)
    answer = client(tmp_path, store_graph="urn:cut", **store).get(
        "/sparql?query=SELECT * { ?s ?p ?o . ?a ?b ?c } LIMIT 6000"
    )
    assert (
        "cut the result short" in answer.json["detail"]
        if "store_user" in store
        else len(answer.json["results"]["bindings"]) == 6000
    )


def test_a_store_killed_in_mid_sync_catches_up(start_oxigraph, tmp_path):
    port, data = free_port(), tmp_path / "data"

    def waiting():
        with connect(data) as db:
            return db.execute("SELECT count(*) FROM outbox").fetchone()[0]

    with start_oxigraph(tmp_path / "store", port) as process:
        settings = process.settings | {"store_user": "user", "store_password": "hunter2"}
        load(data, record("first", "250 ## $aFirst"), **settings)
    (path := tmp_path / "more.txt").write_text(
        "".join(record(number, f"200 #1 $aName {number}") for number in range(3000))
    )
    done = run("load", path, "--data", data, env=variables(settings))
    assert (done.returncode, "ldauth sync" in done.stderr, "hunter2" in done.stderr) == (1, True, False)
    web, behind = client(data, **settings), waiting()
    assert [web.get(each).status_code for each in ("/doc/7.ttl", "/sparql?query=ASK{}")] == [200, 502]
    assert (
        web.get("/healthz").json["store"],
        json.loads(run("status", "--json", "--data", data).stdout)["store_behind"],
    ) == ("behind", True)
    with start_oxigraph(tmp_path / "store", port) as process:
        with subprocess.Popen(
            [sys.executable, "-m", "ldauth", "sync", "--data", data], env=variables(settings), stderr=subprocess.DEVNULL
        ) as sync:
            wait_for(lambda: waiting() < behind)
            process.kill()
        assert (sync.returncode, waiting() > 0) == (2, True)
    with start_oxigraph(tmp_path / "store", port):
        requests.post(
            settings["store_update_url"],
            {"update": f"INSERT DATA {{ GRAPH <{BASE}> {{ <a:a> <a:a> 1 }} }}"},
            timeout=60,
        ).raise_for_status()
        assert run("sync", "--data", data, env=variables(settings)).returncode == 0
        assert parsed(
            get(settings["store_graph_url"], "application/n-triples", params={"graph": BASE}).content
        ) == parsed("\n".join(exported(data)))
        assert web.get("/healthz").json["store"] == "ok"


def test_a_silent_store_gives_504(demo_data):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        web = client(demo_data, store_query_url=f"http://127.0.0.1:{silent.getsockname()[1]}/", sparql_timeout=1)
        assert web.get("/sparql?query=ASK{}").status_code == 504


def test_a_graph_that_holds_other_data_is_not_emptied(start_oxigraph, tmp_path):
    with start_oxigraph(tmp_path / "store", free_port()) as external:
        theirs = f"GRAPH <{BASE}> {{ <urn:a> <urn:b> <urn:c> }}"
        requests.post(external.settings["store_update_url"], {"update": f"INSERT DATA {{ {theirs} }}"}, timeout=60)
        report = load(tmp_path / "data", cats := record(1, "250 ## $aCats"), **external.settings)
        assert (report.failed, "holds other data" in report.messages[-1]) == (True, True)
        assert ask(external.settings["store_query_url"], f"ASK {{ {theirs} }}").json()["boolean"]
        for folder in ("data", "started-again"):
            assert not load(tmp_path / folder, cats, store_graph="urn:ours", **external.settings).failed

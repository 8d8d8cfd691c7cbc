"""What /sparql does, whichever store is behind it."""

import json
import re
import socket
import subprocess
import sys
from contextlib import closing

import pytest
import requests
from lxml import html
from pyoxigraph import (
    DefaultGraph,
    NamedNode,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Store,
    parse_query_results,
)
from rdflib import SKOS, Graph, Literal, URIRef
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import GET, JSON, POST, SPARQLWrapper

import ldauth
from ldauth.catalog import Catalog, connect
from ldauth.rdf.terms import Terms
from ldauth.web.pages import query_examples
from tests.support import (
    BASE,
    DEMO,
    ROOT,
    client,
    exported,
    free_port,
    get,
    load,
    parsed,
    record,
    run,
    serving,
    source,
    wait_for,
)

NAMES = Terms(BASE).prefixes
LABEL = f"SELECT ?l WHERE {{ <{BASE}id/cats> <{SKOS.prefLabel}> ?l }}"


def variables(settings):
    return {f"LDAUTH_{name.upper()}": str(value) for name, value in settings.items()}


AWKWARD = [
    record("formula", "250 ## $a=1+1", '450 ## $aΈνα, "δύο"'),
    record("plato", "104 ## $a-0427#####$b-0347#####", "200 #1 $aΠλάτων", language="gre"),
    record("gone", "250 ## $aGone", label="dx"),
]


def is_external(store):
    return "store_query_url" in store


@pytest.fixture(scope="module")
def data(store, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    assert not ldauth.load([DEMO, source(*AWKWARD)], data, base_uri=BASE, **store).failed
    if is_external(store):  # Another graph in the same store, which must stay out of reach.
        assert not load(
            tmp_path_factory.mktemp("other"), record("cats", "250 ## $aNot ours"), store_graph="urn:other", **store
        ).failed
    return data


@pytest.fixture(scope="module")
def endpoint(store, data):
    with serving(data, env=variables(store | {"sparql_max_rows": 500})) as server:
        yield f"{server.url}sparql"


@pytest.fixture(scope="module")
def oracle(data):
    """Plain Oxigraph, with the dataset that the endpoint pretends to have."""
    store, triples = Store(), "\n".join(exported(data))
    for graph in (DefaultGraph(), NamedNode(BASE)):
        store.load(triples, RdfFormat.N_TRIPLES, to_graph=graph)
    return lambda query, **options: comparable(store.query(query, base_iri=BASE, prefixes=NAMES, **options), query)


def comparable(result, query):
    if isinstance(result, QueryBoolean):
        return bool(result)
    if not isinstance(result, QuerySolutions):
        return {str(triple) for triple in result}
    rows = [sorted((name.value, str(row[name])) for name in result.variables) for row in result]
    return rows if "ORDER BY" in query else sorted(rows)


def answered(endpoint, query, **parameters):
    accept = {"Accept": "application/n-triples, application/sparql-results+json"}
    answer = requests.post(endpoint, {"query": query, **parameters}, headers=accept, timeout=60)
    assert answer.ok, answer.text
    if "triples" in answer.headers["Content-Type"]:
        return comparable(parsed(answer.content), query)
    return comparable(parse_query_results(answer.content, QueryResultsFormat.JSON), query)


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


def test_a_space_may_follow_any_function(endpoint):
    assert ask(endpoint, "SELECT (concat ('a', 'concat (') AS ?x) {}", "text/csv").text == "x\r\naconcat (\r\n"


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
        "PREFIX : <urn:> SELECT * FROM:other { ?s ?p ?o }",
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


CATS = "<id/cats> skos:prefLabel ?l"


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT * FROM <{BASE}> {{ {CATS} }}",
        f"SELECT * FROM <urn:other> FROM <> {{ {CATS} }}",
        f"SELECT * FROM <urn:other> {{ {CATS} }}",
        "SELECT (COUNT(*) AS ?n) FROM <urn:other> { ?s ?p ?o }",
        f"SELECT * FROM <> {{ GRAPH ?g {{ {CATS} }} }}",
        f"SELECT * FROM NAMED <> {{ GRAPH ?g {{ {CATS} }} }}",
        f"SELECT * FROM NAMED <> {{ {{ {CATS} }} UNION {{ GRAPH <> {{ <id/cats> skos:broader ?b }} }} }}",
        f"SELECT * FROM NAMED <> {{ GRAPH <> {{ {CATS} }} FILTER NOT EXISTS {{ <id/cats> ?p ?l }} }}",
        f"SELECT * FROM NAMED <> {{ GRAPH <> {{ {CATS} }} OPTIONAL {{ <id/cats> skos:broader ?b }} }}",
        f"SELECT * FROM NAMED <urn:other> {{ GRAPH ?g {{ {CATS} }} }}",
        "SELECT * FROM <urn:other> { VALUES ?x { 1 2 } BIND(?x + 1 AS ?y) }",
        "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s a skos:Concept } } GROUP BY ?g",
        f"SELECT * {{ GRAPH <urn:other> {{ {CATS} }} }}",
        f"SELECT * {{ VALUES ?g {{ <urn:other> }} GRAPH ?g {{ {CATS} }} }}",
        f"SELECT * {{ {{ SELECT ?l {{ GRAPH <> {{ {CATS} }} }} }} }}",
        f"ASK {{ GRAPH <> {{ {CATS} }} }}",
        f"CONSTRUCT {{ <a:a> <a:b> ?l }} FROM NAMED <> {{ GRAPH ?g {{ {CATS} }} }}",
        f"CONSTRUCT FROM <urn:other> WHERE {{ {CATS} }}",
        "DESCRIBE <id/cats> FROM <>",
        "DESCRIBE <id/cats> FROM <urn:other>",
        "BASE <id/> PREFIX c: <../id/> SELECT * { <cats> skos:broader ?b . c:cats skos:prefLabel ?l }",
        "SELECT ?born { <id/plato#entity> schema:birthDate ?born }",
        "CONSTRUCT WHERE { <id/plato#entity> ?p ?o }",
        f"SELECT (CONCAT(STR(?l), ' CONCAT (') AS ?c) (COALESCE(?l) AS ?d) FROM <> {{ {CATS} }}",
        "SELECT * { ?s owl:deprecated ?is }",
        "SELECT * { ?s schema:birthDate|schema:deathDate ?date }",
        "SELECT ?l { ?s skos:prefLabel|skos:altLabel ?l } ORDER BY ?l LANG(?l)",
        "SELECT DISTINCT ?l { ?s skos:prefLabel ?l } ORDER BY DESC(?l) LIMIT 20 OFFSET 3",
        "SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c ORDER BY DESC(?n) ?c LIMIT 5",
        "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
        "SELECT * { ?s dct:identifier 'cats'^^xsd:string }",
        f"SELECT * {{ ?s dct:identifier ?n FILTER(?n IN ('cats' ^^ <{NAMES['xsd']}string>, 'a^^ xsd:string')) }}",
        "PREFIX xsd: <urn:other:> SELECT * { ?s dct:identifier 'cats'^^xsd:string }",
        "SELECT ?born { ?person schema:birthDate ?born FILTER(YEAR(?born) < 1820) }",
        "SELECT ?a ?b { VALUES (?a ?b) { (UNDEF UNDEF) (' é\\t\\n\\'\" ' UNDEF) (UNDEF <urn:é>) } }",
        "SELECT ?a { VALUES ?a { 'two' 2.5 } }",
        "SELECT ?s { ?s a skos:Concept ; skos:prefLabel ?l FILTER(STR(?l) = 'Cats') }",
        "SELECT ?l { ?s skos:prefLabel ?l ; foaf:focus ?e FILTER(?e IN (<id/plato#entity>, <id/none>)) } ORDER BY ?l",
    ],
)
def test_the_answer_is_plain_oxigraphs(endpoint, oracle, query):
    assert answered(endpoint, query) == oracle(query)


def test_a_number_keeps_its_type(endpoint):
    (row,) = ask(endpoint, "SELECT ?a ?b { VALUES (?a ?b) { (2.0 1e0) } }").json()["results"]["bindings"]
    assert [row[name]["datatype"].partition("#")[2] for name in "ab"] == ["decimal", "double"]


def test_dataset_parameters_stand_over_from(endpoint):
    query = f"SELECT ?g FROM <> {{ {{ {CATS} }} UNION {{ GRAPH ?g {{ {CATS} }} }} }}"
    default, named = [[("g", "None")]], [[("g", f"<{BASE}>")]]
    assert answered(endpoint, query, **{"default-graph-uri": ["urn:other", BASE]}) == default
    assert answered(endpoint, query, **{"named-graph-uri": BASE}) == named
    assert answered(endpoint, query, **{"default-graph-uri": "urn:other", "named-graph-uri": "urn:other"}) == []
    graph = Graph(SPARQLStore(endpoint), identifier=BASE)
    assert graph.value(URIRef(f"{BASE}id/cats"), SKOS.prefLabel) == Literal("Cats", lang="en")


def test_a_graph_is_never_fetched(endpoint):
    with socket.create_server(("127.0.0.1", 0)) as mock:
        mock.setblocking(False)
        url = f"http://127.0.0.1:{mock.getsockname()[1]}/"
        query = f"ASK FROM <{url}> FROM NAMED <{url}> {{ {{ ?s ?p ?o }} UNION {{ GRAPH <{url}> {{ ?s ?p ?o }} }} }}"
        assert [answered(endpoint, query), answered(endpoint, query, **{"default-graph-uri": url})] == [False, False]
        with pytest.raises(BlockingIOError):
            mock.accept()


def test_every_example_and_recipe_runs(endpoint, oracle, data):
    with Catalog(data) as catalog:
        examples = [query for _, query in query_examples.examples(catalog)]
    recipes = re.findall(r"```sparql\n(.*?)```", (ROOT / "docs" / "sparql.md").read_text(), re.S)
    assert recipes
    for query in examples + recipes:
        assert (found := answered(endpoint, query)), query
        if "ld:matches" not in query:
            assert len(found) == len(oracle(query)) if "LIMIT" in query else found == oracle(query), query


def test_matches_finds_what_search_finds(endpoint):
    for words in ("bronte", "DUMAS alex", "platon", "nothingatall"):
        results = get(endpoint.replace("sparql", "search"), params={"q": words}).json()["results"]
        query = f'SELECT ?c {{ ?c dct:identifier [] ; ld:matches "{words}" }}'
        assert answered(endpoint, query) == sorted([("c", f"<{each['uri']}>")] for each in results)
    query = 'SELECT ?l { ?c ld:matches "bronte", "emily" . ?c skos:prefLabel ?l }'
    assert ask(endpoint, query, "text/csv").content.decode() == 'l\r\n"Brontë, Emily (1818-1848)"\r\n'
    query = f'SELECT * {{ {CATS} OPTIONAL {{ ?c ld:matches "nothingatall" }} }}'
    assert answered(endpoint, query) == [[("c", "None"), ("l", '"Cats"@en')]]


def test_the_pages_csv_is_for_a_spreadsheet_and_the_protocols_is_not(endpoint):
    query = "SELECT ?l ?a (-5 AS ?n) { <id/formula> skos:prefLabel ?l ; skos:altLabel ?a }"
    page = html.fromstring(get(endpoint, "text/html", params={"query": query}).content)
    (link,) = page.xpath("//a[contains(., 'CSV')]/@href")
    assert get(endpoint + link).content.decode() == '\ufeffl,a,n\r\n\'=1+1,"Ένα, ""δύο""",-5\r\n'
    assert ask(endpoint, query, "text/csv").content.decode() == 'l,a,n\r\n=1+1,"Ένα, ""δύο""",-5\r\n'


def test_errors_and_limits(endpoint):
    assert "line 2, column" in ask(endpoint, "SELECT *\n{ ?s ?p }").json()["detail"]
    assert "line 3, column" in ask(endpoint, "SELECT * FROM <>\n{ GRAPH ?g {\n?s ?p } } ORDER BY ?s").json()["detail"]
    for query in ("SELECT * { ?s ?p ?o }", "SELECT * { ?s ?p ?o } ORDER BY ?s", "CONSTRUCT WHERE { ?s ?p ?o }"):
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
    with serving(tmp_path, "--workers", 1, env=variables(settings | {"sparql_timeout": 50})) as server:
        answer = ask(f"{server.url}sparql", "CONSTRUCT WHERE {?s ?p ?o}", "application/n-triples")
        done = run("sync", "--data", tmp_path, env=variables(settings))
    assert parsed(answer.content) == parsed("\n".join(exported(tmp_path)))
    assert (done.returncode, (tmp_path / "store").exists()) == (
        (2, True) if store.get("store_engine") == "embedded" else (0, False)
    )


@pytest.mark.parametrize("size", [4999, 5000, 5500])
@pytest.mark.parametrize("head", ["SELECT *", "CONSTRUCT { ?s ?p ?o }"])
def test_a_result_is_whole_or_an_error(store, data, head, size):
    """The external Virtuoso has a cap of 5,000, of which it gives no sign for a graph."""
    query = f"{head} {{ ?s a skos:Concept . ?o dct:identifier [] . VALUES ?p {{ <a:a> <a:b> }} }} LIMIT {size}"
    web = client(data, **store)
    with closing(web.application.extensions["ldauth"].keeper):  # Or its Virtuoso runs on beside later tests.
        answer = web.get(
            "/sparql", query_string={"query": query}, headers={"Accept": "text/csv, application/n-triples"}
        )
    if "store_user" in store and size > 5000:
        assert (answer.status_code, "cut the result short" in answer.json["detail"]) == (502, True)
    else:
        assert answer.text.count("\n") == size + head.startswith("SELECT")


def test_virtuosos_refusals_are_passed_on(store, endpoint):
    answer = ask(endpoint, "SELECT * { ?a skos:broader+ ?b }")
    if "store_user" in store or store.get("store_engine") == "virtuoso":
        assert (answer.status_code, "transitive start not given" in answer.json()["detail"]) == (400, True)
        assert "SPARQL query" not in answer.text
    else:
        assert answer.ok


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

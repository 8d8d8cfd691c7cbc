"""The queries that people ask, uncached, on each engine: python -m benchmarks.queries SOURCE FOLDER

SOURCE is a number of records, which are made from the real ones in LDAUTH_CORPUS, or an authority file, or a data
folder, which is only read. What is loaded stays in FOLDER for the next run. Each answer is checked against plain
Oxigraph's, and the exit status is 1 if one of ldauth's differs.
"""

import argparse
import http.client
import os
import re
import statistics
import subprocess
import time
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlencode

from pyoxigraph import QueryResultsFormat, QuerySolutions, RdfFormat, Store, parse, parse_query_results

from benchmarks import real, wordings
from benchmarks.folders import BASE
from benchmarks.measuring import LDAUTH, cost, server
from ldauth.catalog import Catalog
from ldauth.rdf.terms import Terms, literal
from ldauth.store.virtuoso.files import GRAPH
from ldauth.store.virtuoso.server import ports
from ldauth.web.pages import query_examples

DIRECT = "Virtuoso, directly"
MOST_ROWS = 1_000_000  # Only a result with more is rightly refused.
SIX = {
    "Count all": "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "Count by class": "SELECT ?class (COUNT(*) AS ?n) { ?s a ?class } GROUP BY ?class",
    "Labels that contain a word": "SELECT ?s ?label { ?s skos:prefLabel ?label FILTER CONTAINS(?label, WORD) }",
    "First 20 labels in order": "SELECT ?label { ?s skos:prefLabel ?label } ORDER BY ?label LIMIT 20",
    "Born in a decade": "SELECT ?name ?born { ?person schema:name ?name ; schema:birthDate ?born"
    ' FILTER STRSTARTS(STR(?born), "182") }',
    "Persons with no birth date": "SELECT (COUNT(*) AS ?n) { ?person a schema:Person"
    " FILTER NOT EXISTS { ?person schema:birthDate ?born } }",
}
OTHERS = {
    "A late page, by URI": "SELECT ?s { ?s a skos:Concept } ORDER BY ?s LIMIT 100 OFFSET 9000",
    "A page by label, backwards": "SELECT ?s ?label { ?s skos:prefLabel ?label } ORDER BY DESC(?label) ?s"
    " LIMIT 100 OFFSET 1000",
    # With skos:broader+, Virtuoso needs a start, and misses that a concept in a cycle is above itself.
    "A hierarchy's closure": "SELECT (COUNT(*) AS ?n) { SELECT DISTINCT ?a ?b"
    " { ?a skos:broader ?parent . ?parent skos:broader* ?b } }",
    "Names with an outside identifier": "SELECT (COUNT(*) AS ?n) { ?concept skos:prefLabel ?label ;"
    " foaf:focus ?entity . ?entity owl:sameAs ?same }",
    "Labels of related concepts": "SELECT (COUNT(?label) AS ?n) { ?a skos:related ?b . ?b skos:prefLabel ?label }",
    "CONSTRUCT the births of a century": "CONSTRUCT { ?person schema:birthDate ?born } { ?person schema:birthDate ?born"
    ' FILTER STRSTARTS(STR(?born), "17") }',
}


def suite(catalog):
    """Each query by its title, with its prefixes declared, as an earlier release and plain Oxigraph need them."""
    word = max(re.findall(r"\w+", catalog.example().label), key=len)
    recipes = re.findall(r"```sparql\n(.*?)```", (Path(__file__).parent.parent / "docs/sparql.md").read_text(), re.S)
    own = {title: query.replace("WORD", literal(word)) for title, query in (SIX | OTHERS).items()}
    own |= {f"Recipe {number}": query for number, query in enumerate(recipes, 1)}
    own |= {title: ways[0] for title, ways in wordings.questions(catalog).items()}
    own |= {f"Example: {title}": query for title, query in query_examples.examples(catalog)}
    prologue = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in Terms(catalog.base).prefixes.items())
    return {title: prologue + query for title, query in own.items()}


def comparable(result, query):
    """With a LIMIT and no order, any rows are right, so they are only counted."""
    if not isinstance(result, QuerySolutions):
        return sorted({str(triple) for triple in result})
    rows = [sorted((name.value, str(row[name])) for name in result.variables) for row in result]
    if "LIMIT" not in query:
        return sorted(rows)
    return rows if "ORDER BY" in query else [None] * len(rows)


def ask(port, query, run, **fields):
    """Seconds and the answer, or the text of a refusal. A prefix of its own keeps each run out of the cache."""
    gives_graph = re.search("CONSTRUCT|DESCRIBE", query)
    headers = {
        "Accept": "application/n-triples" if gives_graph else "application/sparql-results+json",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        began = time.perf_counter()
        connection.request(
            "POST", "/sparql", urlencode({"query": f"PREFIX run: <urn:{run}>\n{query}", **fields}), headers
        )
        response = connection.getresponse()
        body, seconds = response.read(), time.perf_counter() - began
    if response.status != 200:
        return seconds, f"{response.status}: {body[:300].decode(errors='replace')}"
    if not gives_graph:
        return seconds, comparable(parse_query_results(body, QueryResultsFormat.JSON), query)
    return seconds, comparable(parse(body, RdfFormat.TURTLE), query)


def timed(ports, query, runs):
    """For each server the median, of fewer runs if they are slow, and the answer. They take turns."""
    times, answers = {name: [] for name in ports}, {}
    for run in range(runs):
        for name in (name for name in ports if sum(times[name]) < 10):
            fields = {"default-graph-uri": GRAPH} if name == DIRECT else {}
            seconds, answers[name] = ask(ports[name], query, run, **fields)
            times[name].append(seconds)
    return {name: (statistics.median(times[name]), answers[name]) for name in ports}


def loaded(source, folder, name, command):
    if name == "Embedded" and (source / "store").exists():
        return source
    if not (data := folder / f"{source.name}-{name.lower()}").exists():
        engine = "virtuoso" if name == "Virtuoso" else "embedded"
        environment = os.environ | {"LDAUTH_STORE_ENGINE": engine, "LDAUTH_DUMPS": "false"}
        if is_folder := (source / "catalog.sqlite").exists():
            subprocess.run([*command, "backup", data, "--data", source], check=True, stdout=subprocess.DEVNULL)
        arguments = ["rebuild"] if is_folder else ["load", source, "--base-uri", BASE]
        print(f"{data.name}: {cost(*command, *arguments, '--data', data, env=environment)}", flush=True)
    return data


def plain_oxigraph(data):
    (generation,) = (data / "store").iterdir()
    store = Store.read_only(str(generation))
    return lambda query: comparable(store.query(query), query)


def measure(source, folder, earlier=None, runs=3, *, engines_only=False):
    """Prints the table, and returns whether all of ldauth's answers were right, or with `engines_only` the same."""
    os.environ.update(
        LDAUTH_SPARQL_TIMEOUT="900", LDAUTH_SPARQL_MAX_ROWS=str(MOST_ROWS), LDAUTH_SPARQL_MAX_MEMORY_MB="8000"
    )
    commands = {"Earlier": [earlier]} if earlier else {}
    commands |= {"Embedded": LDAUTH, "Virtuoso": LDAUTH}
    data = {name: loaded(source, folder, name, command) for name, command in commands.items()}
    with ExitStack() as stack:
        port = {
            name: stack.enter_context(server(*command, "serve", "--data", data[name], "--workers=1", "--port=")).port
            for name, command in commands.items()
        }
        for each in port.values():  # Waits for Virtuoso, and starts a query process.
            ask(each, "SELECT * {}", "first")
        with Catalog(data["Virtuoso"]) as catalog:
            queries = suite(catalog)
            port |= {} if engines_only else {DIRECT: ports(catalog.virtuoso_path).http}
            print(f"{catalog.counts()['records']:,} records, {catalog.counts()['triples']:,} triples")
        print(f"\n| Query | Rows | {' | '.join(port)} |\n{'|---' * (len(port) + 2)}|")
        oracle, six, is_right = plain_oxigraph(data["Embedded"]), {name: [] for name in port}, True
        for title, query in queries.items():
            # Only ldauth knows ld:matches, so there its engines are compared with each other.
            is_search = "ld:matches" in query
            expected, cells = None if is_search or engines_only else oracle(query), []
            asked = [name for name in port if not is_search or name in ("Embedded", "Virtuoso")]
            found = timed({name: port[name] for name in asked}, query, runs)
            for name in port:
                if name not in found:
                    cells.append("")
                    continue
                seconds, answer = found[name]
                expected = answer if expected is None else expected
                six[name] += [seconds] * (title in SIX)
                # An earlier release maps the records differently, and it runs plain Oxigraph anyway.
                is_failure = isinstance(answer, str) and f"over {MOST_ROWS:,} rows" not in answer
                is_wrong = name != "Earlier" and (is_failure or answer != expected)
                is_right &= not is_wrong or name == DIRECT
                cells.append(answer if isinstance(answer, str) else f"{seconds:.3f} s{', differs' * is_wrong}")
            rows = "" if isinstance(expected, str) else f"{len(expected):,}"
            print(f"| {title} | {rows} | {' | '.join(cells)} |", flush=True)
    means = (f"{statistics.geometric_mean(times):.3f} s" for times in six.values())
    print(f"| Geometric mean of the first six | | {' | '.join(means)} |")
    return is_right


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kind", choices=real.SOURCES, default="short", help="of the records that are made")
    parser.add_argument("--earlier", metavar="PROGRAM", help="the ldauth of an earlier release, to compare with")
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    path = real.file_of(given.kind, int(given.source), given.folder) if given.source.isdigit() else Path(given.source)
    raise SystemExit(not measure(path.resolve(), given.folder, given.earlier, given.runs))

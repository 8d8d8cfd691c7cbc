"""One question in each way that people write it, and in each order of its patterns, on the embedded store.

The figures are milliseconds of processor time in one process, for checking the query and answering it. "As written"
is with no counts, and so with no planning. The exit status is 1 if a planned answer differs from that one.
"""

import re
import statistics
import time
from itertools import permutations

from benchmarks import folders
from benchmarks.measuring import print_rows
from ldauth.catalog import Catalog
from ldauth.catalog.read import blocks
from ldauth.rdf.terms import literal
from ldauth.store.embedded import answering
from ldauth.store.queries import guard


def orders(head, patterns, ending=""):
    return [f"SELECT {head} {{ {' . '.join(each)} {ending} }}" for each in permutations(patterns)]


def questions(catalog):
    """The first way of each is a usual one."""
    stored = catalog.example()
    text, label = literal(stored.label), literal(stored.label, stored.language)
    word = literal(max(re.findall(r"\w+", stored.label), key=len))
    links = (re.search(r"> (<\S+(?:Match|sameAs|related)>) (<\S+>) \.", piece) for piece in blocks.triples(catalog.db))
    link, iri = next(filter(None, links)).groups()
    concept, births = ["?s a skos:Concept", "?s skos:prefLabel ?l"], "?e schema:birthDate ?b"
    decade = 'FILTER STRSTARTS(STR(?b), "182")'
    return {
        "Labels of those born in a decade": orders("?l ?b", [*concept, "?s foaf:focus ?e", births], decade),
        "Names of those born in a decade": orders("?n ?b", ["?e schema:name ?n", births], decade),
        "Concepts with a word in the label": orders("?s ?l", concept, f"FILTER CONTAINS(?l, {word})"),
        "Labels of organizations": orders("?l", [*concept, "?s foaf:focus ?e", "?e a schema:Organization"]),
        "Related concepts of a scheme": orders(
            "?l ?r", [concept[1], f"?s skos:inScheme <{catalog.base}scheme>", "?s skos:related ?r"]
        ),
        "The concept with a link": [
            *orders("?s ?l", [*concept, f"?s {link} ?m"], f"FILTER(?m = {iri})"),
            *orders("?s ?l", [*concept, f"?s {link} ?m"], f"FILTER(?m IN ({iri}, <urn:none>))")[:1],
            *orders("?s ?l", [*concept, f"?s {link} ?m"], f"FILTER sameTerm(?m, {iri})")[:1],
            *reversed(orders("?s ?l", [f"?s {link} {iri}", *concept])),
        ],
        "The concept with a label": [
            *orders("?s", concept, f"FILTER(STR(?l) = {text})"),
            *orders("?s", concept, f"FILTER(?l = {label})"),
            *orders("?s", [concept[0], f"?s skos:prefLabel {label}"]),
        ],
        "The concept with any such label": [
            f"SELECT ?s {{ ?s a skos:Concept ; skos:prefLabel|skos:altLabel ?l FILTER(STR(?l) = {text}) }}",
            "SELECT ?s { ?s a skos:Concept { ?s skos:prefLabel ?l } UNION { ?s skos:altLabel ?l }"
            f" FILTER(STR(?l) = {text}) }}",
            f"SELECT ?s {{ ?s skos:prefLabel|skos:altLabel {label} ; a skos:Concept }}",
        ],
        "How many triples": [f"SELECT (COUNT({each}) AS ?n) {{ ?s ?p ?o }}" for each in ("?s", "*")],
        "Triples by property": ["SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p ORDER BY DESC(?n) ?p"],
        "Which properties": ["SELECT DISTINCT ?p { ?s ?p ?o }", "SELECT ?p { [] ?p [] } GROUP BY ?p"],
        "Which classes": ["SELECT DISTINCT ?c { [] a ?c }", "SELECT DISTINCT ?c { ?s rdf:type ?c } ORDER BY ?c"],
        "How many concepts": [f"SELECT (COUNT({each}) AS ?n) {{ {concept[0]} }}" for each in ("DISTINCT ?s", "*")],
    }


def timed(catalog, counts, text, rounds):
    """The least of the runs, and the answer. A prefix of its own keeps each run from using what the last one found."""
    times = []
    while len(times) < rounds or (sum(times) < 0.02 and len(times) < 20):
        began = time.process_time()
        query = guard.check(f"PREFIX run: <urn:{time.time_ns()}> {text}", catalog.base)
        answer = answering.answer(catalog.store_path, counts, query, "text/tab-separated-values", 10**6)
        times.append(time.process_time() - began)
    return 1000 * min(times), sorted(answer.splitlines())


def measure(data, rounds):
    print_rows(
        [["Question", "Ways", "Rows", "As written: quickest, slowest", "Planned", "Slowest to quickest", "Gain"]]
    )
    print_rows([["---"] * 7])
    gains, is_right = [], True
    with Catalog(data) as catalog:
        for title, ways in questions(catalog).items():
            before, expected = zip(*(timed(catalog, "", each, rounds) for each in ways), strict=True)
            after, found = zip(*(timed(catalog, catalog.stored_counts, each, rounds) for each in ways), strict=True)
            gains.append(statistics.geometric_mean(before) / statistics.geometric_mean(after))
            is_right &= found == expected
            spans = [f"{min(times):.1f}, {max(times):.1f}" for times in (before, after)]
            rows = len(found[0]) - 1 if found == expected else "differ"
            print_rows([[title, len(ways), rows, *spans, f"{max(after) / min(after):.1f}", f"{gains[-1]:.1f}"]])
    print_rows([["Geometric mean", *[""] * 5, f"{statistics.geometric_mean(gains):.1f}"]])
    return is_right


if __name__ == "__main__":
    given = folders.command_line(__doc__).parse_args()
    raise SystemExit(not measure(folders.loaded(given.kind, given.size, given.folder)[0], given.rounds))

"""Queries to start from, each of which gives rows on the data that is loaded."""

from ldauth.catalog import Catalog
from ldauth.catalog.read import browse
from ldauth.rdf.terms import literal
from ldauth.web.pages.wording import _


def examples(catalog: Catalog) -> list[tuple[str, str]]:
    """Each title, untranslated, and its query."""
    found = [
        (
            _("Some records"),
            "SELECT ?record ?number ?label WHERE"
            " {\n  ?record dct:identifier ?number .\n  OPTIONAL { ?record skos:prefLabel ?label }\n} LIMIT 20",
        )
    ]
    if stored := catalog.example():
        uri = catalog.uri(stored)
        found += [
            (
                _("Look up a heading"),
                f"SELECT ?concept WHERE {{\n  ?concept skos:prefLabel {literal(stored.label, stored.language)} .\n}}",
            ),
            (
                _("Search for words"),
                f"SELECT ?concept ?label WHERE {{\n  ?concept ld:matches {literal(stored.label)} ;"
                "\n    skos:prefLabel ?label .\n}",
            ),
            (_("All about one record"), f"DESCRIBE <{uri}> <{uri}#entity>"),
            (
                _("Count records by class"),
                "SELECT ?class (COUNT(*) AS ?records) WHERE {\n  ?record a ?class .\n} GROUP BY ?class"
                " ORDER BY DESC(?records) ?class",
            ),
        ]
    for top in browse.tops(catalog, None, 1):
        uri = catalog.uri(top)
        found.append(
            (
                _("Everything under a subject"),
                "SELECT DISTINCT ?term ?label WHERE"
                f" {{\n  <{uri}> skos:narrower+ ?term .\n  ?term skos:prefLabel ?label .\n}} LIMIT 100",
            )
        )
    if any(browse.identifiers_under(catalog, "http://isni.org/", 1)):
        found.append(
            (
                _("Outside identifiers"),
                "SELECT ?concept ?same WHERE {\n  ?concept foaf:focus/owl:sameAs|skos:closeMatch ?same .\n} LIMIT 20",
            )
        )
    return found

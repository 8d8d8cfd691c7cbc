"""RDF terms as N-Triples text. Triples travel as lines of N-Triples, which cost no objects and compare as strings."""

import re

PREFIXES = {
    "dct": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "mads": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "http://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
_DATE_TYPES = {7: "gYearMonth", 10: "date", 19: "dateTime"}  # By length.
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t"}


class Terms(dict[str, str]):
    """`terms["skos:broader"]` is that term in angle brackets. `ld:` is our own vocabulary, under the base URI."""

    def __init__(self, base: str) -> None:
        self.prefixes = {**PREFIXES, "ld": f"{base}vocab#"}

    def __missing__(self, name: str) -> str:
        prefix, _, local = name.partition(":")
        self[name] = term = f"<{self.prefixes[prefix]}{local}>"
        return term


def literal(text: str, language: str = "") -> str:
    """Takes text that `clean` has left on one line."""
    if '"' in text or "\\" in text:
        text = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{text}"@{language}' if language else f'"{text}"'


def date_literal(value: str) -> str:
    """A year, month, day or moment, typed by how precise it is."""
    return f'"{value}"^^<{PREFIXES["xsd"]}{_DATE_TYPES.get(len(value), "gYear")}>'


def parse_literal(term: str) -> tuple[str, str, str]:
    """A literal's text, language and datatype."""
    text, _, suffix = term[1:].rpartition('"')
    if "\\" in text:
        text = _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else _ESCAPED.get(m[1], m[1]), text)
    return (text, suffix[1:], "") if suffix[:1] == "@" else (text, "", suffix[3:-1])


def by_subject(triples: str) -> dict[str, list[tuple[str, str]]]:
    """Each subject's predicates and objects, in the order written."""
    subjects: dict[str, list[tuple[str, str]]] = {}
    for line in triples.split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        if subject in subjects:
            subjects[subject].append((predicate, value))
        else:
            subjects[subject] = [(predicate, value)]
    return subjects

"""Descriptions of the whole service: VoID and DCAT, and the SPARQL endpoint's."""

from collections.abc import Collection
from urllib.parse import quote

from ldauth.rdf.counts import Counts
from ldauth.rdf.schemes import credit_statements
from ldauth.rdf.terms import PREFIXES, Terms, literal
from ldauth.rdf.uris import scheme_uri
from ldauth.uris import Uris

_NAMESPACES = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "formats": "http://www.w3.org/ns/formats/",
    "media": "https://www.iana.org/assignments/media-types/",
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "void": "http://rdfs.org/ns/void#",
}
_DUMP_TYPES = {"nt": "application/n-triples", "ttl": "text/turtle", "marcxml": "application/marcxml+xml"}
_RESULT_FORMATS = ("SPARQL_Results_JSON", "SPARQL_Results_XML", "SPARQL_Results_CSV", "SPARQL_Results_TSV",
                   "Turtle", "RDF_XML", "N-Triples", "JSON-LD")  # fmt: skip


def _lines(base: str, subjects: dict[str, list[tuple[str, str]]]) -> str:
    """A value is a whole term, or a prefixed name."""
    terms = Terms(base)
    terms.prefixes |= _NAMESPACES

    def term(value: str) -> str:
        return value if value[0] in '<"' else terms[value]

    return "".join(
        f"<{subject}> {terms[name]} {term(value)} .\n"
        for subject, statements in subjects.items()
        for name, value in statements
    )


def _typed(value: object, datatype: str) -> str:
    return f'"{value}"^^<{PREFIXES["xsd"]}{datatype}>'


def dataset_triples(
    uris: Uris,
    credit: tuple[str, str, str],
    counts: dict[str, int],
    partitions: Counts,
    modified: str,
    schemes: Collection[str],
    example: str,
    dumps: list[tuple[str, int, str]],
) -> str:
    """`credit` is the title, publisher and licence; `dumps` are each file's name, size and checksum."""
    base = uris.base
    dataset = [
        ("rdf:type", "void:Dataset"),
        ("rdf:type", "dcat:Dataset"),
        *credit_statements(*credit),
        ("dct:modified", _typed(modified, "dateTime")),
        ("dcat:landingPage", f"<{base}>"),
        *(("void:uriSpace", literal(start)) for start in sorted({uris.pattern_of(name).start for name in schemes})),
        ("void:sparqlEndpoint", f"<{base}sparql>"),
        ("void:openSearchDescription", f"<{base}opensearch.xml>"),
        ("void:triples", _typed(counts["triples"], "integer")),
        ("void:entities", _typed(counts["records"], "integer")),
        *(("void:vocabulary", f"<{PREFIXES[prefix]}>") for prefix in ("skos", "mads", "schema")),
        *(("void:rootResource", f"<{scheme_uri(base, name)}>") for name in schemes),
        *([("void:exampleResource", f"<{example}>")] if example else []),
    ]
    subjects = {base: dataset}
    for kind, unit, sizes in (
        ("class", "entities", partitions.classes),
        ("property", "triples", partitions.properties),
    ):
        for term, size in sizes.most_common():
            node = f"{base}#{kind}-{quote(term[1:-1], safe=':/')}"  # By the whole IRI, so that it never changes.
            dataset.append((f"void:{kind}Partition", f"<{node}>"))
            subjects[node] = [(f"void:{kind}", term), (f"void:{unit}", _typed(size, "integer"))]
        if sizes:
            dataset.append(("void:classes" if kind == "class" else "void:properties", _typed(len(sizes), "integer")))
    for name, size, _ in dumps:
        extension, node = name.split(".")[1], f"{base}#{name}"
        dataset += [
            ("dcat:distribution", f"<{node}>"),
            *([("void:dataDump", f"<{base}dumps/{name}>")] * (extension != "marcxml")),
        ]
        subjects[node] = [
            ("rdf:type", "dcat:Distribution"),
            ("dcat:downloadURL", f"<{base}dumps/{name}>"),
            ("dcat:mediaType", f"media:{_DUMP_TYPES[extension]}"),
            ("dcat:compressFormat", "media:application/gzip"),
            ("dcat:byteSize", _typed(size, "nonNegativeInteger")),
        ]
    return _lines(base, subjects)


def service_triples(base: str, triples: int) -> str:
    endpoint = f"{base}sparql"
    return _lines(base, {
        endpoint: [
            ("rdf:type", "sd:Service"),
            ("sd:endpoint", f"<{endpoint}>"),
            ("sd:supportedLanguage", "sd:SPARQL11Query"),
            *(("sd:resultFormat", f"formats:{name}") for name in _RESULT_FORMATS),
            ("sd:defaultDataset", f"<{endpoint}#dataset>"),
        ],
        f"{endpoint}#dataset": [
            ("rdf:type", "sd:Dataset"),
            ("sd:defaultGraph", f"<{endpoint}#graph>"),
            ("sd:namedGraph", f"<{endpoint}#named>"),
        ],
        f"{endpoint}#named": [
            ("rdf:type", "sd:NamedGraph"),
            ("sd:name", f"<{base}>"),
            ("sd:graph", f"<{endpoint}#graph>"),
        ],
        f"{endpoint}#graph": [("rdf:type", "sd:Graph"), ("void:triples", _typed(triples, "integer"))],
    })  # fmt: skip

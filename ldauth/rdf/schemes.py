"""The description of a concept scheme."""

from ldauth.rdf.terms import Terms, literal
from ldauth.rdf.uris import scheme_uri
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import clean


def credit_statements(title: str, publisher: str, licence: str) -> list[tuple[str, str]]:
    statements = []
    for name, value in (("dct:title", title), ("dct:publisher", publisher), ("dct:license", licence)):
        if value := clean(value):
            address = name != "dct:title" and "://" in value and web_address(value)
            statements.append((name, f"<{address}>" if address else literal(value)))
    return statements


def scheme_triples(base: str, scheme: str, title: str, publisher: str, licence: str) -> str:
    terms = Terms(base)
    statements = [("rdf:type", terms["skos:ConceptScheme"]), *credit_statements(title, publisher, licence)]
    return "".join(f"<{scheme_uri(base, scheme)}> {terms[name]} {value} .\n" for name, value in statements)

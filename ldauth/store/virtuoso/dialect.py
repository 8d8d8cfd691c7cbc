"""Where Virtuoso 7 departs from SPARQL or from the embedded store, and can be brought back."""

import json
import re
from collections.abc import Sequence

from ldauth.rdf.terms import PREFIXES
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node

PRAGMA = 'DEFINE sql:describe-mode "SPO" '  # Or DESCRIBE would add the triples that point to a resource.
_STRING = f"<{PREFIXES['xsd']}string>"
_XSD = re.escape(PREFIXES["xsd"]).encode()
_SHORT_YEAR = re.compile(rb'(?<!\\)"-(\d{1,3})(?=(?:-\d\d){0,2}"\^\^<%b(?:gYear|gYearMonth|date)>)' % _XSD)
_DIGIT_BOOLEAN = re.compile(rb'(?<!\\)"([01])(?="\^\^<%bboolean>)' % _XSD)


def adapted(text: str) -> str:
    if not any(sign in text.upper() for sign in (" ORDER BY ", "DESCRIBE ", "^^")):
        return text
    nodes = syntax.read(text)
    nodes = _plain_strings(nodes, syntax.prefixes(nodes))
    return PRAGMA * any(node.keyword == "DESCRIBE" for node in nodes) + syntax.write(_sorting_by_text(nodes))


def _plain_strings(nodes: Sequence[Node], prefixes: dict[str, str]) -> list[Node]:
    """To Virtuoso, "text"^^xsd:string is another term than "text", which is what the data has."""
    done: list[Node] = []
    for node in nodes:
        if done and done[-1].text.endswith("^^") and syntax.iri_of(node.text, prefixes) == _STRING:
            if text := done.pop().text.removesuffix("^^"):  # After a space, the sign is a token of its own.
                done.append(Node("string", text))
        else:
            done.append(node._replace(items=_plain_strings(node.items, prefixes)))
    return done


def _sorting_by_text(nodes: Sequence[Node]) -> list[Node]:
    """Virtuoso sorts stored strings by their first bytes only, and those wrongly outside ASCII. STR mends that."""
    done = [node._replace(items=_sorting_by_text(node.items)) for node in nodes]
    if order := syntax.order_of(done):
        # What is selected with AS is no stored string, and Virtuoso refuses an aggregate's name in an expression.
        selected = done[: syntax.find(done, ["GROUP", "ORDER"])]
        computed = {node.items[-1].text[1:] for node in selected if node.kind == "(" and node.items}
        keys = []
        for key in order.keys:
            direction, expression = "DESC" if key.descending else "ASC", syntax.write(key.expression)
            if [node.kind for node in key.expression] == ["variable"] and expression[1:] not in computed:
                keys.append(f'{direction} ( IF ( isNumeric ( {expression} ) , "" , STR ( {expression} ) ) )')
            keys.append(f"{direction} ( {expression} )")
        done[order.start + 2 : order.end] = map(syntax.inserted, keys)
    return done


def boolean(body: bytes) -> bytes:
    """Virtuoso answers ASK with a table."""
    if b"__ASK_RETVAL" not in body:
        return body
    rows = json.loads(body)["results"]["bindings"]
    return json.dumps({"head": {}, "boolean": any(row["__ASK_RETVAL"]["value"] == "1" for row in rows)}).encode()


def mended(terms: bytes) -> bytes:
    """In TSV or N-Triples. Virtuoso writes the year -0427 as -427, which is no year, and true as 1."""
    terms = _SHORT_YEAR.sub(lambda match: b'"-' + match[1].zfill(4), terms)
    return _DIGIT_BOOLEAN.sub(lambda match: b'"true' if match[1] == b"1" else b'"false', terms)

"""Lines of N-Triples in each RDF syntax, a piece at a time, so that a file of any size can be streamed."""

import json
import re
from functools import lru_cache
from html import escape

from ldauth.rdf.jsonld import compactor
from ldauth.rdf.terms import PREFIXES, Terms, by_subject, parse_literal

_TYPE = f"<{PREFIXES['rdf']}type>".encode()
_QUOTE, _END_OF_IRI = b'">'


class Syntax:
    """N-Triples, and the shape of the others."""

    media_type = "application/n-triples"
    head = separator = tail = ""

    def __init__(self, base: str) -> None:
        self.prefixes = Terms(base).prefixes

    def body(self, triples: str) -> str:
        return triples

    def encoded_body(self, triples: bytes) -> bytes:
        return self.body(triples.decode()).encode()

    def document(self, triples: str) -> str:
        return self.head + self.body(triples) + self.tail

    def encoded_document(self, triples: bytes) -> bytes:
        return self.document(triples.decode()).encode()


class _ShortNames(dict[str, str]):
    """Prefixed names for IRIs in brackets. Only for predicates, classes and datatypes, which are few."""

    def __init__(self, prefixes: dict[str, str]) -> None:
        self.namespaces = {namespace: prefix for prefix, namespace in prefixes.items()}

    def __missing__(self, term: str) -> str:
        match = re.fullmatch(r"<(.*[/#])([A-Za-z]\w*)>", term)
        self[term] = name = f"{self.namespaces[match[1]]}:{match[2]}" if match and match[1] in self.namespaces else term
        return name


class _TurtleNames(dict[bytes, bytes]):
    def __init__(self, prefixes: dict[str, str], template: str) -> None:
        self._names, self._template = _ShortNames(prefixes), template

    def __missing__(self, term: bytes) -> bytes:
        self[term] = name = self._template.format("a" if term == _TYPE else self._names[term.decode()]).encode()
        return name


class Turtle(Syntax):
    media_type = "text/turtle"

    def __init__(self, base: str) -> None:
        super().__init__(base)
        self.head = "".join(f"@prefix {prefix}: <{namespace}> .\n" for prefix, namespace in self.prefixes.items())
        self._names, self._openings = _TurtleNames(self.prefixes, "{}"), _TurtleNames(self.prefixes, " ;\n    {} ")

    def body(self, triples: str) -> str:
        return self.encoded_body(triples.encode()).decode()

    def encoded_document(self, triples: bytes) -> bytes:
        return self.head.encode() + self.encoded_body(triples)

    def encoded_body(self, triples: bytes) -> bytes:
        """Every load writes all its triples so, and bytes take half the time of text."""
        names, openings = self._names, self._openings
        subjects: dict[bytes, list[bytes]] = {}
        last = b""
        for line in triples.split(b"\n")[:-1]:
            subject, predicate, value = line[:-2].split(b" ", 2)
            if subject != last:
                last, parts = subject, subjects.setdefault(subject, [])
            if predicate == _TYPE:
                value = names[value]
            elif value[-1] == _END_OF_IRI and value[0] == _QUOTE:
                text, mark, datatype = value.rpartition(b"^^")
                value = text + mark + names[datatype]
            parts += openings[predicate], value
        return b"".join([b"\n%s%s .\n" % (subject, b"".join(parts)[2:]) for subject, parts in subjects.items()])


class RdfXml(Syntax):
    media_type = "application/rdf+xml"
    tail = "</rdf:RDF>\n"

    def __init__(self, base: str) -> None:
        super().__init__(base)
        declared = "".join(f'\n    xmlns:{prefix}="{escape(namespace)}"' for prefix, namespace in self.prefixes.items())
        self.head = f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declared}>\n'
        self.names = _ShortNames(self.prefixes)

    def body(self, triples: str) -> str:
        lines = []
        for subject, statements in by_subject(triples).items():
            lines.append(f'  <rdf:Description rdf:about="{escape(subject[1:-1])}">\n')
            lines += [self._property(predicate, value) for predicate, value in statements]
            lines.append("  </rdf:Description>\n")
        return "".join(lines)

    def _property(self, predicate: str, value: str) -> str:
        name, attributes = self.names[predicate], ""
        if name == predicate:
            cut = max(predicate.rfind("#"), predicate.rfind("/")) + 1
            name, attributes = predicate[cut:-1], f' xmlns="{escape(predicate[1:cut])}"'
        if value[0] == "<":
            return f'    <{name}{attributes} rdf:resource="{escape(value[1:-1])}"/>\n'
        text, language, datatype = parse_literal(value)
        if language or datatype:
            attributes += f' xml:lang="{language}"' if language else f' rdf:datatype="{escape(datatype)}"'
        return f"    <{name}{attributes}>{escape(text, quote=False)}</{name}>\n"


class JsonLd(Syntax):
    media_type = "application/ld+json"
    separator = ",\n"
    tail = "\n]}\n"

    def __init__(self, base: str) -> None:
        super().__init__(base)
        self.compactor = compactor(base)
        self.head = f'{{"@context": {json.dumps(self.compactor.context)},\n"@graph": [\n'

    def body(self, triples: str) -> str:
        return self.separator.join(
            [json.dumps(node, ensure_ascii=False) for node in self.compactor.nodes(triples, set())]
        )

    def document(self, triples: str) -> str:
        return json.dumps(self.compactor.document(triples), ensure_ascii=False, indent=2) + "\n"


SYNTAXES: dict[str, type[Syntax]] = {"ttl": Turtle, "rdf": RdfXml, "nt": Syntax, "jsonld": JsonLd}


@lru_cache(16)
def syntax(extension: str, base: str) -> Syntax:
    return SYNTAXES[extension](base)

"""Recognising RDF, and parsing it with Oxigraph. Nothing is ever fetched."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO, cast
from xml.parsers import expat

from pyoxigraph import Quad, RdfFormat, parse

from ldauth.marc.charsets.known_sets import codec_named, is_code_page
from ldauth.marc.entries import MarcError
from ldauth.marc.skos.jsonld import documents
from ldauth.marc.sources import PieceReader, Stream

Pieces = Iterator[bytes]
# The base of a file that declares none. Many have a relative URI only in their header, which is no reason to refuse.
NO_BASE = "relative:/"
_TURTLE = re.compile(
    rb"(?:\s|#[^\n]*)*+(?:@(?:prefix|base)\b|(?i:prefix\s+[\w.-]*:|base)\s*<|(?:<[^\s<>]*>|_:\S+)\s*(?:<https?://|a\s))"
)
_XML_ROOT = re.compile(
    rb"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>\s*)*+<([\w.:-]+)([^>]*)", re.S
)
_MARC_ROOTS = (b"collection", b"record", b"records", b"OAI-PMH", b"searchRetrieveResponse")
_JSON_LD = re.compile(rb'\s*[\[{].*?"@(?:context|graph|id)"\s*:', re.S)
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_ENTITY = re.compile(r"&([^&;\s]+);")
_LONGEST_ENTITY = 10_000
_PLACE_IN_MESSAGE = re.compile(r"^Parser error [^:]*: | \(line \d+\)$")


def parser_for(head: bytes) -> Callable[[Pieces], Iterator[Quad]] | None:
    """None for what is not RDF."""
    if _TURTLE.match(head):  # N-Triples is a part of Turtle.
        return _turtle
    if root := _XML_ROOT.match(head):
        is_rdf = root[1].rpartition(b":")[2] not in _MARC_ROOTS and b"1999/02/22-rdf-syntax-ns#" in root[2]
        return _rdf_xml if is_rdf or root[1] == b"rdf:RDF" else None
    return _json_ld if _JSON_LD.match(head) and b'"leader"' not in head else None


def in_utf8(stream: Stream, codec: str | None) -> Pieces:
    """`codec` is the one that the user names. UTF-16 has been converted already."""
    if not codec and (declared := _DECLARED.match(stream.head)) and not declared[1].lower().startswith(b"utf"):
        codec = codec_named(declared[1].decode())
    if not codec or codec.startswith("utf") or not is_code_page(codec):
        return filter(None, stream.pieces)
    return (text.encode() for text in codecs.iterdecode(stream.pieces, codec))


def _error(line: int | None, cause: str) -> SyntaxError:
    return SyntaxError(_PLACE_IN_MESSAGE.sub("", cause), ("", line, None, None))


def _file(pieces: Pieces) -> IO[bytes]:
    """With no buffer, so the parser is never a piece ahead."""
    return cast(IO[bytes], PieceReader(pieces))


def _turtle(pieces: Pieces) -> Iterator[Quad]:
    try:
        yield from parse(_file(pieces), RdfFormat.TURTLE, base_iri=NO_BASE)
    except SyntaxError as error:
        raise _error(error.lineno, error.msg) from None


def _json_ld(pieces: Pieces) -> Iterator[Quad]:
    def quads(document: str) -> list[Quad]:
        return list(parse(document, RdfFormat.JSON_LD, base_iri=NO_BASE))

    for wrap, nodes in documents(pieces):
        try:
            yield from quads(wrap([text for _, text in nodes]))
        except SyntaxError as error:
            if "remote context" in error.msg:
                cause = "its @context is in another file, and ldauth fetches nothing. Put the context into this file"
                raise _error(None, cause) from None
            for line, text in [(1, ""), *nodes]:  # The parser names no line for what is wrong only as JSON-LD.
                try:
                    quads(wrap([text]))
                except SyntaxError as own:
                    raise _error(line, own.msg) from None
            raise _error(nodes[0][0], error.msg) from None


def _rdf_xml(pieces: Pieces) -> Iterator[Quad]:
    xml = _CheckedXml()
    try:
        yield from parse(_file(xml.lines(pieces)), RdfFormat.RDF_XML, base_iri=NO_BASE)
    except expat.ExpatError as error:
        raise _error(error.lineno, expat.ErrorString(error.code)) from None
    except SyntaxError as error:
        raise _error(error.lineno or xml.line, error.msg) from None


class _CheckedXml:
    """Oxigraph names no line in XML, takes a file that was cut off for a whole one, and sets no limit to entities."""

    def __init__(self) -> None:
        self.line = 1  # The last that was given out.
        self._entities: dict[str, str] = {}
        self._root: int | None = None
        self._parser = expat.ParserCreate("utf-8")
        self._parser.EntityDeclHandler = self._declare
        self._parser.StartElementHandler = self._start

    def lines(self, pieces: Pieces) -> Pieces:
        """All before the root is replaced by the entities alone, in the one spelling that Oxigraph reads."""
        checked, head = self._checked(pieces), b""
        while self._root is None:
            head += next(checked)
        self.line += head.count(b"\n", 0, self._root)
        declared = "".join(f'<!ENTITY {name} "{value}">' for name, value in self._entities.items())
        yield f"<!DOCTYPE RDF [{declared}]>".encode()
        for piece in chain([head[self._root :]], checked):
            for line in piece.splitlines(keepends=True):
                yield line
                self.line += line.endswith(b"\n")

    def _checked(self, pieces: Pieces) -> Pieces:
        for piece in pieces:
            self._parser.Parse(piece, False)
            yield piece
        self._parser.Parse(b"", True)
        yield b" "

    def _start(self, *_: object) -> None:
        self._root, self._parser.StartElementHandler = self._parser.CurrentByteIndex, None

    def _declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        line = self._parser.CurrentLineNumber
        if value is None:
            raise _error(line, f"the entity {name} is in another file, and ldauth fetches nothing")
        if len(value) + sum(len(self._entities.get(each, "")) for each in _ENTITY.findall(value)) > _LONGEST_ENTITY:
            raise _error(line, f"the entity {name} is longer than {_LONGEST_ENTITY:,} characters")
        if not is_parameter:
            plain = value.replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")
            self._entities.setdefault(name, _ENTITY.sub(lambda use: self._entities.get(use[1], use[0]), plain))


def refusal(name: str, error: SyntaxError) -> MarcError:
    place = f"{name}, line {error.lineno}" if error.lineno else name
    advice = " If it is in another character set, give --encoding." * ("utf-8" in error.msg.lower())
    return MarcError(f"{place}: {error.msg.rstrip('.')}.{advice} Nothing was read.")

"""The RDF files of one command, read as one graph and given out as records."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from ldauth.marc.entries import Entry, MarcError
from ldauth.marc.serialisations.chunks import too_long
from ldauth.marc.skos import syntaxes
from ldauth.marc.skos.concepts import Concept, Concepts, key_of
from ldauth.marc.skos.graph import BLANK, Graph, Said
from ldauth.marc.skos.records import RecordMaker
from ldauth.marc.skos.terms import INVERSES
from ldauth.marc.sources import BROKEN, Stream
from ldauth.text.addresses import stated_uri
from ldauth.text.messages import message

_NO_CONCEPTS = message("it is RDF, but holds no skos:Concept")
_ONLY_NAMED = message("a concept of which only the class is given, so it was skipped")


class Vocabulary:
    """A part of a graph would give wrong records, so any damage raises MarcError."""

    def __init__(self) -> None:
        self._graph: Graph | None = None
        self._names: list[str] = []
        self._is_asked_for = False  # Rather than found in a folder or an archive.

    def close(self) -> None:
        if self._graph:
            self._graph.db.close()

    def take(self, stream: Stream, codec: str | None) -> bool:
        """False for a stream that is not RDF."""
        if not (parser := syntaxes.parser_for(stream.head)):
            return False
        self._names.append(stream.name)
        self._is_asked_for |= not stream.is_member
        try:
            with _disk_errors(stream.name):
                self._graph = self._graph or Graph()
                self._graph.add(parser(syntaxes.in_utf8(stream, codec)))
        except SyntaxError as error:
            raise syntaxes.refusal(stream.name, error) from None
        except UnicodeDecodeError as error:
            raise MarcError(f"{stream.name}: not valid {error.encoding}. Name its set with --encoding.") from None
        except BROKEN as error:
            raise MarcError(f"{stream.name}: damaged or cut off ({error}). Fetch it again. Nothing was read.") from None
        return True

    def entries(self, language: str, limit: int) -> Iterator[Entry]:
        if not (graph := self._graph):
            return
        name = " and ".join(self._names) if len(self._names) < 3 else f"{self._names[0]} and the other RDF files"
        number = 0
        with _disk_errors(name):
            graph.finish()
            concepts = Concepts(graph, language)
            for uri, said in graph.subjects():
                if not (concept := concepts.get(uri)):
                    continue
                if not concept.labels and said.keys() <= {"rdf:type", *INVERSES.values()}:
                    yield Entry(name, 0, warnings=[("", _ONLY_NAMED)])
                    continue
                number += 1
                entry = Entry(name, number, identifier=key_of(uri))
                entry.error = _fault(uri, entry.identifier, concept, said, concepts)
                if not entry.error:
                    packed = RecordMaker(graph, concepts, concept, said).record(uri, entry.identifier).pack()
                    entry.packed, entry.error = (packed, "") if len(packed) <= limit else ("", too_long(limit).error)
                yield entry
        if number:
            yield Entry(name, 0, unused=+graph.unused)
        elif self._is_asked_for:
            yield Entry(name, 0, error=_NO_CONCEPTS)
        else:
            yield Entry(name, 0, warnings=[("", message("{cause}, so it was skipped", cause=_NO_CONCEPTS))])


def _fault(uri: str, key: str, concept: Concept, said: Said, concepts: Concepts) -> str:
    """Why the concept cannot be a record, if so."""
    called = (
        message("the concept “{label}”", label=concept.labels[0].text[:100]) if concept.labels else message("a concept")
    )
    if uri.startswith(BLANK):
        return message("{concept} is a blank node, so no lasting URI can be made for it. Give it a URI", concept=called)
    if uri.startswith(syntaxes.NO_BASE):
        return message("{concept} has a relative URI. Declare the file's base, with @base or xml:base", concept=called)
    if not key or not stated_uri(uri):
        return message(
            "{concept} has the URI {uri}, which cannot be published. Give it an http, https or urn one",
            concept=called,
            uri=uri,
        )
    if rival := concepts.rival(uri, key):
        return message(
            "the URI {uri} ends as {other} does, so both would have the key {key}. Neither is taken."
            " Put them in two files, and load each under its own --scheme",
            uri=uri,
            other=rival,
            key=key,
        )
    if not concept.labels and "owl:deprecated" not in said:
        return message("the concept {uri} has no label. Give it a skos:prefLabel", uri=uri)
    return ""


@contextmanager
def _disk_errors(name: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise MarcError(
            f"{name}: cannot be sorted in the temporary folder ({error}). Set TMPDIR to one with room."
        ) from None

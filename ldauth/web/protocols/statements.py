"""What is published about a record, for the protocols that say it in words of their own."""

from functools import lru_cache
from typing import NamedTuple

from ldauth.catalog import StoredRecord
from ldauth.rdf.terms import Terms, by_subject, parse_literal
from ldauth.web.context import catalog, uri_of

terms_of = lru_cache(4)(Terms)


class Text(NamedTuple):
    value: str
    language: str


class Statements:
    """Properties are asked for by their prefixed names."""

    def __init__(self, stored: StoredRecord) -> None:
        self.stored, self.uri = stored, uri_of(stored)
        self.triples = catalog().document(stored.id)[0].decode()
        self._subjects, self._terms = by_subject(self.triples), terms_of(catalog().base)

    def _objects(self, name: str, subject: str) -> list[str]:
        wanted = self._terms[name]
        return [value for predicate, value in self._subjects.get(f"<{subject}>", ()) if predicate == wanted]

    def uris(self, name: str) -> list[str]:
        return [value[1:-1] for value in self._objects(name, self.uri) if value[0] == "<"]

    def texts(self, name: str, subject: str = "") -> list[Text]:
        return [Text(*parse_literal(each)[:2]) for each in self._objects(name, subject or self.uri) if each[0] == '"']

    def lines(self, *names: str) -> str:
        pairs = ((self._terms[name], value) for name in names for value in self._objects(name, self.uri))
        return "".join(f"<{self.uri}> {predicate} {value} .\n" for predicate, value in pairs)

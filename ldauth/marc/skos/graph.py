"""The statements of some RDF files, by subject. They wait on disk, since a subject's may lie anywhere."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from ldauth.marc.skos.terms import INVERSES, read_as, short_name
from ldauth.text.cleaning import clean

RESOURCE = "<"
BLANK = "_:"
_CACHE_KILOBYTES = 100_000


class Value(NamedTuple):
    """`form` is RESOURCE, or a literal's language, or a notation's datatype."""

    form: str
    text: str


Said = dict[str, list[Value]]  # By property, in an order that does not depend on the file's.


class Graph:
    def __init__(self) -> None:
        self.unused: Counter[str] = Counter()  # Statements, by property.
        self.db = sqlite3.connect("", check_same_thread=False)  # A temporary file, which goes when it is closed.
        self.db.executescript(
            f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -{_CACHE_KILOBYTES};"
            " CREATE TABLE run (subject TEXT, statements TEXT)"
        )
        self._files = 0

    def add(self, quads: Iterable[Quad]) -> None:
        self._files += 1
        self.db.executemany("INSERT INTO run VALUES (?, ?)", self._runs(quads))

    def _runs(self, quads: Iterable[Quad]) -> Iterator[tuple[str, str]]:
        """Statements that follow one another about one subject share a row."""
        names, subject, node, run = lru_cache(4096)(read_as), "", None, list[str]()
        for quad in quads:
            if not (name := names(predicate := quad.predicate.value)):
                self.unused[short_name(predicate)] += 1
                continue
            if quad.subject != node:
                if run:
                    yield subject, "\x1e".join(run)
                node, run = quad.subject, []
                subject = self._name_of(node)
            if isinstance(value := quad.object, Literal):
                form = value.datatype.value if name == "skos:notation" else value.language or ""
                run.append(f"{name}\x1f{form}\x1f{clean(value.value)}")
            elif target := self._name_of(value):
                run.append(f"{name}\x1f{RESOURCE}\x1f{target}")
                if name in INVERSES:
                    yield target, f"{INVERSES[name]}\x1f{RESOURCE}\x1f{subject}"
        if run:
            yield subject, "\x1e".join(run)

    def _name_of(self, node: object) -> str:
        """A blank node belongs to its file. A quoted triple has no name."""
        if isinstance(node, NamedNode):
            return node.value
        return f"{BLANK}{self._files}{node}" if isinstance(node, BlankNode) else ""

    def finish(self) -> None:
        """Call it after the last `add`."""
        self.db.executescript(
            "CREATE TABLE subject (name TEXT NOT NULL, statements TEXT);"
            " INSERT INTO subject SELECT subject, group_concat(statements, char(30)) FROM run GROUP BY 1 ORDER BY 1;"
            " DROP TABLE run; CREATE INDEX subject_name ON subject (name)"
        )

    def subjects(self) -> Iterator[tuple[str, Said]]:
        """In the order of their URIs."""
        return ((name, _said(packed)) for name, packed in self.db.execute("SELECT * FROM subject ORDER BY rowid"))

    def about(self, name: str) -> Said:
        row = self.db.execute("SELECT statements FROM subject WHERE name = ?", (name,)).fetchone()
        return _said(row[0]) if row else {}


def _said(packed: str) -> Said:
    said: Said = {}
    for statement in sorted(set(packed.split("\x1e"))):
        name, form, text = statement.split("\x1f")
        said.setdefault(name, []).append(Value(form, text))
    return said

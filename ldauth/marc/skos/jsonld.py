"""Cutting a JSON-LD file into small documents. Oxigraph would hold all of a `@graph` in memory."""

import codecs
import json
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from itertools import islice

Node = tuple[int, str]  # Its first line, and its JSON.
_GRAPH_KEYS = ('"@graph"', '"graph"')  # Skosmos writes the second.
_NODES_AT_ONCE = 1000
_SPACE = re.compile(r"[ \t\r\n]*")
_LONGEST_TOKEN = 32  # An error this near to the end of what has been read may only be a token that was cut in two.


def documents(pieces: Iterator[bytes]) -> Iterator[tuple[Callable[[list[str]], str], list[Node]]]:
    """Runs of nodes, each with a function that makes a document of them. Raises SyntaxError."""
    text, others, graph = _Text(pieces), [], '"@graph"'
    with tempfile.TemporaryFile() as spool:  # The context may come last.
        runs = 0

        def spool_array() -> None:
            nonlocal runs
            nodes = (text.value() for _ in text.items("[", "]"))
            while run := list(islice(nodes, _NODES_AT_ONCE)):
                pickle.dump(run, spool)
                runs += 1

        if text.next_sign() == "[":
            spool_array()
        else:
            for _ in text.items("{", "}"):
                _, key = text.value()
                text.take(":")
                if key in _GRAPH_KEYS and text.next_sign() == "[" and not runs:
                    graph = key
                    spool_array()
                else:
                    others.append(f"{key}:{text.value()[1]}")
        if text.next_sign():
            raise text.error("more follows the end of the document")

        def wrap(nodes: list[str]) -> str:
            return "{" + ",".join([*others, f"{graph}:[{','.join(nodes)}]"] if runs else others) + "}"

        spool.seek(0)
        for _ in range(runs or 1):
            yield wrap, pickle.load(spool) if runs else []


class _Text:
    """JSON, of which only the value that is being read is in memory."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = codecs.iterdecode(pieces, "utf-8")
        self._text, self._at, self._line = "", 0, 1
        self._decode = json.JSONDecoder().raw_decode

    def error(self, cause: str, at: int = 0) -> SyntaxError:
        return SyntaxError(cause, ("", self._line + self._text.count("\n", self._at, at), None, None))

    def _read_more(self) -> bool:
        """As much again as is waiting, so that a long value is not decoded over and over."""
        waiting = self._text[self._at :]
        more = "".join(islice(self._pieces, 1 + len(waiting) // 50_000))
        self._text, self._at = waiting + more, 0
        return bool(more)

    def _move(self, to: int) -> None:
        self._line, self._at = self._line + self._text.count("\n", self._at, to), to

    def next_sign(self) -> str:
        """Empty at the end."""
        while True:
            self._move(space.end() if (space := _SPACE.match(self._text, self._at)) else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, sign: str) -> None:
        if (found := self.next_sign()) != sign:
            raise self.error(f"{sign} is expected here" if found else "the file ends too soon")
        self._at += 1

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each item of an array or object, for the caller to read it."""
        self.take(opening)
        if self.next_sign() != closing:
            yield
            while self.next_sign() == ",":
                self.take(",")
                yield
        self.take(closing)

    def value(self) -> Node:
        self.next_sign()
        while True:
            try:
                end = self._decode(self._text, self._at)[1]
            except json.JSONDecodeError as error:
                failure = self.error(error.msg.removesuffix(" at").removesuffix(" starting"), error.pos)
                is_cut = error.pos > len(self._text) - _LONGEST_TOKEN or error.msg.startswith("Unterminated")
                if not (is_cut and self._read_more()):
                    raise failure from None
            except (RecursionError, ValueError):
                raise self.error("a value is too long or too deeply nested") from None
            else:
                size = end - self._at
                if end < len(self._text) - _LONGEST_TOKEN or not self._read_more():
                    node = self._line, self._text[self._at : self._at + size]
                    self._move(self._at + size)
                    return node

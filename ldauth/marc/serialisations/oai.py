"""The answers of an OAI-PMH source. They are cut apart as text, so that a ruined record costs no other."""

import html
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ldauth.marc.charsets.known_sets import codec_named
from ldauth.marc.entries import MarcError
from ldauth.marc.serialisations.marcxml import unquoted
from ldauth.text.cleaning import clean

# Our own format: MARCXML in which a deprecated record is still a record, since a deleted header names no successor.
WITH_DELETED = "marcxml_all"
DEFAULT_SCHEME = "-"  # Where a scheme must have a name. No other can have this one.
NO_RECORDS = "noRecordsMatch"
DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_ROOT = re.compile(rb"<%bOAI-PMH[\s>]" % _PREFIX)
_MARKUP = re.compile(r"<(style|script)\b.*?(?:</\1|\Z)[^<>]*>?|<[^<>]*>", re.S | re.I)
_END = re.compile(rb"</%bOAI-PMH\s*>" % _PREFIX)
_HEADER = re.compile(rb"<(%b)header[\s>]" % _PREFIX)
_HEADER_PART = re.compile(rb"(identifier|datestamp|setSpec)(?:\s[^<>]{0,200})?>\s*([^<\s][^<]*)</")
_DELETED = re.compile(rb"""status\s*=\s*["']deleted""")
_ERROR = re.compile(rb"""<%berror\s[^<>]{0,200}?code\s*=\s*["'](\w+)[^<>]*>([^<]*)""" % _PREFIX)
_FORMAT = re.compile(rb"<%bmetadataFormat[\s>]" % _PREFIX)
_MARC = re.compile(r"marc21/slim|marcxchange|(?<!oai_)marc", re.I)


class CutOff(MarcError):
    pass


class NotOaiPmh(MarcError):
    """The message is what came instead."""


def words_in(body: bytes) -> str:
    """What a person would read of a page or a notice."""
    text = html.unescape(_MARKUP.sub(" ", unquoted(body[:200_000]).decode(errors="replace")))
    return clean(html.unescape(text).replace("\ufeff", ""))  # Some servers escape their messages twice.


class Item(NamedTuple):
    identifier: str
    datestamp: str
    is_deleted: bool
    sets: list[str]
    metadata: bytes


class Answer:
    """Raises MarcError unless a whole OAI-PMH document came. `notice` is any text before or after it."""

    def __init__(self, whole: bytes) -> None:
        if not (root := _ROOT.search(whole)):
            is_page = re.search(rb"<html|<!doctype html", whole[:2000], re.I)
            raise NotOaiPmh("a web page" if is_page else "something else") if whole else CutOff("it said nothing")
        before, body = whole[: root.start()], unquoted(whole[root.start() :])
        if not (end := _END.search(body)):
            raise CutOff("its answer was cut off")
        declared = re.search(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", before)
        self.codec = codec_named(declared[1].decode()) if declared else "utf-8"
        self.notice = words_in(before + b" " + body[end.end() :])
        self._body = body = body[: end.end()]
        first = _HEADER.search(body)
        self._prefix = first[1] if first else b""
        self.errors = {
            code.decode(): self._decoded(message)
            for code, message in _ERROR.findall(body, 0, first.start() if first else len(body))
        }
        self.token, self.size = self._token()

    def _decoded(self, value: bytes) -> str:
        return html.unescape(value.decode(self.codec, "replace")).strip()

    def text(self, name: str, within: bytes = b"") -> str:
        """Of the first element with this name."""
        found = re.search(rb"<%b%b(?:\s[^<>]*)?>([^<]*)" % (_PREFIX, name.encode()), within or self._body)
        return self._decoded(found[1]) if found else ""

    def holds(self, name: str) -> bool:
        return bool(re.search(rb"<%b%b[\s/>]" % (_PREFIX, name.encode()), self._body))

    def _token(self) -> tuple[str, int | None]:
        start = max(0, self._body.rfind(b"header>"))
        found = re.compile(rb"<%bresumptionToken((?:\s[^<>]*)?)>([^<]*)" % _PREFIX).search(self._body, start)
        size = found and re.search(rb"""completeListSize\s*=\s*["']([0-9]{1,12})["']""", found[1])
        return self._decoded(found[2]) if found else "", int(size[1]) if size else None

    def formats(self) -> dict[str, bool]:
        """Each metadata prefix, and whether it is MARC in XML."""
        found = {}
        for part in _FORMAT.split(self._body)[1:]:
            prefix = self.text("metadataPrefix", part)
            found[prefix] = bool(_MARC.search(f"{prefix} {self.text('metadataNamespace', part)}"))
        return found

    def items(self) -> Iterator[Item]:
        body, prefix = self._body, self._prefix
        starts = [found.start() for found in re.finditer(rb"<%bheader[\s>]" % re.escape(prefix), body)]
        for start, end in pairwise([*starts, len(body)]):
            header, _, rest = body[start:end].partition(b"</%bheader" % prefix)
            parts: dict[bytes, list[str]] = {b"identifier": [], b"datestamp": [], b"setSpec": []}
            for name, value in _HEADER_PART.findall(header):
                parts[name].append(self._decoded(value))
            metadata = rest.partition(b"<%bmetadata" % prefix)[2].partition(b">")[2]
            yield Item(
                "".join(parts[b"identifier"][:1]),
                "".join(parts[b"datestamp"][:1]),
                bool(_DELETED.search(header)),
                parts[b"setSpec"],
                metadata.rpartition(b"</%bmetadata" % prefix)[0].strip(),
            )

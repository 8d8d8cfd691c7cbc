"""A file's records as text. UTF-8 goes straight through; other records wait until their set has been chosen."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from ldauth.marc.charsets.detection import (
    Clues,
    Detector,
    Sample,
    Verdict,
    is_likelier_than_utf8,
    is_utf8_with_damage,
    reading,
    words_of,
)
from ldauth.marc.charsets.known_sets import code_page_text, declared_set, decoded, is_code_page, normalized
from ldauth.marc.entries import MarcError, Warnings
from ldauth.marc.formats import cataloguing_language, detect_format
from ldauth.marc.record import Record
from ldauth.marc.serialisations import iso2709
from ldauth.marc.serialisations.chunks import Chunk, Form
from ldauth.marc.sources import BROKEN
from ldauth.text.messages import message, with_and

_SAMPLE_WORDS = 400
_SAMPLE_BYTES = 2_000_000
_MOST_BYTES_BY_CHANCE = 24  # Longer text in another set is never valid UTF-8.
_ASCII, _NOT_ASCII = bytes(range(128)), bytes(range(128, 256))
_ESCAPES = re.compile(rb"\x1b[($)*+,\-./bgpno~|}HINO]|\x0e[^\x1e]*\x0f")
_REFERENCES = re.compile(rb"&#x[0-9A-Fa-f]{4,5};")  # MARC-8's way to hold what it has no code for.
_NAMED = re.compile(r"&(?!lt;|gt;|amp;|quot;|apos;|#3[49];)#?\w+;|(?<!\\)\\u[0-9a-fA-F]{4}|\{\w+\}", re.A)
_UTF8 = re.compile(rb"[\xc3-\xc5\xcc-\xd1\xd7-\xd9][\x80-\xbf]|[\xe1-\xed][\x80-\xbf]{2}")


@dataclass(slots=True)
class _Waiting:
    chunk: Chunk
    sample: Sample | None = None
    text: str = ""  # Its fields, with a character for each byte.

    @property
    def size(self) -> int:
        return len(self.chunk.raw) + 200

    @property
    def words(self) -> int:
        return len(self.sample.words) + 1 if self.sample else 0


def has_references(raw: bytes) -> bool:
    return b"&" in raw and raw[9:10] == b" " and bool(_REFERENCES.search(raw))


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


class Decoding:
    """For one file. With `encoding`, that is the set of whatever is not UTF-8."""

    def __init__(self, form: Form, encoding: str | None) -> None:
        self._form, self._forced = form, encoding
        self._detector = Detector()

    def chunks(self, chunks: Iterator[Chunk], head: bytes) -> Iterator[tuple[Chunk, str]]:
        """The same chunks in order, each with its text if that is UTF-8, or else with its `charset` or an error."""
        if _is_utf8(head.rstrip(_NOT_ASCII)):
            for chunk in chunks:
                try:
                    text = chunk.raw.decode()
                except UnicodeDecodeError:
                    chunks = chain([chunk], chunks)
                    break
                yield chunk, text
        for chunk in self._sampled(chunks):
            yield chunk, "" if chunk.charset or chunk.error else chunk.raw.decode()

    def _sampled(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        waiting: list[_Waiting] = []
        size = words = 0
        try:
            for chunk in chunks:
                waiting.append(each := self._examined(chunk))
                size, words = size + each.size, words + each.words
                if size > _SAMPLE_BYTES or words > _SAMPLE_WORDS:
                    # The last records wait for the next sample, so that each is judged with what follows it.
                    ready = self._decided(waiting, count := len(waiting) - len(waiting) // 4)
                    waiting = waiting[count:]
                    size, words = sum(each.size for each in waiting), sum(each.words for each in waiting)
                    yield from ready
        except BROKEN:  # The records before a break in the file are still good.
            yield from self._decided(waiting, len(waiting))
            raise
        yield from self._decided(waiting, len(waiting))

    def _examined(self, chunk: Chunk) -> _Waiting:
        raw = chunk.raw
        if chunk.error or _is_utf8(raw):
            return _Waiting(chunk)
        if self._forced:
            return _Waiting(chunk._replace(charset=self._forced))
        try:
            record = self._as_bytes(raw)
        except MarcError:  # In JSON, the second byte of a character may pass for a backslash.
            text = raw.decode("latin-1")
            return _Waiting(chunk, Sample(Clues(self._form.codec), words_of(text)), text)
        try:
            clues = self._clues(record)
            if name := self._escaped_set(raw, record, clues):
                return _Waiting(chunk._replace(charset=name, is_declared=name == clues.declared))
            _refuse_damaged_utf8(raw, record)
        except MarcError as error:
            return _Waiting(chunk._replace(error=error.args[0]))
        text = "\x1e".join([data for _, data in record.fields if not data.isascii()])
        return _Waiting(chunk, Sample(clues, words_of(text)), text)

    def _as_bytes(self, raw: bytes) -> Record:
        """With a character for each byte, and without those that &#233;, \\u00e9 or {eacute} name."""
        text = raw.decode("latin-1")
        return self._form.parse(text if self._form is iso2709.FORM else _NAMED.sub("", text), [])

    def _clues(self, record: Record) -> Clues:
        is_marc21 = detect_format(record).is_marc21
        declared = self._form.codec or declared_set(record, is_marc21)
        return Clues(declared, "marc8" if is_marc21 else "iso5426", cataloguing_language(record, is_marc21))

    @staticmethod
    def _escaped_set(raw: bytes, record: Record, clues: Clues) -> str:
        """No code page has escape sequences."""
        if 0x1B in raw or 0x0E in raw:
            with suppress(MarcError):
                decoded(record, name := clues.declared or clues.native)
                return name
        return ""

    def _decided(self, waiting: list[_Waiting], count: int) -> Iterator[Chunk]:
        """The first `count` of them."""
        samples = [each.sample for each in waiting if each.sample]
        due = sum(each.sample is not None for each in waiting[:count])
        name = self._forced or self._detector.current
        verdicts = self._detector.weigh(samples, due)[::-1] if due else []
        for each in waiting[:count]:
            if each.sample:
                verdict = verdicts.pop()
                name = verdict.name
                error = _doubt(verdict, each.text) if verdict.rival or not verdict.is_plausible else ""
                yield each.chunk._replace(error=error, charset=name, is_declared=name == each.sample.clues.declared)
            elif not each.chunk.charset and (
                found := self._set_despite_utf8(each.chunk.raw, [name, verdicts[-1].name if verdicts else ""])
            ):
                yield each.chunk._replace(charset=found)
            else:
                yield each.chunk

    def _set_despite_utf8(self, raw: bytes, neighbours: list[str]) -> str:
        """The set of the record before or after, if this one is valid UTF-8 only by chance."""
        names = [name for name in neighbours if name and is_code_page(name)]
        if names and 0 < len(raw.translate(None, _ASCII)) <= _MOST_BYTES_BY_CHANCE:
            with suppress(MarcError):
                words = words_of(self._as_bytes(raw).pack())
                return next((name for name in names if is_likelier_than_utf8(words, name)), "")
        return ""

    def with_escapes(self, chunk: Chunk) -> Chunk:
        """A record that is all ASCII has a `charset` too, if escape sequences or references make more of it."""
        has_escapes = _ESCAPES.search(chunk.raw)
        if not has_escapes and not (self._form is iso2709.FORM and has_references(chunk.raw)):
            return chunk
        record = self._as_bytes(chunk.raw)
        if not has_escapes and not detect_format(record).is_marc21:
            return chunk
        if self._forced:
            return chunk._replace(charset=self._forced)
        clues = self._clues(record)
        return chunk._replace(charset=clues.declared or clues.native, is_declared=bool(clues.declared))

    def record(self, raw: bytes, name: str, warnings: Warnings) -> Record:
        text = raw.decode("latin-1")
        if self._form is not iso2709.FORM and is_code_page(name):
            # Parsing first would take a character that the text names for a byte, and half of one for markup.
            with suppress(ValueError):
                return normalized(self._form.parse(code_page_text(name, text), warnings))
        return decoded(self._form.parse(text, warnings), name)


def _refuse_damaged_utf8(raw: bytes, record: Record) -> None:
    if (whole := len(_UTF8.findall(raw))) and whole > raw.decode(errors="replace").count("\ufffd"):
        words = words_of(record.pack())
        if is_utf8_with_damage(words):
            tag = next((tag for tag, data in record.fields if not _is_utf8(data.encode("latin-1", "replace"))), "")
            raise MarcError(
                message("field {tag} is not valid UTF-8, though the rest of the record is. Retype that field", tag=tag)
            )


def _doubt(verdict: Verdict, text: str) -> str:
    """Shows the first subfield that is in doubt."""
    values = [value for value in re.split("\x1f.|\x1e", text) if not value.isascii()] or [""]
    names = [verdict.name, *filter(None, [verdict.rival])]
    value = next((each for each in values if len({reading(name, each) for name in names}) > 1), values[0])
    shown = [
        message("{text} in {charset}", text=repr((reading(name, value) or "?").strip(" ,")[:60]), charset=name)
        for name in names
    ]
    if verdict.rival:
        return message(
            "its character set cannot be told: it reads {readings}. Name the right one with --encoding",
            readings=with_and(shown),
        )
    return message(
        "it is not UTF-8, and no set gives likely words: at best {reading}. Name its set with --encoding",
        reading=shown[0],
    )

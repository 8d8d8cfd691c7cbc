"""Records from any source, in any form and character set, recognised by content."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from ldauth.marc.charsets.known_sets import codec_named
from ldauth.marc.decoding import Decoding, has_references
from ldauth.marc.entries import READ_AS, Entry, MarcError, Warnings
from ldauth.marc.formats import realigned
from ldauth.marc.record import Field, Record, packed_number
from ldauth.marc.serialisations import iso2709, lines, marcjson, marcxml, turbomarc
from ldauth.marc.serialisations.chunks import Chunk, Form, too_long
from ldauth.marc.skos.vocabulary import Vocabulary
from ldauth.marc.sources import BROKEN, Source, Stream, streams, total_size
from ldauth.text.messages import message

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1e\ud800-\udfff\ufffe\uffff]")
_ENCODED_TWICE = re.compile(rb"\xc3[\x83\x90\x91]\xc2[\x80-\xbf]|\xc3\xa2(?:\xe2\x82\xac|\xc2\x80)")
_NON_SORTING = str.maketrans("\x88\x89", "\x98\x9c")
_NEEDS_CLEANING = re.compile(_FORBIDDEN.pattern[:-1] + "\x88\x89\ufffd]")
_SUSPECT = re.compile(rb"\xc2[\x80-\xbf](?:(?<=\xc3.\xc2.)|(?<=[\x88\x89]))", re.S)
_IDENTIFIER = re.compile(
    rb"""tag=["']001["'][^>]*>([^<]*)|"001"\s*:\s*"([^"]*)|<c001>([^<]*)|^=?001\s+(.*)|^.{24}001[^\x1e]*\x1e([^\x1e]*)\x1e""",
    re.M,
)
_NOT_MARC = message(
    "no MARC records in it. ldauth reads ISO 2709, MARCXML, MarcXchange, MARC-in-JSON, MarcEdit, Aleph sequential "
    "and line formats, and SKOS"
)


def read(
    sources: Iterable[Source],
    *,
    encoding: str | None = None,
    max_record_bytes: int = 2_000_000,
    progress: Callable[[int], None] | None = None,
    language: str = "",
) -> Iterator[Entry]:
    """Whatever is lost on the way gives an entry with an error. SKOS comes last, with its headings in `language`."""
    codec = codec_named(encoding) if encoding else None
    total_size(sources := list(sources))  # A missing file is told before any work is done.
    with closing(Vocabulary()) as vocabulary:
        for stream in (each for source in sources for each in streams(source, progress or (lambda size: None))):
            try:
                if not vocabulary.take(stream, codec):
                    yield from _entries(stream, codec, max_record_bytes)
            except BROKEN as error:
                cause = message("damaged or cut off ({fault}), so the rest is lost. Fetch it again", fault=str(error))
                yield Entry(stream.name, 0, error=cause)
        yield from vocabulary.entries(language, max_record_bytes)


def _form(head: bytes) -> Form | None:
    if iso2709.START.search(head) or (head[:5].isdigit() and b"\x1e" in head and b"\n" not in head[:36]):
        return iso2709.FORM
    if re.search(rb"<(?:collection|r) xmlns=." + re.escape(turbomarc.NAMESPACE), head):
        return turbomarc.FORM
    if re.search(rb"<(?:[\w.-]+:)?(?:record|collection|leader|datafield|OAI-PMH|searchRetrieveResponse)\b", head) and (
        head.lstrip().startswith(b"<") or not lines.detect(head.decode(errors="replace"))
    ):
        declared = re.search(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", head)
        try:
            codec = codec_named(declared[1].decode()) if declared else ""
        except MarcError:
            codec = ""
        return marcxml.FORM if not codec or codec.startswith(("utf", "ascii")) else marcxml.form_in(codec)
    if marcjson.START.search(head):
        return marcjson.FORM
    return lines.detect(head.decode(errors="replace")) or (
        iso2709.FORM if b"\x1e\x1d" in head and b"\x1f" in head and b"\0" not in head else None
    )


def _entries(stream: Stream, codec: str | None, limit: int) -> Iterator[Entry]:
    name, number, is_explained = stream.name, 0, False
    if stream.is_hidden:
        yield Entry(name, 0, warnings=[("", message("hidden, so it was skipped"))])
        return
    if form := _form(stream.head):
        decoding = Decoding(form, codec)
        told = {"", codec or ""}
        for chunk, text in decoding.chunks(form.split(stream.pieces, limit), stream.head):
            raw, error, is_record, charset, _ = chunk
            number, is_explained = number + is_record, True
            warnings: Warnings = []
            try:
                if error:
                    raise MarcError(error)
                if charset or not (packed := _plain(form, raw, text)):
                    chunk = decoding.with_escapes(chunk) if raw.isascii() else chunk
                    charset = chunk.charset
                    packed = _cleaned(_record(form, chunk, text, decoding, warnings), warnings).pack()
                if packed[10:12] != "22" and (label := realigned(packed[:24])) != packed[:24]:
                    packed = label + packed[24:]
                    warnings.append(("", message("its label was shifted, and has been put back in place")))
                entry = Entry(name, number, packed, packed_number(packed), raw=raw, wrapping=form.wrapping)
                entry.warnings = warnings
                if charset not in told:
                    told.add(charset)
                    _tell_charset(entry, chunk)
                yield entry
            except MarcError as failure:
                found = b"".join(match.groups(b"")) if (match := _IDENTIFIER.search(raw)) else b""
                yield Entry(
                    name,
                    number * is_record,
                    identifier=found.decode(errors="replace"),
                    raw=raw,
                    wrapping=form.wrapping,
                    error=failure.args[0],
                )
    if is_explained:
        return
    is_blank = not stream.head.strip() and not any(map(bytes.strip, stream.pieces))
    cause = message("the file is empty") if is_blank else message("it holds no records") if form else _NOT_MARC
    # An empty or ruined export is a loss. Notes and checksums that lie beside the exports are not.
    if (
        stream.is_member
        and not form
        and not re.search(r"\.(mrc|marc|iso|xml|mrk|seq|jsonl|dat|gz|bz2|xz)$", name, re.I)
    ):
        yield Entry(name, 0, warnings=[("", message("not a MARC file, so it was skipped"))])
    else:
        yield Entry(name, 0, error=cause)


def xml_record(raw: bytes, codec: str, limit: int, warnings: Warnings) -> Record:
    """The record in some XML that the caller has cut out, and whose character set it knows."""
    if len(raw) > limit:
        raise MarcError(too_long(limit).error)
    if raw.count(b"leader>") > 2:
        raise MarcError("it holds several MARC records. Ask for a format that has one to each item")
    try:
        return _cleaned(marcxml.parse(raw.decode(codec), warnings), warnings)
    except UnicodeDecodeError:
        raise MarcError(f"not valid {codec}, though its source says so. Correct it there") from None


def _plain(form: Form, raw: bytes, text: str) -> str | None:
    if form is not iso2709.FORM or (has_references(raw) if raw.isascii() else _is_suspect(raw)):
        return None
    return iso2709.pack_plain(raw, text)


def _tell_charset(entry: Entry, chunk: Chunk) -> None:
    if chunk.is_declared:
        entry.notice = f"{READ_AS}{chunk.charset}, as it declares"
    else:
        cause = message(
            "read as {charset}, which the file does not declare. If that is wrong, give --encoding",
            charset=chunk.charset,
        )
        entry.warnings = [*entry.warnings, ("", cause)]


def _record(form: Form, chunk: Chunk, text: str, decoding: Decoding, warnings: Warnings) -> Record:
    if chunk.charset:
        return decoding.record(chunk.raw, chunk.charset, warnings)
    if _ENCODED_TWICE.search(chunk.raw):
        warnings.append(
            ("", message("its text looks encoded twice, as in Ã© for é. It is kept as it is: correct it at its source"))
        )
    return form.parse(text, warnings)


def _is_suspect(raw: bytes) -> bool:
    """Whether UTF-8 may be encoded twice or need cleaning. One byte is sought much faster than a pattern."""
    return bool(
        (0xC2 in raw and _SUSPECT.search(raw))
        or (0xEF in raw and b"\xef\xbf" in raw)
        or (0xA2 in raw and b"\xc3\xa2\xe2\x82\xac" in raw)
    )


def _cleaned(record: Record, warnings: Warnings) -> Record:
    text = "".join([data for _, data in record.fields])
    if not _NEEDS_CLEANING.search(text):
        return record
    if "\ufffd" in text:
        warnings.append(
            ("", message("it holds U+FFFD, the sign of a character that was lost before. Correct it at its source"))
        )
    if _FORBIDDEN.search(text):
        warnings.append(("", message("control characters were removed")))
    # In text that was encoded twice, U+0088 and U+0089 are halves of letters.
    marks = {} if re.search("[Â-ô][\x88\x89]", text) else _NON_SORTING
    fields = [Field(tag, _FORBIDDEN.sub("", data).translate(marks)) for tag, data in record.fields]
    return Record(record.leader, [iso2709.with_indicators(field) for field in fields])

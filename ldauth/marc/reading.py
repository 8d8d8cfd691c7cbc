"""Records from any source, in any form and character set, recognised by content."""

import re
from collections.abc import Callable, Iterable, Iterator

from ldauth.marc import iso2709, lines, marcjson, marcxml
from ldauth.marc.charsets import Decoding, codec_named
from ldauth.marc.chunks import Form
from ldauth.marc.entries import Entry, MarcError, Warnings
from ldauth.marc.record import Field, Record
from ldauth.marc.sources import BROKEN, Source, Stream, streams

_UNUSUAL = bytes([*range(9), 11, 12, *range(14, 29)])
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1e\ud800-\udfff\ufffe\uffff]")
_ESCAPES = re.compile(rb"\x1b[($)*+,\-./bgpno~|}HINO]|\x0e[^\x1e]*\x0f")
_ENCODED_TWICE = re.compile(rb"\xc3[\x83\x90\x91]\xc2[\x80-\xbf]|\xc3\xa2(?:\xe2\x82\xac|\xc2\x80)")
_IDENTIFIER = re.compile(
    rb"""tag=["']001["'][^>]*>([^<]*)|"001"\s*:\s*"([^"]*)|^=?001\s+(.*)|^.{24}001[^\x1e]*\x1e([^\x1e]*)\x1e""", re.M
)
_NOT_MARC = (
    "no MARC records in it. ldauth reads ISO 2709, MARCXML, MarcXchange, MARC-in-JSON, MarcEdit, Aleph sequential "
    "and line formats"
)


def read(
    sources: Iterable[Source],
    *,
    encoding: str | None = None,
    max_record_bytes: int = 2_000_000,
    progress: Callable[[int], None] = lambda size: None,
) -> Iterator[Entry]:
    """Whatever is lost on the way gives an entry with an error."""
    codec = codec_named(encoding) if encoding else None
    for source in sources:
        for stream in streams(source, progress):
            try:
                yield from _entries(stream, codec, max_record_bytes)
            except BROKEN as error:
                yield Entry(stream.name, 0, error=f"damaged or cut off ({error}), so the rest is lost. Fetch it again")


def _form(head: bytes) -> Form | None:
    if iso2709.START.search(head) or (head[:5].isdigit() and b"\x1e" in head and b"\n" not in head[:36]):
        return iso2709.FORM
    if re.search(rb"<(?:[\w.-]+:)?(?:record|collection|leader|datafield|OAI-PMH|searchRetrieveResponse)\b", head) and (
        head.lstrip().startswith(b"<") or not lines.detect(head.decode(errors="replace"))
    ):
        declared = re.search(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", head)
        try:
            codec = codec_named(declared[1].decode()) if declared else ""
        except MarcError:
            codec = ""
        return marcxml.FORM._replace(codec="" if codec.startswith(("utf", "ascii")) else codec)
    if marcjson.START.search(head):
        return marcjson.FORM
    return lines.detect(head.decode(errors="replace")) or (
        iso2709.FORM if b"\x1e\x1d" in head and b"\x1f" in head and b"\0" not in head else None
    )


def _entries(stream: Stream, codec: str | None, limit: int) -> Iterator[Entry]:
    name, number = stream.name, 0
    if form := _form(stream.head):
        decoding = Decoding(codec or form.codec, stream.head)
        for raw, error, is_record in form.split(stream.pieces, limit):
            number += is_record
            warnings: Warnings = []
            try:
                if error:
                    raise MarcError(error)
                record = _record(form, raw, decoding, warnings)
                yield Entry(name, number, record, record.control("001"), raw, form.wrapping, "", warnings)
            except MarcError as failure:
                found = b"".join(match.groups(b"")) if (match := _IDENTIFIER.search(raw)) else b""
                yield Entry(
                    name, number * is_record, None, found.decode(errors="replace"), raw, form.wrapping, str(failure)
                )
    if number:
        return
    is_blank = not stream.head.strip() and not any(map(bytes.strip, stream.pieces))
    cause = "empty" if is_blank else "it holds no records" if form else _NOT_MARC
    # An empty or ruined export is a loss. Notes and checksums that lie beside the exports are not.
    if (
        stream.is_member
        and not form
        and not re.search(r"\.(mrc|marc|iso|xml|mrk|seq|jsonl|dat|gz|bz2|xz)$", name, re.I)
    ):
        yield Entry(name, 0, warnings=[("", "not a MARC file, so it was passed over")])
    else:
        yield Entry(name, 0, error=f"the file is {cause}" if is_blank else cause)


def _record(form: Form, raw: bytes, decoding: Decoding, warnings: Warnings) -> Record:
    is_plain = form is iso2709.FORM and len(raw.translate(None, _UNUSUAL)) == len(raw) and b"\xef\xbf" not in raw
    try:
        text = None if not is_plain and raw.isascii() and _ESCAPES.search(raw) else raw.decode()
    except UnicodeDecodeError:
        text = None
    if text is None:
        record = decoding.recode(form.parse(raw.decode("latin-1"), warnings), warnings)
    else:
        record = form.parse(text, warnings)
        if _ENCODED_TWICE.search(raw):
            warnings.append(
                ("", "its text looks encoded twice, as in Ã© for é. It is kept as it is: mend it at its source")
            )
        if is_plain and raw.count(b"\x1d") == 1:
            return record
    if any(_FORBIDDEN.search(data) for _, data in record.fields):
        warnings.append(("", "control characters were removed"))
        record.fields = [Field(tag, _FORBIDDEN.sub("", data)) for tag, data in record.fields]
    return record

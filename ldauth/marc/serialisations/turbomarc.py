"""TurboMARC, the XML of yaz that puts tags and codes into the names of its elements."""

import re
from collections.abc import Iterable, Iterator

from ldauth.marc.entries import Warnings, Wrapping
from ldauth.marc.record import Record
from ldauth.marc.serialisations import marcxml
from ldauth.marc.serialisations.chunks import Chunk, Form, split_before, too_long

NAMESPACE = b"http://www.indexdata.com/turbomarc"
_START = re.compile(rb"<r(?=[\s>])")
_FIELD = re.compile(rb"<[cd][0-9]{3}[\s>]")
_TAG = re.compile(r"<(/?)([rlcds])([0-9A-Za-z]{0,3})(\s[^<>]*|/)?>")
_NAMES = {"r": "record", "l": "leader", "c": "controlfield", "d": "datafield", "s": "subfield"}


def split(pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    is_open = False
    for text in split_before(pieces, _START, limit):
        if text is None:
            yield too_long(limit)
            continue
        if _START.match(text):
            record, end, text = text.partition(b"</r>")
            yield Chunk(record + end)
        if _FIELD.search(text):
            yield Chunk(text, marcxml.outside_of("r"))
        if (last := text.rfind(b"collection")) >= 0:
            is_open = text[last - 1 : last] == b"<"
    if is_open:
        yield marcxml.UNCLOSED


def parse(text: str, warnings: Warnings) -> Record:
    return marcxml.parse(_TAG.sub(_as_marcxml, text), warnings)


def _as_marcxml(match: re.Match[str]) -> str:
    closing, kind, name, attributes = match.groups("")
    if name and not closing:
        attributes = f' {"code" if kind == "s" else "tag"}="{name}"' + re.sub(r"(?<=\s)i(?=[12]=)", "ind", attributes)
    return f"<{closing}{_NAMES[kind]}{attributes}>"


FORM = Form(split, parse, Wrapping(".xml", b'<collection xmlns="%s">\n' % NAMESPACE, b"\n", b"</collection>\n"))

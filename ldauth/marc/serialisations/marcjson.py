"""MARC-in-JSON: an array, one object, or an object a line. Records are found by how they begin."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import Record
from ldauth.marc.serialisations.chunks import (
    Chunk,
    Form,
    control_field,
    data_field,
    leader_from,
    split_before,
    too_long,
)
from ldauth.text.messages import message

START = re.compile(
    rb'\{\s{0,80}(?:"[\w$@-]{1,30}"\s?:\s?(?:"[^"\\]{0,80}"|[\w.-]{1,30}),\s{0,40}){0,3}"(?:leader|fields)"\s{0,9}:'
)
_DECODER = json.JSONDecoder(strict=False)
_RECORD_SHAPE = '{"leader": ..., "fields": [...]}'
_FIELD_SHAPE = '{"200": {"ind1", "ind2", "subfields": [{"a": ...}]}}'


def split(pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    is_array, rest = None, b""
    for text in split_before(pieces, START, limit):
        if text is None:
            yield too_long(limit)
            is_array = False
            continue
        is_array = text.strip().endswith(b"[") if is_array is None else is_array
        rest = text
        if START.match(text):
            try:
                end = _DECODER.raw_decode(text.decode("latin-1"))[1]
            except (ValueError, RecursionError):
                end = len(text)
            rest = text[end:]
            yield Chunk(text[:end])
        if b'"subfields"' in rest:
            yield Chunk(rest, message("fields stand outside any record. A record is {shape}", shape=_RECORD_SHAPE))
    if is_array and b"]" not in rest:
        yield Chunk(b"", message("the array is never closed, so the file was cut off. Fetch it again"), is_record=False)


def parse(text: str, warnings: Warnings) -> Record:
    try:
        document = _DECODER.raw_decode(text)[0]
    except (ValueError, RecursionError) as error:
        raise MarcError(message("not valid JSON: {fault}", fault=getattr(error, "msg", "nested too deeply"))) from None
    return from_document(document)


def from_document(document: Any) -> Record:
    fields = []
    try:
        for entry in document["fields"]:
            for tag, value in entry.items():
                if isinstance(value, dict):
                    subfields = [(code, _text(text)) for each in value["subfields"] for code, text in each.items()]
                    fields.append(
                        data_field(
                            tag, _text(value.get("ind1") or " ")[0] + _text(value.get("ind2") or " ")[0], subfields
                        )
                    )
                else:
                    fields.append(control_field(tag, _text(value)))
        return Record(leader_from(_text(document.get("leader"))), fields)
    except (KeyError, TypeError, AttributeError):
        raise MarcError(message("not MARC-in-JSON, where a field is {shape}", shape=_FIELD_SHAPE)) from None


def _text(value: object) -> str:
    if isinstance(value, dict | list):
        raise TypeError
    return "" if value is None else re.sub("[\ud800-\udfff]", "\ufffd", str(value))


FORM = Form(split, parse, Wrapping(".jsonl", separator=b"\n"))

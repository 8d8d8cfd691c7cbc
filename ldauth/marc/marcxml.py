"""MARCXML and MarcXchange, bare or inside an SRU or OAI-PMH answer.

Each record is cut out and parsed by itself. So a ruined one costs no other, and no parser ever sees a DTD.
"""

import html
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html.entities import html5

from lxml import etree

from ldauth.marc.chunks import Chunk, Form, control_field, data_field, leader_from, split_before, too_long
from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import DELIMITER, Field, Record

_NAMESPACE = ' xmlns="http://www.loc.gov/MARC21/slim"'
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
MARCXML_HEAD, MARCXML_TAIL = f"{_DECLARATION}<collection{_NAMESPACE}>\n", "</collection>\n"

_START = re.compile(rb"<(?:[\w.-]{1,40}:)?record(?=[\s>/])", re.I)
_END = re.compile(rb"</(?:[\w.-]+:)?record\s*>", re.I)
_CONTENT = re.compile(rb"<(?:[\w.-]+:)?(?:leader|controlfield|datafield)[\s>]", re.I)
_DELETED = re.compile(r"""<(?:\w+:)?header[^<>]*status\s*=\s*["']deleted""")
_ESCAPED = re.compile(rb"&lt;(?:[\w.-]+:)?record[\s&>].*&lt;/(?:[\w.-]+:)?record(?:&gt;|>)", re.S)
_ROOT = re.compile(rb"<([A-Za-z][\w:.-]*)(?:\s[^<>]*)?(?<!/)>")
_FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x0*(?:[0-8bBcCeEfF]|1[0-9a-fA-F])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
)
_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(\w+;)?")


def split(pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    root, tail, open_text = None, b"", b""
    for text in split_before(pieces, _START, limit):
        if text is None:
            yield too_long(limit)
            root, open_text = b"", b""
            continue
        text = open_text + text
        # A comment or a CDATA section may hold what looks like a record.
        if text.rfind(b"<!--") > text.rfind(b"-->") and len(text) <= limit:
            open_text = text
            continue
        open_text = b""
        if b"<!--" in text:
            text = re.sub(rb"<!--.*?-->", b"", text, flags=re.S)
        if root is None:
            root = match[1] if (match := _ROOT.search(text)) else b""
        tail = text
        if _START.match(text):
            end = _END.search(text)
            record, text = (text[: end.end()], text[end.end() :]) if end else (text, b"")
            if escaped := _ESCAPED.search(record):  # SRU's recordPacking=string.
                yield Chunk(
                    re.sub(
                        rb"&(?:lt|gt|quot|apos|amp);", lambda each: html.unescape(each[0].decode()).encode(), escaped[0]
                    )
                )
            elif end or _CONTENT.search(record):
                yield Chunk(record)
        if _CONTENT.search(text):
            yield Chunk(text, "fields stand outside any <record>. Mend the tags around them")
    if open_text or (root and not re.search(rb"</" + re.escape(root) + rb"\s*>", tail)):
        yield Chunk(b"", "the XML ends before it is closed, so the file was cut off. Fetch it again", is_record=False)


def parse(text: str, warnings: Warnings) -> Record:
    if _DELETED.search(text, 0, 600):
        return _deletion(text)
    leader, fields = "", []
    for element in _element(text, warnings).iter("{*}leader", "{*}controlfield", "{*}datafield"):
        if element.tag.endswith("datafield"):
            subfields = [
                (each.get("code", ""), "".join(map(str, each.itertext())) if len(each) else each.text or "")
                for each in element.iterchildren("{*}subfield")
            ]
            indicators = (element.get("ind1") or " ")[0] + (element.get("ind2") or " ")[0]
            fields.append(data_field(element.get("tag", ""), indicators, subfields))
        elif element.tag.endswith("leader") or element.get("tag") == "LDR":
            leader = element.text or ""
        else:
            fields.append(control_field(element.get("tag", ""), element.text or ""))
    if not fields:
        raise MarcError("it holds no MARC fields. Ask the source for MARCXML or MarcXchange")
    return Record(leader_from(leader), fields)


def _element(text: str, warnings: Warnings) -> etree._Element:
    prefixes = set(re.findall(r"[<\s]([A-Za-z][\w.-]*):[A-Za-z]+[\s=>]", text[:400])) - {"xml", "xmlns"}
    opening = (
        "<r" + "".join(f' xmlns:{prefix}="urn:{at}"' for at, prefix in enumerate(prefixes) if prefix.isascii()) + ">"
    )
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_pis=True)
    try:
        return etree.fromstring(f"{opening}{text}</r>", parser)
    except (etree.XMLSyntaxError, ValueError):
        mended = _AMPERSAND.sub(_entity, _FORBIDDEN.sub("", text))
    try:
        element = etree.fromstring(f"{opening}{mended}</r>", parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise MarcError(f"not well-formed XML: {re.sub(', line [0-9]+, column.*', '', str(error))}") from None
    warnings.append(("", "control characters or bare ampersands, which XML forbids, were mended"))
    return element


def _entity(match: re.Match[str]) -> str:
    if match[1] and match[1] not in html5:
        raise MarcError(f"it uses the entity {match[0]}, and entities are never expanded. Write the text out")
    return html.escape(html5[match[1]]) if match[1] else "&amp;"


def _deletion(text: str) -> Record:
    """An OAI-PMH header says no more than which record went, and when."""
    found = {
        name: html.unescape(value).strip()
        for name, value in re.findall(r"<(?:\w+:)?(identifier|datestamp)>([^<]*)", text)
    }
    identifier = found.get("identifier", "")
    number = identifier.split(":", 2)[-1] if identifier.startswith("oai:") else identifier
    if "://" in identifier or identifier.startswith("oai:dnb.de"):
        number = identifier.rpartition("/")[2]
    stamp = re.sub("[^0-9]", "", found.get("datestamp", ""))
    fields = [control_field("001", number), *([Field("005", f"{stamp:0<14}.0")] if stamp else [])]
    return Record("00000dx   2200000   450 ", fields)


@lru_cache(4096)
def _opening(tag: str, indicators: str) -> str:
    first, second = (html.escape(indicator) for indicator in indicators)
    return f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">'


@lru_cache(256)
def _subfield(code: str) -> str:
    return f'<subfield code="{html.escape(code)}">'


def _escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def to_marcxml(record: Record, *, standalone: bool = False) -> str:
    lines = [
        f"{_DECLARATION}<record{_NAMESPACE}>" if standalone else "<record>",
        f"  <leader>{_escape(record.leader)}</leader>",
    ]
    for tag, data in record.fields:
        if data[2:3] != DELIMITER and (tag < "010" or len(data) != 2):  # A data field may have no subfields.
            lines.append(f'  <controlfield tag="{tag}">{_escape(data)}</controlfield>')
            continue
        is_plain = "&" not in data and "<" not in data and ">" not in data and "\r" not in data
        parts = [
            f"{_subfield(part[0])}{part[1:] if is_plain else _escape(part[1:])}</subfield>"
            for part in data[3:].split(DELIMITER)
            if part
        ]
        lines.append(f"{_opening(tag, data[:2])}{''.join(parts)}</datafield>")
    return "\n".join(lines) + "\n</record>\n"


FORM = Form(split, parse, Wrapping(".xml", f"<collection{_NAMESPACE}>\n".encode(), b"\n", MARCXML_TAIL.encode()))

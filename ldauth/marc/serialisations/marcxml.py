"""MARCXML and MarcXchange, bare or inside an SRU or OAI-PMH answer.

Each record is cut out and parsed by itself. So a ruined one costs no other, and no parser ever sees a DTD.
"""

import html
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html.entities import html5
from urllib.parse import unquote

from lxml import etree

from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import DELIMITER, TERMINATOR, Field, Record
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

MARCXML_NAMESPACE = "http://www.loc.gov/MARC21/slim"
_NAMESPACE = f' xmlns="{MARCXML_NAMESPACE}"'
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
MARCXML_HEAD, MARCXML_TAIL = f"{_DECLARATION}<collection{_NAMESPACE}>\n", "</collection>\n"
UNCLOSED = Chunk(
    b"", message("the XML ends before it is closed, so the file was cut off. Fetch it again"), is_record=False
)

_START = re.compile(rb"<(?:[\w.-]{1,40}:)?record(?=[\s>/])", re.I)
_END = re.compile(rb"</(?:[\w.-]+:)?record\s*>", re.I)
_CONTENT = re.compile(rb"<(?:[\w.-]+:)?(?:leader|controlfield|datafield)[\s>]", re.I)
_DELETED = re.compile(r"""<(?:\w+:)?header[^<>]*status\s*=\s*["']deleted""")
_LAST_STATE = re.compile(r"header\s*>.*?(<(?:[\w.-]+:)?record[\s>].*)</metadata></record>\Z", re.S)
_ESCAPED = re.compile(rb"&lt;(?:[\w.-]+:)?record[\s&>].*&lt;/(?:[\w.-]+:)?record(?:&gt;|>)", re.S)
_DIAGNOSTIC = re.compile(
    rb"<(?:[\w.-]+:)?(?:error\s+code=.(\w+)[^<>]*>([^<]*)|diagnostic[\s>].*?message>([^<]*))", re.S
)
_QUOTED = re.compile(rb"<!--.*?(-->|\Z)|<!\[CDATA\[.*?(\]\]>|\Z)", re.S)
_WRAPPED = re.compile(rb"recordData[^<>]*>\s*<!\[CDATA\[(?:\s|<\?[^<>]*>)*\Z")
_ROOT = re.compile(rb"<([A-Za-z][\w:.-]*)(?:\s[^<>]*)?(?<!/)>")
_FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x0*(?:[0-8bBcCeEfF]|1[0-9a-fA-F])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));"
)
_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)(\w+;)?")
_TEXT, _GAP = r"[^<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]*+", r"[ \t\n]*+"
_PLAIN_START = re.compile(rf"""<record(?:\s+[\w:]+="[^<>"]*")*>{_GAP}<leader>([ 0-9a-z]{{24}})</leader>""")
_PLAIN_JOINT = re.compile(f'</subfield>{_GAP}<subfield code="')
_PLAIN_FIELD = re.compile(
    f'{_GAP}(?:<controlfield tag="([0-9]{{3}})">({_TEXT})</controlfield>'
    f'|<datafield tag="([0-9]{{3}})" ind1="([ 0-9a-z|])" ind2="([ 0-9a-z|])">{_GAP}<subfield code="'
    f'([0-9A-Za-z]">{_TEXT}(?:{_PLAIN_JOINT.pattern}[0-9A-Za-z]">{_TEXT})*+)</subfield>{_GAP}</datafield>|(.+))',
    re.S,
)
_UNUSUAL_ENTITY = re.compile("&(?!amp;|lt;|gt;)")


def split(pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    root, tail, open_text, deletion = None, b"", b"", b""
    for text in split_before(pieces, _START, limit):
        if text is None:
            yield too_long(limit)
            root, open_text, deletion = b"", b"", b""
            continue
        text, open_text = open_text + text, b""
        if b"<!" in text:
            # A comment or a CDATA section may hold what looks like a record.
            if any(not match[1] and not match[2] for match in _QUOTED.finditer(text)):
                if _WRAPPED.search(text):  # SRU's recordPacking=string, as CDATA.
                    continue
                if len(text) <= limit:
                    open_text = text
                else:
                    yield Chunk(b"", message("a comment or CDATA section is never closed. Mend it"))
                continue
            text = unquoted(text)
        if root is None:
            root = match[1] if (match := _ROOT.search(text)) else b""
        tail = text
        if _START.match(text):
            end = _END.search(text)
            record, text = (text[: end.end()], text[end.end() :]) if end else (text, b"")
            if not _CONTENT.search(record) and (escaped := _ESCAPED.search(record)):  # SRU's recordPacking=string.
                yield Chunk(
                    re.sub(
                        rb"&(?:lt|gt|quot|apos|amp);", lambda each: html.unescape(each[0].decode()).encode(), escaped[0]
                    )
                )
            elif end or _CONTENT.search(record):
                # A repository may send a deleted record's last state under the header that deletes it.
                yield Chunk(
                    deletion + record + b"</metadata></record>" if deletion and _CONTENT.search(record) else record
                )
            deletion = record if not end and _DELETED.search(record[:600].decode("latin-1")) else b""
        elif (said := _DIAGNOSTIC.search(text)) and said[1] != b"noRecordsMatch":
            cause = " ".join(b" ".join(said.groups(b"")).decode(errors="replace").split())[:200]
            refusal = message("the server answered with an error ({fault}). Ask it again", fault=cause)
            yield Chunk(b"", refusal, is_record=False)
        if _CONTENT.search(text):
            yield Chunk(text, outside_of("record"))
    if open_text or (root and not re.search(rb"</" + re.escape(root) + rb"\s*>", tail)):
        yield UNCLOSED


def unquoted(text: bytes) -> bytes:
    """With nothing for each comment, and plain text for each CDATA section."""
    return _QUOTED.sub(_unquoted, text) if b"<!" in text else text


def _unquoted(match: re.Match[bytes]) -> bytes:
    return match[0][9:-3].replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;") if match[2] else b""


def outside_of(element: str) -> str:
    return message("fields stand outside any <{element}>. Mend the tags around them", element=element)


def parse(text: str, warnings: Warnings) -> Record:
    if _DELETED.search(text, 0, 600):
        if not (last_state := _LAST_STATE.search(text)):
            return _deletion(text)
        return as_deleted(_record(last_state[1], warnings))
    return _record(text, warnings)


def as_deleted(record: Record) -> Record:
    return Record(f"{record.leader[:5]}d{record.leader[6:]}", record.fields)


def _record(text: str, warnings: Warnings) -> Record:
    return _plain(text) or _parsed(text, warnings)


def _plain(text: str) -> Record | None:
    """XML in its commonest spelling, with nothing to mend, is read in a third of a parser's time."""
    if not (start := _PLAIN_START.match(text)) or not text.endswith("</record>") or _UNUSUAL_ENTITY.search(text):
        return None
    fields = []
    for control, value, tag, first, second, subfields, other in _PLAIN_FIELD.findall(
        text[start.end() : -len("</record>")].rstrip(" \t\n")
    ):
        if other:
            return None
        fields.append(f"{tag}{first}{second}{DELIMITER}{subfields}" if tag else control + value)
    packed = _PLAIN_JOINT.sub(DELIMITER, TERMINATOR.join(fields)).replace('">', "")
    packed = packed.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    return Record.unpack(leader_from(start[1]) + TERMINATOR + packed) if fields else None


def _parsed(text: str, warnings: Warnings) -> Record:
    leader, fields = "", []
    pending = list(reversed(_element(text, warnings)))
    while pending:
        element = pending.pop()
        name = _local(element.tag)
        if name == "datafield":
            fields.append(data_field(element.get("tag", ""), _indicators(element), _subfields(element)))
        elif name == "leader" or (name == "controlfield" and not leader and element.get("tag") in ("LDR", "000")):
            leader = element.text or ""
        elif name == "controlfield":
            fields.append(control_field(element.get("tag", ""), element.text or ""))
        elif name == "subfield":
            raise MarcError(message("a subfield stands outside any <datafield>. Mend the tags around it"))
        else:
            pending.extend(reversed(element))
    if not fields:
        raise MarcError(message("it holds no MARC fields. Ask the source for MARCXML or MarcXchange"))
    return Record(leader_from(leader), fields)


@lru_cache(64)
def _local(tag: object) -> str:
    return str(tag).rpartition("}")[2].lower()


def _indicators(field: etree._Element) -> str:
    return (field.get("ind1") or " ")[0] + (field.get("ind2") or " ")[0]


def _subfields(field: etree._Element) -> list[tuple[str, str]]:
    """Fields that MarcXchange nests in <embeddeddata> become the $1 that they stand for."""
    subfields = []
    for each in field:
        name = _local(each.tag)
        if name == "subfield":
            subfields.append(
                (each.get("code", ""), "".join(map(str, each.itertext())) if len(each) else each.text or "")
            )
        elif name == "embeddeddata":
            for inner in each:
                if _local(inner.tag) == "datafield":
                    subfields += [("1", inner.get("tag", "") + _indicators(inner)), *_subfields(inner)]
                elif _local(inner.tag) == "controlfield":
                    subfields.append(("1", inner.get("tag", "") + (inner.text or "")))
        else:
            raise MarcError(message("a <datafield> holds an element that is no subfield. Mend the tags around it"))
    if not subfields and (text := (field.text or "").strip()):
        return [("a", text)]
    return subfields


def _element(text: str, warnings: Warnings) -> etree._Element:
    """Prefixes that were declared outside the record are declared again around it."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_pis=True, remove_comments=True)
    try:
        return etree.fromstring(f"{_declaring(text[:200])}{text}</r>", parser)
    except (etree.XMLSyntaxError, ValueError):
        mended = _AMPERSAND.sub(_entity, _FORBIDDEN.sub("", text))
    try:
        element = etree.fromstring(f"{_declaring(mended)}{mended}</r>", parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        fault = re.sub(", line [0-9]+, column.*", "", str(error))
        raise MarcError(message("not well-formed XML: {fault}", fault=fault)) from None
    if mended != text:
        warnings.append(("", message("control characters or bare ampersands, which XML forbids, were mended")))
    return element


def _declaring(text: str) -> str:
    prefixes = set(re.findall(r"[<\s]([A-Za-z][\w.-]{0,40}):[A-Za-z]+[\s=>/]", text, re.A)) - {"xml", "xmlns"}
    return "<r" + "".join(f' xmlns:{prefix}="urn:{at}"' for at, prefix in enumerate(prefixes)) + ">"


def _entity(match: re.Match[str]) -> str:
    if match[1] and match[1] not in html5:
        raise MarcError(
            message("it uses the entity {name}, and entities are never expanded. Write the text out", name=match[0])
        )
    return html.escape(html5[match[1]]) if match[1] else "&amp;"


def _deletion(text: str) -> Record:
    """An OAI-PMH header says no more than which record went, and when."""
    found = {
        name: html.unescape(value).strip()
        for name, value in re.findall(r"<(?:\w+:)?(identifier|datestamp)>([^<]*)", text)
    }
    return deletion(likely_number(found.get("identifier", "")), found.get("datestamp", ""))


def likely_number(identifier: str) -> str:
    """The 001 that an OAI-PMH identifier stands for in most repositories."""
    if "://" in identifier or identifier.startswith("oai:dnb.de"):
        return unquote(identifier.rpartition("/")[2])
    return identifier.split(":", 2)[-1] if identifier.startswith("oai:") else identifier


def deletion(number: str, datestamp: str) -> Record:
    stamp = re.sub("[^0-9]", "", datestamp)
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


def _field(field: Field) -> str:
    tag, data = field
    if data[2:3] != DELIMITER and (tag < "010" or len(data) != 2):  # A data field may have no subfields.
        return f'  <controlfield tag="{tag}">{_escape(data)}</controlfield>'
    is_plain = "&" not in data and "<" not in data and ">" not in data and "\r" not in data
    text = _opening(tag, data[:2])
    for part in data[3:].split(DELIMITER):
        if part:
            text += f"{_subfield(part[0])}{part[1:] if is_plain else _escape(part[1:])}</subfield>"
    return text + "</datafield>"


_short_field = lru_cache(4096)(_field)  # Coded fields repeat from record to record.


def to_marcxml(record: Record, *, standalone: bool = False) -> str:
    return _DECLARATION + record_element(record, _NAMESPACE) if standalone else record_element(record, "")


def record_element(record: Record, attributes: str) -> str:
    lines = [f"<record{attributes}>", f"  <leader>{_escape(record.leader)}</leader>"]
    lines += [_short_field(field) if len(field[1]) < 24 else _field(field) for field in record.fields]
    return "\n".join(lines) + "\n</record>\n"


FORM = Form(split, parse, Wrapping(".xml", f"<collection{_NAMESPACE}>\n".encode(), b"\n", MARCXML_TAIL.encode()))


def form_in(codec: str) -> Form:
    """For a file that declares its encoding. Its rejected records must declare it too."""
    head = f'<?xml version="1.0" encoding="{codec}"?>\n'.encode() + FORM.wrapping.head
    return FORM._replace(codec=codec, wrapping=FORM.wrapping._replace(head=head))

"""The forms with a field on each line: MarcEdit, Aleph sequential, yaz, and the notation of the IFLA manual."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import Field, Record
from ldauth.marc.serialisations import mnemonics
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

_LAYOUT = re.compile(r"(?m)^[0-9]{9}\s[^$\n]{0,8}|^[^$\n]{0,8}|(?<![^\x00-\x7f])\xa0(?=\$\w)|(?<=\$\w)\xa0")
_SPELT = re.compile(r"\{dollar\}|\{U\+([0-9A-F]{4})\}")
_LIKE_A_FIELD = re.compile(r"\s*=?(?:[0-9]{3}\s.{0,4}|(?:\w?[0-9]\w{0,2}|[A-Z]{3})\s+[0-9#_|\\]{2} ?)[$‡ǂ]")
_LABEL = r"[0-9 #]{5}[a-z #][a-z #][ -~]{3}22[ -~]{9,12}"


@dataclass(frozen=True)
class Dialect:
    suffix: str
    line: re.Pattern[str]  # With the groups `tag` and `data`, and perhaps `label` and `number`.
    delimiter: re.Pattern[str]  # With a group for the code.
    blank: str  # What stands for a blank in coded data.
    unescape: Callable[[str], str] = str


_MARCEDIT = Dialect(
    ".mrk",
    re.compile(r"[ \t]*=(?P<tag>\w{3})(?: {1,2}|\t|$)(?P<data>.*)"),
    re.compile(r"\$(.)"),
    "\\",
    mnemonics.expand,
)
_ALEPH = Dialect(
    ".seq",
    re.compile(r"(?P<number>[0-9]{9}) (?P<tag>\w{3})(?P<indicators>..) [A-Z] ?(?P<data>.*)"),
    re.compile(r"\$\$(.)"),
    "^",
)
_YAZ = Dialect(
    ".line",
    re.compile(rf"(?P<label>{_LABEL}) *$|(?P<tag>[0-9]{{3}}|[A-Z]{{3}}(?= .. \$)) (?P<data>.. \$.*|(?<=00. ).*|..$)"),
    re.compile(r" \$(\S)(?: |$)"),
    " ",
)
_NOTATION = Dialect(
    ".txt",
    re.compile(
        rf"(?P<label>{_LABEL}) *$|[ \t]*(?P<tag>LDR|LBL|LAB|LEADER|(?:Record )?[Ll]abel:?|00[0-9](?=\s)"
        r"|[0-9]{3}(?=[\s0-9#_|\\]{0,6}[$‡ǂ]| [!-~]{2} [$‡ǂ]|\s+[0-9#_|]{2}\s))[ \t]?(?P<data>.*)"
    ),
    re.compile("[$‡ǂ]([0-9A-Za-z])"),
    "#",
    partial(_SPELT.sub, lambda match: chr(int(match[1], 16)) if match[1] else "$"),
)


def _plain(text: str) -> str:
    """Less what copying from a terminal or a web page adds: colour codes, and no-break spaces in the layout."""
    text = re.sub("\x1b\\[[0-9;]*m|\ufeff", "", text)
    return _LAYOUT.sub(lambda match: match[0].replace("\xa0", " "), text) if "\xa0" in text else text


def detect(head: str) -> Form | None:
    lines = (head := re.sub("\r\n?", "\n", _plain(head))).split("\n")
    counts = {
        dialect: sum(bool(dialect.line.match(line)) for line in lines) for dialect in (_MARCEDIT, _ALEPH, _NOTATION)
    }
    dialect = max(counts, key=lambda each: counts[each])
    has_label = re.search(r"(?m)^(=?LDR +[0-9 #]{5}[a-z]{2}|[0-9]{5}d[xyz]|[0-9]{9} LDR )", head)
    if not counts[dialect] or not (has_label or re.search(r"[0-9]{3}.{0,8}[$‡ǂ]", head)):
        return None
    if dialect is _NOTATION:
        codes = re.findall(r"(?m)^[0-9]{3} (..) ?\$.( ?)", head)
        if codes and sum(bool(space) and "#" not in indicators for indicators, space in codes) > 0.9 * len(codes):
            dialect = _YAZ
    return Form(partial(_split, dialect), partial(_parse, dialect), Wrapping(dialect.suffix, separator=b"\n\n"))


def _tag(match: re.Match[str]) -> str:
    tag = match["tag"]
    return "LDR" if not tag or tag in ("000", "LBL", "LAB") or len(tag) > 3 else tag


def _split(dialect: Dialect, pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    lines: list[bytes] = []
    tags: list[str] = []
    size, number, after_blank = 0, "", False
    for line in split_before(pieces, re.compile(b"(?<=\n)[^\x00]|(?<=\r)[^\n]"), limit):
        match = dialect.line.match(_plain(line.decode(errors="replace")).rstrip("\r\n")) if line else None
        if match:
            tag, own_number = _tag(match), match.groupdict().get("number", "")
            starts_again = (
                tag == "LDR"
                or (tag == "001" and tag in tags)
                or (after_blank and "200" >= tag <= tags[-1] != "LDR" if tags else False)
            )
            if tags and (own_number != number if own_number else starts_again):
                yield Chunk(b"".join(lines).rstrip(b"\r\n")) if size <= limit else too_long(limit)
                lines, tags, size = [], [], 0
            tags, number = [*dict.fromkeys(each for each in tags if each == "001"), tag], own_number
        elif line and not tags and _LIKE_A_FIELD.match(line.decode(errors="replace")):
            tags = ["999"]  # A ruined first line belongs to its record, not to the text before the records.
        elif line is None:
            tags, size = tags or ["999"], limit + 1
        after_blank = line is not None and not line.strip()
        if line and tags and (size := size + len(line)) <= limit:
            lines.append(line)
    if tags:
        yield Chunk(b"".join(lines).rstrip(b"\r\n")) if size <= limit else too_long(limit)


def _parse(dialect: Dialect, text: str, warnings: Warnings) -> Record:
    found: list[list[str]] = []
    number, after_blank = "", False
    for line in re.split("\r\n?|\n", _plain(text).rstrip("\x1a")):
        if match := dialect.line.match(line):
            parts = match.groupdict()
            tag, number = _tag(match), parts.get("number", "")
            indicators = parts.get("indicators", "") if "$$" in line else ""
            found.append([tag, indicators + (parts.get("label") or parts["data"])])
        elif (
            line.strip(" \t")
            and not line.startswith("#")
            and not (dialect is _YAZ and re.fullmatch(r"\(.*\)|<!--.*", line))
        ):
            if (
                found
                and not after_blank
                and found[-1][0] > "009"
                and found[-1][0] != "LDR"
                and not _LIKE_A_FIELD.match(line)
            ):
                found[-1][1] += "\n" + line if dialect is _YAZ else " " + line.lstrip(" \t")  # A long field goes on.
            elif dialect.delimiter.search(line):
                raise MarcError(
                    message("the line {text} has subfields but does not begin as a field does", text=repr(line[:40]))
                )
            else:
                warnings.append(("", message("a line that is no field was skipped")))
        after_blank = not line.strip(" \t")
    leader = next((data.replace(dialect.blank, " ") for tag, data in found if tag == "LDR"), "")
    fields = [_field(dialect, tag, data) for tag, data in found if tag not in ("LDR", "FMT")]
    record = Record(leader_from(leader if len(leader) <= 24 else leader.lstrip(" \t")), fields)
    if number and not record.first("001"):
        fields.insert(0, Field("001", number))
    if dialect is _ALEPH and any(field.first("a") in ("Y", "DELETED") for field in record.tagged("DEL", "STA")):
        record.leader = f"{record.leader[:5]}d{record.leader[6:]}"
    return record


def _field(dialect: Dialect, tag: str, data: str) -> Field:
    indicators, *parts = dialect.delimiter.split(data)
    if tag < "010" and (not parts or len(indicators) > 3 or tag == "001"):
        value = (
            data.replace(dialect.blank, " ")
            if tag in ("006", "007", "008") or (dialect is _MARCEDIT and tag != "001")
            else data
        )
        if (
            dialect is _MARCEDIT and tag == "001" and not re.search(r"[A-Z]\\[A-Z]", data)
        ):  # CERL's numbers hold real ones.
            value = data.replace("\\", " ")
        return control_field(
            tag, dialect.unescape(value.strip(" \t") if dialect is _NOTATION and tag != "008" else value)
        )
    if len(indicators) > 2:
        indicators = indicators[:2] if not indicators[2:].strip() else indicators.strip(" \t")
    if len(indicators) > 2:
        raise MarcError(message("field {tag} has text before its first subfield code", tag=tag))
    subfields = [
        (code, dialect.unescape(value.replace(dialect.blank, " ") if _is_coded(tag, code, value) else value))
        for code, value in zip(parts[::2], parts[1::2], strict=True)
    ]
    return data_field(tag, indicators, subfields)


def _is_coded(tag: str, code: str, value: str) -> bool:
    return (code == "1" and len(value) <= 6) or (tag[0] == "1" and bool(re.match(r"[-#^\\ ]*[0-9]{4}", value)))

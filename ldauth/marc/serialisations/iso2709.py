"""ISO 2709. Terminators are believed before lengths, which are often wrong."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import repeat
from operator import add, itemgetter

from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import DELIMITER, TERMINATOR, Field, Record
from ldauth.marc.serialisations.chunks import Chunk, Form, leader_from, too_long
from ldauth.text.messages import message

START = re.compile(rb"[0-9 ]{5}[ -~]{5}[2 ]{2}[0-9 ]{5}[ -~]{7}(?:[0-9A-Za-z]{3}[0-9]{9}){1,9000}\x1e")
_LOOSE_START = re.compile(rb"[ -~]{24}(?:[0-9A-Za-z]{3}[0-9]{9})+\x1e")
_ENTRY = re.compile("([0-9A-Za-z]{3})....(.....)")
_ODD_INDICATORS = re.compile('\x1e(?![ -"$-~][ -"$-~]\x1f)[^\x1e\x1f]*+\x1f')
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 30)])
_MOST_PLAIN_FIELDS = 200
_RUINED = message("its label or directory is ruined or cut off. Export the record again")
_PADDING = b"\r\n\x00\x1a\t"
_WRONG_LENGTHS = ("", message("its lengths or directory are wrong, so it was read by its terminators"))


def _pieces(pieces: Iterable[bytes], limit: int) -> Iterator[bytes | None]:
    rest, skipping = b"", False
    for piece in pieces:
        *whole, rest = (rest + piece).split(b"\x1d")
        for each in whole:
            if not skipping:
                yield each + b"\x1d"
            skipping = False
        if len(rest) > limit and (starts := [match.start() for match in START.finditer(rest, 1)]):
            if not skipping:
                yield rest[: starts[-1]]
            rest, skipping = rest[starts[-1] :], False
        elif len(rest) > limit:
            if not skipping:
                yield None
            rest, skipping = b"", True
    if not skipping:
        yield rest


def split(pieces: Iterable[bytes], limit: int) -> Iterator[Chunk]:
    stored = b""  # A record that a stray terminator may have cut short.
    is_first = True
    for piece in _pieces(pieces, limit):
        if piece and not stored and piece[:5] == b"%05d" % len(piece) and len(piece) <= limit:
            is_first = False
            yield Chunk(piece)
            continue
        if piece is None:
            yield from [Chunk(stored)] * bool(stored) + [too_long(limit)]
            stored = b""
            continue
        starts = [match.start() for match in START.finditer(piece)]
        first = len(piece) - len(piece.lstrip(_PADDING))
        # The second half of a shifted label can pass for the start of a record.
        if (not starts or first < starts[0] < first + 24) and _LOOSE_START.match(piece, first):
            starts[:1] = [first]
        before, *records = (piece[start:end] for start, end in zip([0, *starts], [*starts, None], strict=True))
        is_data = b"\x1e" in before or b"\x1f" in before
        if stored and is_data and len(stored) <= limit:
            stored += before
        elif is_data or _is_remnant(before, is_first):
            records.insert(0, before.lstrip(_PADDING))
        for record in records:
            if stored:
                yield Chunk(stored) if len(stored) <= limit else too_long(limit)
            stored, is_first = record, False
        if stored.endswith(b"\x1e\x1d") and not _is_short(stored):
            yield Chunk(stored) if len(stored) <= limit else too_long(limit)
            stored = b""
    if stored:
        yield Chunk(stored) if len(stored) <= limit else too_long(limit)


def _is_remnant(between: bytes, is_first: bool) -> bool:
    """Whether bytes with no terminator of a field are what is left of a record, rather than padding or a remark."""
    text = between.strip(_PADDING + b" \x1d")
    is_wiped = between.count(0) >= 40 and (between.endswith(b"\x1d") or (not between.isspace() and bool(text)))
    return not is_first and (is_wiped or text.isdigit() or bool(re.match(rb"[0-9]{5}", text)))


def _is_short(record: bytes) -> bool:
    return record.count(b"\x1e") - 1 < (record.find(b"\x1e") - 24) // 12


@cache
def _columns(count: int) -> tuple[Callable[[str], tuple[str, ...]], ...]:
    """What takes the tags, and the offsets, out of a label and directory."""
    starts = range(24, 24 + 12 * count, 12)
    return tuple(itemgetter(*[slice(at + start, at + end) for at in starts]) for start, end in ((0, 3), (7, 12)))


def pack_plain(raw: bytes, text: str) -> str | None:
    """The usual record at speed and packed, or None when anything about it needs care."""
    head, *values = text.split(TERMINATOR)
    count = len(values) - 1
    if not (
        1 < count <= _MOST_PLAIN_FIELDS
        and values.pop() == "\x1d"
        and len(head) == 24 + 12 * count
        and raw[:5] == b"%05d" % len(raw)
        and raw[24 : len(head)].isdigit()
        and head.isascii()
        and head[:24].isprintable()
        and len(raw.translate(None, _CONTROLS)) == len(raw) - 1
        and not _ODD_INDICATORS.search(text, len(head))
    ):
        return None
    tags, offsets = _columns(count)
    if sorted(places := offsets(head)) != [*places]:
        return None
    return TERMINATOR.join([head[:24], *map(add, tags(head), values)])


def parse(text: str, warnings: Warnings) -> Record:
    head, *values, end = text.split(TERMINATOR) if TERMINATOR in text else (text, "")
    length = len(head)
    if not head.isascii():
        head = _with_plain_label(head)
        warnings.append(("", message("its label holds a letter that is not ASCII, which was read as a blank")))
    directory = head[24:]
    entries = _ENTRY.findall(directory)
    if not entries or len(entries) * 12 != len(directory):
        raise MarcError(_RUINED)
    tags, offsets = map(list, zip(*entries, strict=True))
    if len(values) != len(tags) or end != "\x1d" or offsets != sorted(offsets):
        values = _recover(text[length + 1 :], directory, tags, warnings)
    elif head[:5] != f"{len(text):05}" and head[:5] != f"{len(text.encode(errors='replace')):05}":
        warnings.append(_WRONG_LENGTHS)
    leader = head[:24] if head.isascii() and head.isprintable() else leader_from(head[:24])
    fields = list(map(tuple.__new__, repeat(Field), zip(tags, values, strict=True)))
    if _ODD_INDICATORS.search(text) or len(values) != text.count(TERMINATOR) - 1:
        fields = [with_indicators(field) for field in fields]
    return Record(leader, fields)


def _with_plain_label(head: str) -> str:
    """A letter of several bytes may fill as many of the label's 24 places, or just one."""
    by_bytes = "".join([each if each.isascii() else " " * len(each.encode(errors="replace")) for each in head])
    return by_bytes if len(by_bytes) % 12 == 0 else re.sub("[^\0-~]", " ", head)


def with_indicators(field: Field) -> Field:
    indicators, delimiter, rest = field.data.partition(DELIMITER)
    if not delimiter:
        return field
    if len(indicators) > 2:  # Text whose subfield code is missing.
        rest = f"a{indicators[2:]}{DELIMITER}{rest}"
    return Field(field.tag, re.sub("[^ -~]|#", " ", indicators[:2]).ljust(2) + DELIMITER + rest)


def _recover(body: str, directory: str, tags: list[str], warnings: Warnings) -> list[str]:
    """The fields' values when terminators alone do not give them."""
    places = [(directory[at + 7 : at + 12], directory[at + 3 : at + 7]) for at in range(0, len(directory), 12)]
    body = body.rstrip("\r\n\x1a").removesuffix("\x1d")
    body = body if body.endswith(TERMINATOR) else body + TERMINATOR
    if all(number.isascii() and number.isdigit() for place in places for number in place):
        for units in (body.encode(errors="replace").decode("latin-1"), body):  # Bytes; else characters.
            values = [units[int(start) : int(start) + int(length)] for start, length in places]
            is_whole = sum(map(len, values)) == len(units) == sum(int(length) for _, length in places)
            if is_whole and all(value.endswith(TERMINATOR) for value in values):
                if body.count(TERMINATOR) > len(tags):
                    warnings.append(("", message("a stray terminator inside a field was removed")))
                values = [value.replace(TERMINATOR, "") for value in values]
                return (
                    values if units is body else [value.encode("latin-1").decode(errors="replace") for value in values]
                )
    values = []
    for value in body.split(TERMINATOR)[:-1]:
        if (
            values
            and DELIMITER in values[-1]
            and value[2:3] != DELIMITER
            and tags[min(len(values), len(tags) - 1)] > "009"
        ):
            values[-1] += value
        else:
            values.append(value)
    is_cut = (
        places[-1][1].isdecimal() and bool(values) and len(values[-1].encode(errors="replace")) + 1 < int(places[-1][1])
    )
    if len(values) != len(tags) or is_cut:
        raise MarcError(message("cut off, or its directory does not match its fields. Export the record again"))
    warnings.append(_WRONG_LENGTHS)
    return values


def to_iso2709(record: Record) -> bytes:
    if len(record.leader) != 24 or not (record.leader.isascii() and record.leader.isprintable()):
        raise MarcError("its label is not 24 ASCII characters.")
    try:
        values = [f"{data}{TERMINATOR}".encode() for _, data in record.fields]
    except UnicodeEncodeError:
        raise MarcError("its text is not valid Unicode.") from None
    directory, offset = "", 0
    for (tag, _), value in zip(record.fields, values, strict=True):
        if not (len(tag) == 3 and tag.isascii() and tag.isalnum()) or b"\x1d" in value or value.count(b"\x1e") > 1:
            raise MarcError(f"field {tag} has a tag or a terminator in its text that ISO 2709 cannot hold.")
        if len(value) > 9999:
            raise MarcError(f"field {tag} is {len(value):,} bytes long, and ISO 2709 stops at 9,999. Use MARCXML.")
        directory += f"{tag}{len(value):04}{offset:05}"
        offset += len(value)
    base = 25 + len(directory)
    if (length := base + offset + 1) > 99999:
        raise MarcError(f"it is {length:,} bytes long, and ISO 2709 stops at 99,999. Use MARCXML.")
    leader = f"{length:05}{record.leader[5:10]}22{base:05}{record.leader[17:20]}450{record.leader[23]}"
    return f"{leader}{directory}{TERMINATOR}".encode() + b"".join(values) + b"\x1d"


FORM = Form(split, parse, Wrapping(".mrc"))

"""Cutting a stream into records without holding more than one, and what the readers of all forms share."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ldauth.marc.entries import MarcError, Warnings, Wrapping
from ldauth.marc.record import DELIMITER, Field, Record
from ldauth.text.messages import message

_LOOK_BACK = 600  # The longest match of a pattern that starts a record.


class Chunk(NamedTuple):
    """A record's bytes, or an `error`. `is_record` is False for an error of the whole file.

    `charset` is set once the bytes are known not to be UTF-8.
    """

    raw: bytes
    error: str = ""
    is_record: bool = True
    charset: str = ""
    is_declared: bool = False


class Form(NamedTuple):
    """`parse` takes a record's text. With `codec`, the file names its own encoding."""

    split: Callable[[Iterable[bytes], int], Iterator[Chunk]]
    parse: Callable[[str, Warnings], Record]
    wrapping: Wrapping
    codec: str = ""


def too_long(limit: int) -> Chunk:
    cause = message(
        "longer than {count} bytes. If it is a sound record, raise the max_record_bytes setting", count=f"{limit:,}"
    )
    return Chunk(b"", cause)


def split_before(pieces: Iterable[bytes], start: re.Pattern[bytes], limit: int) -> Iterator[bytes | None]:
    """The text before the first match, then from each match to the next. None stands for one over the limit."""
    buffer, resume, skipping = b"", 0, False
    for piece in pieces:
        buffer += piece
        cut = 0
        for match in start.finditer(buffer, resume):
            if not skipping:
                yield buffer[cut : match.start()] if match.start() - cut <= limit else None
            cut, resume, skipping = match.start(), match.end(), False
        buffer, resume = buffer[cut:], max(resume - cut, len(buffer) - cut - _LOOK_BACK, 0)
        if len(buffer) > limit + _LOOK_BACK:
            if not skipping:
                yield None
            buffer, resume, skipping = buffer[-_LOOK_BACK:], 0, True
    if not skipping:
        yield buffer if len(buffer) <= limit else None


def leader_from(text: str) -> str:
    """24 characters. Where runs of blanks were collapsed, the status and type are put back in their places."""
    text = re.sub(r"[#^\\]", " ", text.strip("\r\n"))
    if len(text) != 24 and (match := re.match(r"\s*(?:[0-9]{5})?\s*([a-z][a-z])[ ]*([a-z]?) ?22", text)):
        text = f"     {match[1]}  {match[2] or ' '}22" + (text[12:] if text[10:12] == "22" else "        450 ")
    return re.sub("[^ -~]", " ", text.ljust(24)[:24])


@lru_cache(4096)
def checked_tag(tag: str) -> str:
    if not re.fullmatch("[0-9A-Za-z]{1,3}", tag := tag.strip()):
        raise MarcError(message("a field has no tag of three characters"))
    return tag.zfill(3)


@lru_cache(1024)
def _indicators(text: str) -> str:
    return re.sub(r"[#_^\\]|[^ -~]", " ", text).ljust(2)


def data_field(tag: str, indicators: str, subfields: list[tuple[str, str]]) -> Field:
    data = "".join([DELIMITER + (code[:1] or " ") + value for code, value in subfields])
    if data.count(DELIMITER) != len(subfields) or "\x1d" in data or "\x1e" in data:
        return data_field(tag, indicators, [(_spaced(code), _spaced(value)) for code, value in subfields])
    return Field(checked_tag(tag[:9]), _indicators(indicators[:2]) + data)


def _spaced(text: str) -> str:
    return re.sub("[\x1d-\x1f]", " ", text)


def control_field(tag: str, value: str) -> Field:
    return Field(checked_tag(tag[:9]), _spaced(value))

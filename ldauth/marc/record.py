"""A MARC record of any format, held close to its ISO 2709 shape so that a field costs nothing until it is read."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple, Self

DELIMITER = "\x1f"
TERMINATOR = "\x1e"
_TAG_AND_DATA = itemgetter(slice(3), slice(3, None))


class Format(StrEnum):
    UNIMARC_AUTHORITY = "UNIMARC authority"
    MARC21_AUTHORITY = "MARC 21 authority"
    UNIMARC_BIBLIOGRAPHIC = "UNIMARC bibliographic"
    MARC21_BIBLIOGRAPHIC = "MARC 21 bibliographic"
    MARC21_OTHER = "MARC 21 holdings or classification"

    @property
    def is_marc21(self) -> bool:
        return self is not Format.UNIMARC_AUTHORITY and self is not Format.UNIMARC_BIBLIOGRAPHIC


class Field(NamedTuple):
    """`data` is a control field's value, or two indicators followed by delimited subfields."""

    tag: str
    data: str

    @classmethod
    def build(cls, tag: str, indicators: str, subfields: Iterable[tuple[str, str]]) -> Self:
        return cls(tag, indicators + "".join([DELIMITER + code + value for code, value in subfields]))

    @property
    def is_control(self) -> bool:
        return self.data[2:3] != DELIMITER

    @property
    def has_subfields(self) -> bool:
        return self.data[2:3] == DELIMITER and bool(self.data[3:].strip(DELIMITER))

    @property
    def indicators(self) -> str:
        return self.data[:2]

    @property
    def subfields(self) -> list[tuple[str, str]]:
        return [(part[0], part[1:]) for part in self.data.split(DELIMITER)[1:] if part]

    def first(self, code: str) -> str:
        """The first subfield with this code, or an empty string."""
        return self.data.partition(DELIMITER + code)[2].partition(DELIMITER)[0]

    def all(self, code: str) -> list[str]:
        return [part.partition(DELIMITER)[0] for part in self.data.split(DELIMITER + code)[1:]]


@dataclass(slots=True)
class Record:
    """A 24-character record label and the fields, in the order recorded. Every tag has three characters."""

    leader: str
    fields: list[Field]

    def tagged(self, *tags: str) -> Iterator[Field]:
        return (field for field in self.fields if field.tag in tags)

    def first(self, tag: str) -> Field | None:
        for field in self.fields:
            if field[0] == tag:
                return field
        return None

    def control(self, tag: str) -> str:
        """The value of a control field, or an empty string."""
        field = self.first(tag)
        return field.data if field and field.is_control else ""

    def pack(self) -> str:
        """The record as one string, with no limit on length. Catalogs store this form, so it must not change."""
        return TERMINATOR.join([self.leader, *map("".join, self.fields)])

    @classmethod
    def unpack(cls, packed: str) -> Self:
        leader, *fields = packed.split(TERMINATOR)
        # A fifth of the cost of calling Field() for each.
        return cls(leader, list(map(tuple.__new__, repeat(Field), map(_TAG_AND_DATA, fields))))


def packed_number(packed: str) -> str:
    """The 001 of a packed record."""
    data = packed.partition(f"{TERMINATOR}001")[2].partition(TERMINATOR)[0]
    return data if data[2:3] != DELIMITER else ""

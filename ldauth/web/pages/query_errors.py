"""The place in a query that an error is about."""

import re
from typing import NamedTuple

_PLACE = re.compile(r"at line (\d+), column (\d+)")


class Place(NamedTuple):
    line: int
    column: int
    text: str  # Of the line.


def place_of(query: str, error: str) -> Place | None:
    lines = query.split("\n")
    if not (named := _PLACE.search(error)) or not 1 <= (line := int(named[1])) <= len(lines):
        return None
    return Place(line, int(named[2]), lines[line - 1].rstrip("\r"))

"""The place in a query that an error is about."""

import re
from typing import NamedTuple

_PLACE = re.compile(r"at line (\d+), column (\d+)")
_ONLY_KEYWORDS = re.compile(r": expected (?:one of )?([A-Z0-9_, ]+)$")


class Place(NamedTuple):
    line: int
    column: int
    text: str  # Of the line.


def placed(query: str, error: str) -> tuple[str, Place | None]:
    """Oxigraph reads as many characters as a keyword has before it compares them, and names the place after them."""
    lines = query.split("\n")
    if not (named := _PLACE.search(error)) or not 1 <= int(named[1]) <= len(lines):
        return error, None
    at = sum(len(each) + 1 for each in lines[: int(named[1]) - 1]) + int(named[2]) - 1
    if keywords := _ONLY_KEYWORDS.search(error):
        at = max(0, at - min(map(len, keywords[1].split(", "))))
    line, column = query.count("\n", 0, at) + 1, at - query.rfind("\n", 0, at)
    error = error.replace(named[0], f"at line {line}, column {column}", 1)
    return error, Place(line, column, lines[line - 1].rstrip("\r"))

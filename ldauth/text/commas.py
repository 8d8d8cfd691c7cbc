"""Joining the parts of a heading in a script that has a comma of its own."""

import re
from collections.abc import Callable

from ldauth.text.languages import script_of

Parts = list[tuple[str, str]]  # Each with its subfield code.
OWN_COMMAS = "،，"
may_have_own_comma = re.compile("[\u0600-\u06ff，]").search
_AT_EDGE = re.compile(f"^[{OWN_COMMAS}]|[{OWN_COMMAS}]$")


def joined_with_own_commas(parts: Parts, join: Callable[[Parts], str]) -> str:
    """`join` knows only the Latin comma. A stored comma stays, and one added after Arabic letters is Arabic."""
    text = join([(code, _AT_EDGE.sub(",", value)) for code, value in parts])
    for _, value in parts:
        if (words := value.rstrip(f"{OWN_COMMAS} ")) and value[-1] != ",":
            comma = value[-1] if value[-1] in OWN_COMMAS else "،" if script_of(words) == "Arab" else ","
            end = value.removesuffix(comma).rstrip().rpartition(" ")[2]
            text = text.replace(f"{end}, ", f"{end}{comma} ", 1)
    return text

"""The punctuation of a MARC 21 heading that leaves it to the display."""

import re

from ldauth.authority.model import Subfields
from ldauth.profiles import Kind

_QUALIFIER = "()"
# What goes before each subfield of a heading that stores no punctuation. One that is not listed gets a space.
_TITLE = {**dict.fromkeys("tpkls", ". "), **dict.fromkeys("mnr", ", "), **dict.fromkeys("dfg", _QUALIFIER), "o": "; "}
_MEETING = {**dict.fromkeys("cdgn", _QUALIFIER), **dict.fromkeys("kt", ". ")}
_MARKS: dict[Kind, dict[str, str]] = {
    Kind.PERSON: {"c": ", ", "d": ", ", "j": ", ", "g": _QUALIFIER, "q": _QUALIFIER, "k": ". ", "t": ". "},
    Kind.BODY: {**_MEETING, "b": ". "},
    Kind.MEETING: {**_MEETING, "e": ". "},
    Kind.TITLE: _TITLE,
}
_OTHER = dict.fromkeys("cdg", _QUALIFIER)
_STORES_PUNCTUATION = re.compile(r"[,;:] *\x1f[a-z]|\x1f[b-u][(,;:]|\([^)\x1f]*\x1f").search
_STORES_STOP = re.compile(
    r"(?:[^\x1f][^\W\d]{2}|\))\.\x1f[b-u]"
).search  # In a personal name it may end an abbreviation.


def punctuated(data: Subfields, kind: Kind, *, stores_none: bool) -> Subfields:
    """Unchanged if the field stores any. Qualifiers that follow one another share a pair of brackets."""
    text = "".join(["\x1f" + code + value for code, value in data])
    if _STORES_PUNCTUATION(text):
        return data
    if not stores_none and _STORES_STOP(text.partition("\x1ft")[2] if kind is Kind.PERSON else text):
        return data
    done, in_brackets, marks = data[:1], False, _MARKS.get(kind, _OTHER)
    for code, value in data[1:]:
        mark, (last_code, last) = marks.get(code, " "), done[-1]
        if mark is _QUALIFIER:
            last, value = (f"{last[:-1]} :", f"{value})") if in_brackets else (last, f"({value})")
        elif mark != ". " or last[-1] not in ".?!-":
            last += mark.strip()
        done[-1:] = [(last_code, last), (code, value)]
        in_brackets, marks = mark is _QUALIFIER, _TITLE if code == "t" else marks
    return done

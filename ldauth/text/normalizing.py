"""Unicode's composed form, in time that grows only with the length of the text."""

import re
from itertools import groupby
from unicodedata import combining, normalize

_LONG = 64
# No combining mark is a word character. A pattern that starts with one character is sought several times as fast.
_MARKS = re.compile(rf"[^\x00-\u02ff\w][^\x00-\u02ff\w]{{{_LONG - 1},}}")


def nfc(text: str) -> str:
    """Python orders a run of marks by insertion, which takes minutes for a long one, so those are sorted first."""
    return normalize("NFC", text if len(text) < _LONG else _MARKS.sub(_ordered, text))


def _ordered(run: re.Match[str]) -> str:
    decomposed = "".join([normalize("NFD", each) for each in run[0]])
    return "".join(["".join(sorted(part, key=combining)) for _, part in groupby(decomposed, _is_mark)])


def _is_mark(character: str) -> bool:
    return combining(character) > 0

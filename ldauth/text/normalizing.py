"""Unicode's composed form, in time that grows only with the length of the text."""

import re
from itertools import groupby
from unicodedata import combining, normalize

_LONG = 64
_MARKS = re.compile(rf"[^\w\x00-\u02ff]{{{_LONG},}}")  # No combining mark is a word character.


def nfc(text: str) -> str:
    """Python orders a run of marks by insertion, which takes minutes for a long one, so those are sorted first."""
    return normalize("NFC", text if len(text) < _LONG else _MARKS.sub(_ordered, text))


def _ordered(run: re.Match[str]) -> str:
    decomposed = "".join([normalize("NFD", each) for each in run[0]])
    return "".join(["".join(sorted(part, key=combining)) for _, part in groupby(decomposed, _is_mark)])


def _is_mark(character: str) -> bool:
    return combining(character) > 0

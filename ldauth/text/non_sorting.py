"""The signs with which catalogues mark the words that filing skips."""

import re
from collections.abc import Sequence

from ldauth.text.cleaning import clean

START, END = "\x98", "\x9c"
_NEVER = "(?!)"
_NON_SORTING = re.compile("[\x88\x98][^\x89\x9c]{0,200}+[\x89\x9c]|^[^\x88\x98\x89\x9c]{1,6}[\x89\x9c]")


def label_and_sort(marked: str) -> tuple[str, str]:
    """The text with its non-sorting words, and without them."""
    label = clean(marked)
    return label, label if marked.isprintable() else clean(_NON_SORTING.sub("", marked)) or label


def _any_of(signs: Sequence[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, signs)) or _NEVER})"


class NonSorting:
    """Turns a catalogue's own signs into the standard pair of control characters.

    `pairs` enclose words anywhere, and `article_pairs` only a short first word. One of `signs` or `word_signs` stands
    before the first word that files, and the latter may stand before later words too. Elsewhere a sign is text.
    """

    def __init__(
        self,
        pairs: Sequence[Sequence[str]] = (),
        article_pairs: Sequence[Sequence[str]] = (),
        signs: Sequence[str] = (),
        word_signs: Sequence[str] = (),
    ) -> None:
        self.may_be_in = re.compile(
            _any_of([*(each[0] for each in (*pairs, *article_pairs)), *signs, *word_signs])
        ).search
        self._pairs = [
            re.compile(f"{re.escape(start)}([^{re.escape(start + end)}]*){re.escape(end)}()") for start, end in pairs
        ] + [
            re.compile(rf"^{re.escape(start)}([^\W\d]{{1,4}}['’]? ?){re.escape(end)}( ?)(?=\w)")
            for start, end in article_pairs
        ]
        self._first = re.compile(
            rf"^\s*(?:([^\W\d]{{1,5}}(?: |['’] ?)){_any_of([*signs, *word_signs])}|{_any_of(signs)})(?=[\w\"«])"
        )
        self._later = re.compile(rf"(?<![^\s'’]){_any_of(word_signs)}(?=\w)")

    def mark(self, value: str) -> str:
        if not self.may_be_in(value):
            return value
        for pair in self._pairs:
            value = pair.sub(f"{START}\\1\\2{END}", value)
        value, signs = self._first.subn(lambda sign: START + sign[1] + END if sign[1] else "", value)
        return self._later.sub("", value) if signs + len(self._later.findall(value)) > 1 else value

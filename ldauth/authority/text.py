"""Text as it is published, and as it is compared."""

import re
import unicodedata

from ldauth.marc.normalizing import nfc

NON_SORT_START, NON_SORT_END = "\x98", "\x9c"

_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff\ufffe\uffff]"
)
_NON_SORTING = re.compile("[\x88\x98][^\x89\x9c]{0,200}+[\x89\x9c]|^[^\x88\x98\x89\x9c]{1,6}[\x89\x9c]")
_DOUBLE_ANGLES = re.compile("<<([^<>]*)>>")
# Sudoc, INTERMARC and SBN put one sign before the first word that sorts. Elsewhere in a name the sign is text.
_SORT_SIGN = re.compile(r"^\s*(?:([^\W\d]{1,5}(?: |['’] ?))[@|*]|[@|])(?=[\w\"«])")
_BRACKETED_ARTICLE = re.compile(r"^\[([^\W\d]{1,4}['’]? ?)\]( ?)(?=\w)")
_SBN_SIGN = re.compile(r"(?<![^\s'’])\*(?=\w)")

_LETTERS = {"ł": "l", "ø": "o", "œ": "oe", "æ": "ae", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "ħ": "h", "ŧ": "t"}
_ACCENTS = re.compile(
    "[\u02b9-\u02ff\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4-\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670\u1dc0-\u1dff\ufe00-\ufe2f]"
)


def clean(text: str) -> str:
    """NFC, single spaces, and none of the marks that are not part of the words."""
    if not text.isprintable():
        text = " ".join(_INVISIBLE.sub("", text).split())
    elif "  " in text:
        text = " ".join(text.split())
    return text.strip() if text.isascii() else nfc(text.strip())


def mark_non_sorting(value: str) -> str:
    """A subfield with each agency's non-sorting signs turned into the standard pair."""
    value = _DOUBLE_ANGLES.sub(f"{NON_SORT_START}\\1{NON_SORT_END}", value)
    value = _BRACKETED_ARTICLE.sub(f"{NON_SORT_START}\\1\\2{NON_SORT_END}", value)
    value, signs = _SORT_SIGN.subn(lambda sign: NON_SORT_START + sign[1] + NON_SORT_END if sign[1] else "", value)
    if signs + len(_SBN_SIGN.findall(value)) > 1:
        value = _SBN_SIGN.sub("", value)
    return value


def label_and_sort(marked: str) -> tuple[str, str]:
    """The text with its non-sorting words, and without them."""
    label = clean(marked)
    return label, label if marked.isprintable() else clean(_NON_SORTING.sub("", marked)) or label


class _Folding(dict[int, str]):
    def __missing__(self, point: int) -> str:
        plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", chr(point)).casefold())
        folded = "".join(map(self._letter, plain))
        # Hangul and voiced kana come apart under NFKD without being accented.
        self[point] = folded = unicodedata.normalize("NFC", folded)
        return folded

    @staticmethod
    def _letter(character: str) -> str:
        category = unicodedata.category(character)
        if category[0] in "LMN" or character in "+#":  # C, C++ and C# are three subjects.
            return _LETTERS.get(character, character)
        return "" if category[0] == "C" and not character.isspace() else " "


_FOLDING = _Folding()
_ASCII = "".join(_FOLDING[point][:1] or " " for point in range(128)).encode().ljust(256)
# A character that does not fold to one ASCII character becomes 255.
_LATIN_1 = bytes(ord(one) if len(one := _FOLDING[point]) == 1 and one.isascii() else 255 for point in range(256))


def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation: two headings are the same when these are equal."""
    if text.isascii():
        return " ".join(text.encode().translate(_ASCII).decode().split())
    narrow = text.encode("latin-1", "ignore").translate(_LATIN_1)  # Bytes are translated ten times as fast as text.
    if len(narrow) == len(text) and narrow.isascii():
        return " ".join(narrow.decode().split())
    return " ".join(nfc(text).translate(_FOLDING).split())


def squeeze(number: str) -> str:
    """A record number as it stands in a key: without whitespace."""
    return number if number.isalnum() and number.isascii() else clean(number).replace(" ", "")

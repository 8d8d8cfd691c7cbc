"""Text as it is compared."""

import re
import unicodedata

from ldauth.text.normalizing import nfc

_LETTERS = {"ł": "l", "ø": "o", "œ": "oe", "æ": "ae", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "ħ": "h", "ŧ": "t"}
_ACCENTS = re.compile(
    "[\u02b9-\u02ff\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4-\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670\u1dc0-\u1dff\ufe00-\ufe2f]"
)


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

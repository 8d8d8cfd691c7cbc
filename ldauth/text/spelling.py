"""Ways of writing one name in one script that a reader takes for the same. They serve only to find it."""

import re
import unicodedata
from functools import cache

import icu

from ldauth.text.normalizing import nfc

# Scripts written without spaces. Each character is indexed as a word, so that any part of a name is found.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003134f]"
)
# Scripts whose compound names are written both as one word and as two.
COMPOUNDING = re.compile("[\u05d0-\u06ff]")
ARTICLE = "\N{ARABIC LETTER ALEF}\N{ARABIC LETTER LAM}"  # Written as part of its word.
_VARIED = re.compile("[\u05d0-\u06ff\u3040-\U0003134f]")
_WITH_DIGRAPH = re.compile("[äöüåøđÄÖÜÅØĐ\N{ANGSTROM SIGN}]")
_DIGRAPHS = {"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe", "đ": "dj"}
# ICU has no transform for these. Folding has already taken the hamza and the vowel marks off.
_ONE_LETTER = {
    "\N{ARABIC LETTER ALEF}": "\u0671\u0672\u0673",
    "\N{ARABIC LETTER YEH}": "\u0649\u06cc\u06d2",
    "\N{ARABIC LETTER KAF}": "\u06a9\u06aa",
    "\N{ARABIC LETTER HEH}": "\u0629\u06be\u06c1\u06c3\u06d5",
    "\N{HEBREW LETTER VAV}" * 2: "\u05f0",
    "\N{HEBREW LETTER VAV}\N{HEBREW LETTER YOD}": "\u05f1",
    "\N{HEBREW LETTER YOD}" * 2: "\u05f2",
    "": "\u0621" + "".join(map(chr, range(0x06D6, 0x06EE))),  # A lone hamza, and the marks of recitation.
}


@cache
def _east_asian() -> icu.Transliterator:
    # Twice, since a few simplified characters are also the traditional form of another.
    return icu.Transliterator.createInstance("Hant-Hans; Hant-Hans; Katakana-Hiragana")


class _Unifying(dict[int, str]):
    """Each character by itself, so that a part of a name is written as it is in the whole."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        if character.isdecimal():
            character = str(unicodedata.decimal(character))
        elif UNSPACED.match(character):
            character = _east_asian().transliterate(character)
        self[point] = character
        return character


_UNIFYING = _Unifying({ord(other): usual for usual, others in _ONE_LETTER.items() for other in others})


def may_vary(folded: str) -> bool:
    return not folded.isascii() and bool(_VARIED.search(folded))


def unified(folded: str) -> str:
    """With one form of each Chinese character, kana, digit, and Arabic or Hebrew letter."""
    if not may_vary(folded):
        return folded
    return " ".join(nfc(folded).translate(_UNIFYING).split())  # Half-width kana carry their voicing apart.


def with_digraphs(text: str) -> str:
    """As it is typed without the letters: Duerer for Dürer."""
    return text if text.isascii() else _WITH_DIGRAPH.sub(lambda letter: _DIGRAPHS.get(letter[0].lower(), ""), text)

"""How likely a word is in each language, by the letter pairs that chardet counted. A cost is -ln of a probability.

chardet's own verdict needs more text than a few names, takes no hint of the language, and knows neither MARC-8 nor
ISO 5426. So its counts are turned into Unicode, where the readings in all character sets can be compared.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from math import log

WESTERN = ("br", "cy", "da", "de", "en", "es", "fi", "fr", "ga", "id", "is", "it", "nl", "no", "pt", "sv")
CENTRAL = ("cs", "hr", "hu", "pl", "ro", "sk", "sl")
BALTIC = ("et", "lt", "lv")
CYRILLIC = ("be", "bg", "mk", "ru", "sr", "uk")
ROMANIZED = "und-Latn"  # Any Latin letter with any mark, as in transliterations.
# The code page of chardet's counts for each language.
_ALPHABETS = {
    **dict.fromkeys(WESTERN, "cp1252"), **dict.fromkeys(CENTRAL, "cp1250"), **dict.fromkeys(BALTIC, "cp1257"),
    **dict.fromkeys(CYRILLIC, "cp1251"), "tr": "cp1254", "mt": "iso8859-3", "eo": "iso8859-3", "el": "cp1253",
    "he": "cp1255", "ar": "cp1256", "fa": "cp1256", "th": "cp874", "kk": "kz1048",
}  # fmt: skip
_IDEOGRAPHS = {"zh": "gb18030", "zh-Hant": "big5hkscs", "ja": "cp932", "ko": "cp949"}
LANGUAGES = (*_ALPHABETS, ROMANIZED, *_IDEOGRAPHS)

_SMOOTHING = 10
_UNSEEN = 0.08  # Rare pairs outside ASCII are all listed, so one that is missing is rarer still.
_UNKNOWN_LETTER = 13.0
# Of a mark that the language lacks: on a Western letter, which all borrow, and on any other.
_FOREIGN_MARKS = (7.0, 12.5)
_ROMANIZED_MARKS = (5.0, 8.0)
_LOOSE_MARKS = (17.0, 10.0)  # Of a mark that joins no letter in NFC: alone, and as the second on its letter.
_ODD_CASE = 9.0
_CAPITALS = 3.0
_MIXED_SCRIPTS = 6.0
_PUNCTUATION = 7.5
_SYMBOL = 14.0
_MODIFIERS = "ʻʼʹʺ"
_IN_WORDS = _MODIFIERS + "’·・–\u0361\u200c\u200e\u200f"
_AROUND_WORDS = "«»‘“”„°¡¿ªº\xa0،؛؟־׳״、。，：；（）《》「」『』\u3000"
_ALONE = "©®§№€£×±½•—…"
_BASES = dict(zip("łøđæœı", "lodaoi", strict=True))
_SAME_LETTER = str.maketrans("șțȘȚیکİ", "şţŞŢيكI")


def _base(letter: str) -> str:
    return unicodedata.normalize("NFD", _BASES.get(letter, letter))[0]


@cache
def _script(letter: str) -> str:
    name = unicodedata.name(letter, "?").split()[0]
    return "CJK" if name.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC")) else name


def _counted(language: str, codec: str) -> list[tuple[bytes, float]]:
    from chardet.models import load_models

    table = load_models()[f"{language[:2]}/{codec}"]
    # A pair that is too rare to count for 1 is listed as 1 all the same.
    return [(at.start().to_bytes(2), 0.3 if at[0] == b"\1" else at[0][0]) for at in re.finditer(b"[^\0]", table)]


class _Alphabet:
    """A letter's cost depends on the letter before it. A space stands for the edge of a word."""

    def __init__(self, pairs: dict[str, float], marks: tuple[float, float]) -> None:
        self.pairs, self._marks = pairs, marks
        self._letters: dict[str, float] = defaultdict(float)
        for pair, count in pairs.items():
            self._letters[pair[0]] += count
        self._total = sum(pairs.values())

    @classmethod
    def of(cls, language: str, codec: str) -> "_Alphabet":
        page = bytes(range(256)).decode(codec, "replace").translate(_SAME_LETTER)
        letters = [each.lower() if each.isalpha() and each not in "µªºˆˇƒ" else " " for each in page]
        pairs: dict[str, float] = defaultdict(float)
        for (first, second), count in _counted(language, codec):
            pairs[letters[first] + letters[second]] += count
        pairs.pop("  ", None)
        return cls(pairs, _FOREIGN_MARKS)

    def cost(self, before: str, letter: str) -> float:
        before = before if before in self._letters else _base(before)
        found = [self._known(before, letter)] if letter in self._letters else []
        if (base := _base(letter)) != letter and base in self._letters:
            found.append(self._known(before, base) + self._marks[letter > "ÿ"])
        return min(found, default=_UNKNOWN_LETTER)

    def _known(self, before: str, letter: str) -> float:
        expected = _SMOOTHING * self._letters[letter] / self._total * (1 if (before + letter).isascii() else _UNSEEN)
        return -log((self.pairs.get(before + letter, 0) + expected) / (self._letters.get(before, 0) + _SMOOTHING))


class _Ideographs:
    """A pair of bytes is one character here, so its cost depends on no other."""

    def __init__(self, language: str, codec: str) -> None:
        decoded = ((pair.decode(codec, "replace"), count) for pair, count in _counted(language, codec))
        self._counts = {text: count for text, count in decoded if len(text) == 1 and text.isalpha()}
        self._total = sum(self._counts.values())

    def cost(self, before: str, letter: str) -> float:
        if letter.isascii():
            return 1.0 if letter == " " else 4.0
        return -log(self._counts[letter] / self._total) if letter in self._counts else _UNKNOWN_LETTER


@cache
def _models() -> list[_Alphabet | _Ideographs]:
    alphabets = {language: _Alphabet.of(language, codec) for language, codec in _ALPHABETS.items()}
    unmarked: dict[str, float] = defaultdict(float)
    for language in (latin := (*WESTERN, *CENTRAL, *BALTIC, "tr")):
        for pair, count in alphabets[language].pairs.items():
            unmarked[_base(pair[0]) + _base(pair[1])] += count / len(latin)
    ideographs = [_Ideographs(language, codec) for language, codec in _IDEOGRAPHS.items()]
    return [*alphabets.values(), _Alphabet(unmarked, _ROMANIZED_MARKS), *ideographs]


@lru_cache(8192)
def _pair_costs(before: str, letter: str) -> tuple[float, ...]:
    # Cyrillic keyboards lacked the Ukrainian і, so the Latin one was typed for it.
    is_mixed = " " not in (before, letter) and _script(before) != _script(letter)
    is_excused = "i" in (before, letter) and "CYRILLIC" in (_script(before), _script(letter))
    extra = _MIXED_SCRIPTS * (is_mixed and not is_excused)
    return tuple([model.cost(before, letter) + extra for model in _models()])


def _case_cost(letters: str) -> float:
    """Of capitals anywhere but at the start."""
    if len(letters) < 2 or letters[1:].islower():
        return 0
    if letters.isupper():
        return _CAPITALS
    return _ODD_CASE * len(re.findall("C+", "".join("C" if each.isupper() else "-" for each in letters[1:])))


def _sign_cost(word: str, at: int) -> float:
    """Of a character that is no letter."""
    sign = word[at]
    if sign in _IN_WORDS or word in _ALONE:
        return _PUNCTUATION
    if unicodedata.combining(sign):
        return _LOOSE_MARKS[not word[at - 1].isascii()]
    splits_word = 0 < at < len(word) - 1 and (word[at - 1] + word[at + 1]).isalpha() and _script(word[at - 1]) != "CJK"
    return (_PUNCTUATION if sign in _AROUND_WORDS or sign.isascii() else _SYMBOL) + _PUNCTUATION * splits_word


def costs(word: str) -> list[float]:
    """In each of LANGUAGES. The word is in NFC."""
    shared, letters = 0.0, ""
    for at, each in enumerate(word):
        if each.isalpha() and each not in _MODIFIERS + "ªº":
            letters += each
        else:
            shared += _sign_cost(word, at)
            letters += "" if each in _MODIFIERS or unicodedata.combining(each) else " "
    shared += sum(map(_case_cost, letters.split()))
    spelt = " ".join(["", *letters.translate(_SAME_LETTER).lower().split(), ""])
    pairs = map(_pair_costs, spelt, spelt[1:])
    return list(map(sum, zip([shared] * len(LANGUAGES), *pairs, strict=True)))

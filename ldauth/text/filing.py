"""The order in which a language files its headings, and the letters that divide them."""

import unicodedata
from functools import cached_property, lru_cache
from typing import NamedTuple

import icu
import langcodes

from ldauth.text.languages import script_of

VERSION: str = icu.ICU_VERSION  # Keys of two versions cannot be compared.
# Their alphabets give the letters of the scripts that a language does not write itself.
_OTHER_ALPHABETS = ("en", "el", "ru", "uk", "sr", "ar", "he", "hy", "ka", "hi", "th", "ja", "ko")
_LAST = "\uffff"  # Files after every character.
_END_OF_LETTERS = b"\x01"  # In a key. The accents follow it.


class _Words(dict[int, str]):
    """Filing is word by word: punctuation only parts words, and the ʻ and ʹ of romanised names count for nothing."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        category = unicodedata.category(character)
        if category == "Cf" or "\u02b9" <= character <= "\u02ff":
            character = ""
        elif category[0] not in "LMN" and character not in "+#":
            character = " "
        self[point] = character
        return character


_WORDS = _Words()


class Letter(NamedTuple):
    """One with no name holds all of the scripts that have no letters here, such as Chinese in most languages."""

    place: int
    name: str
    is_chinese: bool


class Collation:
    def __init__(self, language: str) -> None:
        self.language = language
        self._locale = icu.Locale.forLanguageTag(language or "und")
        collator = icu.Collator.createInstance(self._locale)
        collator.setStrength(icu.Collator.SECONDARY)
        self._key = collator.getSortKey

    def key(self, text: str) -> bytes:
        key: bytes = self._key(" ".join(text.translate(_WORDS).split()))
        return key[:-1]  # It ends in a zero.

    def start(self, text: str) -> bytes:
        """At or before the key of all that begins with these letters, whatever their accents."""
        return self.key(text).partition(_END_OF_LETTERS)[0]

    def end(self, letter: str) -> bytes:
        """After the key of all that begins with this letter."""
        key: bytes = self._key(letter + _LAST)
        return key

    @cached_property
    def _index(self) -> icu.ImmutableIndex:
        index = icu.AlphabeticIndex(self._locale)
        index.maxLabelCount = 1000
        for language in _OTHER_ALPHABETS:
            index.addLabels(icu.Locale(language))
        return index.buildImmutableIndex()

    def letter(self, text: str) -> Letter:
        words = text.translate(_WORDS).strip()
        place = self._index.getBucketIndex(words)
        name, kind = self._index.getBucket(place)
        if kind != icu.UAlphabeticIndexLabelType.NORMAL:
            name = "" if place else "0–9"
        # Pinyin order has the letters A to Z, and so have the Latin headings that follow it.
        return Letter(place, name, script_of(words[:1]) == "Hani" and name.isascii())


@lru_cache(64)
def collation_of(language: str) -> Collation:
    """A language that ICU has no rules for, or none, gets Unicode's default order."""
    return Collation(language and langcodes.standardize_tag(language))

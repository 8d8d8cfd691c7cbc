"""BCP 47 tags for headings, from the languages that a record states and the script that its text really has."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache

import langcodes

# The first word of a letter's Unicode name.
_SCRIPTS = {
    "LATIN": "Latn", "CYRILLIC": "Cyrl", "GREEK": "Grek", "ARABIC": "Arab", "HEBREW": "Hebr", "CJK": "Hani",
    "HIRAGANA": "Jpan", "KATAKANA": "Jpan", "HANGUL": "Kore", "THAI": "Thai", "DEVANAGARI": "Deva", "TAMIL": "Taml",
    "GEORGIAN": "Geor", "ARMENIAN": "Armn", "BENGALI": "Beng", "GUJARATI": "Gujr", "GURMUKHI": "Guru",
    "KANNADA": "Knda", "MALAYALAM": "Mlym", "ORIYA": "Orya", "TELUGU": "Telu", "SINHALA": "Sinh", "TIBETAN": "Tibt",
    "MYANMAR": "Mymr", "KHMER": "Khmr", "LAO": "Laoo", "ETHIOPIC": "Ethi", "SYRIAC": "Syrc", "COPTIC": "Copt",
    "MONGOLIAN": "Mong", "THAANA": "Thaa", "TIFINAGH": "Tfng", "CHEROKEE": "Cher", "CANADIAN": "Cans",
}  # fmt: skip
# Where the library's data follows CLDR rather than the IANA registry or library practice.
_TAGS = {"tgl": "tl", "tl": "tl", "und": ""}
_USUAL_SCRIPTS = {"grc": "Grek", "ota": "Arab", "zh": "Hani", "arc": "Hebr", "pi": "Latn"}
_BEYOND_LATIN = re.compile("[\u0370-\u1dff\u1f00-\u1fff\u2c00-\U0010ffff]")
_LETTER = re.compile(r"[^\W\d_]")


@lru_cache(4096)
def language_tag(code: str) -> str:
    """The shortest tag for a MARC language code, or an empty string for fill characters and unknown codes."""
    code = code.strip().lower()
    if code in _TAGS:
        return _TAGS[code]
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z0-9]{2,8})*", code) or not langcodes.tag_is_valid(code):
        return ""
    return langcodes.standardize_tag(code)


@lru_cache(4096)
def usual_script(language: str) -> str:
    return _USUAL_SCRIPTS.get(language) or langcodes.Language.get(language).maximize().script or "Latn"


@lru_cache(65536)
def _script_of_letter(character: str) -> str:
    return _SCRIPTS.get(unicodedata.name(character, "").partition(" ")[0], "") if character.isalpha() else ""


def script_of(text: str) -> str:
    """The ISO 15924 script of a heading, or an empty string when it has no letters.

    Another script wins over Latin, which numerals and qualifiers bring into any heading, unless it is one
    stray letter, as in "α-Amylase".
    """
    if text.isascii() or not _BEYOND_LATIN.search(text):
        return "Latn" if _LETTER.search(text) else ""
    if len(scripts := set(map(_script_of_letter, text)) - {""}) == 1:
        return scripts.pop()
    counts = Counter(map(_script_of_letter, text))
    latin = counts.pop("Latn", 0)
    del counts[""]
    for syllabic in ("Jpan", "Kore"):
        if syllabic in counts:
            return syllabic
    for script, letters in counts.most_common(1):
        if letters > 1 or not latin or script == "Hani":
            return script
    return "Latn" if latin else ""


def writes(usual: str, script: str) -> bool:
    """Whether text in `script` is ordinary for a language that is usually written in `usual`."""
    return script in (usual, "") or (script == "Hani" and usual in ("Hans", "Hant", "Jpan", "Kore"))


def heading_tag(text: str, stated: str, cataloguing: str) -> str:
    """The tag of a form. `stated` is its own language, if the record gives one; both are BCP 47 or empty."""
    language = stated or cataloguing
    if not language or (usual_script(language) == "Latn" and (text.isascii() or not _BEYOND_LATIN.search(text))):
        return language
    return _tag(language, script_of(text), bool(stated))


@lru_cache(4096)
def _tag(language: str, script: str, stated: bool) -> str:
    if writes(usual_script(language), script):
        return language
    return f"{language.partition('-')[0] if stated else 'und'}-{script}"

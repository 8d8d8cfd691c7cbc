"""The signs that tell two headings apart, though search passes over them."""

import re

from ldauth.text.folding import fold

COMMAS = ",،，"
# These belong to the word before them: E♭ is not E, nor C* C. Folding keeps + and # already.
_OF_A_WORD = "♭♮𝄫𝄪*"
_SIGN = re.compile(r"([♭♮𝄫𝄪♯*&@%$£€¥×÷√∞])")
_ENTRY = re.compile(rf"((?:(?!\w{{3}}\. )[^(;:{COMMAS}])*[^\W\d_]\.?) *[{COMMAS}] *[^\W\d_]")
_END_OF_ENTRY = re.compile(f"[(;:{COMMAS}]|--")
_SHORT_NUMBERS = re.compile(r"(?<![0-9])[0-9]{1,2} [0-9]{1,2}(?![0-9])")
_YEAR = re.compile("[0-9]{3}")


def signed(text: str) -> str:
    """Folded, but with the signs that carry meaning. ♯ and # are one sign."""
    if not _SIGN.search(text):
        return fold(text)
    pieces = _SIGN.split(text.replace("♯", "#"))
    words = fold(pieces[0])
    for before, sign, after in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
        is_birth = sign == "*" and not before[-1:].isalpha()  # As in *1950.
        is_stray = sign == "&" and not (before.rstrip()[-1:].isalnum() and after.lstrip()[:1].isalnum())
        sign = "" if is_birth or is_stray else sign
        words += f"{'' if sign in _OF_A_WORD else ' '}{sign} {fold(after)}"
    return " ".join(words.split())


def spellings(text: str) -> list[str]:
    """The folded texts that an index may have this one under."""
    if "#" not in text and "♯" not in text:
        return [fold(text)]
    return [fold(text.replace("♯", "#")), fold(text.replace("#", "♯"))]


def signs_clash(first: str, second: str) -> bool:
    """Whether a word has a sign in one that it lacks, or has another of, in the other."""
    ones, others = set(signed(first).split()), set(signed(second).split())
    stems = ({word.rstrip(f"{_OF_A_WORD}+#") for word in words} for words in (ones - others, others - ones))
    return bool(set.intersection(*stems))


def lacks_comma(name: str, other: str) -> bool:
    """Whether the other's first comma parts two words that this name runs together."""
    entry = _ENTRY.match(other)
    return bool(entry and fold(_END_OF_ENTRY.split(name, 1)[0]).startswith(f"{fold(entry[1])} "))


def commas_differ(first: str, second: str) -> bool:
    """`Chandro Prakel` is another name than `Chandro, Prakel`, as in NACO's comparison rules."""
    return first != second and (lacks_comma(first, second) or lacks_comma(second, first))


def is_typed_as(typed: str, label: str, *, is_name: bool) -> bool:
    """Whether the text is the label, but for case, accents, spaces and punctuation that means nothing.

    People leave out all punctuation, so a name with no comma at all passes if it has the label's year.
    """
    one, other = signed(typed), signed(label)
    if one.replace(" ", "") != other.replace(" ", "") or _SHORT_NUMBERS.findall(one) != _SHORT_NUMBERS.findall(other):
        return False
    is_plain = bool(_YEAR.search(typed)) and set(COMMAS).isdisjoint(typed)
    return not is_name or is_plain or not commas_differ(typed, label)


def heading_key(text: str) -> tuple[str, str]:
    """It leaves out case, and punctuation that means nothing. Accents count: pêche and péché are two headings."""
    return signed(text), "".join(filter(str.isalnum, text.casefold()))


def is_same_heading(first: str, second: str, *, is_name: bool) -> bool:
    return heading_key(first) == heading_key(second) and not (is_name and commas_differ(first, second))

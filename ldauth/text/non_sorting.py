"""The signs with which catalogues mark the words that filing skips."""

import re

from ldauth.text.cleaning import clean

NON_SORT_START, NON_SORT_END = "\x98", "\x9c"

_NON_SORTING = re.compile("[\x88\x98][^\x89\x9c]{0,200}+[\x89\x9c]|^[^\x88\x98\x89\x9c]{1,6}[\x89\x9c]")
_DOUBLE_ANGLES = re.compile("<<([^<>]*)>>")
# Sudoc, INTERMARC and SBN put one sign before the first word that sorts. Elsewhere in a name the sign is text.
_SORT_SIGN = re.compile(r"^\s*(?:([^\W\d]{1,5}(?: |['’] ?))[@|*]|[@|])(?=[\w\"«])")
_BRACKETED_ARTICLE = re.compile(r"^\[([^\W\d]{1,4}['’]? ?)\]( ?)(?=\w)")
_SBN_SIGN = re.compile(r"(?<![^\s'’])\*(?=\w)")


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

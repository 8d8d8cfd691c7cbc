"""What cannot be data: check characters and the forms of numbers. A profile refers to these by name."""

import re
from collections.abc import Callable
from functools import lru_cache
from operator import mul
from urllib.parse import quote, unquote

_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
_ISNI = re.compile(r"(?:ISNI|ORCID)?:?([0-9]{15})([0-9X])")
_MOD_11 = "0123456789X"


def _weighted(digits: str, *weights: int) -> int:
    return sum(map(mul, digits.encode().translate(_VALUES), weights))


@lru_cache(16)  # A BnF record gives its own number in several ways.
def ark_check(digits: str) -> str:
    """For `cb` and a BnF number's 8 digits. The letters c and b are worth 11 and 10 at positions 1 and 2."""
    return _ARK_ALPHABET[(31 + _weighted(digits, 3, 4, 5, 6, 7, 8, 9, 10)) % 29]


def frbnf_check(digits: str) -> str:
    return _MOD_11[_weighted(digits, 1, 2, 3, 4, 5, 6, 7, 8) % 11]


def ppn_check(digits: str) -> str:
    return _MOD_11[-_weighted(digits, 9, 8, 7, 6, 5, 4, 3, 2) % 11]


def isni_check(digits: str) -> str:
    """ISO 7064 MOD 11-2, which ORCID uses too. Each digit is doubled once per place: a number in base 13, mod 11."""
    return _MOD_11[(12 - 2 * int(digits, 13)) % 11]


def ror_check(characters: str) -> str:
    """ISO 7064 MOD 97-10 over the Crockford base 32 value."""
    value = 0
    for character in characters:
        value = value * 32 + "0123456789abcdefghjkmnpqrstvwxyz".index(character)
    return f"{98 - value * 100 % 97:02}"


def _isni(value: str) -> str:
    match = _ISNI.fullmatch(value.replace(" ", "").replace("-", "").upper())
    return match[1] + match[2] if match and isni_check(match[1]) == match[2] else ""


def _orcid(value: str) -> str:
    return "-".join(re.findall("....", _isni(value)))


_BNF = re.compile(r"(?:ark:/12148/)?cb([0-9]{8})(\w)?|FRBNF([0-9]{8})([0-9X])?", re.I)


def _bnf(value: str) -> str:
    if len(value) == 8 and value.isascii() and value.isdigit():
        return f"cb{value}{ark_check(value)}"
    if not (match := _BNF.fullmatch(value)):
        return ""
    digits = match[1] or match[3]
    check = ark_check(digits)
    if (match[2] and match[2].lower() != check) or (match[4] and match[4].upper() != frbnf_check(digits)):
        return ""
    return f"cb{digits}{check}"


def _ppn(value: str) -> str:
    value = value.upper().removeprefix("PPN").strip()
    return (
        value
        if len(value) == 9 and value.isascii() and value[:8].isdigit() and ppn_check(value[:8]) == value[8]
        else ""
    )


_LC_FILES = {
    "sh": "subjects",
    "gf": "genreForms",
    "sj": "childrensSubjects",
    "dg": "demographicTerms",
    "mp": "performanceMediums",
}


def _lc(value: str) -> str:
    match = re.fullmatch(r"(?:(\w+)/)?(n[bors]?|sh|gf|sj|dg|mp)([0-9]{8}|[0-9]{10})", value.replace(" ", ""))
    return f"{_LC_FILES.get(match[2], 'names')}/{match[2]}{match[3]}" if match else ""


def _ror(value: str) -> str:
    value = value.lower()
    return value if re.fullmatch(r"0[0-9a-hjkmnp-tv-z]{6}[0-9]{2}", value) and ror_check(value[:7]) == value[7:] else ""


def _fast(value: str) -> str:
    match = re.fullmatch("fst(?=[0-9]{8}$)0*([1-9][0-9]*)|0*([1-9][0-9]{0,7})", value)
    return match[1] or match[2] if match else ""


def _frbnf(value: str) -> str:
    return f"FRBNF{value[5:13]}{frbnf_check(value[5:13])}" if value[:4].upper() == "FRBN" and _bnf(value) else ""


# Each gives a number in its one right form, or an empty string for one that cannot be right.
CHECKS: dict[str, Callable[[str], str]] = {"bnf": _bnf, "isni": _isni, "orcid": _orcid, "ppn": _ppn, "ror": _ror}
FORMS: dict[str, Callable[[str], str]] = {
    "fast": _fast,
    "frbnf": _frbnf,
    "lccn": _lc,
    "lower": str.lower,
    "path": lambda value: quote(unquote(value), safe="/:@!$&'()*+,;="),
    "upper": str.upper,
}

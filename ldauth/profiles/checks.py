"""The check characters of identifiers."""

from functools import lru_cache
from operator import mul

_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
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

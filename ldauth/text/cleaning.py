"""Text as it is published."""

import re

from ldauth.text.normalizing import nfc

_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff\ufffe\uffff]"
)


def clean(text: str) -> str:
    """NFC, single spaces, and none of the marks that are not part of the words."""
    if not text.isprintable():
        text = " ".join(_INVISIBLE.sub("", text).split())
    elif "  " in text:
        text = " ".join(text.split())
    return text.strip() if text.isascii() else nfc(text.strip())


def without_spaces(number: str) -> str:
    """A record number as it stands in a key: without whitespace."""
    return number if number.isalnum() and number.isascii() else clean(number).replace(" ", "")


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]

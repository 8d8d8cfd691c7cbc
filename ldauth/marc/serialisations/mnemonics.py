"""The {mnemonics} of MARCMaker and MarcEdit."""

import re
from html.entities import html5

from ldauth.marc.charsets.iso2022 import decode_marc8, marc8_sets
from ldauth.marc.entries import MarcError
from ldauth.text.messages import message
from ldauth.text.normalizing import nfc

_MARKS = {
    "hooka": "\u0309", "grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304",
    "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "diaer": "\u0308", "caron": "\u030c", "ring": "\u030a",
    "llig": "\u0361", "rlig": "", "rcommaa": "\u0315", "dblac": "\u030b", "candra": "\u0310", "cedil": "\u0327",
    "ogon": "\u0328", "dotb": "\u0323", "dbldotb": "\u0324", "ringb": "\u0325", "dblunder": "\u0333",
    "under": "\u0332", "commab": "\u0326", "rcedil": "\u031c", "breveb": "\u032e", "ldbltil": "\u0360",
    "rdbltil": "", "commaa": "\u0313",
}  # fmt: skip
# The others have the names that HTML gives them.
_LETTERS = {
    "esc": "\x1b", "softsign": "ʹ", "hardsign": "ʺ", "mlrhring": "ʼ", "mllhring": "ʻ", "alif": "ʼ", "ayn": "ʻ",
    "Ohorn": "Ơ", "ohorn": "ơ", "Uhorn": "Ư", "uhorn": "ư", "Ostrok": "Ø", "ostrok": "ø", "scriptl": "ℓ",
    "phono": "℗", "joiner": "\u200d", "nonjoin": "\u200c", "nsb": "\x98", "nse": "\x9c", "NSB": "\x98", "NSE": "\x9c",
}  # fmt: skip
_RUN = re.compile(r"((?:\{(?:" + "|".join(_MARKS) + r")\})*)(?:\{(\w+|U\+\w{4,5})\}|(?<=\})(.))", re.S)


def expand(text: str) -> str:
    """A mark's mnemonic stands before its letter, as in MARC-8. An unknown name is left as text."""
    if "{" not in text:
        return text
    if "{esc}" not in text:
        return nfc(_RUN.sub(_after_letter, text))
    # Here a mnemonic names a byte, which means something else once an escape has chosen another set.
    as_bytes = {letter: chr(code | 0x80) for code, letter in marc8_sets()["E"].items()}
    text = re.sub(r"\{(\w+)\}", lambda match: as_bytes.get(letter := _letter(match[1]), letter), text)
    try:
        return nfc(decode_marc8(text))
    except ValueError as error:
        raise MarcError(
            message("the text after {escape} is not MARC-8: {fault}", escape="{esc}", fault=str(error))
        ) from None


def _letter(name: str) -> str:
    if re.fullmatch(r"[89A-F][0-9A-F]|U\+[0-9A-F]{4,5}", name):
        return chr(int(name.removeprefix("U+"), 16))
    return _LETTERS.get(name) or _MARKS.get(name, html5.get(f"{name};", f"{{{name}}}"))


def _after_letter(match: re.Match[str]) -> str:
    return (_letter(match[2]) if match[2] else match[3]) + "".join(map(_letter, re.findall(r"\w+", match[1])))

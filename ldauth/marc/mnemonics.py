"""The {mnemonics} of MARCMaker and MarcEdit."""

import re
import unicodedata
from html.entities import html5

from ldauth.marc.entries import MarcError
from ldauth.marc.iso2022 import decode_marc8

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
    is_marc8 = "{esc}" in text

    def replace(match: re.Match[str]) -> str:
        marks = "".join(_MARKS[name] for name in re.findall(r"\w+", match[1]))
        if not (name := match[2]):
            return match[3] + marks
        if re.fullmatch("[0-9A-F]{2}", name) and is_marc8:
            return chr(int(name, 16))
        if re.fullmatch(r"U\+[0-9A-F]+", name) and int(name[2:], 16) > 31:
            return chr(int(name[2:], 16)) + marks
        letter = _LETTERS.get(name) or _MARKS.get(name) or html5.get(f"{name};", f"{{{name}}}")
        return (f"&#x{ord(letter[0]):X};" if is_marc8 and "\x7f" < letter <= "\xff" else letter) + marks

    if "{" not in text:
        return text
    text = _RUN.sub(replace, text)
    try:
        return unicodedata.normalize("NFC", decode_marc8(text) if is_marc8 else text)
    except ValueError as error:
        raise MarcError(f"the text after {{esc}} is not MARC-8: {error}") from None

"""The libraries' own 8-bit character sets: UNIMARC's ISO sets and MARC-8. In all of them a mark precedes its letter."""

import re
import unicodedata
from functools import cache

CharacterSet = dict[int, str]  # By 7-bit code.


def _set(rows: dict[int, str]) -> CharacterSet:
    """Each row starts at its code. A space is an unassigned code."""
    return {code: letter for start, row in rows.items() for code, letter in enumerate(row, start) if letter != " "}


_ASCII = {code: chr(code) for code in range(0x21, 0x7F)}
_EXTENDED_LATIN = _set({
    0x21: "¡„£$¥†§′‘“«♭©℗®ʻʼ‚   ‡·″’”»♯ʹʺ¿",
    0x40: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0x50: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d \u0360",
    0x61: "ÆĐ   Ĳ ŁØŒ Þ    æđð ıĳ łøœßþ",
})  # fmt: skip
_BASIC_CYRILLIC = {**_ASCII, 0x24: "¤", **_set({0x40: bytes(range(0xC0, 0xFF)).decode("koi8-r")})}
_EXTENDED_CYRILLIC = _set({0x40: "ґђѓєёѕіїјљњћќўџ ѣѳѵѫ", 0x5B: "[ ] _", 0x60: "ҐЂЃЄЁЅІЇЈЉЊЋЌЎЏЪѢѲѴѪ"})
_GREEK = _set({
    0x21: "\u0300\u0301\u0308\u0342\u0313\u0314\u0345",
    0x30: "«»“”ʹ͵     ·   ;",
    0x41: "ΑΒ ΓΔΕϚϜΖΗΘΙΚΛΜΝΞΟΠϞΡΣ ΤΥΦΧΨΩϠ",
    0x61: "αβϐγδεϛϝζηθικλμνξοπϟρσςτυφχψωϡ",
})  # fmt: skip
# By the codes of field 100, and by the last byte of the escape sequences that designate them.
UNIMARC_SETS = {"01": _ASCII, "02": _BASIC_CYRILLIC, "03": _EXTENDED_LATIN, "04": _EXTENDED_CYRILLIC, "05": _GREEK}
_UNIMARC_FINALS = {
    "B": _ASCII,
    "@": _ASCII,
    "N": _BASIC_CYRILLIC,
    "P": _EXTENDED_LATIN,
    "Q": _EXTENDED_CYRILLIC,
    "S": _GREEK,
}
_CONTROLS = {
    "\x88": "\x98",
    "\x89": "\x9c",
    "\x98": "\x98",
    "\x9c": "\x9c",
    "\x1bH": "\x98",
    "\x1bI": "\x9c",
    "\x8b": "",
    "\x8c": "",
}
_LEFT_SHIFTS = {"\x0f": 0, "\x0e": 1, "\x1bn": 2, "\x1bo": 3}
_RIGHT_SHIFTS = {"\x1b~": 1, "\x1b}": 2, "\x1b|": 3}
_SINGLE_SHIFTS = {"\x1bN": 2, "\x1bO": 3, "\x8e": 2, "\x8f": 3}
_REGISTERS = {"(": 0, ",": 0, ")": 1, "-": 1, "*": 2, ".": 2, "+": 3, "/": 3}
_TOKEN = re.compile("\x1f.?|\x1b[ -/]*.?|.", re.S)
_RUN = re.compile("\x1f.?|[ -~]+|.", re.S)  # For text that never shifts away from ASCII.
_SHIFT = re.compile("[\x0e\x1b\x8e\x8f]")
_REFERENCE = re.compile("&#x([0-9A-Fa-f]{2,5});")


@cache
def marc8_sets() -> dict[str, CharacterSet]:
    from pymarc.marc8_mapping import CODESETS

    sets = {
        chr(final): {
            code & 0x7F7F7F: chr(point) for code, (point, _) in table.items() if code & 0x7F > 0x20 or code > 0xFF
        }
        for final, table in CODESETS.items()
    }
    # Unicode spans two letters with one mark, where MARC-8 gives each letter a half.
    sets["E"].update({0x6B: "\u0361", 0x7A: "\u0360"})
    return {**sets, "s": _ASCII}


def decode_marc8(text: str) -> str:
    sets = marc8_sets()
    decoded = _decode(text, [_ASCII, sets["E"], {}, {}], sets, {**_CONTROLS, "\x8d": "\u200d", "\x8e": "\u200c"})
    decoded = _REFERENCE.sub(lambda match: chr(point) if (point := int(match[1], 16)) > 31 else "", decoded)
    return decoded.replace("\ufe21", "").replace("\ufe23", "")


def decode_unimarc(text: str, codes: list[str]) -> str:
    """`codes` are the G0 to G3 sets. Tags and codes are ASCII, so G0 is, whatever is declared."""
    others = [UNIMARC_SETS.get(code, {}) for code in codes if code not in ("01", "")]
    return _decode(text, [_ASCII, *others, {}, {}, {}][:4], _UNIMARC_FINALS, _CONTROLS)


def _decode(text: str, registers: list[CharacterSet], finals: dict[str, CharacterSet], controls: dict[str, str]) -> str:
    """`text` has a character for each byte of a field. Raises ValueError for a byte that the sets do not have."""
    left, right, single, wide = 0, 1, 0, 0
    output: list[str] = []
    marks = ""
    is_shifting = _SHIFT.search(text)
    for token in (_TOKEN if is_shifting else _RUN).findall(text):
        if not is_shifting and " " <= token[0] <= "~":
            output.append(token[0] + marks + token[1:])
            marks = ""
        elif token in controls:
            output.append(controls[token])
        elif token in _LEFT_SHIFTS or token in _RIGHT_SHIFTS or token in _SINGLE_SHIFTS:
            left, right, single = (
                _LEFT_SHIFTS.get(token, left),
                _RIGHT_SHIFTS.get(token, right),
                _SINGLE_SHIFTS.get(token, 0),
            )
        elif token[0] == "\x1b":
            if token[-1] not in finals:
                raise ValueError("an escape sequence names an unsupported character set")
            registers[_REGISTERS.get(token[1:-1].lstrip("$")[:1], 0)] = finals[token[-1]]
        elif token[0] == "\x1f" or token > "\xff":
            output.append(marks + token if token[0] == "\x1f" else token + marks)
            marks = ""
        else:
            table = registers[single or (right if token > "\x7f" else left)]
            code, single = wide << 8 | ord(token) & 0x7F, 0
            if table is finals.get("1") and (wide or token > " ") and code < 0x10000:  # Three bytes a character.
                wide = code
                continue
            letter = token if token in " \t\r\n" and not wide else table.get(code, "")
            wide = 0
            if not letter:
                raise ValueError("a byte is not in the character set")
            if unicodedata.combining(letter):
                marks += letter
            else:
                output.append(letter + marks)
                marks = ""
    if marks or wide:
        raise ValueError("a mark has no letter")
    return "".join(output)

"""Finding the character set of a record that is not UTF-8. Declarations are often false, so the text decides."""

import codecs
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial

from ldauth.marc.entries import MarcError, Warnings
from ldauth.marc.formats import declared_sets, detect_format
from ldauth.marc.iso2022 import UNIMARC_SETS, decode_marc8, decode_unimarc
from ldauth.marc.record import Field, Record

_ISO_SETS = {"iso5426": "03", "isoir37": "02", "iso5427": "04", "iso5428": "05"}
_RUSMARC_SETS = {"79": "cp866", "89": "cp1251", "99": "koi8-r"}
_GUESSES = ("cp1252", "cp1251", "koi8-r", "cp866")
_BYTES = re.compile("[\x00-\xff]+")
_UTF8 = re.compile("[\xc3-\xc5\xcc\xd0\xd1][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_WORD = re.compile("[^\x00-@[-`{-\x7f\x98\x9c]{1,80}")
_IS_ENCODED = re.compile("[^\x10-\x1a\x1c-%'-~]|&#").search
_COMMON = set("àáâãäåæçèéêëíîïñóôõöøùúûüßœìòýąćčďęěğıłńňőřśşšţťůűźżžșțāēīōūăėįųļņķģđ«»‘’“”„–—…°©·§¡¿ªº\xa0№€ʻʼʹʺ")
_COMMON |= set("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў")
# What a Latin-1 letter looks like when it is read as ISO 5426 or MARC-8, and the reverse.
_UNLIKELY = re.compile(
    "[þĳẗ]|^[ðßḳ]|[^aeiouyäöü]ß|^Ølec|[aeiou]æ|æ[aeiou]|[iía]ð$|ið|œ(?![uild])|ù.|[^aeiouy]ł[^aeiouy]|^[ÂÃÅ][aeiouy]"
    "|^Ø[cdgmnpqt]|^Ł[^aeiouyąęó]|[âåè][aeiouAEIOU]|á[aeou]|ä[aon]|ã[aiu]|ð[cs]|[ъь][ъьы]|^[ъьы]"
)
_DECISIVE = 2
_WORDS_JUDGED = 400


def codec_named(name: str) -> str:
    """Raises MarcError for a name that is not known."""
    plain = re.sub("[^a-z0-9]", "", name.lower())
    if plain in _ISO_SETS or plain in ("marc8", "ansel"):
        return plain.replace("ansel", "marc8")
    try:
        b"".decode(name), b"abcd".decode(name, "ignore")
    except (LookupError, ValueError):
        raise MarcError(
            f"--encoding {name}: not known. Try utf-8, iso5426, marc8, cp1252, cp1251, koi8-r or cp866."
        ) from None
    found = codecs.lookup(name).name
    return "cp1252" if found == "iso8859-1" else found


def is_code_page(name: str) -> bool:
    return name not in ("marc8", "declared", *_ISO_SETS)


def code_page_text(name: str, text: str) -> str:
    """From text with a character for each byte. Raises ValueError for a byte that the code page lacks."""
    if name == "cp1252":  # Latin-1 with the non-sorting marks of ISO 6630.
        text = re.sub("[\x88\x98]([^\x89\x9c\x1f]{0,30})[\x89\x9c]", "\uf098\\1\uf09c", text)
    decoded = _BYTES.sub(lambda run: run[0].encode("latin-1").decode(name), text)
    return decoded.replace("\uf098", "\x98").replace("\uf09c", "\x9c")


def _decoder(name: str, sets: list[str]) -> Callable[[str], str]:
    """From text with a character for each byte."""
    if is_code_page(name):
        return partial(code_page_text, name)
    if name == "marc8":
        return decode_marc8
    return partial(decode_unimarc, codes=sets if name == "declared" else [_ISO_SETS[name]])


def normalized(record: Record) -> Record:
    """In NFC, where a mark at the start of a subfield must not join its code."""
    fields = []
    for tag, data in record.fields:
        if not data.isascii():
            first, *values = data.split("\x1f")
            data = "\x1f".join([first, *(value[:1] + unicodedata.normalize("NFC", value[1:]) for value in values)])
        fields.append(Field(tag, data))
    return Record(record.leader, fields)


def _words(text: str) -> list[str]:
    """Those with a character outside ASCII."""
    return [word for word in _WORD.findall(text) if not word.isascii()][:_WORDS_JUDGED]


@lru_cache(20_000)
def _oddness(word: str) -> float:
    """How unlike a word it is."""
    letters = [letter for letter in word if letter.isalpha()]
    scripts = Counter(unicodedata.name(letter, "?")[:5] for letter in letters)
    del scripts["MODIF"]
    if scripts["CYRIL"] > 2 and scripts["LATIN"] == word.lower().count("i"):  # Typed for the Ukrainian і.
        del scripts["LATIN"]
    cost = 4.0 * (len(scripts) > 1) + 2 * len(_UNLIKELY.findall(word))
    cost += 3 * sum(first.islower() and second.isupper() for first, second in itertools.pairwise(word))
    cost += 2 * bool(re.search(r"[^\W\d][^\w’‘–—…·\xa0\u0300-\u036f\ufe20-\ufe23][^\W\d]", word))
    if "LATIN" in scripts:
        cost += 2 * len(re.findall(r"(?=[À-ɏ]{3})", word))
    cost += 2 * (not word.isupper() and any(letter > "\x7f" and letter.isupper() for letter in letters[1:]))
    cost += 0.5 * ((len(letters) > 3 and word.isupper()) or scripts["CYRIL"] == 1)
    for letter in word:
        if letter > "\x7f" and letter.lower() not in _COMMON and not "ά" <= letter.lower() <= "ώ":
            cost += 1 if letter.isalpha() else 2
    return cost


class Decoding:
    """For one file: a record that could be read two ways follows the records that could not."""

    def __init__(self, encoding: str | None, sample: bytes) -> None:
        self._forced = encoding
        self._sample = sample
        self._evidence: Counter[str] = Counter()

    def recode(self, record: Record, warnings: Warnings) -> Record:
        """Takes a record read as Latin-1, which keeps its bytes."""
        return self.apply(record, self.choose(record, warnings))

    def choose(self, record: Record, warnings: Warnings) -> str:
        """The name of the set that such a record is in."""
        if self._forced:
            return self._forced
        is_marc21 = detect_format(record).is_marc21
        sets = [] if is_marc21 else declared_sets(record)
        text = record.pack()
        tag = next((field.tag for field in record.fields if not _is_utf8(field.data)), "")
        if len(_UTF8.findall(text)) > sum(
            letter == "\ufffd" for letter in text.encode("latin-1", "replace").decode(errors="replace")
        ):
            raise MarcError(f"field {tag} is not valid UTF-8, though the rest of the record is. Retype that field")
        declared = self._declared(record, is_marc21, sets)
        name = self._choose(text, declared, "marc8" if is_marc21 else "iso5426", sets, warnings, tag)
        if name != declared:
            warnings.append(("", f"read as {name}, which is not what it declares. If that is wrong, give --encoding"))
        return name

    @staticmethod
    def _declared(record: Record, is_marc21: bool, sets: list[str]) -> str:
        if is_marc21:
            return "" if record.leader[9] == "a" else "marc8"
        for code in sets:
            if code in _RUSMARC_SETS:
                return _RUSMARC_SETS[code]
        others = [code for code in sets if code not in ("", "01", "50")]
        if others and others[0] not in UNIMARC_SETS:
            raise MarcError(
                f"field 100 declares character set {others[0]}, which is not supported. Export as UTF-8,"
                " or give --encoding"
            )
        return "iso5426" if others == ["03"] else "declared" if others else ""

    def _choose(self, text: str, declared: str, native: str, sets: list[str], warnings: Warnings, tag: str) -> str:
        if (text.isascii() or re.search("[\x0e\x1b]", text)) and _readings(text, [declared or native], sets):
            return declared or native  # No code page has escape sequences.
        names = list(dict.fromkeys(filter(None, (declared, native, *_GUESSES))))
        sample, self._sample = self._sample, b""
        for piece in [each for each in re.split(b"[\n\x1e]", sample) if not each.isascii()][:200]:
            if not _is_utf8(piece.decode("latin-1")):
                self._learn(_readings(piece.decode("latin-1"), names, sets))
        self._learn(readings := _readings(text, names, sets))
        costs = {name: cost for name, (cost, _) in readings.items()}
        near = sorted((name for name in costs if costs[name] < min(costs.values()) + _DECISIVE), key=costs.__getitem__)
        if near:
            name = max(near, key=lambda each: (self._evidence[each], each == declared))
            is_clear = self._evidence[name] > 0 or len({readings[each][1] for each in near}) == 1
            words = len(_words(readings[name][1]))
            if name == declared:
                if not is_clear or costs[name] > max(3, 2 * words):
                    warnings.append(
                        (tag, "read as it declares, but could be another set. If it is garbled, give --encoding")
                    )
                return name
            is_only_flawless = [each for each in near if not costs[each]] == [name]
            if is_only_flawless or (is_clear and costs[name] <= max(3, 0.7 * words)):
                return name
        raise MarcError(
            f"field {tag or '?'} is not UTF-8, and its character set cannot be told. Name it with --encoding"
        )

    def _learn(self, readings: dict[str, tuple[float, str]]) -> None:
        ranked = sorted((cost, name) for name, (cost, _) in readings.items())
        if len(ranked) == 1 or (ranked and ranked[0][0] + _DECISIVE <= ranked[1][0]):
            self._evidence[ranked[0][1]] += 1

    @staticmethod
    def apply(record: Record, name: str) -> Record:
        decode, fields = _decoder(name, declared_sets(record) if name == "declared" else []), []
        for tag, data in record.fields:
            try:
                fields.append(Field(tag, decode(data) if _IS_ENCODED(data) else data))
            except ValueError:
                raise MarcError(f"field {tag} is not valid {name}. Try another --encoding") from None
        return normalized(Record(record.leader, fields))


def _readings(text: str, names: list[str], sets: list[str]) -> dict[str, tuple[float, str]]:
    """For each set that has all its bytes, the text and how odd it is."""
    readings, fields = {}, list(filter(_IS_ENCODED, text.split("\x1e")))
    for name in names:
        try:
            decoded = " ".join(map(_decoder(name, sets), fields))
        except ValueError:
            continue
        decoded = unicodedata.normalize("NFC", re.sub("\x1f.", " ", decoded))
        # The œ of Windows-1252, taken for the end of non-sorting text that never began.
        has_lone_mark = "\x9c" in text and "\x9c" in decoded and "\x98" not in decoded
        readings[name] = sum(map(_oddness, _words(decoded))) + 3 * has_lone_mark, decoded
    return readings


def _is_utf8(data: str) -> bool:
    return "\ufffd" not in data.encode("latin-1", "replace").decode(errors="replace")

"""Character sets: their names, what records declare, and decoding. Text comes with a character for each byte."""

import codecs
import re
from collections.abc import Callable
from functools import lru_cache, partial

from ldauth.marc.charsets.iso2022 import UNIMARC_SETS, decode_marc8, decode_unimarc
from ldauth.marc.entries import MarcError
from ldauth.marc.formats import declared_sets
from ldauth.marc.record import Field, Record
from ldauth.text.messages import message
from ldauth.text.normalizing import nfc

_ISO_SETS = {"iso5426": "03", "isoir37": "02", "iso5427": "04", "iso5428": "05"}
_RUSMARC_SETS = {"79": "cp866", "89": "cp1251", "99": "koi8-r"}
_BYTES = re.compile("[\x00-\xff]+")
_NON_SORTING = re.compile("[\x88\x98]([^\x89\x9c\x1f]{0,30})[\x89\x9c]")
_IS_ENCODED = re.compile("[^\x10-\x1a\x1c-%'-~]|&#").search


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


def declared_set(record: Record, is_marc21: bool) -> str:
    """Empty for Unicode or nothing. Several ISO sets are named as in iso5426+iso5428."""
    if is_marc21:
        return "" if record.leader[9] == "a" else "marc8"
    codes = [code for code in declared_sets(record) if code not in ("", "01", "50")]
    for code in codes:
        if code in _RUSMARC_SETS:
            return _RUSMARC_SETS[code]
    if codes and codes[0] not in UNIMARC_SETS:
        raise MarcError(
            message(
                "field 100 declares character set {code}, which is not supported. Export as UTF-8, or give --encoding",
                code=codes[0],
            )
        )
    names = {code: name for name, code in _ISO_SETS.items()}
    return "+".join(names.get(code, code) for code in codes)


def is_code_page(name: str) -> bool:
    return name != "marc8" and name.partition("+")[0] not in _ISO_SETS


def code_page_text(name: str, text: str) -> str:
    """Raises ValueError for a byte that the code page lacks."""
    if name.startswith("cp125"):  # The Windows pages are used with the non-sorting marks of ISO 6630.
        text = _NON_SORTING.sub("\uf098\\1\uf09c", text)
    text = _BYTES.sub(lambda run: run[0].encode("latin-1").decode(name), text)
    return text.replace("\uf098", "\x98").replace("\uf09c", "\x9c")


@lru_cache(256)
def decoder(name: str) -> Callable[[str], str]:
    if is_code_page(name):
        return partial(code_page_text, name)
    if name == "marc8":
        return decode_marc8
    return partial(decode_unimarc, codes=[_ISO_SETS.get(part, part) for part in name.split("+")])


def decoded(record: Record, name: str) -> Record:
    decode, fields = decoder(name), []
    for tag, data in record.fields:
        try:
            fields.append(Field(tag, decode(data) if _IS_ENCODED(data) else data))
        except ValueError:
            cause = message(
                "field {tag} is not valid {charset}. Mend that field, or try another --encoding", tag=tag, charset=name
            )
            raise MarcError(cause) from None
    return normalized(Record(record.leader, fields))


def normalized(record: Record) -> Record:
    """In NFC, where a mark at the start of a subfield must not join its code."""
    fields = []
    for tag, data in record.fields:
        if not data.isascii():
            first, *values = data.split("\x1f")
            data = "\x1f".join([first, *(value[:1] + nfc(value[1:]) for value in values)])
        fields.append(Field(tag, data))
    return Record(record.leader, fields)

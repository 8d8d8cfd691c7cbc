"""UNIMARC's field 100, as Koha must have it. One record without Unicode's code in its place stops its whole search."""

import re

from ldauth.marc.formats import detect_format
from ldauth.marc.record import Field, Record

_UNICODE, _PLACE = "50", slice(13, 15)
# Wherever they stand: the status, the language with the code of transliteration, the character sets, and the script.
_CODES = re.compile(r"([acx]?)([a-z]{3}[a-hy| #])50[0-9 #|]*([a-z]{2})?")


def with_standard_100(record: Record) -> Record:
    """Koha itself has written the layout of a bibliographic record there. What is not known gets the fill character."""
    old = record.first("100")
    coded = old.first("a") if old else ""
    if coded[_PLACE] == _UNICODE or detect_format(record).is_marc21:
        return record
    date = found[1] if (found := re.match(r"\s*([0-9]{8})", coded)) else ""
    status, language, script = found.groups("") if (found := _CODES.search(coded)) else ("", "", "")
    standard = f"{date:|<8}{status:|<1}{language:|<4}{_UNICODE:8}{script:|<3}"
    others = [each for each in old.subfields if each[0] != "a"] if old else []
    fields = [each for each in record.fields if each is not old]
    at = next((at for at, each in enumerate(fields) if each.tag >= "100"), len(fields))
    return Record(record.leader, [*fields[:at], Field.build("100", "  ", [("a", standard), *others]), *fields[at:]])

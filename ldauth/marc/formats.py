"""Telling UNIMARC from MARC 21 and authorities from the rest, record by record. Labels alone cannot be trusted."""

import re

from ldauth.marc.record import Field, Format, Record

_BIBLIOGRAPHIC_TYPES = frozenset("abcdefgijklmoprt")
_CODED = re.compile(r"\s*[0-9]{6}|[ #|]{8}")
_CHARACTER_SETS = re.compile(r"(?<=[a-z]{3}[a-hy| #])(?:50|0[1-9]|11)[0-9 #|-]{0,6}")


def detect_format(record: Record) -> Format:
    kind = record.leader[6]
    if kind == "x" and record.first("852") is None:
        return Format.UNIMARC_AUTHORITY
    tags = {field[0] for field in record.fields}
    general = record.first("100")
    coded = general.first("a") if general and _CODED.match(general.first("a")) else ""
    has_008 = len(record.control("008")) > 20
    if "245" in tags and not coded and (kind in _BIBLIOGRAPHIC_TYPES or has_008):
        return Format.MARC21_BIBLIOGRAPHIC
    if kind in _BIBLIOGRAPHIC_TYPES:
        return Format.UNIMARC_BIBLIOGRAPHIC if coded or ("200" in tags and not has_008) else Format.MARC21_BIBLIOGRAPHIC
    if kind in "uvwxyq" and not coded and (has_008 or "852" in tags):
        return Format.MARC21_OTHER
    if not coded and (has_008 or (general and general.first("a").strip()[:1].isalpha())):
        return Format.MARC21_AUTHORITY
    if any(tag[0] == "2" for tag in tags - {"260"}) or coded or kind == "y":
        is_bibliographic = (
            kind not in "xyz" and len(coded) >= 34 and "200" in tags and not tags.isdisjoint(("210", "215"))
        )
        return Format.UNIMARC_BIBLIOGRAPHIC if is_bibliographic else Format.UNIMARC_AUTHORITY
    return Format.MARC21_AUTHORITY if kind == "z" or any(tag[0] == "1" for tag in tags) else Format.UNIMARC_AUTHORITY


def _sets_at(record: Record, coded: str) -> tuple[int, int]:
    """Where 100 $a declares the character sets."""
    if len(coded) >= 30 and record.leader[6] in _BIBLIOGRAPHIC_TYPES:
        return 26, 34
    if match := _CHARACTER_SETS.search(coded, 8):
        return match.span()
    return (26, 34) if len(coded) >= 34 else (13, 21) if len(coded) >= 21 else (0, 0)


def declared_sets(record: Record) -> list[str]:
    """The codes of the G0 to G3 sets in a UNIMARC record's field 100."""
    coded = general.first("a") if (general := record.first("100")) else ""
    start, end = _sets_at(record, coded)
    return [code if code.isdigit() else "" for code in re.findall("..", coded[start:end])]


def declare_unicode(record: Record) -> Record:
    if detect_format(record).is_marc21:
        return Record(f"{record.leader[:9]}a{record.leader[10:]}", record.fields)
    if not (general := record.first("100")) or (coded := general.first("a"))[13:21] == "50      ":
        return record
    start, end = _sets_at(record, coded)
    declared = coded[:start] + "50".ljust(end - start)[: end - start] + coded[end:]
    mended = Field("100", general.data.replace(coded, declared, 1))
    return Record(record.leader, [mended if field is general else field for field in record.fields])

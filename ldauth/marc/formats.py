"""Telling UNIMARC from MARC 21 and authorities from the rest, record by record. Labels alone cannot be trusted."""

import re
from functools import lru_cache

from ldauth.marc.record import Field, Format, Record

_BIBLIOGRAPHIC_TYPES = frozenset("abcdefgijklmoprt")
# Status and type in their places, and 22 or nothing in its own.
_SOUND_LABEL = re.compile("[0-9 ]{5}[acdnopsx][a-gi-mo-rt-z]...(?:22|  )[0-9 ]{5}")
_LABEL_CODES = re.compile("[acdnopsx][a-z][a-z0-9 ]{3}22")
_MARC21_HEADINGS = {"100", "110", "111", "130", "147", "148", "150", "151", "155", "162", "180", "181", "182", "185"}
# Fields that the authority formats lack.
_MARC21_BIBLIOGRAPHIC_TAGS = {"240", "246", "250", "264", "300", "490", "600", "650", "651", "655"}
_UNIMARC_BIBLIOGRAPHIC_TAGS = {
    "011", "071", "105", "110", "205", "207", "225", "326", "327", "461", "463", "702", "712",
}  # fmt: skip
# In 100 $a: the status and language of an authority record; the language and character set of a bibliographic one.
_AUTHORITY_CODES = re.compile(".{8}[acx][a-z]{3}")
_BIBLIOGRAPHIC_CODES = re.compile("[0-9 #|]{8}.{14}[a-z]{3}.[0-9]{2}")
_CODED = re.compile(r"\s*[0-9]{6}|[ #|]{8}")
_CHARACTER_SETS = re.compile(r"(?<=[a-z]{3}[a-hy| #])(?:50|0[1-9]|11)[0-9 #|-]{0,6}")
_FORMER_CODES = {"scc": "srp", "scr": "hrv", "mol": "rum"}
# Languages that chardet has no counts for, and a neighbour that uses the same code pages.
_WRITTEN_ALIKE = {"nb": "no", "nn": "no", "bs": "hr", "ca": "es", "gl": "es", "eu": "es", "fo": "is", "yi": "he"}


def detect_format(record: Record) -> Format:
    kind = record.leader[6]
    if not _SOUND_LABEL.match(record.leader) and (found := _format_of_fields(record)):
        return found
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
    if kind in "uvwxyq" and not coded and (has_008 or "852" in tags or (kind == "w" and "153" in tags)):
        return Format.MARC21_OTHER
    if not coded and (has_008 or (general and general.first("a").strip()[:1].isalpha())):
        return Format.MARC21_AUTHORITY
    if any(tag[0] == "2" for tag in tags - {"260"}) or coded or kind == "y":
        is_bibliographic = (
            kind not in "xyz" and len(coded) >= 34 and "200" in tags and not tags.isdisjoint(("210", "215"))
        )
        return Format.UNIMARC_BIBLIOGRAPHIC if is_bibliographic else Format.UNIMARC_AUTHORITY
    return Format.MARC21_AUTHORITY if kind == "z" or any(tag[0] == "1" for tag in tags) else Format.UNIMARC_AUTHORITY


def realigned(label: str) -> str:
    """With codes that slid by a place or two put back, or a deletion would pass for a live record."""
    if not (codes := _LABEL_CODES.search(label, 3, 14)):
        return label
    return label[: min(codes.start(), 5)].ljust(5) + (label[codes.start() :] + "  ")[:19]


def _format_of_fields(record: Record) -> Format | None:
    """For a label that is shifted, blank or missing. None unless the fields are of one kind of record alone."""
    tags = {field.tag for field in record.fields}
    general = field.first("a") if (field := record.first("100")) else ""
    is_coded = bool(_CODED.match(general) or _BIBLIOGRAPHIC_CODES.match(general))
    if not is_coded and any(not (each.first("t") or each.first("1")) for each in record.tagged("245")):
        return Format.MARC21_BIBLIOGRAPHIC  # UNIMARC's 245 is a name and a collective title.
    if not is_coded and len(record.control("008")) > 20:
        if tags & _MARC21_BIBLIOGRAPHIC_TAGS:
            return Format.MARC21_BIBLIOGRAPHIC
        if tags & _MARC21_HEADINGS:
            return Format.MARC21_AUTHORITY
        return Format.MARC21_OTHER if tags & {"004", "153", "852"} else None
    if (title := record.first("200")) is None:
        return Format.UNIMARC_AUTHORITY if is_coded and any(tag[0] == "2" for tag in tags) else None
    # Field 200 is a title in one format and a person in the other.
    as_title = (
        title.indicators in ("0 ", "1 "),
        bool(tags & {"210", "214", "215"}),
        bool(tags & _UNIMARC_BIBLIOGRAPHIC_TAGS),
        bool(_BIBLIOGRAPHIC_CODES.match(general)),
    )
    as_person = (title.indicators in (" 0", " 1"), bool(_AUTHORITY_CODES.match(general)), "152" in tags)
    if sum(as_title) - sum(as_person) > 0 and any(as_title[1:]):  # A wrong indicator alone is not enough.
        return Format.UNIMARC_BIBLIOGRAPHIC
    return Format.UNIMARC_AUTHORITY if is_coded else None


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


def cataloguing_language(record: Record, is_marc21: bool) -> str:
    """Its shortest code, such as fr, or nothing."""
    if is_marc21:
        code = source.first("b").strip() if (source := record.first("040")) else ""
    else:
        coded = general.first("a") if (general := record.first("100")) else ""
        code = coded[22:25] if len(coded) >= 34 else coded[9:12]
    return _short_code(code.lower()) if len(code) == 3 and code.isascii() and code.isalpha() else ""


@lru_cache(512)
def _short_code(code: str) -> str:
    import langcodes

    short = langcodes.standardize_tag(_FORMER_CODES.get(code, code))
    return _WRITTEN_ALIKE.get(short, short) if len(short) == 2 else ""


def declare_unicode(record: Record, is_marc21: bool) -> Record:
    if is_marc21:
        return Record(f"{record.leader[:9]}a{record.leader[10:]}", record.fields)
    if not (general := record.first("100")) or (coded := general.first("a"))[13:21] == "50      ":
        return record
    start, end = _sets_at(record, coded)
    declared = coded[:start] + "50".ljust(end - start)[: end - start] + coded[end:]
    mended = Field("100", general.data.replace(coded, declared, 1))
    return Record(record.leader, [mended if field is general else field for field in record.fields])

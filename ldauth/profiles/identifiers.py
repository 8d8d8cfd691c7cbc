"""Outside identifier systems: one canonical URI for each of the ways in which a number is written."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from ldauth.profiles.checks import ark_check, frbnf_check, isni_check, ppn_check, ror_check
from ldauth.text.addresses import web_address


def _isni(value: str) -> str:
    match = re.fullmatch(r"(?:ISNI|ORCID)?:?([0-9]{15})([0-9X])", value.replace(" ", "").replace("-", "").upper())
    return match[1] + match[2] if match and isni_check(match[1]) == match[2] else ""


def _orcid(value: str) -> str:
    return "-".join(re.findall("....", _isni(value)))


_BNF = re.compile(r"(?:ark:/12148/)?cb([0-9]{8})(\w)?|FRBNF([0-9]{8})([0-9X])?", re.I)


def _bnf(value: str) -> str:
    if len(value) == 8 and value.isascii() and value.isdigit():
        return f"cb{value}{ark_check(value)}"
    if not (match := _BNF.fullmatch(value)):
        return ""
    digits = match[1] or match[3]
    check = ark_check(digits)
    if (match[2] and match[2].lower() != check) or (match[4] and match[4].upper() != frbnf_check(digits)):
        return ""
    return f"cb{digits}{check}"


def _ppn(value: str) -> str:
    value = value.upper().removeprefix("PPN").strip()
    return (
        value
        if len(value) == 9 and value.isascii() and value[:8].isdigit() and ppn_check(value[:8]) == value[8]
        else ""
    )


_LC_FILES = {
    "sh": "subjects",
    "gf": "genreForms",
    "sj": "childrensSubjects",
    "dg": "demographicTerms",
    "mp": "performanceMediums",
}


def _lc(value: str) -> str:
    match = re.fullmatch(r"(?:(\w+)/)?(n[bors]?|sh|gf|sj|dg|mp)([0-9]{8}|[0-9]{10})", value.replace(" ", ""))
    return f"{_LC_FILES.get(match[2], 'names')}/{match[2]}{match[3]}" if match else ""


def _ror(value: str) -> str:
    value = value.lower()
    return value if re.fullmatch(r"0[0-9a-hjkmnp-tv-z]{6}[0-9]{2}", value) and ror_check(value[:7]) == value[7:] else ""


def _shaped(pattern: str) -> Callable[[str], str]:
    shape = re.compile(pattern)
    return lambda value: value.upper() if shape.fullmatch(value.upper()) else ""


@dataclass(frozen=True)
class System:
    code: str
    name: str
    names_entity: bool  # Its URIs stand for the thing, not for a record about it.
    prefix: str
    suffix: str
    normalise: Callable[[str], str]  # Gives an empty string for a number that cannot be right.
    address: str  # Where the number stands in the system's addresses, after the scheme.
    aliases: tuple[str, ...] = ()  # Its other codes in $2 and in brackets.

    def uri(self, value: str) -> str:
        number = self.normalise(value.strip())
        return self.prefix + number + self.suffix if number else ""


SYSTEMS = {system.code: system for system in (
    System("bnf", "BnF", False, "http://data.bnf.fr/ark:/12148/", "", _bnf,
           r"(?:(?:catalogue|data|ark)\.bnf\.fr|n2t\.net)/(?:\w\w/)?ark:/12148/(cb\w+)",
           ("frpbn", "fr-751131015", "bnfcg", "data.bnf.fr", "ark")),
    System("idref", "IdRef", False, "http://www.idref.fr/", "/id", _ppn,
           r"idref\.fr/(\w+)", ("sudoc", "ppn", "abes")),
    System("lc", "Library of Congress", False, "http://id.loc.gov/authorities/", "", _lc,
           r"(?:id\.loc\.gov/authorities/(?:\w+/)?|lccn\.loc\.gov/)([a-z]+\d+)(?![-\d])",
           ("dlc", "lcsh", "lcnaf", "naf", "lcgft", "lccn", "lcna")),
    System("gnd", "GND", False, "https://d-nb.info/gnd/", "", _shaped(r"[0-9]{1,10}-?[0-9X]"),
           r"d-nb\.info/gnd/([\w-]+)", ("de-588", "swd", "pnd")),
    System("viaf", "VIAF", False, "http://viaf.org/viaf/", "", _shaped("[0-9]{1,22}"),
           r"viaf\.org/(?:\w\w/)?viaf/(\d+)"),
    System("sbn", "SBN", False, "http://id.sbn.it/bid/", "", _shaped("[A-Z0-9]{3}[0-9]{7}"),
           r"(?:id|opac)\.sbn\.it/bid/(\w+)", ("iccu",)),
    System("mesh", "MeSH", False, "http://id.nlm.nih.gov/mesh/", "", _shaped("[CDQ][0-9]{6,9}(Q[0-9]{6,9})?"),
           r"id\.nlm\.nih\.gov/mesh/(?:\d{4}/)?(\w+)", ("dnlm",)),
    System("isni", "ISNI", True, "http://isni.org/isni/", "", _isni,
           r"isni\.org/(?:isni/)?(\d[\dXx -]+)"),
    System("orcid", "ORCID", True, "https://orcid.org/", "", _orcid,
           r"orcid\.org/([\w-]+)"),
    System("wikidata", "Wikidata", True, "http://www.wikidata.org/entity/", "", _shaped("Q[1-9][0-9]*"),
           r"wikidata\.org/(?:wiki|entity)/(Q\d+)", ("wkp", "wkd")),
    System("ror", "ROR", True, "https://ror.org/", "", _ror,
           r"ror\.org/(\w+)"),
    System("geonames", "GeoNames", True, "https://sws.geonames.org/", "/", _shaped("[0-9]+"),
           r"(?:sws\.)?geonames\.org/(\d+)"),
)}  # fmt: skip

_BY_CODE = {code: system for system in SYSTEMS.values() for code in (system.code, *system.aliases)}
_IN_ORDER = list(SYSTEMS.values())
_ADDRESS = re.compile(r"(?:https?://)?(?:www\.)?(?:" + "|".join(system.address for system in _IN_ORDER) + ")", re.I)
_PREFIXED = re.compile(r"\(([^)]+)\)\s*(.+)|(isni|orcid|viaf|ppn|gnd|ror)[\s:]*(\d.+)", re.I)


def system_called(code: str) -> System | None:
    return _BY_CODE.get(code.strip().lower())


@lru_cache(64)  # One record asks about the same few URIs several times.
def system_of(uri: str) -> System | None:
    """The system that an address belongs to, whether or not its number is sound."""
    match = _ADDRESS.match(uri)
    return _IN_ORDER[match.lastindex - 1] if match and match.lastindex else None


def number_in(uri: str, system: System) -> str:
    """The system's own number in one of its canonical URIs."""
    return uri.removeprefix(system.prefix).removesuffix(system.suffix).rpartition("/")[2]


def canonical(value: str, code: str = "") -> str:
    """The URI for an identifier of a known system: an address, `(code)number`, or a number of the system `code`."""
    value = value.strip()
    if value.startswith(("FRBNF", "ark:/12148/")):
        return SYSTEMS["bnf"].uri(value)
    if (match := _ADDRESS.match(value)) and match.lastindex:
        return _IN_ORDER[match.lastindex - 1].uri(match[match.lastindex])
    if match := _PREFIXED.fullmatch(value):
        return canonical(match[2] or match[4], match[1] or match[3])
    system = system_called(code)
    return system.uri(value) if system else ""


def outside_uri(value: str) -> str:
    """The canonical URI of a known system, or any other web address. An unsound number gives nothing."""
    value = value.strip().removeprefix("(uri)").strip()
    return canonical(value) if system_of(value) else web_address(value)

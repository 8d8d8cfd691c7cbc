"""What agencies and library systems mean by the numbers in a UNIMARC record."""

import re
from dataclasses import dataclass

from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles.checks import frbnf_check
from ldauth.profiles.identifiers import SYSTEMS, canonical, outside_uri, system_called, system_of
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import squeeze

_BNF, _IDREF = SYSTEMS["bnf"], SYSTEMS["idref"]
_NUMBERED_LINKS = ("bnf", "idref")  # Agencies whose $3 is a bare number.
_SBN_NUMBER = re.compile(r"(?:IT\\ICCU\\)?([A-Z][A-Z0-9]{2}[V0-9])\\?([0-9]{6})")


def add_identifier(authority: Authority, uri: str) -> None:
    """File a canonical URI under what it stands for: the thing, or a record about it."""
    system = system_of(uri)
    found = authority.same_entities if system and system.names_entity else authority.same_records
    if uri and uri not in found:
        found.append(uri)


def add_pages(authority: Authority, field: Field) -> None:
    """An 856. A page in a register of things, such as Wikidata, identifies the entity too."""
    for page in filter(None, map(web_address, field.all("u"))):
        authority.pages.append(page)
        if (system := system_of(page)) and system.names_entity:
            add_identifier(authority, canonical(page))


def read_identifier(authority: Authority, field: Field) -> None:
    """Fields 003, 009, 010, 017, 033 and 035."""
    tag = field.tag
    if field.is_control:
        value = field.data.strip()
        uri = canonical(value) or ("://" in value and outside_uri(value)) or (tag == "009" and _IDREF.uri(value))
        if uri and (tag == "003" or system_of(uri)):
            add_identifier(authority, uri)
            authority.known_as.append(uri)
        return
    value, code = field.first("a").strip(), field.first("2")
    if tag == "010":  # Its $2 names who supplied the ISNI.
        uri = canonical(value, "orcid" if code.lower() == "orcid" else "isni")
    elif tag == "035" and field.first("9").lower() == "sudoc":
        authority.former_numbers.append(squeeze(value))
        return
    else:
        uri = canonical(value, code)
        if not uri and tag != "035" and "://" in value:
            uri = "" if ".bnf.fr/" in value else outside_uri(value)
            if not uri and (page := web_address(value)) and not system_of(page):
                authority.pages.append(page)
    add_identifier(authority, uri)
    if tag == "035" and "\x1fz" in field.data:
        authority.former_numbers += filter(None, (_local_number(authority, number) for number in field.all("z")))


def _local_number(authority: Authority, cancelled: str) -> str:
    """A cancelled number of this file. Those of other systems carry a code in brackets, or BnF's prefix."""
    agency, bracket, number = squeeze(cancelled).rpartition(")")
    if bracket:
        own = {system_called(name) or name.lower() for name in authority.agencies}
        return number if (system_called(agency[1:]) or agency[1:].lower()) in own else ""
    if number[:4].upper() != "FRBN":
        return "" if "://" in number else number
    return _frbnf(number[5:13]) if authority.number.startswith("FRBNF") and _BNF.uri(number) else ""


def _frbnf(digits: str) -> str:
    return f"FRBNF{digits}{frbnf_check(digits)}"


def number_uri(number: str) -> str:
    """The URI that a record number stands for, when its shape alone tells whose it is."""
    if number.startswith("FRBNF"):
        return _BNF.uri(number)
    if len(number) >= 10 and (match := _SBN_NUMBER.fullmatch(number)):
        return f"urn:sbn:{match[1]}{match[2]}"  # For look-ups only: SBN's names have no published URI.
    return ""


@dataclass(slots=True)
class Origin:
    """Whose numbers a record's $3 may hold."""

    sources: list[str]  # Codes of identifier systems.
    is_copy: bool = False  # The 001 is not the agency's number, so a $3 of the agency's shape is no local number.
    is_koha: bool = False

    @classmethod
    def of(cls, authority: Authority, link_source: str) -> "Origin":
        number = authority.number
        if (own := number_uri(number)) and own not in authority.known_as:
            authority.known_as.append(own)
        known = [system.code for system in map(system_of, authority.known_as) if system]
        named = (*map(system_of, authority.same_records), *map(system_called, authority.agencies))
        sources = [code for code in known if code in _NUMBERED_LINKS]
        sources += [system.code for system in named if system and system.code in _NUMBERED_LINKS] + known
        if "idref" in (link_source, *sources) and (ppn := _IDREF.uri(number)) and ppn not in authority.known_as:
            authority.known_as.append(ppn)  # An IdRef export may lack its 003.
        is_agencys = bool(own) or any(number in uri for uri in authority.known_as if len(number) >= 8)
        is_copy = not is_agencys and bool(authority.known_as or authority.same_records)
        return cls([link_source, *sources] if link_source else sources, is_copy, number.isdigit() and not is_agencys)

    def target(self, value: str, system_code: str = "") -> tuple[str, str, tuple[str, ...]]:
        """What a $3 offers: a local 001, an outside URI, and other URIs that the target may be known by."""
        number = squeeze(value)
        if "://" in number:
            return number, outside_uri(value), ()
        if number[0] == "(" or number.startswith(("FRBNF", "ark:")):
            return number, canonical(value), ()
        named = system_called(system_code) if system_code else None
        sources = [named.code] if named else ["bnf", "idref"] if "rameau" in system_code.lower() else self.sources
        for source in sources:
            if uri := SYSTEMS[source].uri(number):
                return "" if self.is_copy and number.isdigit() else number, uri, ()
        guess = _BNF.uri(number) or _IDREF.uri(number) or number_uri(number)
        return number, "", (guess,) if guess else ()

    def koha_link(self, value: str) -> tuple[str, str]:
        """A $9 as a sure 001, or as a guess: in records taken from BnF or IdRef, one or two digits are a form code."""
        number = value.strip()
        if not self.is_koha or not number.isdigit() or number[0] == "0":
            return "", ""
        return ("", number) if self.sources and len(number) < 3 else (number, "")

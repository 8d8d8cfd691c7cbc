"""What the numbers in a UNIMARC record stand for: in its 0-- block, and in the $3 of its links."""

from dataclasses import dataclass

from ldauth.authority.identity import add_identifier, add_own_identifier
from ldauth.authority.model import Authority
from ldauth.marc import Field
from ldauth.profiles import Profile, System
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import without_spaces


def _own_uri(field: Field, profile: Profile) -> str:
    value = field.data.strip()
    return profile.systems.canonical(value) or (profile.systems.outside_uri(value) if "://" in value else "")


def read_record_address(authority: Authority, field: Field, profile: Profile) -> None:
    if field.is_control:
        add_own_identifier(authority, _own_uri(field, profile), profile.systems)
    else:
        read_identifier(authority, field, profile)


def read_record_number(authority: Authority, field: Field, profile: Profile) -> None:
    if not field.is_control:
        read_identifier(authority, field, profile)
    elif profile.systems.of(uri := _own_uri(field, profile) or profile.systems.evident_uri(field.data)):
        add_own_identifier(authority, uri, profile.systems)


def read_identifier(authority: Authority, field: Field, profile: Profile) -> None:
    value, systems = field.first("a").strip(), profile.systems
    uri = systems.canonical(value, field.first("2"))
    if not uri and "://" in value:
        uri = "" if systems.is_page(value) else systems.outside_uri(value)
        if not uri and (page := web_address(value)) and not systems.of(page):
            authority.pages.append(page)
    add_identifier(authority, uri, systems)


@dataclass(slots=True)
class Origin:
    """Whose numbers a record's $3 may hold."""

    profile: Profile
    sources: list[System]
    is_copy: bool  # The 001 is not the agency's number, so a $3 of the agency's shape is no local number.
    is_local: bool  # The 001 is a library system's serial number.

    @classmethod
    def of(cls, authority: Authority, profile: Profile, link_source: str) -> "Origin":
        number, systems = authority.number, profile.systems
        if (own := profile.number_uri(number)) and own not in authority.known_as:
            authority.known_as.append(own)
        sources = [systems[code] for code in (link_source, profile.link_source) if code]
        if profile.local_links:  # Another agency's number in such a record does not make it a copy.
            return cls(profile, sources, False, number.isdigit())
        known = list(filter(None, map(systems.of, authority.known_as)))
        if known or authority.same_records or authority.agencies:
            named = (*known, *map(systems.of, authority.same_records), *map(systems.called, authority.agencies))
            sources += [system for system in named if system and system in profile.bare_numbers] + known
        for system in systems.self_evident:  # An agency's own export may lack its 003.
            if system in sources and (uri := system.uri(number)) and uri not in authority.known_as:
                authority.known_as.append(uri)
        is_agencys = bool(own) or (len(number) >= 8 and number in " ".join(authority.known_as))
        is_copy = not is_agencys and bool(authority.known_as or authority.same_records)
        return cls(profile, sources, is_copy, number.isdigit() and not is_agencys)

    def target(self, value: str, source: str = "") -> tuple[str, str, tuple[str, ...]]:
        """What a $3 offers: a local 001, an outside URI, and other URIs that the target may be known by."""
        number, profile = without_spaces(value), self.profile
        if "://" in number:
            return number, profile.systems.outside_uri(value), ()
        if number.startswith(("(", "ark:", *profile.systems.starts)):
            return number, profile.systems.canonical(value), ()
        for system in (source and profile.systems_called(source)) or self.sources:
            if uri := system.uri(number):
                return "" if self.is_copy and number.isdigit() else number, uri, ()
        if profile.local_links:
            return number, "", ()
        for system in profile.bare_numbers:
            if guess := system.uri(number):
                return number, "", (guess,)
        guess = profile.number_uri(number)
        return number, "", (guess,) if guess else ()

    def local_link(self, value: str) -> tuple[str, str]:
        """A library system's link as a sure 001, or as a guess: in an agency's record, one or two digits are a code."""
        number = value.strip()
        if not self.is_local or not number.isdigit() or number[0] == "0":
            return "", ""
        return ("", number) if self.sources and len(number) < 3 else (number, "")

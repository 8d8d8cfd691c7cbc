"""The fields of a record that was made from RDF, whose labels, language tags and URIs need no mending."""

from ldauth.authority.marc21.headings import SUBDIVISIONS, data_subfields, kind_of
from ldauth.authority.model import Authority, Heading, Link
from ldauth.marc import Field
from ldauth.profiles import Kind, Profile, Relation
from ldauth.text.addresses import stated_uri
from ldauth.text.cleaning import clean
from ldauth.text.languages import language_tag

PREFERRED = "#prefLabel"  # Ends the URI in the $4 of a 7XX that is a label.
_TAG_SOURCE = "(bcp47)"


def language_of(field: Field, default: str) -> str:
    return language_tag(tag.removeprefix(_TAG_SOURCE)) if (tag := field.first("7")).startswith(_TAG_SOURCE) else default


def heading(field: Field, language: str, profile: Profile) -> Heading:
    data = data_subfields(field, profile)
    parts = [("--" if code in SUBDIVISIONS else " ") + value for code, value in data]
    label = clean("".join(parts))
    is_hidden = field.first("w")[3:4] == "a"
    return Heading(
        field.tag, kind_of(field, data, profile), label, label, language_of(field, language), "--" in label, is_hidden
    )


def link(field: Field, traced: Heading, relation: Relation, profile: Profile) -> Link | None:
    """None for a field with no URI, which someone has added since."""
    if not (uri := stated_uri(field.first("0"))):
        return None
    return Link(relation, traced, uri=uri, identifiers=tuple(_spellings(uri, profile)[1:]), identified=True)


def _spellings(uri: str, profile: Profile) -> list[str]:
    """Other records, and books, are read with the canonical one."""
    return list(dict.fromkeys(filter(None, (uri, profile.systems.outside_uri(uri)))))


def read_address(authority: Authority, field: Field, profile: Profile) -> None:
    """The concept's own URI is in $a, and that of the thing in $1."""
    if thing := stated_uri(field.first("1")):
        system = profile.systems.of(thing)  # Another system's canonical URI would be that of a record.
        authority.same_entities.append(_spellings(thing, profile)[-1] if system and system.names_entity else thing)
    if uri := stated_uri(field.first("a")):
        authority.same_records.append(uri)
        authority.known_as += (spellings := _spellings(uri, profile))
        authority.key_uri = authority.key_uri or uri
        if code := profile.thesauri.of_uri(spellings[-1]).code:
            authority.thesauri = (code,)


def read_notation(authority: Authority, field: Field, profile: Profile) -> None:
    if text := clean(field.first("a")):
        authority.notations.append((text, stated_uri(field.first("2"))))


def read_kind(authority: Authority, field: Field, profile: Profile) -> None:
    """Of a heading that has no tag of its own."""
    if (name := field.first("a")) in tuple(Kind):
        for form in authority.headings:
            form.kind = Kind(name)

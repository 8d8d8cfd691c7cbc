"""What the catalog keeps about a record besides the record itself. Making it needs no catalog, so workers do."""

from hashlib import blake2b
from typing import NamedTuple

from isal.isal_zlib import crc32

from ldauth.authority import Authority, Link, Relation, Role
from ldauth.catalog.columns import (
    BY_HEADING,
    FORMER,
    HEADING,
    LABEL_ONLY,
    NUMBER,
    OWN,
    REPLACED_HEADING,
    SAME,
    STORED_ONLY,
    ZSTD,
)
from ldauth.catalog.forms import FormRow, forms_of
from ldauth.profiles.relations import MATCHES
from ldauth.text.folding import fold

_SUCCESSION = (Relation.REPLACED_BY, Relation.REPLACES)


class Derived(NamedTuple):
    number: str
    deleted: bool
    version: str
    role: str
    kind: str
    label: str
    language: str
    folded: str
    triples: bytes
    triple_count: int
    fingerprint: int
    tracings: str
    aliases: list[tuple[str, int]]
    forms: list[FormRow]
    profiles: tuple[str, ...]
    key_uri: str


def derive(authority: Authority, triples: str, *, searchable: bool) -> Derived:
    """`searchable` is False for a catalog that only resolves links."""
    main = authority.headings[0] if authority.headings else None
    folded = [fold(heading.label) for heading in authority.headings]
    content = triples.encode()
    stated = {*authority.same_records, *(() if authority.has_entity else authority.same_entities)}
    return Derived(
        authority.number,
        authority.deleted,
        authority.version,
        str(authority.role),
        str(main.kind) if main else "other",
        main.label if main else "",
        main.language if main else "",
        folded[0] if main else "",
        ZSTD.compress(content),
        content.count(b"\n"),
        crc32(content),
        "\x1e".join([_tracing(authority, link, stated) for link in authority.links if _is_traced(authority, link)]),
        _aliases(authority, folded),
        forms_of(authority, folded) if searchable and not authority.deleted else [],
        authority.profiles,
        authority.key_uri,
    )


def _is_traced(authority: Authority, link: Link) -> bool:
    """A deleted record keeps only the links to its successors."""
    return link.relation is Relation.REPLACED_BY if authority.deleted else link.relation not in _SUCCESSION


def _tracing(authority: Authority, link: Link, stated: set[str]) -> str:
    """`stated` are the outside URIs that the record's own triples match it with."""
    heading, relation = link.heading, link.relation
    if authority.role is not Role.CONCEPT and relation not in _SUCCESSION:
        relation = Relation.SEE  # The SKOS relations would make it a concept.
    flags = (STORED_ONLY if link.stored_only or relation is Relation.REPLACED_BY else "") + (
        "" if link.identified or link.uri else BY_HEADING
    )
    fragment = ""
    if not link.uri:
        content = "\x1f".join((heading.tag, heading.label, heading.language, link.content))
        fragment = "link-" + blake2b(content.encode(), digest_size=4).hexdigest()
    elif link.uri in stated and (relation in MATCHES or relation is Relation.SEE):
        flags += LABEL_ONLY
    ways = (link.number, link.uri, " ".join(link.identifiers), link.guess, fold(heading.label))
    return "\x1f".join((relation, flags, heading.kind, *ways, heading.label, heading.language, fragment, heading.tag))


def _aliases(authority: Authority, folded_headings: list[str]) -> list[tuple[str, int]]:
    ranks = {}
    for number in filter(None, authority.former_numbers):
        ranks[NUMBER + number] = FORMER
    for uri in authority.former_uris:
        ranks[uri] = FORMER
    for uri in authority.same_records + authority.same_entities:
        ranks[uri] = SAME
    for uri in authority.known_as:
        ranks[uri] = OWN
    ranks[NUMBER + authority.number] = OWN
    if authority.role is Role.CONCEPT:
        for folded in filter(None, folded_headings):
            ranks[HEADING + folded] = OWN
    for link in authority.links:
        if link.relation is Relation.REPLACES:
            ranks[REPLACED_HEADING + fold(link.heading.label)] = FORMER
    return list(ranks.items())

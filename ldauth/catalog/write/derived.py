"""What the catalog keeps about a record besides the record itself. Making it needs no catalog, so workers do."""

from collections.abc import Callable
from hashlib import blake2b
from typing import NamedTuple

from isal.isal_zlib import crc32

from ldauth.authority import Authority, Link, Relation, Role
from ldauth.authority.model import ABSTRACT_KINDS
from ldauth.catalog.columns import (
    BETWEEN_CODES,
    BY_HEADING,
    FORMER,
    HEADING,
    LABEL_ONLY,
    NAMED_THESAURUS,
    NUMBER,
    OF_ENTITY,
    OWN,
    REPLACED_HEADING,
    SAME,
    STORED_ONLY,
)
from ldauth.catalog.compression import Packed, compress, shrink
from ldauth.catalog.facets import class_keys, pack_facets
from ldauth.catalog.forms import FormRow, forms_of
from ldauth.catalog.traits import pack_traits
from ldauth.catalog.write.statistics import labels_in
from ldauth.profiles.relations import BETWEEN_HEADINGS, MATCHES
from ldauth.text.folding import fold

# Looking up a member is slow in a hot loop.
_CONCEPT, _SEE = Role.CONCEPT, Relation.SEE
_SUCCESSION = _REPLACED_BY, _REPLACES = Relation.REPLACED_BY, Relation.REPLACES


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
    tracings: Packed
    aliases: list[tuple[str, int]]
    forms: list[FormRow]
    profiles: tuple[str, ...]
    key_uri: str
    traits: str
    facets: str
    classes: list[str]
    labels: list[tuple[str, str]]
    dates: tuple[str, str] | None  # When a live concept was created and modified.


DeriveIn = Callable[[str, str, str | None], Derived]  # From a scheme, a packed record and its last live version.


def derive(authority: Authority, triples: str, *, searchable: bool) -> Derived:
    """`searchable` is False for a catalog that only resolves links."""
    main = authority.headings[0] if authority.headings else None
    folded = [fold(heading.label) for heading in authority.headings]
    content, is_found = triples.encode(), searchable and not authority.deleted
    has_entity, dates = authority.has_entity, (authority.created, authority.modified)
    tracings = "\x1e".join(
        [_tracing(authority, each, has_entity) for each in authority.links if _is_traced(authority, each)]
    )
    return Derived(
        number=authority.number,
        deleted=authority.deleted,
        version=authority.version,
        role=str(authority.role),
        kind=str(main.kind) if main else "other",
        label=main.label if main else "",
        language=main.language if main else "",
        folded=folded[0] if main else "",
        triples=compress(content),
        triple_count=content.count(b"\n"),
        fingerprint=crc32(content),
        tracings=shrink(tracings) if searchable else tracings,
        aliases=_aliases(authority, folded),
        forms=forms_of(authority, folded) if is_found else [],
        profiles=authority.profiles,
        key_uri=authority.key_uri,
        traits=pack_traits(authority),
        facets=pack_facets(authority) if is_found else "",
        classes=class_keys(authority) if is_found else [],
        labels=labels_in(triples, authority.role) if searchable else [],
        dates=dates if searchable and any(dates) and authority.role is _CONCEPT and not authority.deleted else None,
    )


def _is_traced(authority: Authority, link: Link) -> bool:
    """A deleted record keeps only the links to its successors."""
    return link.relation is _REPLACED_BY if authority.deleted else link.relation not in _SUCCESSION


def _tracing(authority: Authority, link: Link, has_entity: bool) -> str:
    heading, relation, term = link.heading, link.relation, link.term
    if authority.role is not _CONCEPT and relation not in _SUCCESSION:
        relation, term = _SEE, ""  # The SKOS relations would make it a concept.
    flags = (STORED_ONLY if link.stored_only or relation is _REPLACED_BY else "") + (
        "" if link.identified or link.uri else BY_HEADING
    )
    fragment = ""
    if not link.uri:
        content = "\x1f".join((heading.tag, *(link.first_form or (heading.label, heading.language)), link.content))
        fragment = "link-" + blake2b(content.encode(), digest_size=4).hexdigest()
    elif (relation in MATCHES or relation is _SEE) and _is_stated(authority, link.uri, has_entity):
        flags += LABEL_ONLY
    thesauri = ""
    if link.thesaurus and link.thesaurus not in authority.thesauri:
        flags, thesauri = flags + NAMED_THESAURUS, link.thesaurus
    elif BY_HEADING in flags and relation not in MATCHES:
        thesauri = BETWEEN_CODES.join(authority.thesauri)
    if term and has_entity and relation not in BETWEEN_HEADINGS:
        flags += OF_ENTITY
    elif term and relation not in BETWEEN_HEADINGS and authority.kind not in ABSTRACT_KINDS:
        term = ""  # There is no one thing to say it of.
    return "\x1f".join((
        relation, flags, heading.kind, link.number, link.uri, " ".join(link.identifiers), link.guess,
        fold(heading.label), heading.label, heading.language, fragment, heading.tag, thesauri, term,
        link.inverse if OF_ENTITY in flags else "", link.phrase,
    ))  # fmt: skip


def _is_stated(authority: Authority, uri: str, has_entity: bool) -> bool:
    """Whether the record's own triples point at it already."""
    return (
        uri in authority.same_records or uri in authority.pages or (not has_entity and uri in authority.same_entities)
    )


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
    if authority.role is _CONCEPT:
        for folded in filter(None, folded_headings):
            ranks[HEADING + folded] = OWN
    for link in authority.links:
        if link.relation is _REPLACES:
            ranks[REPLACED_HEADING + fold(link.heading.label)] = FORMER
    return list(ranks.items())

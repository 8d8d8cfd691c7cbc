"""What records call themselves in the reader's language: a parallel heading, or else an exact equivalent."""

from typing import TypeVar

from ldauth.authority import Authority, Heading, Relation, ResolvedLink, Role
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read.labels import labels_in

_Named = TypeVar("_Named", ResolvedLink, StoredRecord)


def heading(authority: Authority, language: str) -> Heading | None:
    """None when the main heading will do. One that states no language may well be in the reader's."""
    if not authority.headings or authority.headings[0].language in ("", language):
        return None
    links = authority.links if authority.role is Role.CONCEPT and not authority.deleted else []
    equivalents = [link.heading for link in links if link.relation is Relation.EXACT_MATCH]
    return next((form for form in authority.headings + equivalents if form.language == language and form.label), None)


def relabelled(catalog: Catalog, scheme: str, records: list[_Named], language: str) -> list[_Named]:
    """Records of other schemes keep their headings, which are what those schemes add."""
    numbers = {each.number for each in records if each.scheme == scheme and each.language not in ("", language)}
    labels = labels_in(catalog, scheme, numbers, language)
    return [
        each._replace(label=labels[each.number], language=language)
        if each.scheme == scheme and each.number in labels
        else each
        for each in records
    ]

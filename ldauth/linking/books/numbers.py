"""Writing a link into its bibliographic field."""

from ldauth.authority.model import Subfields
from ldauth.linking.books.links import Result
from ldauth.linking.matcher.choice import Matcher
from ldauth.marc import Field, Record
from ldauth.rdf.uris import concept_uri


def with_links(matcher: Matcher, record: Record, results: list[Result]) -> Record:
    fields = list(record.fields)
    for result in reversed(results):  # So that an insertion moves no part that is still to come.
        field = fields[result.point.position]
        if result.stored and (subfields := linked_subfields(matcher, field.subfields, result)) != field.subfields:
            fields[result.point.position] = Field.build(field.tag, field.indicators, subfields)
    return Record(record.leader, fields)


def linked_subfields(matcher: Matcher, subfields: Subfields, result: Result) -> Subfields:
    """UNIMARC numbers each part. A MARC 21 $0 stands for the whole field, so a part gets none."""
    point, stored = result.point, result.stored
    if not stored or (point.is_marc21 and not result.is_whole):
        return subfields
    uri, part = concept_uri(matcher.catalog.base, stored.scheme, stored.number), point.parts[result.part]
    added = [("0", uri)] if point.is_marc21 else []
    if result.part == 0 and matcher.traits(stored).has_entity:
        added.append(("1" if point.is_marc21 else "R", f"{uri}#entity"))
    if not point.is_marc21 and not _is_numbered(matcher, subfields, result):
        at = part.positions[0] if part.positions else 0
        subfields = [*subfields[:at], ("3", stored.number), *subfields[at:]]
    return subfields + [subfield for subfield in added if subfield not in subfields]


def _is_numbered(matcher: Matcher, subfields: Subfields, result: Result) -> bool:
    """Whether a $3 stands before the part or after the text, or names the part's record from another place."""
    point = result.point
    return any(code == "3" for code, _ in point.parts[result.part].identifiers + point.loose) or any(
        code == "3" and result.stored in matcher.holders(code, value.strip()) for code, value in subfields
    )

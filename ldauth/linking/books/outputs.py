"""What `link` writes as a table or as triples."""

import re
from collections.abc import Callable
from urllib.parse import quote

from ldauth.errors import LdauthError
from ldauth.linking.books.links import Result
from ldauth.linking.matcher.outcomes import SUGGESTED
from ldauth.rdf.links import LinkMapper
from ldauth.rdf.uris import concept_uri
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import without_spaces

COLUMNS = ("record", "tag", "occurrence", "part", "heading", "status", "method", "uri", "label", "candidates")
_PLACEHOLDER = re.compile(r"\{(?:id|001|)\}")


def table_row(base: str, identifier: str, result: Result) -> tuple[object, ...]:
    point, match = result.point, result.match
    place = identifier, point.tag, point.occurrence, result.part, result.heading, match.status, match.method
    if stored := result.stored:
        return *place, concept_uri(base, stored.scheme, stored.number), stored.label, ""
    named = [(concept_uri(base, stored.scheme, stored.number), stored.label) for stored in match.candidates]
    chosen = named[0] if match.status == SUGGESTED else ("", "")
    return *place, *chosen, " | ".join([f"{uri} {label}" for uri, label in named])


def work_uris(template: str, base: str) -> Callable[[str], str]:
    if (
        not _PLACEHOLDER.search(template)
        or not web_address(_PLACEHOLDER.sub("1", template))
        or template.startswith(f"{base}id/")
    ):
        raise LdauthError(
            "--bib-uri must be the address of a bibliographic record with {id} where its 001 goes, such as https://example.org/record/{id}."
        )
    return lambda identifier: web_address(_PLACEHOLDER.sub(quote(without_spaces(identifier), safe=""), template))


def triples(base: str, work: str, results: list[Result]) -> str:
    mapper = LinkMapper(base)
    lines = (
        mapper.work_link(work, result.role, concept_uri(base, stored.scheme, stored.number))
        for result in results
        if (stored := result.stored) and result.role
    )
    return "".join(dict.fromkeys(lines))

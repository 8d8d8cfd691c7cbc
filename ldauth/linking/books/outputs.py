"""What `link` writes as a table or as triples."""

import re
from urllib.parse import quote

from ldauth.catalog import Catalog
from ldauth.errors import LdauthError
from ldauth.linking.books.description import value_at
from ldauth.linking.books.links import Result
from ldauth.linking.matcher.outcomes import SUGGESTED
from ldauth.marc import Record
from ldauth.profiles import Place
from ldauth.rdf.links import LinkMapper
from ldauth.text.addresses import web_address
from ldauth.text.cleaning import without_spaces
from ldauth.uris import Uris

COLUMNS = ("record", "tag", "occurrence", "part", "heading", "status", "method", "uri", "label", "candidates")
NO_LOCAL_LINK = (
    "A new link got no $9, because ldauth cannot tell that the books and the authorities come from the same system."
    " If they do, add --same-system"
)
_PLACEHOLDER = re.compile(r"\{(?:id|(00[0-9]|(?!00)\w{3}\$\w)|)\}")


def table_row(catalog: Catalog, identifier: str, result: Result) -> tuple[object, ...]:
    point, match = result.point, result.match
    place = identifier, point.tag, point.occurrence, result.part, result.heading, match.status, match.method
    if stored := result.stored:
        return *place, catalog.uri(stored), stored.label, ""
    named = [(catalog.uri(stored), stored.label) for stored in match.candidates]
    chosen = named[0] if match.status == SUGGESTED else ("", "")
    return *place, *chosen, " | ".join([f"{uri} {label}" for uri, label in named])


class WorkUris:
    """The template of --bib-uri. `{id}` stands for the 001, and a place such as `{999$c}` for what a book has there."""

    def __init__(self, template: str, uris: Uris) -> None:
        self._template = template
        self.places = [_place(match) for match in _PLACEHOLDER.finditer(template)]
        sample = _PLACEHOLDER.sub("1", template)
        if not self.places or "{" in sample or not web_address(sample) or uris.key_in(sample):
            raise LdauthError(
                "--bib-uri must be the address of a bibliographic record, with {id} where its 001 goes or a field such"
                " as {999$c}. For example: https://example.org/record/{id}. Put it in single quotes, so that the shell"
                " keeps a $."
            )

    def of(self, book: Record) -> str:
        """Empty if the book lacks a field that the template needs."""
        values = {place: quote(without_spaces(value_at(book, place)), safe="") for place in self.places}
        if not all(values.values()):
            return ""
        return web_address(_PLACEHOLDER.sub(lambda match: values[_place(match)], self._template))


def _place(placeholder: re.Match[str]) -> Place:
    return Place.of(placeholder[1] or "001")


def triples(catalog: Catalog, work: str, results: list[Result]) -> str:
    mapper = LinkMapper(catalog.uris)
    lines = (
        mapper.work_link(work, result.role, catalog.uri(stored))
        for result in results
        if (stored := result.stored) and result.role
    )
    return "".join(dict.fromkeys(lines))

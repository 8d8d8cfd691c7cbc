"""`index`: a vocabulary's headings and variants in filing order, by their first letter."""

from collections.abc import Iterator
from itertools import chain, islice, takewhile, zip_longest

from flask import Blueprint

from ldauth.authority import Role
from ldauth.catalog.read import browse
from ldauth.catalog.read.browse import Line
from ldauth.catalog.read.filing_order import Filed, Initial, Place, filed
from ldauth.text.folding import fold
from ldauth.web.context import catalog, uri_of
from ldauth.web.protocols.skosmos import concepts
from ldauth.web.protocols.skosmos.concepts import MOST_SKIPPED, NO_LANGUAGE, answer, asked_language, scheme_of
from ldauth.web.responses import Json, Reply

blueprint = Blueprint("alphabet", __name__)
USUAL_LINES = 1000
_AT_ONCE, _MOST_READ = 1000, 50_000  # Lines. Those in other languages are read too.


def _name(initial: Initial) -> str:
    return initial.name.replace("0–9", "0-9")


def _context(key: str) -> Json:
    return {key: {"@id": f"http://purl.org/net/skosmos#{key}", "@container": "@list"}}


@blueprint.get("/<vocid>/index/")
def letters(vocid: str) -> Reply:
    names = dict.fromkeys(map(_name, filed(catalog(), (), scheme_of(vocid)).initials()))
    listed = sorted(filter(None, names), key=lambda name: name == "0-9")
    return answer(_context("indexLetters"), {"uri": "", "indexLetters": listed})


def _between(forms: Filed, start: Place, end: Place | None) -> Iterator[Line]:
    while places := [each for each in forms.places(start, _AT_ONCE) if not end or each < end]:
        yield from browse.lines(catalog(), places)
        start = Place(places[-1].key, places[-1].form + 1)


def _under(scheme: str, letter: str) -> Iterator[Line]:
    """Any other start of a heading serves too, so that all of a long letter can be reached."""
    forms, order = filed(catalog(), (), scheme), browse.collation(catalog(), scheme)
    initials = forms.initials()
    spans = [
        (initial.place, following and following.place)
        for initial, following in zip_longest(initials, initials[1:])
        if _name(initial).casefold() == letter.casefold()
    ]
    if spans or not fold(letter) or letter == "0-9":
        return chain.from_iterable(_between(forms, *span) for span in spans)
    end = order.end(letter)
    return takewhile(lambda line: order.key(line.sort) < end, _between(forms, forms.place_of(letter), None))


def _entry(line: Line) -> Json:
    stored = line.stored
    label = concepts.label_of(stored, asked_language() or line.language) if line.is_variant else line.label
    variant = {"altLabel": line.label} if line.is_variant else {}
    return {"uri": uri_of(stored), "prefLabel": label, **variant, "lang": line.language or NO_LANGUAGE}


@blueprint.get("/<vocid>/index/<letter>")
def headings(vocid: str, letter: str) -> Reply:
    scheme, (count, offset) = scheme_of(vocid), concepts.limit_and_offset(USUAL_LINES, MOST_SKIPPED)
    is_wanted = concepts.language_filter(scheme)
    lines = islice(_under(scheme, letter[:100]), _MOST_READ)
    wanted = (each for each in lines if each.stored.role == Role.CONCEPT and is_wanted(each.language))
    listed = list(map(_entry, islice(wanted, offset, offset + count)))
    return answer(_context("indexConcepts"), {"uri": "", "indexConcepts": listed})

"""The headings and variants around a term, in filing order."""

from ldauth.catalog import Catalog
from ldauth.catalog.read import browse
from ldauth.catalog.search import all_matches
from ldauth.catalog.search.all_matches import How
from ldauth.catalog.search.query import LONGEST
from ldauth.text.folding import fold
from ldauth.web.protocols.sru.cql import Clause
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault
from ldauth.web.protocols.sru.indexes import how_of, index_of
from ldauth.web.protocols.sru.terms import unescaped

_MOST_LINES = 5000  # For one side of a scan, where namesakes are one term.


def scan(
    catalog: Catalog, scheme: str | None, clause: Clause, before: int, after: int, *, skip: bool
) -> list[tuple[str, int]]:
    """Each with its number of records. `skip` leaves the term itself out."""
    index, text = index_of(clause), unescaped(clause.term)[:LONGEST]
    how_of(clause)
    if not index.has_names:
        raise Diagnostic(Fault.UNSUPPORTED_INDEX, f"{clause.name} cannot be scanned")

    def labels(count: int, *, backwards: bool) -> list[str]:
        asked = count
        while True:
            lines = browse.scan(catalog, index.kinds, scheme, text, asked, backwards=backwards)
            found = list(dict.fromkeys(line.label for line in lines))
            if len(found) >= count or len(lines) < asked or asked >= _MOST_LINES:
                return found[:count]
            asked *= 4

    later = [label for label in labels(after + skip, backwards=False) if not skip or fold(label) != fold(text)]
    return [
        (label, len(all_matches.records(catalog, label, How.EXACT, kinds=index.kinds, scheme=scheme)))
        for label in (*reversed(labels(before, backwards=True)), *later[:after])
    ]

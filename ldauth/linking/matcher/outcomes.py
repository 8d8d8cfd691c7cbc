"""What is asked of the matcher, and what it answers."""

from collections.abc import Iterable
from typing import NamedTuple

from ldauth.authority import Kind, Use
from ldauth.catalog import StoredRecord
from ldauth.linking.matcher.comparing import TERM_KINDS

LINKED, SUGGESTED, AMBIGUOUS, CONFLICT, UNMATCHED = "linked", "suggested", "ambiguous", "conflict", "unmatched"

# Kinds that agencies tag differently for the same heading.
FAMILIES = (
    {Kind.BODY, Kind.MEETING},
    {Kind.TOPIC, Kind.PERIOD},
    {Kind.PLACE, Kind.PUBLICATION_PLACE},
    {Kind.PERSON, Kind.CHARACTER},
)
# A genre is not a topic, but a subdivision or a search need not say which it is.
TERMS = (*FAMILIES, set(TERM_KINDS))
# With an identifier to go by, these may be mixed up too.
NEIGHBOURS = (
    *TERMS,
    {Kind.TITLE, Kind.NAME_TITLE},
    {Kind.BODY, Kind.MEETING, Kind.PLACE, Kind.TRADEMARK},
    {Kind.PERSON, Kind.FAMILY},
    {Kind.FAMILY, Kind.CHARACTER, Kind.TOPIC},
    {Kind.TITLE, Kind.TOPIC},
    {Kind.PLACE, Kind.TOPIC},
)
MOST_CANDIDATES = 5


class Wanted(NamedTuple):
    """What a field asks of a record, besides its heading."""

    kind: Kind
    thesaurus: str = ""
    use: Use | None = None
    is_subdivision: bool = False


class Match(NamedTuple):
    """When it is linked or suggested, the first candidate is the record. `reason` says why it is not linked.

    `gone` are the deleted records that had the heading.
    """

    status: str
    method: str = ""
    candidates: tuple[StoredRecord, ...] = ()
    reason: str = ""
    gone: tuple[StoredRecord, ...] = ()


NO_MATCH = Match(UNMATCHED)


def fits(wanted: str, found: str, groups: Iterable[set[Kind]] = FAMILIES) -> bool:
    return (
        wanted == found or Kind.OTHER in (wanted, found) or any(wanted in group and found in group for group in groups)
    )

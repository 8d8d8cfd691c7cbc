"""What CQL's indexes and relations mean in the catalog."""

from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.search.all_matches import How
from ldauth.web.protocols.sru.cql import Clause
from ldauth.web.protocols.sru.diagnostics import Diagnostic, Fault


class Index(NamedTuple):
    """No kinds is every kind."""

    title: str
    kinds: tuple[Kind, ...] = ()
    has_names: bool = True
    has_identifiers: bool = False  # Those from outside. With no names, an index has our own numbers in any case.
    is_author: bool = False
    is_title: bool = False


CONTEXTS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
}
_PERSONS = (Kind.PERSON, Kind.FAMILY, Kind.CHARACTER)
_PLACES = (Kind.PLACE, Kind.PUBLICATION_PLACE)
_TITLES = (Kind.TITLE, Kind.NAME_TITLE)
_NAMES = (*_PERSONS, Kind.BODY, Kind.MEETING, *_PLACES, Kind.TRADEMARK, Kind.DEVICE)
_ANY = Index("Any heading, number or identifier", has_identifiers=True)
_SUBJECT = Index("Subject", (Kind.TOPIC, Kind.PERIOD, Kind.FORM, Kind.PLACE, Kind.OTHER))
ALL_RECORDS = Index("Every record, whatever the term", has_names=False)
INDEXES = {
    "cql.serverChoice": _ANY,
    "cql.anywhere": _ANY,
    "cql.allRecords": ALL_RECORDS,
    "rec.id": Index("Record number", has_names=False),
    "bath.name": Index("Name", _NAMES, is_author=True),
    "bath.personalName": Index("Personal name", _PERSONS, is_author=True),
    "bath.corporateName": Index("Corporate name", (Kind.BODY,), is_author=True),
    "bath.conferenceName": Index("Conference name", (Kind.MEETING,), is_author=True),
    "bath.geographicName": Index("Geographic name", _PLACES),
    "bath.uniformTitle": Index("Uniform title", _TITLES, is_title=True),
    "bath.subject": _SUBJECT,
    "dc.creator": Index("Creator", _NAMES, is_author=True),
    "dc.subject": _SUBJECT,
    "dc.title": Index("Title", _TITLES, is_title=True),
    "dc.identifier": Index("Identifier", has_names=False, has_identifiers=True),
}
RELATIONS = {
    "=": How.ALL,
    "==": How.EXACT,
    "all": How.ALL,
    "any": How.ANY,
    "adj": How.PHRASE,
    "scr": How.ALL,
    "exact": How.EXACT,
}
_CONTEXT_NAMES = {
    **{each: name for name, uri in CONTEXTS.items() for each in (name, uri)},
    **dict.fromkeys(("srw", "info:srw/cql-context-set/1/cql-v1.1", "info:srw/cql-context-set/1/cql-v2.0"), "cql"),
}
# The last word of each name is enough to tell them apart.
_BY_NAME = {each: index for name, index in INDEXES.items() for each in (name.lower(), name.lower().partition(".")[2])}
_BY_NAME["rec.identifier"] = INDEXES["rec.id"]
_BY_NAME |= dict.fromkeys(("cql.anyindexes", "cql.allindexes", "cql.keywords"), _ANY)  # Later names of cql.anywhere.


def index_of(clause: Clause) -> Index:
    if clause.context and clause.context.lower() not in _CONTEXT_NAMES:
        raise Diagnostic(Fault.UNSUPPORTED_CONTEXT_SET, clause.context)
    name = f"{_CONTEXT_NAMES[clause.context.lower()]}.{clause.name}" if clause.context else clause.name
    if name.lower() not in _BY_NAME:
        raise Diagnostic(Fault.UNSUPPORTED_INDEX, name)
    return _BY_NAME[name.lower()]


def how_of(clause: Clause) -> How:
    if not (how := RELATIONS.get(clause.relation.lower().removeprefix("cql."))):
        raise Diagnostic(Fault.UNSUPPORTED_RELATION, clause.relation)
    return how

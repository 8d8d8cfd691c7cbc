"""A record's heading as a new field for a book, with the identifiers that `link` would give it."""

from ldauth.authority import Authority, Kind, Role, Use
from ldauth.authority.model import Subfields
from ldauth.catalog import LIVE, Catalog, StoredRecord
from ldauth.linking.books.authorized import authorized, punctuated
from ldauth.linking.books.local_system import is_local, mirrors
from ldauth.linking.books.rewriting import indicators_for
from ldauth.linking.books.tags import READ
from ldauth.marc import Field
from ldauth.profiles.thesauri import Thesauri

_AS_NAME, _AS_SUBJECT = ("creator", "work"), ("subject", "form")
_UNSPECIFIED, _IN_SUBFIELD = "4", "7"  # The thesaurus, in MARC 21's second indicator.


def new_field(catalog: Catalog, stored: StoredRecord, authority: Authority, is_marc21: bool) -> Field | None:
    """A main entry if the heading can be one, or else a subject. None if it cannot stand alone in a book."""
    if stored.state != LIVE or stored.role != Role.CONCEPT or not (heading := authorized(catalog, stored, is_marc21)):
        return None
    codes = dict(heading.subfields)
    roles = _AS_NAME * (Use.NAME in authority.uses and not authority.headings[0].subdivided)
    roles += _AS_SUBJECT * (Use.SUBJECT in authority.uses)
    tags = (tag for role in roles for tag, use in READ[is_marc21].items() if use == (heading.family, role))
    if "1" in codes or not (tag := next(tags, "")):
        return None
    if is_marc21 and stored.kind == Kind.NAME_TITLE and tag[0] == "1":  # A main entry leaves the title to the 240.
        tag = f"7{tag[1:]}"
    indicators = indicators_for(Field.build(tag, "10" if tag == "500" else "  ", []), tag, heading, is_marc21)
    subfields = punctuated(heading, False) if is_marc21 else heading.subfields
    if tag[0] == "6" and is_marc21:
        second, source = _thesaurus(authority, catalog.profiles.plain(True).thesauri)
        indicators, subfields = indicators[0] + second, subfields + source
    elif tag[0] == "6":
        subfields = subfields + [("2", code) for code in authority.thesauri[:1] if not authority.has_default_codes]
    return Field.build(tag, indicators, _with_identifiers(subfields, catalog, stored, authority, is_marc21))


def _thesaurus(authority: Authority, thesauri: Thesauri) -> tuple[str, Subfields]:
    if not authority.thesauri or authority.has_default_codes:
        return _UNSPECIFIED, []
    code = authority.thesauri[0]
    indicator = next((key for key, each in thesauri.by_indicator.items() if each.code == code), "")
    return (indicator, []) if indicator else (_IN_SUBFIELD, [("2", code)])


def _with_identifiers(
    subfields: Subfields, catalog: Catalog, stored: StoredRecord, authority: Authority, is_marc21: bool
) -> Subfields:
    uri, is_own = catalog.uri(stored), is_local(catalog, stored)
    before = [] if is_marc21 or is_own else [("3", stored.number)]
    after = [("0", uri)] if is_marc21 else []
    if authority.has_entity:
        after.append(("1" if is_marc21 else "R", f"{uri}#entity"))
    if is_own and stored.scheme not in mirrors(catalog):  # A mirror's number would name another record here.
        after.append(("9", stored.number))
    return [*before, *subfields, *after]

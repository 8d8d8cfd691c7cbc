"""Any authority record as an Authority."""

from ldauth.authority.dates import version_stamp
from ldauth.authority.marc21.reading import read_marc21
from ldauth.authority.model import Authority, Policy, UnusableRecord
from ldauth.authority.privacy import public_record
from ldauth.authority.unimarc.reading import read_unimarc
from ldauth.marc import Format, Record, declare_unicode, detect_format
from ldauth.profiles.relations import Relation
from ldauth.text.cleaning import clean, squeeze

_READERS = {Format.UNIMARC_AUTHORITY: read_unimarc, Format.MARC21_AUTHORITY: read_marc21}
_LONGEST_NUMBER = 500  # A longer one would pass the limits that servers put on an address.


def read_authority(record: Record, policy: Policy) -> Authority:
    """Raises UnusableRecord for a record that cannot be published."""
    form = detect_format(record)
    if form not in _READERS:
        raise UnusableRecord(f"a {form} record, not an authority record. `ldauth link` reads those")
    identifier = clean(record.control("001"))
    if not identifier:
        raise UnusableRecord("no 001, so no URI can be made for it. Give the record a number")
    if len(identifier) > _LONGEST_NUMBER:
        raise UnusableRecord(f"its 001 is over {_LONGEST_NUMBER} characters, too long for a URI. Give it a shorter one")
    authority = Authority(squeeze(identifier), identifier)
    authority.modified, authority.version = version_stamp(record.control("005"))
    _READERS[form](authority, record, public_record(record, form, policy), policy)
    if not authority.headings and not authority.deleted:
        block = "2--" if form is Format.UNIMARC_AUTHORITY else "1XX"
        raise UnusableRecord(f"no heading. Give it a {block} field with text in it")
    return authority


def publishable(record: Record, policy: Policy) -> Record:
    """An authority record as it is given out: less its private fields, and saying that it is Unicode."""
    return declare_unicode(public_record(record, detect_format(record), policy))


def read_with_last_live(record: Record, last_live: str | None, policy: Policy) -> Authority:
    """A deletion may be no more than a number, so its last live version gives it a label and its earlier merges."""
    authority = read_authority(record, policy)
    if last_live:
        before = read_authority(Record.unpack(last_live), policy)
        if not authority.headings:
            authority.headings, authority.role, authority.entity = before.headings, before.role, before.entity
        authority.former_numbers += before.former_numbers
        authority.known_as += before.known_as
        authority.links += [link for link in before.links if link.relation is Relation.REPLACES]
    return authority

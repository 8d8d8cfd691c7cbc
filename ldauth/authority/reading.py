"""Any authority record as an Authority."""

from ldauth.authority.dates import version_stamp
from ldauth.authority.identity import add_own_identifier, key_of
from ldauth.authority.marc21.reading import read_marc21
from ldauth.authority.model import Authority, Policy, UnusableRecord
from ldauth.authority.privacy import public_record, with_local_numbers
from ldauth.authority.unimarc.reading import read_unimarc
from ldauth.marc import Field, Format, Record, declare_unicode, detect_format
from ldauth.profiles import Relation
from ldauth.text.cleaning import without_spaces

_READERS = {Format.UNIMARC_AUTHORITY: read_unimarc, Format.MARC21_AUTHORITY: read_marc21}


def read_authority(record: Record, policy: Policy) -> Authority:
    """Raises UnusableRecord for a record that cannot be published."""
    form = detect_format(record)
    if form not in _READERS:
        raise UnusableRecord(f"a {form} record, not an authority record. `ldauth link` reads those")
    profile = policy.profiles.of(record, form.is_marc21)
    identifier, uri = key_of(record, profile)
    authority = Authority(without_spaces(identifier), identifier, uri, profiles=profile.names)
    if uri:
        add_own_identifier(authority, uri, profile.systems)
    authority.modified, authority.version = version_stamp(record.control("005"))
    if "005" in profile.private_tags:
        authority.modified = ""
    if not form.is_marc21 and (coded := record.first(profile.gender_field)):  # Read though the field is private.
        authority.undifferentiated = coded.first("a")[1:2] == "b"
    _READERS[form](
        authority, with_local_numbers(public_record(record, profile, policy), record, profile), profile, policy
    )
    if not authority.thesauri and profile.thesaurus:
        authority.thesauri = (profile.thesaurus,)
    for uris in (authority.same_records, authority.same_entities):
        if len(uris) > 1:
            uris[:] = dict.fromkeys(uris)
    if not authority.headings and not authority.deleted:
        raise UnusableRecord(f"no heading. Give it a {'1XX' if form.is_marc21 else '2--'} field with text in it")
    return authority


def publishable(record: Record, policy: Policy) -> Record:
    """An authority record as it is given out: with a 001, less its private fields, and saying that it is Unicode."""
    profile = policy.profiles.of(record, detect_format(record).is_marc21)
    public = public_record(record, profile, policy)
    if profile.key_field and not record.control("001").strip():
        public.fields = [
            Field("001", key_of(record, profile)[0]),
            *(each for each in public.fields if each.tag != "001"),
        ]
    return declare_unicode(public)


def read_with_last_live(record: Record, last_live: str | None, policy: Policy) -> Authority:
    """A deletion may be no more than a number, so its last live version gives it a label and its earlier merges."""
    authority = read_authority(record, policy)
    if last_live:
        before = read_authority(Record.unpack(last_live), policy)
        if not authority.headings:
            authority.headings, authority.role, authority.entity = before.headings, before.role, before.entity
        authority.former_numbers += before.former_numbers
        authority.former_uris += before.former_uris
        authority.known_as += before.known_as
        authority.links += [link for link in before.links if link.relation is Relation.REPLACES]
    return authority

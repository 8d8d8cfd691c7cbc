"""Any authority record as an Authority."""

from ldauth.authority.agreement import settle_dates, weaken_rival_matches
from ldauth.authority.dates import version_stamp
from ldauth.authority.identity import add_own_identifier, key_of
from ldauth.authority.marc21.reading import read_marc21
from ldauth.authority.model import Authority, Heading, Policy, Role, UnusableRecord
from ldauth.authority.privacy import public_record
from ldauth.authority.unimarc.reading import read_unimarc
from ldauth.marc import Field, Format, Record, declare_unicode, detect_format
from ldauth.profiles import Kind, Profile, Relation
from ldauth.text.cleaning import without_spaces
from ldauth.text.messages import message

_AUTHORITIES = (Format.UNIMARC_AUTHORITY, Format.MARC21_AUTHORITY)
# Such records stand among the authorities in some exports, and nothing in them can be mended.
PASSED_OVER = message("a MARC 21 holdings or classification record, which ldauth does not publish, so it was skipped")


def read_authority(record: Record, policy: Policy) -> Authority:
    """Raises UnusableRecord for a record that cannot be published."""
    form = detect_format(record)
    if form is Format.MARC21_OTHER:
        raise UnusableRecord(PASSED_OVER)
    if form not in _AUTHORITIES:
        raise UnusableRecord(
            message(
                "a {format} bibliographic record, not an authority record. `ldauth link` reads those",
                format="MARC 21" if form.is_marc21 else "UNIMARC",
            )
        )
    return read_with_profile(record, policy.profiles.of(record, form.is_marc21), policy)


def read_with_profile(record: Record, profile: Profile, policy: Policy) -> Authority:
    identifier, uri = key_of(record, profile)
    authority = Authority(without_spaces(identifier), identifier, uri, profiles=profile.names)
    if uri:
        add_own_identifier(authority, uri, profile.systems)
    authority.modified, authority.version = version_stamp(record.control("005"))
    if "005" in profile.private_tags:
        authority.modified = ""
    read = read_marc21 if profile.is_marc21 else read_unimarc
    read(authority, record, profile, policy)
    settle_dates(authority)
    if profile.as_stated:  # A 005 must have a time of day, though the RDF had none.
        authority.modified = authority.modified.removesuffix("T00:00:00")
    else:
        weaken_rival_matches(authority, profile)
    authority.undifferentiated = authority.undifferentiated and authority.kind is Kind.PERSON
    if policy.parallel_labels and authority.role is Role.CONCEPT:
        authority.parallel_labels = _parallel_labels(authority)
    if not authority.thesauri and profile.thesaurus:
        authority.thesauri = (profile.thesaurus,)
    for uris in (authority.same_records, authority.same_entities):
        if len(uris) > 1:
            uris[:] = dict.fromkeys(uris)
    if not authority.headings and not authority.deleted:
        tags = "1XX" if profile.is_marc21 else "2--"
        raise UnusableRecord(message("no heading. Give it a {tag} field with text in it", tag=tags))
    return authority


def _parallel_labels(authority: Authority) -> list[Heading]:
    """The first equivalent in each known language that no heading has."""
    found = {heading.language: heading for heading in authority.headings}
    own = len(found)
    for link in authority.links:
        form = link.heading
        if link.relation is Relation.EXACT_MATCH and form.label and form.language.partition("-")[0] not in ("", "und"):
            found.setdefault(form.language, form)
    return list(found.values())[own:]


def publishable(record: Record, policy: Policy) -> Record:
    """An authority record as it is given out: with a 001, less its private fields, and saying that it is Unicode."""
    profile = policy.profiles.of(record, detect_format(record).is_marc21)
    public = public_record(record, profile, policy)
    if profile.key_field and not record.control("001").strip():
        others = (each for each in public.fields if each.tag != "001")
        public = Record(public.leader, [Field("001", key_of(record, profile)[0]), *others])
    return declare_unicode(public, profile.is_marc21)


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

"""MARC 21's 5XX and 7XX fields as links, or as the dates, pages and forms that some of them hold instead."""

from dataclasses import dataclass
from functools import lru_cache

from ldauth.authority.identity import add_identifier, add_page
from ldauth.authority.marc21 import as_stated
from ldauth.authority.marc21.facts import read_period
from ldauth.authority.marc21.fragments import first_form
from ldauth.authority.marc21.headings import heading, link, local_link, mapping_of, meaning_of
from ldauth.authority.model import Authority, Heading, Link
from ldauth.authority.subfields import parallel_language, stated_language
from ldauth.marc import Field
from ldauth.profiles import Kind, Profile, Relation
from ldauth.text.addresses import web_address

_related = lru_cache(8192)(heading)  # Many records trace the same heading, so its result is shared: never change it.


@dataclass(slots=True)
class Tracings:
    """Reads those of one record, once it has its heading."""

    authority: Authority
    profile: Profile
    agency: str
    link_source: str
    first_language: str
    is_local: bool  # The 001s are a library system's own, and `agency` is only where the record was copied from.

    def link(self, field: Field, traced: Heading, relation: Relation) -> Link:
        if self.profile.as_stated and (stated := as_stated.link(field, traced, relation, self.profile)):
            return stated
        made = link(field, traced, relation, self.agency, self.link_source, self.profile)
        if self.is_local and made.number and (traced.label or made.uri) and not self.profile.local_links:
            made.number, made.guess = "", local_link(field, self.profile) or made.number
        return made

    def read_related(self, field: Field) -> None:
        authority, profile = self.authority, self.profile
        if "\x1f4" in field.data and (period := profile.date_codes.get(field.first("4").strip())):
            read_period(authority, field, period, profile)
        elif field[0] not in profile.not_links:
            thesaurus = profile.thesauri.called(field.first("2"))
            read = as_stated.heading if profile.as_stated else _related
            traced = read(field, thesaurus.language or authority.language, profile)
            meaning = meaning_of(field, authority.kind, traced.kind, profile)
            made = self.link(field, traced, meaning.relation or Relation.RELATED)
            made.thesaurus = thesaurus.code if profile.thesauri.knows(thesaurus.code) else ""
            authority.describe(made, meaning, field.first("i"))
            if not meaning.takes_text:
                self._add(field, made)
            elif traced.label:
                authority.entity.terms.append((meaning.term, traced.label))

    def read_parallel(self, field: Field) -> None:
        authority, profile = self.authority, self.profile
        if profile.as_stated and field.first("4"):
            self._read_stated(field)
            return
        traced, named = heading(field, "", profile), profile.thesauri.called(field.first("2"))
        thesaurus = named if named.code else profile.thesaurus_of(field)  # Some give any indicator beside a $2.
        if not stated_language(field, profile):
            traced.language = parallel_language(traced.label, thesaurus, authority.language, profile)
        if any(value.strip() in profile.variant_marks.get(code, ()) for code, value in field.subfields):
            authority.variants += [traced] * bool(traced.label)
            return
        if field[0][1] == "8" and not (authority.headings and authority.headings[0].tag[1] == "8"):
            if traced.label:
                authority.subdivision_forms.append(traced)
            return
        made = self.link(field, traced, mapping_of(field, profile))
        made.thesaurus = thesaurus.code
        addresses = [value for value in field.all("0") + field.all("1") if "://" in value and profile.is_page(value)]
        pages = [page for page in map(web_address, addresses) if page and not profile.systems.of(page)]
        for page in pages:
            add_page(authority, page, profile)
        if made.relation is Relation.EXACT_MATCH and made.uri and authority.has_entity:
            self._take_things(made)
        if pages and not made.uri and not made.number:
            made.relation, made.uri = Relation.SEE, pages[0]  # Its text is the page's title.
        self._add(field, made)

    def _read_stated(self, field: Field) -> None:
        """A preferred label in another language, or a mapping."""
        traced = as_stated.heading(field, self.authority.language, self.profile)
        if field.first("4").endswith(as_stated.PREFERRED):
            self.authority.headings += [traced] * bool(traced.label)
            return
        made = self.link(field, traced, mapping_of(field, self.profile))
        if self.authority.deleted and made.relation is Relation.EXACT_MATCH and made.uri:  # It will have no links.
            self.authority.same_records.append(made.uri)
        self._add(field, made)

    def _take_things(self, made: Link) -> None:
        """The URI of the thing itself identifies the entity, and is no equivalent heading."""
        systems, uris = self.profile.systems, (made.uri, *made.identifiers)
        if things := [uri for uri in uris if (system := systems.of(uri)) and system.names_entity]:
            for uri in things:
                add_identifier(self.authority, uri, systems)
            made.uri = next((uri for uri in uris if uri not in things), "")
            made.identifiers, made.identified = tuple(uri for uri in uris if uri != made.uri), True

    def _add(self, field: Field, made: Link) -> None:
        traced = made.heading
        if traced.label and traced.kind is Kind.OTHER:
            self.authority.warn_of_unknown(field.tag)
        if not made.uri:
            made.first_form = first_form(field, self.first_language)
        if traced.label or made.identified or made.uri:
            self.authority.links.append(made)

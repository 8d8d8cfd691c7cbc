"""What an authority record says, whatever its format."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ldauth.profiles import Fact, Kind, Meaning, NoteKind, Profiles, Relation, profiles_for
from ldauth.text.cleaning import clean
from ldauth.text.messages import message


class Role(StrEnum):
    CONCEPT = "concept"
    REFERENCE = "reference"
    EXPLANATORY = "explanatory"


class Use(StrEnum):
    """What a heading may be in a bibliographic record."""

    NAME = "name"  # A main or added entry.
    SUBJECT = "subject"
    SERIES = "series"


ANY_USE = frozenset(Use)
Subfields = list[tuple[str, str]]
CITATIONS = (NoteKind.SOURCE, NoteKind.SOURCE_NOT_FOUND)
_ENDS = {Fact.START_PLACE, Fact.END_PLACE}
WORKS = (Kind.TITLE, Kind.NAME_TITLE)
ABSTRACT_KINDS = {Kind.DEVICE, Kind.CHARACTER, Kind.TOPIC, Kind.PERIOD, Kind.FORM, Kind.OTHER}


@dataclass(slots=True)
class Heading:
    """One form of a name. `sort` is the label less its non-sorting words; `language` is BCP 47, or empty."""

    tag: str
    kind: Kind
    label: str
    sort: str
    language: str = ""
    subdivided: bool = False
    hidden: bool = False


@dataclass(slots=True)
class Link:
    """A tracing of another heading, with all that the field offers for finding it."""

    relation: Relation
    heading: Heading
    number: str = ""  # A 001 in the same file, without whitespace.
    uri: str = ""  # The target's canonical outside URI.
    identifiers: tuple[str, ...] = ()  # Other canonical URIs that stand for the target.
    guess: str = ""  # A code that may be the target's 001: believed only when the headings agree.
    identified: bool = False  # The field names its target, even if in no way that we can follow: never match its text.
    stored_only: bool = False  # Its text is published elsewhere, so it is a link only if we hold the target.
    content: str = ""  # What tells this field from others when only its text is known.
    first_form: tuple[str, str] | None = None  # The label and language that name its fragment, if not the heading's.
    thesaurus: str = ""  # The code of the one that the field names.
    term: str = ""  # The URI of the agency's own property for the relation.
    inverse: str = ""  # That of the way back.
    phrase: str = ""  # The relation in the record's words.


@dataclass(slots=True)
class Note:
    kind: NoteKind
    text: str
    language: str = ""


class Claim(NamedTuple):
    """A date as one field gives it."""

    tag: str
    date: str
    is_heading: bool = False


@dataclass(slots=True)
class Entity:
    """Facts about the thing that is named. Dates are XSD: `1821`, `1821-01`, `1821-01-13`, `-0459`."""

    name: str = ""
    family_name: str = ""
    given_name: str = ""
    start: str = ""  # What the `starts` agree on.
    end: str = ""
    starts: list[Claim] = field(default_factory=list)
    ends: list[Claim] = field(default_factory=list)
    doubted: tuple[str, ...] = ()  # The years that a remark calls uncertain.
    active_from: str = ""
    active_until: str = ""
    published: str = ""
    start_place: str = ""
    end_place: str = ""
    gender: str = ""  # "female" or "male"
    coordinates: tuple[float, float] | None = None  # Latitude, longitude.
    languages: list[str] = field(default_factory=list)  # ISO 639-2, bibliographic.
    countries: list[str] = field(default_factory=list)  # ISO 3166-1 alpha-2.
    areas: list[str] = field(default_factory=list)  # MARC geographic area codes, without trailing hyphens.
    facts: list[tuple[Fact, str]] = field(default_factory=list)  # In words.
    fact_uris: list[tuple[Fact, str]] = field(default_factory=list)
    terms: list[tuple[str, str]] = field(default_factory=list)  # The URI of an agency's own property, and its text.

    @property
    def dates(self) -> str:
        """As an interval of ISO 8601, which a spreadsheet takes for neither a sum nor a day."""
        start, end = (self.start, self.end) if self.start or self.end else (self.active_from, self.active_until)
        return f"{start}/{end}" if start or end else self.published

    def claim(self, tag: str, start: str, end: str, *, is_heading: bool = False) -> None:
        if start:
            self.starts.append(Claim(tag, start, is_heading))
        if end:
            self.ends.append(Claim(tag, end, is_heading))

    def doubt(self, years: Collection[str]) -> None:
        """A bare year in one field is no surer than the same year in another, which doubts it."""
        self.starts = [each for each in self.starts if each.date not in years]
        self.ends = [each for each in self.ends if each.date not in years]

    def add(self, fact: Fact, text: str) -> None:
        if fact not in _ENDS:
            self.facts.append((fact, text))
        elif fact is Fact.START_PLACE:
            self.start_place = self.start_place or text
        else:
            self.end_place = self.end_place or text


@dataclass(slots=True)
class Authority:
    number: str  # The 001, or the key that stands for it, without whitespace.
    identifier: str  # The 001 as recorded, trimmed.
    key_uri: str = ""  # The URI that the key is the end of, if the key was made from one.
    role: Role = Role.CONCEPT
    deleted: bool = False
    provisional: bool = False
    undifferentiated: bool = False  # Several people share the heading.
    is_subdivision: bool = False  # The heading may follow another. Whether it may stand alone is in `uses`.
    uses: frozenset[Use] = ANY_USE  # All that the record does not forbid.
    thesauri: tuple[str, ...] = ()  # The codes of those that it belongs to.
    is_in_other_thesaurus: bool = False  # Whether or not it names its own, that is none with a code for 008/11.
    has_default_codes: bool = False  # Its thesaurus and uses are what a library system stamps on any record.
    created: str = ""  # xsd:date
    modified: str = ""  # xsd:dateTime, or xsd:date when the record gives no time.
    version: str = ""  # The 005's digits, padded to compare as text.
    language: str = ""  # Of cataloguing, BCP 47.
    headings: list[Heading] = field(default_factory=list)  # The main one first. Only a deletion may have none.
    variants: list[Heading] = field(default_factory=list)
    parallel_labels: list[Heading] = field(default_factory=list)  # Equivalents that are preferred in their languages.
    subdivision_forms: list[Heading] = field(default_factory=list)  # The heading as it follows another.
    links: list[Link] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    entity: Entity = field(default_factory=Entity)
    same_records: list[str] = field(default_factory=list)  # Canonical URIs of this record in other authority files.
    same_entities: list[str] = field(default_factory=list)  # Canonical URIs of the thing itself.
    known_as: list[str] = field(default_factory=list)  # URIs of the agency record that this one is, or is a copy of.
    former_numbers: list[str] = field(default_factory=list)  # The 001s of records merged into this one.
    former_uris: list[str] = field(default_factory=list)  # What those numbers stand for, where their shape tells.
    classes: list[tuple[str, str]] = field(default_factory=list)  # ("udc" | "ddc" | "lcc" | a system's code, number)
    notations: list[tuple[str, str]] = field(default_factory=list)  # Each with the URI of its datatype, if any.
    rules: list[str] = field(default_factory=list)
    agencies: list[str] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)  # http(s) addresses.
    profiles: tuple[str, ...] = ()  # The names of those that it was read with.
    warnings: list[tuple[str, str]] = field(default_factory=list)  # (tag, cause)
    disagreements: list[tuple[str, str]] = field(default_factory=list)  # Between its fields: (tag, message)

    def warn_of_unknown(self, tag: str) -> None:
        self.warnings.append((tag, message("not a tag that ldauth knows, so its text is published with no kind")))

    def describe(self, link: Link, meaning: Meaning, phrase: str) -> None:
        """Give a link what its codes and its phrase say of it, and the entity what they say of that."""
        link.term, link.inverse = meaning.term, meaning.inverse
        link.phrase = clean(phrase).rstrip(": ") if phrase else meaning.name
        if meaning.fact and link.heading.label:
            self.entity.add(meaning.fact, link.heading.label)

    @property
    def kind(self) -> Kind:
        return self.headings[0].kind if self.headings else Kind.OTHER

    @property
    def has_entity(self) -> bool:
        """Whether the heading names one thing in the world."""
        if self.role is not Role.CONCEPT or not self.headings or self.undifferentiated:
            return False
        if self.is_subdivision and not self.uses:
            return False
        return self.headings[0].kind not in ABSTRACT_KINDS and not self.headings[0].subdivided


class Policy(NamedTuple):
    """The settings that decide what a record turns into."""

    language: str = ""
    link_source: str = ""
    publish_gender: bool = False
    publish_fields: frozenset[str] = frozenset()
    practice: str = ""  # The library's own profile and settings, as JSON: a server needs no file of them.
    parallel_labels: bool = False
    collation: str = ""

    @property
    def profiles(self) -> Profiles:
        return profiles_for(self.practice)


class ResolvedLink(NamedTuple):
    """A link once its target is settled: a record we hold, else an outside `uri`, else a `fragment` of our own."""

    relation: str  # A Relation's value. Empty when the link only names a URI that the record states anyway.
    scheme: str
    number: str
    uri: str
    fragment: str
    label: str
    language: str
    term: str = ""  # The URI of an agency's own property for it.
    of_entity: bool = False  # The term's subject is our entity, not our concept.
    to_entity: bool = False  # Its object is the held record's entity.
    phrase: str = ""  # What the record calls the relation.


class UnusableRecord(ValueError):
    """The record cannot be published. The message is the cause."""

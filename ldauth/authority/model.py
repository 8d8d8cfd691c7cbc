"""What an authority record says, whatever its format."""

from dataclasses import dataclass, field
from enum import StrEnum


class Role(StrEnum):
    CONCEPT = "concept"
    REFERENCE = "reference"
    EXPLANATORY = "explanatory"


class Kind(StrEnum):
    """The values are public: they are the `kind` of the HTTP API."""

    PERSON = "person"
    FAMILY = "family"
    BODY = "body"
    MEETING = "meeting"
    PLACE = "place"
    TRADEMARK = "trademark"
    DEVICE = "device"
    CHARACTER = "character"
    TITLE = "title"
    NAME_TITLE = "name-title"
    TOPIC = "topic"
    PERIOD = "period"
    PUBLICATION_PLACE = "publication-place"
    FORM = "form"
    OTHER = "other"


class Relation(StrEnum):
    """What the other heading is to this one."""

    RELATED = "related"
    BROADER = "broader"
    NARROWER = "narrower"
    EXACT_MATCH = "exactMatch"
    CLOSE_MATCH = "closeMatch"
    BROAD_MATCH = "broadMatch"
    NARROW_MATCH = "narrowMatch"
    RELATED_MATCH = "relatedMatch"
    SEE = "see"
    SEE_FROM = "seeFrom"
    REPLACED_BY = "replacedBy"
    REPLACES = "replaces"

    EARLIER_NAME = "earlierName"
    LATER_NAME = "laterName"
    OFFICIAL_NAME = "officialName"
    ACRONYM = "acronym"
    PSEUDONYM = "pseudonym"
    REAL_NAME = "realName"
    RELIGIOUS_NAME = "religiousName"
    SECULAR_NAME = "secularName"
    MARRIED_NAME = "marriedName"
    NAME_BEFORE_MARRIAGE = "nameBeforeMarriage"
    SHARED_PSEUDONYM = "sharedPseudonym"
    ATTRIBUTED_NAME = "attributedName"

    SPOUSE = "spouse"
    SIBLING = "sibling"
    PARENT = "parent"
    CHILD = "child"
    MEMBER_OF = "memberOf"
    MEMBER = "member"
    FOUNDER_OF = "founderOf"
    FOUNDER = "founder"
    SUBORDINATE_BODY = "subordinateBody"
    PARENT_BODY = "parentBody"
    OWNER_OF = "ownerOf"
    OWNER = "owner"

    CREATOR = "creator"
    CREATOR_OF = "creatorOf"
    COMPOSER = "composer"
    COMPOSER_OF = "composerOf"
    TRANSLATOR = "translator"
    TRANSLATOR_OF = "translatorOf"
    CONTRIBUTOR = "contributor"
    CONTRIBUTOR_TO = "contributorTo"
    BASED_ON = "basedOn"
    BASIS_OF = "basisOf"
    PART_OF = "partOf"
    PART = "part"
    SUPPLEMENT = "supplement"
    SUPPLEMENT_TO = "supplementTo"
    SEQUEL = "sequel"
    SEQUEL_TO = "sequelTo"


class NoteKind(StrEnum):
    GENERAL = "general"
    SCOPE = "scope"
    BIOGRAPHY = "biography"
    SOURCE = "source"
    SOURCE_NOT_FOUND = "source-not-found"
    CHANGE = "change"
    EDITORIAL = "editorial"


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
    identifiers: tuple[str, ...] = ()  # Other canonical URIs that stand for the target, such as its ISNI.
    identified: bool = False  # The field names its target, even if in no way that we can follow: never match its text.
    content: str = ""  # What tells this field from others when only its text is known.


@dataclass(slots=True)
class Note:
    kind: NoteKind
    text: str
    language: str = ""


@dataclass(slots=True)
class Entity:
    """Facts about the thing that is named. Dates are XSD: `1821`, `1821-01`, `1821-01-13`, `-0459`."""

    name: str = ""
    family_name: str = ""
    given_name: str = ""
    start: str = ""
    end: str = ""
    start_place: str = ""
    end_place: str = ""
    gender: str = ""  # "female" or "male"
    coordinates: tuple[float, float] | None = None  # Latitude, longitude.
    languages: list[str] = field(default_factory=list)  # ISO 639-2, bibliographic.
    countries: list[str] = field(default_factory=list)  # ISO 3166-1 alpha-2.
    areas: list[str] = field(default_factory=list)  # MARC geographic area codes, without trailing hyphens.
    facts: list[tuple[str, str]] = field(default_factory=list)  # ("occupation" | "field" | "affiliation" | "place", text)


@dataclass(slots=True)
class Authority:
    number: str  # The 001 without whitespace.
    identifier: str  # The 001 as recorded, trimmed.
    role: Role = Role.CONCEPT
    deleted: bool = False
    provisional: bool = False
    created: str = ""  # xsd:date
    modified: str = ""  # xsd:dateTime, or xsd:date when the record gives no time.
    version: str = ""  # The 005's digits, padded to compare as text.
    language: str = ""  # Of cataloguing, BCP 47.
    headings: list[Heading] = field(default_factory=list)  # The main one first. Only a deletion may have none.
    variants: list[Heading] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    entity: Entity = field(default_factory=Entity)
    same_records: list[str] = field(default_factory=list)  # Canonical URIs of this record in other authority files.
    same_entities: list[str] = field(default_factory=list)  # Canonical URIs of the thing: ISNI, ORCID, Wikidata...
    former_numbers: list[str] = field(default_factory=list)  # The 001s of records merged into this one.
    classes: list[tuple[str, str]] = field(default_factory=list)  # ("udc" | "ddc" | "lcc" | a system's code, number)
    rules: list[str] = field(default_factory=list)
    agencies: list[str] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)  # http(s) addresses.
    warnings: list[tuple[str, str]] = field(default_factory=list)  # (tag, cause)


@dataclass(frozen=True, slots=True)
class Policy:
    """The settings that decide what a record turns into."""

    language: str = ""
    link_source: str = ""
    publish_gender: bool = False
    publish_fields: frozenset[str] = frozenset()


class UnusableRecord(ValueError):
    """The record cannot be published. The message is the cause."""

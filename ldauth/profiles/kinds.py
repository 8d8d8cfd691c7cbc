"""The words with which a profile says what a heading, a note or another field is."""

from enum import StrEnum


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


class NoteKind(StrEnum):
    GENERAL = "general"
    SCOPE = "scope"
    BIOGRAPHY = "biography"
    SOURCE = "source"
    SOURCE_NOT_FOUND = "source-not-found"
    CHANGE = "change"
    EDITORIAL = "editorial"
    DEFINITION = "definition"
    EXAMPLE = "example"
    HISTORY = "history"


class FieldKind(StrEnum):
    """What a field that is no heading, note or class number holds. Each format reads it from its own subfields."""

    RECORD_ADDRESS = "record-address"  # This record's own URI.
    RECORD_NUMBER = "record-number"  # Its number or URI, which counts only in a known system.
    IDENTIFIER = "identifier"  # A number of the system in $2, or any URI.
    OTHER_NUMBER = "other-number"  # A number after its system's code in brackets.
    NOTATION = "notation"
    KIND = "kind"  # Of the heading, as the HTTP API calls it.
    PAGE = "page"
    RULES = "rules"
    AGENCY = "agency"
    EQUIVALENT = "equivalent"
    LANGUAGES = "languages"
    COUNTRIES = "countries"
    AREAS = "areas"
    COORDINATES = "coordinates"
    DATES = "dates"
    LIFE_DATES = "life-dates"
    EVENT = "event"
    PLACES = "places"
    USE = "use"  # Whether the heading may be a subject.
    GENDER = "gender"
    ACTIVITY = "activity"
    AFFILIATION = "affiliation"
    OCCUPATION = "occupation"
    DESIGNATION = "designation"
    FAMILY = "family"
    FULLER_NAME = "fuller-name"
    FORM = "form"
    CHARACTERISTIC = "characteristic"
    MEDIUM = "medium"
    MUSIC_NUMBER = "music-number"
    KEY = "key"
    AUDIENCE = "audience"
    CREATOR_GROUP = "creator-group"


class Fact(StrEnum):
    """What a text, a URI or a date says of an entity."""

    START_PLACE = "start-place"
    END_PLACE = "end-place"
    PLACE = "place"
    OCCUPATION = "occupation"
    FIELD = "field"
    AFFILIATION = "affiliation"
    DESIGNATION = "designation"
    PERSONAL_TITLE = "personal-title"
    PROMINENT_MEMBER = "prominent-member"
    FULLER_NAME = "fuller-name"
    FORM = "form"
    CHARACTERISTIC = "characteristic"
    MEDIUM = "medium"
    MUSIC_NUMBER = "music-number"
    KEY = "key"
    AUDIENCE = "audience"
    CREATOR_GROUP = "creator-group"


class Period(StrEnum):
    """What the dates in a tracing are of."""

    EXISTENCE = "existence"  # A life, a body's years, a meeting, the making of a work.
    ACTIVITY = "activity"
    PUBLICATION = "publication"
    OTHER = "other"

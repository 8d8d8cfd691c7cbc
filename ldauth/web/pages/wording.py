"""What pages call kinds, relations and notes. The texts are translated where they are shown."""

from ldauth.authority import Fact, Kind, NoteKind, Relation


def _(text: str) -> str:
    """Marks a text for the message extractor."""
    return text


KINDS: dict[str, str] = {
    Kind.PERSON: _("Person"),
    Kind.FAMILY: _("Family"),
    Kind.BODY: _("Corporate body"),
    Kind.MEETING: _("Meeting"),
    Kind.PLACE: _("Place"),
    Kind.TRADEMARK: _("Trademark"),
    Kind.DEVICE: _("Printer’s device"),
    Kind.CHARACTER: _("Character"),
    Kind.TITLE: _("Title"),
    Kind.NAME_TITLE: _("Name and title"),
    Kind.TOPIC: _("Topic"),
    Kind.PERIOD: _("Period"),
    Kind.PUBLICATION_PLACE: _("Place of publication"),
    Kind.FORM: _("Form or genre"),
    Kind.OTHER: _("Other heading"),
}
# In the order in which a record's page shows them. profiles/tables/captions.toml names some of them.
SECTIONS: dict[str, dict[str, str]] = {
    _("References"): {
        Relation.REPLACED_BY: _("Replaced by"),
        Relation.SEE: _("See also"),
        Relation.SEE_FROM: _("See also"),
    },
    _("Hierarchy"): {
        Relation.BROADER: _("Broader"),
        Relation.NARROWER: _("Narrower"),
    },
    _("Other names"): {
        Relation.EARLIER_NAME: _("Earlier name"),
        Relation.LATER_NAME: _("Later name"),
        Relation.OFFICIAL_NAME: _("Official name"),
        Relation.ACRONYM: _("Acronym"),
        Relation.PSEUDONYM: _("Pseudonym"),
        Relation.REAL_NAME: _("Real name"),
        Relation.RELIGIOUS_NAME: _("Name in religion"),
        Relation.SECULAR_NAME: _("Secular name"),
        Relation.MARRIED_NAME: _("Married name"),
        Relation.NAME_BEFORE_MARRIAGE: _("Name before marriage"),
        Relation.SHARED_PSEUDONYM: _("Shared pseudonym"),
        Relation.ATTRIBUTED_NAME: _("Attributed name"),
    },
    _("Activity"): {
        "occupation": _("Occupation"),
        "field": _("Field of activity"),
        "affiliation": _("Affiliation"),
        "employer": _("Employer"),
    },
    _("Made by"): {
        Relation.CREATOR: _("Creator"),
        Relation.COMPOSER: _("Composer"),
        "director": _("Director"),
        Relation.TRANSLATOR: _("Translator"),
        Relation.CONTRIBUTOR: _("Contributor"),
    },
    _("Works"): {
        Relation.CREATOR_OF: _("Creator of"),
        Relation.COMPOSER_OF: _("Composer of"),
        "directorOf": _("Director of"),
        Relation.TRANSLATOR_OF: _("Translator of"),
        Relation.CONTRIBUTOR_TO: _("Contributor to"),
        "works-by": _("Works by"),
        "works-about": _("Works about"),
        "works-other": _("Other works"),
        Relation.BASED_ON: _("Based on"),
        Relation.BASIS_OF: _("Basis of"),
        Relation.PART_OF: _("Part of"),
        Relation.PART: _("Part"),
        Relation.SUPPLEMENT: _("Supplement"),
        Relation.SUPPLEMENT_TO: _("Supplement to"),
        Relation.SEQUEL: _("Sequel"),
        Relation.SEQUEL_TO: _("Sequel to"),
        "relatedWork": _("Related work"),
    },
    _("Family ties"): {
        Relation.SPOUSE: _("Spouse"),
        Relation.PARENT: _("Parent"),
        Relation.CHILD: _("Child"),
        Relation.SIBLING: _("Sibling"),
        "relative": _("Relative"),
    },
    _("People and bodies"): {
        Relation.PARENT_BODY: _("Parent body"),
        Relation.SUBORDINATE_BODY: _("Subordinate body"),
        Relation.MEMBER_OF: _("Member of"),
        Relation.MEMBER: _("Member"),
        Relation.FOUNDER_OF: _("Founder of"),
        Relation.FOUNDER: _("Founder"),
        "leaderOf": _("Leads"),
        "leader": _("Led by"),
        Relation.OWNER_OF: _("Owner of"),
        Relation.OWNER: _("Owner"),
        "publishes": _("Publishes"),
        "distributes": _("Distributes"),
        "employee": _("Employee"),
        "teacher": _("Teacher"),
        "student": _("Student"),
        "colleague": _("Professional contact"),
        "acquaintance": _("Friend or acquaintance"),
    },
    _("Places"): {
        "birthplace": _("Place of birth"),
        "deathplace": _("Place of death"),
        "workplace": _("Place of activity"),
        "place": _("Place"),
    },
    _("Other relations"): {
        "subject": _("Topic"),
        Relation.RELATED: _("Related"),
        Relation.EXACT_MATCH: _("Equivalent"),
        Relation.CLOSE_MATCH: _("Near equivalent"),
        Relation.BROAD_MATCH: _("Broader equivalent"),
        Relation.NARROW_MATCH: _("Narrower equivalent"),
        Relation.RELATED_MATCH: _("Related equivalent"),
        Relation.REPLACES: _("Replaces"),
    },
}
RELATIONS = {relation: name for section in SECTIONS.values() for relation, name in section.items()}
EVENTS = {True: (_("Born"), _("Died")), False: (_("Start"), _("End"))}  # For a person, and for all else.
NOTES: dict[str, str] = {
    NoteKind.DEFINITION: _("Definition"),
    NoteKind.SCOPE: _("Scope"),
    NoteKind.EXAMPLE: _("Examples"),
    NoteKind.HISTORY: _("History"),
    NoteKind.BIOGRAPHY: _("Biography or history"),
    NoteKind.GENERAL: _("Note"),
    NoteKind.CHANGE: _("Change"),
    NoteKind.EDITORIAL: _("Cataloguer’s note"),
}
FACTS: dict[str, str] = {
    Fact.START_PLACE: _("Place"),
    Fact.END_PLACE: _("Place"),
    Fact.PLACE: _("Place"),
    Fact.FULLER_NAME: _("Fuller form"),
    Fact.PERSONAL_TITLE: _("Rank or degree"),
    Fact.DESIGNATION: _("Designation"),
    Fact.OCCUPATION: _("Occupation"),
    Fact.FIELD: _("Field of activity"),
    Fact.AFFILIATION: _("Affiliation"),
    Fact.PROMINENT_MEMBER: _("Member"),
    Fact.FORM: _("Form or genre"),
    Fact.CHARACTERISTIC: _("Designation"),
    Fact.MEDIUM: _("Medium of performance"),
    Fact.MUSIC_NUMBER: _("Opus or catalogue number"),
    Fact.KEY: _("Musical key"),
    Fact.AUDIENCE: _("Audience"),
    Fact.CREATOR_GROUP: _("Creator’s group"),
}
FACETS = {"century": _("Century"), "country": _("Country"), "language": _("Language"), "occupation": _("Occupation")}
GENDERS = {"female": _("Female"), "male": _("Male")}
ACTIVITIES = {
    "Add": _("Added"),
    "Create": _("Added"),
    "Update": _("Changed"),
    "Deprecate": _("Deprecated"),
    "Delete": _("Withdrawn"),
}
# The sections of the page of changes, in their order.
CHANGES = {
    "urgent": _("Split or deleted, but still used by books"),
    "renamed": _("Renamed records"),
    "merged": _("Merged records"),
    "split": _("Split records"),
    "deleted": _("Deleted records"),
    "edited": _("Edited records"),
    "added": _("New records"),
}
ERRORS = {
    400: _("The request cannot be answered"),
    404: _("Not found"),
    410: _("This record was withdrawn"),
    500: _("Something went wrong"),
    503: _("The service is busy"),
}
FORMATS = {
    "ttl": "Turtle",
    "jsonld": "JSON-LD",
    "rdf": "RDF/XML",
    "nt": "N-Triples",
    "marcxml": "MARCXML",
    "mrc": "ISO 2709",
}

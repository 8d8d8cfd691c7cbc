"""The properties and classes that are read, and where each goes in a MARC 21 authority record."""

from typing import NamedTuple

_NAMESPACES = {
    "dc": ["http://purl.org/dc/elements/1.1/"],
    "dct": ["http://purl.org/dc/terms/"],
    "foaf": ["http://xmlns.com/foaf/0.1/"],
    "isothes": ["http://purl.org/iso25964/skos-thes#"],
    "mads": ["http://www.loc.gov/mads/rdf/v1#"],
    "owl": ["http://www.w3.org/2002/07/owl#"],
    "rdf": ["http://www.w3.org/1999/02/22-rdf-syntax-ns#"],
    "rdfs": ["http://www.w3.org/2000/01/rdf-schema#"],
    "schema": ["http://schema.org/", "https://schema.org/"],
    "skos": ["http://www.w3.org/2004/02/skos/core#"],
    "skosxl": ["http://www.w3.org/2008/05/skos-xl#"],
}
SKOS = _NAMESPACES["skos"][0]


class Target(NamedTuple):
    """A `tag` that ends in XX takes the digits of a kind of heading. The `mark` is a subfield that it always has."""

    tag: str
    code: str = "a"
    mark: tuple[str, str] | None = None


def _marked(name: str) -> Target:
    return Target("7XX", mark=("4", SKOS + name))


# The first preferred label is the 1XX instead.
LABELS = {
    "skos:altLabel": Target("4XX"),
    "skos:hiddenLabel": Target("4XX", mark=("w", "nnna")),
    "skos:prefLabel": _marked("prefLabel"),
}
LINKS = {
    "skos:broader": Target("5XX", mark=("w", "g")),
    "skos:narrower": Target("5XX", mark=("w", "h")),
    "skos:related": Target("5XX"),
    "dct:isReplacedBy": Target("682"),
    "skos:exactMatch": _marked("exactMatch"),
    "skos:closeMatch": _marked("closeMatch"),
    "skos:broadMatch": _marked("broadMatch"),
    "skos:narrowMatch": _marked("narrowMatch"),
    "skos:relatedMatch": _marked("relatedMatch"),
}
NOTES = {
    "skos:editorialNote": Target("667"),
    "dct:source": Target("670"),
    "skos:definition": Target("677"),
    "skos:note": Target("678"),
    "skos:scopeNote": Target("680", "i"),
    "skos:example": Target("681", "i"),
    "skos:changeNote": Target("682", "i"),
    "skos:historyNote": Target("688"),
}
# These have a place of their own, or only lead to a label or a kind.
_OTHERS = (
    "dct:created", "dct:modified", "foaf:focus", "foaf:page", "owl:deprecated", "owl:sameAs", "rdf:type", "rdf:value",
    "rdfs:label", "rdfs:subClassOf", "skos:inScheme", "skos:notation", "skos:topConceptOf",
)  # fmt: skip
_READ_AS = {
    "dc:source": "dct:source",
    "foaf:isPrimaryTopicOf": "foaf:page",
    "isothes:broaderGeneric": "skos:broader",
    "isothes:broaderInstantial": "skos:broader",
    "isothes:broaderPartitive": "skos:broader",
    "isothes:narrowerGeneric": "skos:narrower",
    "isothes:narrowerInstantial": "skos:narrower",
    "isothes:narrowerPartitive": "skos:narrower",
    "mads:useInstead": "dct:isReplacedBy",
    "schema:supersededBy": "dct:isReplacedBy",
    "skosxl:altLabel": "skos:altLabel",
    "skosxl:hiddenLabel": "skos:hiddenLabel",
    "skosxl:literalForm": "rdf:value",
    "skosxl:prefLabel": "skos:prefLabel",
}
# What a statement also says of its object. A library system needs these in the object's own record.
INVERSES = {"skos:narrower": "skos:broader", "skos:related": "skos:related", "dct:replaces": "dct:isReplacedBy"}


class HeadingKind(NamedTuple):
    """`name` is given, in field 075, for a kind that has no tag of its own."""

    digits: str
    indicators: str = "  "
    name: str = ""
    is_thing: bool = True


PERSON, TOPIC = HeadingKind("00", "1 "), HeadingKind("50", is_thing=False)
_BODY, _MEETING = HeadingKind("10", "2 "), HeadingKind("11", "2 ")
_PLACE, _TITLE = HeadingKind("51"), HeadingKind("30", " 0")
_TRADEMARK = HeadingKind("50", name="trademark")
# The first class that a concept has decides. `ld:` is the vocabulary of any site that ldauth publishes.
KINDS = {
    "mads:NameTitle": _TITLE._replace(name="name-title"),  # Where the name ends cannot be told from a label.
    "mads:PersonalName": PERSON,
    "mads:FamilyName": HeadingKind("00", "3 "),
    "mads:ConferenceName": _MEETING,
    "mads:CorporateName": _BODY,
    "mads:Title": _TITLE,
    "mads:HierarchicalGeographic": _PLACE._replace(name="publication-place"),
    "mads:Geographic": _PLACE,
    "mads:Temporal": HeadingKind("48", is_thing=False),
    "mads:GenreForm": HeadingKind("55", is_thing=False),
    "ld:Trademark": _TRADEMARK,
    "ld:Device": TOPIC._replace(name="device"),
    "ld:Character": TOPIC._replace(name="character"),
    "mads:Topic": TOPIC,
    **dict.fromkeys(("schema:Person", "foaf:Person"), PERSON),
    **dict.fromkeys(("schema:Organization", "schema:Corporation", "foaf:Organization", "foaf:Group"), _BODY),
    **dict.fromkeys(("schema:Place", "schema:AdministrativeArea", "schema:City", "schema:Country"), _PLACE),
    **dict.fromkeys(("mads:Area", "mads:City", "mads:Continent", "mads:Country", "mads:Region", "mads:State"), _PLACE),
    **dict.fromkeys(("schema:CreativeWork", "schema:Book"), _TITLE),
    "schema:Event": _MEETING,
    "schema:Brand": _TRADEMARK,
}
NOT_CONCEPTS = {
    "skos:ConceptScheme", "skos:Collection", "skos:OrderedCollection", "skosxl:Label", "isothes:ConceptGroup",
    "isothes:ThesaurusArray",
}  # fmt: skip


def short_name(uri: str) -> str:
    """With one of the prefixes above, or else the URI itself."""
    for prefix, namespaces in _NAMESPACES.items():
        for namespace in namespaces:
            if uri.startswith(namespace):
                return f"{prefix}:{uri.removeprefix(namespace)}"
    return uri


def read_as(uri: str) -> str:
    """The name that a property's statements are kept under. Empty for one that is not read."""
    name = _READ_AS.get(name := short_name(uri), name)
    return name if any(name in table for table in (LABELS, LINKS, NOTES, _OTHERS, INVERSES)) else ""

"""The triples that a record gives by itself, whatever other records are held."""

from ldauth.authority import Authority, Entity, Fact, Kind, NoteKind, Role
from ldauth.rdf.terms import Terms, date_literal, literal
from ldauth.rdf.uris import classification_uri, scheme_uri
from ldauth.uris import Uris

ROLE_CLASSES = {Role.REFERENCE: "ld:ReferenceEntry", Role.EXPLANATORY: "ld:ExplanatoryEntry"}
HEADING_CLASSES = {
    Kind.PERSON: "mads:PersonalName",
    Kind.FAMILY: "mads:FamilyName",
    Kind.BODY: "mads:CorporateName",
    Kind.MEETING: "mads:ConferenceName",
    Kind.PLACE: "mads:Geographic",
    Kind.TRADEMARK: "ld:Trademark",
    Kind.DEVICE: "ld:Device",
    Kind.CHARACTER: "ld:Character",
    Kind.TITLE: "mads:Title",
    Kind.NAME_TITLE: "mads:NameTitle",
    Kind.TOPIC: "mads:Topic",
    Kind.PERIOD: "mads:Temporal",
    Kind.PUBLICATION_PLACE: "mads:HierarchicalGeographic",
    Kind.FORM: "mads:GenreForm",
}
# An entity's class, then the properties for its first and last dates, and for where those were.
_SPAN = ("schema:startDate", "schema:endDate", "schema:location", "schema:location")
_WORK = ("schema:CreativeWork", "schema:dateCreated", "schema:endDate", "schema:locationCreated", "schema:location")
_ENTITIES = {
    Kind.PERSON: ("schema:Person", "schema:birthDate", "schema:deathDate", "schema:birthPlace", "schema:deathPlace"),
    Kind.BODY: (
        "schema:Organization",
        "schema:foundingDate",
        "schema:dissolutionDate",
        "schema:foundingLocation",
        "schema:location",
    ),
    Kind.FAMILY: ("foaf:Group", *_SPAN),
    Kind.MEETING: ("schema:Event", *_SPAN),
    Kind.PLACE: ("schema:Place", *_SPAN),
    Kind.PUBLICATION_PLACE: ("schema:Place", *_SPAN),
    Kind.TRADEMARK: ("schema:Brand", *_SPAN),
    Kind.TITLE: _WORK,
    Kind.NAME_TITLE: _WORK,
}
_NOTES = {
    NoteKind.GENERAL: ("skos:note",),
    NoteKind.SCOPE: ("skos:scopeNote",),
    NoteKind.BIOGRAPHY: ("ld:biographicalNote", "skos:note"),  # Few clients infer from a sub-property.
    NoteKind.SOURCE: ("dct:source",),
    NoteKind.SOURCE_NOT_FOUND: ("ld:sourceNotFound",),
    NoteKind.CHANGE: ("skos:changeNote",),
    NoteKind.EDITORIAL: ("skos:editorialNote",),
    NoteKind.DEFINITION: ("skos:definition",),
    NoteKind.EXAMPLE: ("skos:example",),
    NoteKind.HISTORY: ("skos:historyNote",),
}
# The property for a fact in words. Its URI takes the same one, unless that was made for text.
_FACTS = {
    Fact.PLACE: "schema:location",
    Fact.OCCUPATION: "schema:jobTitle",
    Fact.FIELD: "schema:knowsAbout",
    Fact.AFFILIATION: "schema:affiliation",
    Fact.DESIGNATION: "ld:designation",
    Fact.PERSONAL_TITLE: "ld:personalTitle",
    Fact.PROMINENT_MEMBER: "ld:prominentMember",
    Fact.FULLER_NAME: "ld:fullerName",
    Fact.FORM: "ld:formOfWork",
    Fact.CHARACTERISTIC: "ld:characteristic",
    Fact.MEDIUM: "ld:mediumOfPerformance",
    Fact.MUSIC_NUMBER: "ld:musicNumber",
    Fact.KEY: "schema:musicalKey",
    Fact.AUDIENCE: "ld:audience",
    Fact.CREATOR_GROUP: "ld:creatorGroup",
}
_FACT_URIS = _FACTS | {
    Fact.START_PLACE: "mads:birthPlace",
    Fact.END_PLACE: "mads:deathPlace",
    Fact.PLACE: "mads:associatedLocale",
    Fact.OCCUPATION: "mads:occupation",
    Fact.FIELD: "mads:fieldOfActivity",
    Fact.AFFILIATION: "ld:affiliatedWith",
}
_CLASSIFICATIONS = {"udc": "dct:UDC", "ddc": "dct:DDC", "lcc": "dct:LCC"}
_TRUE = '"true"^^<http://www.w3.org/2001/XMLSchema#boolean>'

Statements = list[tuple[str, str]]


class Mapper:
    def __init__(self, uris: Uris) -> None:
        self.uris, self.base = uris, uris.base
        self.terms = Terms(uris.base)

    def triples(self, authority: Authority, scheme: str) -> str:
        uri = self.uris.concept(scheme, authority.number)
        statements = self._record(authority, scheme)
        _labels(authority, statements)
        self._notes(authority, statements)
        is_concept = authority.role is Role.CONCEPT
        for same in authority.same_records:
            if same != uri and not self._is_ours(same):
                statements.append(("skos:exactMatch" if is_concept else "rdfs:seeAlso", f"<{same}>"))
        if not authority.has_entity:
            for same in authority.same_entities:  # A topic is near to, not the same as, the thing that it is about.
                statements.append(("skos:closeMatch" if is_concept else "rdfs:seeAlso", f"<{same}>"))
            return self._lines(f"<{uri}>", statements)
        entity = f"<{uri}#entity>"
        statements.append(("foaf:focus", entity))
        about = self._entity(authority.entity, authority.headings[0].kind)
        about += [("owl:sameAs", f"<{same}>") for same in authority.same_entities if f"<{same}>" != entity]
        own = [f"{entity} <{term}> {literal(text)} .\n" for term, text in dict.fromkeys(authority.entity.terms)]
        return self._lines(f"<{uri}>", statements) + self._lines(entity, about) + "".join(own)

    def _is_ours(self, uri: str) -> bool:
        return uri.startswith(self.base) or (bool(self.uris.patterns) and self.uris.is_minted(uri))

    def _lines(self, subject: str, statements: Statements) -> str:
        terms = self.terms
        return "".join([f"{subject} {terms[name]} {value} .\n" for name, value in dict.fromkeys(statements)])

    def _record(self, authority: Authority, scheme: str) -> Statements:
        terms = self.terms
        statements = [("rdf:type", terms[ROLE_CLASSES.get(authority.role, "skos:Concept")])]
        if authority.role is Role.CONCEPT and authority.headings:
            if name := HEADING_CLASSES.get(authority.headings[0].kind):
                statements.append(("rdf:type", terms[name]))
        statements.append(("skos:inScheme", f"<{scheme_uri(self.base, scheme)}>"))
        statements.append(("dct:identifier", literal(authority.identifier)))
        if authority.created:
            statements.append(("dct:created", date_literal(authority.created)))
        if authority.modified:
            statements.append(("dct:modified", date_literal(authority.modified)))
        if authority.provisional:
            statements.append(("ld:provisional", _TRUE))
        if authority.deleted:
            statements.append(("owl:deprecated", _TRUE))
        return statements

    def _notes(self, authority: Authority, statements: Statements) -> None:
        for note in authority.notes:
            text = literal(note.text, note.language)
            for name in _NOTES[note.kind]:
                statements.append((name, text))
        for system, number in authority.classes:
            known = _CLASSIFICATIONS.get(system)
            datatype = self.terms[known] if known else f"<{classification_uri(self.base, system)}>"
            statements.append(("mads:classification", f"{literal(number)}^^{datatype}"))
        for text, datatype in authority.notations:
            statements.append(("skos:notation", f"{literal(text)}^^<{datatype}>" if datatype else literal(text)))
        for rules in authority.rules:
            statements.append(("ld:rules", literal(rules)))
        for agency in authority.agencies:
            statements.append(("ld:agency", literal(agency)))
        for page in authority.pages:
            if not self.uris.is_minted(page):
                statements.append(("foaf:page", f"<{page}>"))

    def _entity(self, entity: Entity, kind: Kind) -> Statements:
        class_name, start, end, start_place, end_place = _ENTITIES[kind]
        statements = [("rdf:type", self.terms[class_name])]
        for name, text in (
            ("schema:name", entity.name),
            ("schema:familyName", entity.family_name),
            ("schema:givenName", entity.given_name),
            (start_place, entity.start_place),
            (end_place, entity.end_place),
        ):
            if text:
                statements.append((name, literal(text)))
        if entity.start:
            statements.append((start, date_literal(entity.start)))
        if entity.end:
            statements.append((end, date_literal(entity.end)))
        if entity.active_from:
            statements.append(("mads:activityStartDate", date_literal(entity.active_from)))
        if entity.active_until:
            statements.append(("mads:activityEndDate", date_literal(entity.active_until)))
        if entity.published:
            statements.append(("schema:datePublished", date_literal(entity.published)))
        if entity.gender:
            statements.append(("schema:gender", self.terms[f"schema:{entity.gender.title()}"]))
        if entity.coordinates:
            for name, size in zip(("schema:latitude", "schema:longitude"), entity.coordinates, strict=True):
                canonical = f"{round(size, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
                statements.append((name, f'"{canonical}"^^{self.terms["xsd:decimal"]}'))
        for code in entity.languages:
            statements.append(("dct:language", f"<http://id.loc.gov/vocabulary/iso639-2/{code}>"))
        for code in entity.countries:
            statements.append(("ld:countryCode", f'"{code}"'))
        for code in entity.areas:
            statements.append(("dct:spatial", f"<http://id.loc.gov/vocabulary/geographicAreas/{code}>"))
        for fact, text in entity.facts:
            statements.append((_FACTS[fact], literal(text)))
        for fact, uri in entity.fact_uris:
            if not self._is_ours(uri):  # It might not resolve.
                is_born = kind is Kind.PERSON or fact not in (Fact.START_PLACE, Fact.END_PLACE)
                statements.append((_FACT_URIS[fact if is_born else Fact.PLACE], f"<{uri}>"))
        return statements


def _labels(authority: Authority, statements: Statements) -> None:
    """SKOS allows one preferred label a language, and each literal under one property only."""
    labels: dict[str, str] = {}
    languages = set()
    for heading in authority.headings + authority.parallel_labels:
        if authority.role is not Role.CONCEPT:
            name = "rdfs:label"
        else:
            name = "skos:altLabel" if heading.language in languages else "skos:prefLabel"
        languages.add(heading.language)
        labels.setdefault(literal(heading.label, heading.language), name)
    for variant in authority.variants:
        text = literal(variant.label, variant.language)
        if labels.get(text, "skos:hiddenLabel") == "skos:hiddenLabel":
            labels[text] = "skos:hiddenLabel" if variant.hidden else "skos:altLabel"
    for form in authority.subdivision_forms:
        statements.append(("ld:subdivisionForm", literal(form.label, form.language)))
    statements += [(name, text) for text, name in labels.items()]

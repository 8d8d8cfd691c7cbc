"""What a record's page shows."""

from typing import Any

from markupsafe import Markup

from ldauth.authority import Authority, Entity, Fact, Kind, Relation
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read import browse
from ldauth.linking.books.new_field import new_field
from ldauth.marc import Record, detect_format
from ldauth.profiles import Systems
from ldauth.rdf.jsonld import compactor
from ldauth.text.filing import Collation
from ldauth.text.languages import language_tag
from ldauth.uris import key_path
from ldauth.web.context import history, uri_of
from ldauth.web.pages import own_language, relations, templating, wording

_VERSIONS = 10
# The relations that say the same as a fact, and have a link too.
_LINKED_FACTS = {
    Fact.OCCUPATION: ("occupation",),
    Fact.FIELD: ("field",),
    Fact.AFFILIATION: ("affiliation", "employer"),
    Fact.PLACE: ("workplace", "place"),
}


def values(catalog: Catalog, stored: StoredRecord, triples: str, changed: int) -> dict[str, Any]:
    authority, record = catalog.authority_and_record(stored)
    resolved_links = catalog.resolved_links(stored)
    order = browse.collation(catalog, stored.scheme)
    related = [each for each in resolved_links if each.relation or each.uri not in authority.pages]
    has_parent = any(each.relation == Relation.BROADER and each.number for each in resolved_links)
    ancestors = browse.path_to_top(catalog, stored.id) if has_parent else []
    language = templating.language().partition("-")[0]
    if title := own_language.heading(authority, language):
        related = own_language.relabelled(catalog, stored.scheme, related, language)
        ancestors = own_language.relabelled(catalog, stored.scheme, ancestors, language)
    groups = relations.groups(catalog, stored, related, order)
    data = compactor(catalog.base).text(triples)
    entity, names = authority.entity, wording.EVENTS[stored.kind == Kind.PERSON]
    events = zip(names, (entity.start, entity.end), (entity.start_place, entity.end_place), strict=True)
    form = detect_format(record)
    return {
        "stored": stored,
        "title": title or stored,
        "uri": uri_of(stored),
        "path": key_path(stored.scheme, stored.number),
        "authority": authority,
        "entity": entity if authority.has_entity else None,
        "events": [event for event in events if event[1] or event[2]],
        "facts": _facts(entity, catalog.systems, groups),
        "entity_languages": [language_tag(code) for code in entity.languages],
        "notes": [note for note in authority.notes if note.kind in wording.NOTES],
        "sources": [note for note in authority.notes if note.kind not in wording.NOTES],
        "rules": ", ".join(authority.rules),
        "variants": _variants(authority, order, language),
        "groups": groups,
        "picture": relations.picture(groups),
        "ancestors": ancestors,
        "identifiers": [
            relations.identifier(uri, catalog.systems) for uri in authority.same_entities + authority.same_records
        ],
        "record": record,
        "record_format": form.value,
        "book_field": new_field(catalog, stored, authority, form.is_marc21),
        "changed": changed,
        "history": _history(record, catalog.earlier_versions(stored, _VERSIONS), is_shown=stored.scheme in history()),
        "json_ld": Markup(data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")),
    }


def _facts(
    entity: Entity, systems: Systems, groups: list[relations.Group]
) -> dict[str, tuple[dict[str, None], dict[str, str]]]:
    """Under each caption its texts, and its URIs with the names of their systems."""
    found: dict[str, tuple[dict[str, None], dict[str, str]]] = {caption: ({}, {}) for caption in wording.FACTS.values()}
    linked = {(group.relation, item.label) for group in groups for item in group.items}
    for fact, text in entity.facts:
        if not any((relation, text) in linked for relation in _LINKED_FACTS.get(fact, ())):
            found[wording.FACTS[fact]][0][text] = None
    for fact, uri in entity.fact_uris:
        found[wording.FACTS[fact]][1][uri] = relations.identifier(uri, systems)[0]
    return {caption: both for caption, both in found.items() if any(both)}


def _variants(authority: Authority, order: Collation, readers: str) -> list[tuple[str, str]]:
    """Each one's language and label. The reader's language comes first, and then the record's."""
    by_language: dict[str, dict[str, bytes]] = {}
    for form in authority.variants:
        if not form.hidden:
            by_language.setdefault(form.language, {})[form.label] = order.key(form.sort)
    languages = sorted(
        by_language,
        key=lambda language: (language != readers, language != authority.language, bool(language), language),
    )
    return [
        (language, label)
        for language in languages
        for label in sorted(by_language[language], key=by_language[language].__getitem__)
    ]


def _history(
    record: Record, earlier: list[tuple[int, Record]], *, is_shown: bool
) -> list[tuple[int, list[Any], list[Any]]]:
    """For each change, newest first: its time and, if they are shown, the fields that went and those that came."""
    if not is_shown:
        return [(when, [], []) for when, _ in earlier]
    changes = []
    for when, before in earlier:
        old, new = set(before.fields), set(record.fields)
        went = [field for field in before.fields if field not in new]
        changes.append((when, went, [field for field in record.fields if field not in old]))
        record = before
    return changes

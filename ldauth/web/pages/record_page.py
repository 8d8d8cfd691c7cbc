"""What a record's page shows."""

from collections.abc import Iterable
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from markupsafe import Markup

from ldauth.authority import Authority, Entity, Kind, Relation, ResolvedLink
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read import browse
from ldauth.marc import Record, detect_format
from ldauth.profiles import Systems
from ldauth.rdf.jsonld import compactor
from ldauth.text.filing import Collation
from ldauth.text.languages import language_tag
from ldauth.uris import key_path
from ldauth.web.context import argument, history, number_argument, root, uri_of
from ldauth.web.pages import own_language, templating, wording

_AT_FIRST, _A_PAGE, _IN_PICTURE, _VERSIONS = 30, 200, 10, 10
_WORK_GROUPS = {"creator": "works-by", "contributor": "works-by", "subject": "works-about"}
_ORDER = {relation: position for position, relation in enumerate(wording.RELATIONS)}


class Item(NamedTuple):
    """`source` names the outside system, or the other scheme."""

    label: str
    language: str
    href: str
    source: str
    is_stored: bool
    phrase: str = ""


class Group(NamedTuple):
    relation: str
    items: list[Item]
    total: int
    next_offset: int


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
    groups = _groups(catalog, stored, related, order)
    data = compactor(catalog.base).text(triples)
    entity, names = authority.entity, wording.EVENTS[stored.kind == Kind.PERSON]
    events = zip(names, (entity.start, entity.end), (entity.start_place, entity.end_place), strict=True)
    return {
        "stored": stored,
        "title": title or stored,
        "uri": uri_of(stored),
        "path": key_path(stored.scheme, stored.number),
        "authority": authority,
        "entity": entity if authority.has_entity else None,
        "events": [event for event in events if event[1] or event[2]],
        "facts": _facts(entity, catalog.systems),
        "entity_languages": [language_tag(code) for code in entity.languages],
        "notes": [note for note in authority.notes if note.kind in wording.NOTES],
        "sources": [note for note in authority.notes if note.kind not in wording.NOTES],
        "rules": ", ".join(authority.rules),
        "variants": _variants(authority, order, language),
        "groups": groups,
        "picture": _picture(groups),
        "ancestors": ancestors,
        "identifiers": [_identifier(uri, catalog.systems) for uri in authority.same_entities + authority.same_records],
        "record": record,
        "record_format": detect_format(record).value,
        "changed": changed,
        "history": _history(record, catalog.earlier_versions(stored, _VERSIONS), is_shown=stored.scheme in history()),
        "json_ld": Markup(data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")),
    }


def _facts(entity: Entity, systems: Systems) -> dict[str, tuple[dict[str, None], dict[str, str]]]:
    """Under each caption its texts, and its URIs with the names of their systems."""
    found: dict[str, tuple[dict[str, None], dict[str, str]]] = {caption: ({}, {}) for caption in wording.FACTS.values()}
    for fact, text in entity.facts:
        found[wording.FACTS[fact]][0][text] = None
    for fact, uri in entity.fact_uris:
        found[wording.FACTS[fact]][1][uri] = _identifier(uri, systems)[0]
    return {caption: both for caption, both in found.items() if any(both)}


def _variants(authority: Authority, order: Collation, readers: str) -> dict[str, list[str]]:
    by_language: dict[str, dict[str, bytes]] = {}
    for form in authority.variants:
        if not form.hidden:
            by_language.setdefault(form.language, {})[form.label] = order.key(form.sort)
    languages = sorted(
        by_language, key=lambda language: (language != readers, language != authority.language, language)
    )
    return {language: sorted(by_language[language], key=by_language[language].__getitem__) for language in languages}


def _identifier(uri: str, systems: Systems) -> tuple[str, str, str]:
    system = systems.of(uri)
    return (
        (system.name, system.number_in(uri), uri)
        if system
        else (urlsplit(uri).netloc or uri.partition(":")[0], uri, uri)
    )


def _item(each: ResolvedLink, scheme: str, systems: Systems) -> Item:
    if each.number:
        href = f"{root()}doc/{key_path(each.scheme, each.number)}.html"
        return Item(
            label=each.label or each.number,
            language=each.language,
            href=href,
            source=each.scheme if each.scheme != scheme else "",
            is_stored=True,
        )
    name, number, _ = _identifier(each.uri, systems) if each.uri else ("", "", "")
    return Item(label=each.label or number, language=each.language, href=each.uri, source=name, is_stored=False)


def _groups(
    catalog: Catalog, stored: StoredRecord, resolved_links: Iterable[ResolvedLink], order: Collation
) -> list[Group]:
    found: dict[str, set[Item]] = {}
    phrases: dict[Item, dict[str, None]] = {}
    for each in resolved_links:
        relation = Relation.SEE if each.relation == Relation.SEE_FROM else each.relation or Relation.EXACT_MATCH
        found.setdefault(relation, set()).add(item := _item(each, stored.scheme, catalog.systems))
        if each.phrase:
            phrases.setdefault(item, {})[each.phrase] = None
    if Relation.RELATED in found:  # A precise relation says it better.
        found[Relation.RELATED] -= {
            item for relation, items in found.items() if relation != Relation.RELATED for item in items
        }
        found[Relation.RELATED] = {
            item._replace(phrase=", ".join(phrases.get(item, ()))) for item in found[Relation.RELATED]
        }
    for work in catalog.works(stored):
        found.setdefault(_WORK_GROUPS.get(work.role, "works-other"), set()).add(
            Item(label=work.title or work.uri, language="", href=work.uri, source="", is_stored=False)
        )
    groups, opened = [], argument("relation")
    for relation in sorted(found, key=_ORDER.__getitem__):
        items = sorted(found[relation], key=lambda item: (order.key(item.label), item.href))
        start, size = (number_argument("offset", 0, 10**7), _A_PAGE) if relation == opened else (0, _AT_FIRST)
        if items:
            groups.append(
                Group(
                    relation, items[start : start + size], len(items), start + size if start + size < len(items) else 0
                )
            )
    return groups


def _picture(groups: list[Group]) -> list[tuple[str, Item]]:
    """A few neighbours, taken from each relation in turn."""
    turns = [
        (turn, group.relation, item)
        for group in groups
        for turn, item in enumerate(item for item in group.items if item.is_stored)
    ]
    chosen = sorted(turns, key=lambda each: each[0])[:_IN_PICTURE]
    return [(relation, item) for _, relation, item in sorted(chosen, key=lambda each: _ORDER[each[1]])]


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

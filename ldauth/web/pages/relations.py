"""A record's links and works, in groups by what they are."""

from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit

from ldauth.authority import Relation, ResolvedLink
from ldauth.catalog import Catalog, StoredRecord
from ldauth.profiles import Systems
from ldauth.profiles.captions import captions
from ldauth.profiles.relations import MATCHES
from ldauth.text.filing import Collation
from ldauth.uris import key_path
from ldauth.web.context import argument, number_argument, root
from ldauth.web.pages import wording

_AT_FIRST, _A_PAGE, _IN_PICTURE = 30, 200, 10
_WORK_GROUPS = {"creator": "works-by", "contributor": "works-by", "subject": "works-about"}
_ORDER = {relation: position for position, relation in enumerate(wording.RELATIONS)}
_SECTION = {relation: title for title, relations in wording.SECTIONS.items() for relation in relations}
_OWN_WORKS = (Relation.CREATOR_OF, Relation.COMPOSER_OF)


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
    section: str
    items: list[Item]
    total: int
    next_offset: int
    is_open: bool


def identifier(uri: str, systems: Systems) -> tuple[str, str, str]:
    """Its system's name, its number there, and itself."""
    if system := systems.of(uri):
        return system.name, system.number_in(uri), uri
    return urlsplit(uri).netloc or uri.partition(":")[0], uri, uri


def _item(each: ResolvedLink, scheme: str, systems: Systems) -> Item:
    if each.number:
        return Item(
            label=each.label or each.number,
            language=each.language,
            href=f"{root()}doc/{key_path(each.scheme, each.number)}.html",
            source=each.scheme if each.scheme != scheme else "",
            is_stored=True,
        )
    name, number, _ = identifier(each.uri, systems) if each.uri else ("", "", "")
    return Item(label=each.label or number, language=each.language, href=each.uri, source=name, is_stored=False)


def _caption(link: ResolvedLink) -> str:
    """Our name for the relation. Empty if only the record's phrase says what it is."""
    if link.relation == Relation.RELATED:
        return captions().get(link.term or link.phrase.lower(), "")
    return Relation.SEE if link.relation == Relation.SEE_FROM else link.relation or Relation.EXACT_MATCH


def _by_relation(catalog: Catalog, stored: StoredRecord, links: Iterable[ResolvedLink]) -> dict[str, set[Item]]:
    found: dict[str, set[Item]] = {}
    phrases: dict[Item, dict[str, None]] = {}
    for each in links:
        item, caption = _item(each, stored.scheme, catalog.systems), _caption(each)
        found.setdefault(caption or Relation.RELATED, set()).add(item)
        if each.phrase and not caption:
            phrases.setdefault(item, {})[each.phrase] = None
    related = found.pop(Relation.RELATED, set())
    precise = set[Item]().union(*found.values())  # These say it better, unless the record has words of its own.
    found[Relation.RELATED] = {
        item._replace(phrase=", ".join(phrases.get(item, ())))
        for item in related
        if item in phrases or item not in precise
    }
    for relation in found.keys() & _OWN_WORKS:  # The page has named their author already.
        found[relation] = {
            item._replace(label=item.label.removeprefix(f"{stored.label}. ")) for item in found[relation]
        }
    for work in catalog.works(stored):
        found.setdefault(_WORK_GROUPS.get(work.role, "works-other"), set()).add(
            Item(label=work.title or work.uri, language="", href=work.uri, source="", is_stored=False)
        )
    return found


def groups(catalog: Catalog, stored: StoredRecord, links: list[ResolvedLink], order: Collation) -> list[Group]:
    found, opened, shown = _by_relation(catalog, stored, links), argument("relation"), []
    for relation in sorted(found, key=_ORDER.__getitem__):
        if items := sorted(found[relation], key=lambda item: (order.key(item.label), item.href)):
            if relation == "occupation":  # A record names the chief one first.
                own = [link.label for link in links]
                items.sort(key=lambda item: own.index(item.label) if item.label in own else len(own))
            start, size = (number_argument("offset", 0, 10**7), _A_PAGE) if relation == opened else (0, _AT_FIRST)
            end = start + size
            shown.append(
                Group(
                    relation=relation,
                    section=_SECTION[relation],
                    items=items[start:end],
                    total=len(items),
                    next_offset=end if end < len(items) else 0,
                    is_open=relation == opened,
                )
            )
    return shown


def picture(shown: list[Group]) -> list[tuple[str, Item]]:
    """A few neighbours, taken from each relation in turn. An outside equivalent is no neighbour, but the same thing."""
    turns = [
        (turn, group.relation, item)
        for group in shown
        for turn, item in enumerate(sorted(group.items, key=lambda item: not item.is_stored))
        if item.is_stored or group.relation not in MATCHES
    ]
    chosen = sorted(turns, key=lambda each: each[0])[:_IN_PICTURE]
    return [(relation, item) for _, relation, item in sorted(chosen, key=lambda each: _ORDER[each[1]])]

"""Ranked candidates for a name and what else is known about it, as reconciliation clients ask."""

import re
from typing import NamedTuple

from rapidfuzz import fuzz

from ldauth.authority import Kind, Role
from ldauth.catalog import LIVE, Catalog, StoredRecord, search
from ldauth.catalog.columns import key_of
from ldauth.catalog.forms import NAMES, name_key
from ldauth.catalog.read import former_headings, lookup
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.comparing import OFTEN_BARE, TERM_KINDS, Likeness, Wording, by_accents, compare
from ldauth.linking.matcher.names import PERSONS, UNDATED, Name, parse
from ldauth.linking.matcher.outcomes import TERMS, fits
from ldauth.text.folding import fold
from ldauth.text.signs import is_typed_as, signed

_DATES = {"birthDate": "Birth or start date", "deathDate": "Death or end date"}
_TEXTS = {
    "uri": "URI",
    "prefLabel": "Authorized heading",
    "altLabel": "Variant forms",
    "country": "Country",
    "note": "Notes",
    "broader": "Broader",
    "narrower": "Narrower",
    "related": "Related",
}
_CONSIDERED = 40
_LONGEST = 500
_SURE = 90  # The name is the same.
_RESPELT = 86
_CLOSE = 88  # What `link` would suggest.


class Candidate(NamedTuple):
    stored: StoredRecord
    score: float
    is_match: bool


class _Scored(NamedTuple):
    stored: StoredRecord
    likeness: float
    agreements: int
    clashes: int

    @property
    def score(self) -> float:
        return round((self.likeness + 10 * self.agreements) / (1 + self.clashes), 1)


def properties_of(catalog: Catalog) -> dict[str, str]:
    """The id and name of each."""
    return _DATES | {code: system.name for code, system in catalog.systems.items()} | _TEXTS


def property_values(catalog: Catalog, stored: StoredRecord, name: str) -> list[str] | list[StoredRecord]:
    if name in catalog.systems:
        authority, sound = catalog.authority(stored), lookup.identifiers_of(catalog, stored.id)
        return [
            catalog.systems[name].number_in(uri)
            for uri in authority.same_records + authority.same_entities
            if uri in sound and catalog.systems.of(uri) is catalog.systems[name]
        ]
    if name in ("broader", "narrower", "related"):
        links = [each for each in catalog.resolved_links(stored) if each.number and each.relation == name]
        return [found for each in dict.fromkeys(links) if (found := catalog.find(key_of(each.scheme, each.number)))]
    authority = catalog.authority(stored)
    texts = {
        "birthDate": [authority.entity.start],
        "deathDate": [authority.entity.end],
        "uri": [catalog.uri(stored)],
        "prefLabel": [stored.label],
        "altLabel": [form.label for form in authority.variants if not form.hidden],
        "country": authority.entity.countries,
        "note": [note.text for note in authority.notes if not note.kind.startswith("source")],
    }
    return list(dict.fromkeys(filter(None, texts.get(name, []))))


def reconcile(
    catalog: Catalog, text: str, kinds: list[str], properties: dict[str, list[str]], history: search.History = ()
) -> list[Candidate]:
    text = text.strip()[:_LONGEST]
    names = _named(catalog, text, kinds, history) if text else {}
    for name in properties.keys() & catalog.systems.keys():
        for value in properties[name]:
            for stored in search.identified(catalog, catalog.systems.canonical(value, name)):
                names.setdefault(stored, _likeness(text, stored.label, stored.kind) if text else 100)
    scored, dates = [], parse(text, Kind.PERSON).dates
    for stored, likeness in names.items():
        if (
            stored.state == LIVE
            and stored.role == Role.CONCEPT
            and (not kinds or any(fits(kind, stored.kind, TERMS) for kind in kinds))
        ):
            verdicts = [_agrees(catalog, stored, name, values) for name, values in properties.items()]
            clashes = verdicts.count(False) + bool(dates.gap(parse(stored.label, stored.kind).dates))
            scored.append(_Scored(stored, likeness, verdicts.count(True), clashes))
    scored.sort(key=lambda each: -each.score)
    sure = [
        each
        for each in scored
        if not each.clashes
        and (each.likeness >= _SURE or (each.likeness >= 60 and _is_identified(catalog, each.stored, properties)))
    ]
    # What agrees with a property, or has the very dates or qualifiers that were typed, beats its namesakes.
    qualified = "(" in text or dates != UNDATED
    matcher = Matcher(catalog)
    if len(sure) > 1:  # A heading comes before a subdivision with the same words.
        sure = [each for each in sure if not matcher.traits(each.stored).only_subdivides] or sure
    best = (
        [each for each in sure if each.agreements]
        or [each for each in sure if each.likeness >= 96 and (qualified or each.stored.kind != Kind.PERSON)]
        or sure
    )
    distinct = matcher.distinct(each.stored for each in best)
    match = best[0] if len(distinct) == 1 and not matcher.traits(best[0].stored).undifferentiated else None
    if match and _is_split_from(catalog, match.stored, text) and not _is_identified(catalog, match.stored, properties):
        match = None
    return [Candidate(each.stored, each.score, each is match is scored[0]) for each in scored]


def _is_split_from(catalog: Catalog, stored: StoredRecord, text: str) -> bool:
    """Whether the text is a heading that was divided between this record and others, and is not its own now."""
    return fold(text) != fold(stored.label) and any(
        each.is_split and each.heir == stored and _likeness(text, each.label, stored.kind) >= _SURE
        for each in former_headings.containing(catalog, text)
    )


def _named(catalog: Catalog, text: str, kinds: list[str], history: search.History) -> dict[StoredRecord, float]:
    own = catalog.with_key(catalog.uris.key_in(text) or text)
    found: dict[StoredRecord, float] = dict.fromkeys([catalog.survivor(own)] if own else [], 100)
    if re.search(r"[0-9]{5}|[0-9]{4} [0-9]{4} |://|^Q[0-9]+$", text.replace("-", " ")):
        found |= dict.fromkeys(search.identified(catalog, text), 100)
    hits = search.search(catalog, text, most=200, history=history)
    if not any(_likeness(text, hit.matched, hit.kind) >= _SURE for hit in hits[:3]):
        respelt = [hit for hit in hits[:3] if hit.respelt]
        hits = respelt + search.near(catalog, text)[: _CONSIDERED // 2] + hits
    hits = [hit for hit in hits if not kinds or any(fits(kind, hit.kind, TERMS) for kind in kinds)][:_CONSIDERED]
    for hit, stored in zip(hits, catalog.get(hit.record for hit in hits), strict=True):
        likeness, of_variant = (_likeness(text, each, hit.kind) for each in (stored.label, hit.matched))
        if likeness < _SURE <= of_variant and _is_another(catalog, stored, text, hit.matched):
            of_variant = _CLOSE
        likeness = max(likeness, of_variant - 4)
        if hit.respelt:  # Its letters say nothing. A romanisation fits too many names to be sure of one.
            likeness = min(max(likeness, _RESPELT), _CLOSE)
        found[stored] = max(likeness, found.get(stored, 0))
    return found


def _is_another(catalog: Catalog, stored: StoredRecord, text: str, variant: str) -> bool:
    """Whether a variant's name, with the dates that were typed, is not this record's after all."""
    name = parse(text, stored.kind)
    return bool(name.dates.gap(parse(variant, stored.kind).dates)) or Matcher(catalog).refers_to(stored, name)


def _likeness(text: str, label: str, kind: str) -> float:
    """100 for the same heading, 95 for the same name of two words or more, and below `_SURE` for anything else."""
    label = label[: 2 * _LONGEST]
    typed, folded = signed(text), signed(label)
    sought, held = parse(text, kind), parse(label, kind)
    found = compare(sought, held, kind)
    if typed.replace(" ", "") == folded.replace(" ", ""):
        is_other_word = kind in TERM_KINDS and by_accents(text, label) is Likeness.DIFFERENT
        return _CLOSE if is_other_word or not is_typed_as(text, label, is_name=kind in NAMES) else 100
    first, second = (name_key(each, Kind.PERSON) for each in (text, label))
    # People type a name in any order, but a comma says which word is the surname.
    is_same_name = found.wording is Wording.EQUAL or (
        first == second
        and (found.wording is not Wording.COMMA or (found.years > 0 and "," not in text))
        and _signs(sought) == _signs(held)
        and ("," not in text or kind not in PERSONS or found.likeness >= Likeness.CLOSE)
        and (bool(held.subdivisions) or not sought.subdivisions)
    )
    adds_nothing = set(sought.qualifiers + tuple(filter(str.isdigit, sought.text.split()))) <= set(folded.split())
    # What a term or a meeting has in brackets makes it another. A name is often typed without that.
    is_named_bare = kind in (*OFTEN_BARE, Kind.PLACE) and not sought.qualifiers
    lacks_nothing = kind in PERSONS or is_named_bare or set(held.qualifiers) <= set(typed.split())
    if is_same_name and adds_nothing and lacks_nothing and len(held.words) > 1:
        return 95
    if found.likeness >= Likeness.CLOSE:
        return _CLOSE
    bare = fold(re.sub(r"\(.*?\)", "", label))
    reversed_name = " ".join(fold(part) for part in reversed(re.sub(r"\(.*?\)", "", label).split(",", 1)))
    return 0.85 * max(fuzz.ratio(first, second), *(fuzz.ratio(typed, each) for each in (folded, bare, reversed_name)))


def _signs(name: Name) -> list[str]:
    return sorted(word for word in name.text.split() if not word.isalnum())


def _is_identified(catalog: Catalog, stored: StoredRecord, properties: dict[str, list[str]]) -> bool:
    return any(_agrees(catalog, stored, name, values) for name, values in properties.items() if name in catalog.systems)


def _agrees(catalog: Catalog, stored: StoredRecord, name: str, values: list[str]) -> bool | None:
    """None when one side does not say."""
    if name in catalog.systems:
        own = {
            uri for uri in lookup.identifiers_of(catalog, stored.id) if catalog.systems.of(uri) is catalog.systems[name]
        }
        return any(catalog.systems.canonical(value, name) in own for value in values) if own and values else None
    known = property_values(catalog, stored, name) if values else []
    if name in _DATES:
        dates = [
            match[0] for value in values if (match := re.search(r"-?[0-9]{4}(-[0-9]{2}){0,2}|^[0-9]{1,3}$", value))
        ]
        own_dates = [str(each) for each in known]
        return (
            any(
                each.zfill(4).startswith(date) or date.startswith(each.zfill(4)) for each in dates for date in own_dates
            )
            if dates and known
            else None
        )
    texts = {
        fold(text) for each in known for text in ((each.key, each.label) if isinstance(each, StoredRecord) else (each,))
    }
    return not texts.isdisjoint(map(fold, values)) if texts and name != "note" else None

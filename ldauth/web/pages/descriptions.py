"""A few words that tell namesakes apart."""

import re
from collections.abc import Iterator
from itertools import islice

from ldauth.authority import Authority, Fact, NoteKind, Relation
from ldauth.authority.dates import year_of
from ldauth.authority.model import WORKS
from ldauth.catalog import Catalog, StoredRecord
from ldauth.catalog.read import browse

_LONGEST, _PARTS = 160, 3
_TELLING = (NoteKind.BIOGRAPHY, NoteKind.DEFINITION, NoteKind.SCOPE, NoteKind.GENERAL)
_FINDING = re.compile(r"\(([^()]{20,})\)\W*$")  # What a source says, after its title.


def short_description(catalog: Catalog, stored: StoredRecord) -> str:
    authority = catalog.authority(stored)
    parts = list(islice(filter(None, _facts(catalog, stored, authority)), _PARTS))
    text = " · ".join(parts) or _last_resort(authority)
    return text if len(text) <= _LONGEST else (text[:_LONGEST].rpartition(" ")[0] or text[:_LONGEST]) + "…"


def _facts(catalog: Catalog, stored: StoredRecord, authority: Authority) -> Iterator[str]:
    """The most telling first. Those that need the catalog are read only if there is room for them."""
    if authority.has_entity:
        start, end = _year(authority.entity.start), _year(authority.entity.end)
        if any(year.lstrip("-") not in stored.label for year in (start, end)):
            yield start if authority.kind in WORKS and not end else f"{start}–{end}"
        yield ", ".join([*dict.fromkeys(text for fact, text in authority.entity.facts if fact is Fact.OCCUPATION)][:3])
    notes = {note.kind: note.text for note in reversed(authority.notes)}
    note = next(filter(None, map(notes.get, _TELLING)), "")
    yield note if authority.has_entity else ""
    broader = [link.heading.label for link in authority.links if link.relation is Relation.BROADER]
    yield " ; ".join([*filter(None, broader)][:2] or [each.label for each in browse.broader(catalog, stored.id, 2)])
    titles = browse.some_works(catalog, stored.id, 2)
    yield ", ".join(f"“{title.rpartition(f'{stored.label}. ')[2]}”" for title in titles)
    yield "" if authority.has_entity else note


def _year(date: str) -> str:
    """One before the common era gets a minus, which needs no translation."""
    year = year_of(date) if date else None
    return "" if year is None else str(year if year > 0 else year - 1)


def _last_resort(authority: Authority) -> str:
    """The name of a source says nothing of the heading, but what was found there may."""
    sources = (note.text for note in authority.notes if note.kind is NoteKind.SOURCE)
    found = next((match[1] for text in sources if (match := _FINDING.search(text)) and "://" not in match[1]), "")
    return found or " ; ".join([form.label for form in authority.variants if not form.hidden][:3])

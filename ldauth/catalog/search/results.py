"""Finding records by any form of their name, or by an identifier."""

from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from ldauth.catalog.columns import NUMBER
from ldauth.catalog.connection import listed
from ldauth.catalog.facets import class_key
from ldauth.catalog.forms import NAMES, OR, exact_key, name_key
from ldauth.catalog.read import former_headings
from ldauth.catalog.read.lookup import records_known_by
from ldauth.catalog.read.records import Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.catalog.search import facets, typos
from ldauth.catalog.search.query import LONGEST, Query, readings
from ldauth.catalog.search.ranking import Hit, best_first
from ldauth.catalog.search.shortlist import AS_TYPED, FILTER, MOST, Shortlist
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.folding import fold
from ldauth.text.signs import is_typed_as, spellings

_SHORTLIST = 60  # So many forms are ranked with care, and the rest roughly.
History = Container[str]  # The schemes whose records may be found by the headings of their earlier versions.


class _NearForm(NamedTuple):
    hit: Hit
    words: str
    name: str


def identified(catalog: Catalog, text: str) -> list[StoredRecord]:
    """The records known by an outside identifier, in any way that it is written. Merges are followed."""
    text, systems = clean(text[:LONGEST]), catalog.systems
    if certain := systems.canonical(text) or ("://" in text and systems.outside_uri(text)):
        uris = [certain]
    else:  # A bare number may be of any system that would accept it.
        code, _, value = text.partition(":")
        uris = [systems.canonical(value, code), catalog.profiles.number_uri(without_spaces(text))]
        uris += [system.uri(text) for system in systems.values()]
    found = (catalog.survivor(stored) for uri in uris if uri for stored in records_known_by(catalog, uri))
    return list(dict.fromkeys(found))


def search(
    catalog: Catalog, text: str, kind: str = "", scheme: str | None = None, most: int = MOST, history: History = ()
) -> list[Hit]:
    """Each record once, best first. Exact matches are always among them, however many others there are."""
    results = Results(catalog, text, kind, scheme, most, history)
    return results.hits(0, len(results.records))


class Results:
    """The ids of the `records` that a search finds, best first. Only the best, and those asked for, are read."""

    def __init__(
        self,
        catalog: Catalog,
        text: str,
        kind: str = "",
        scheme: str | None = None,
        most: int = MOST,
        history: History = (),
    ) -> None:
        self._catalog, text = catalog, clean(text[:LONGEST])
        forms: list[int] = []
        for self._query in readings(catalog, text):
            if forms := Shortlist(catalog, self._query, kind, scheme).forms(most):
                break
        best = self._read(forms[: _SHORTLIST if most > AS_TYPED else most // 4])
        former = _formerly(catalog, text, kind, scheme, history)
        if named := _numbered(catalog, text, kind, scheme) + [hit for hit in former if fold(hit.matched) == fold(text)]:
            exact = {hit.record: hit for hit in best[:20] if fold(hit.matched) == fold(text)}
            best = [*exact.values(), *named, *best]
        records = [form >> SHIFT for form in forms]
        self._best_forms = dict(zip(reversed(records), reversed(forms), strict=True))
        last = [hit for hit in former if hit.record not in self._best_forms]
        self._hits = {hit.record: hit for hit in reversed(best + last)}
        self.records = list(dict.fromkeys([hit.record for hit in best] + records + [hit.record for hit in last]))
        self.is_capped = len(self.records) > MOST * 0.9  # There may be more, which were not taken.

    def add_classed(self, text: str, kind: str, scheme: str | None) -> None:
        """After all others, the records that have the text as a class number. It is no name of theirs."""
        if self._catalog.has_table("class") and (text := clean(text[:LONGEST])):
            rows = self._catalog.db.execute(
                f"SELECT record.id, kind, scheme FROM class CROSS JOIN record ON record.id = class.id >> {SHIFT}"
                f" WHERE class.number = :number AND {FILTER} LIMIT {MOST}",
                {"number": class_key(text), "kind": kind, "scheme": scheme},
            ).fetchall()
            found = set(self.records) if rows else ()
            hits = {record: Hit(record, text, *rest) for record, *rest in rows if record not in found}
            self._hits |= hits
            self.records += hits
            self.is_capped |= len(rows) == MOST

    def narrow(self, chosen: Mapping[str, str]) -> None:
        """To the records with these values of facets."""
        if chosen:
            self.records = facets.narrowed(self._catalog, self.records, chosen)

    def hits(self, offset: int, count: int) -> list[Hit]:
        records = self.records[offset : offset + count]
        unread = [self._best_forms[record] for record in records if record not in self._hits]
        self._hits |= {hit.record: hit for hit in self._read(unread)}
        return [self._hits[record] for record in records]

    def tally(self) -> list[tuple[str, str, int]]:
        """How many records there are of each kind and scheme."""
        query = "SELECT kind, scheme, count(*) FROM json_each(?) CROSS JOIN record ON record.id = value GROUP BY 1, 2"
        return self._catalog.db.execute(query, (listed(sorted(self.records)),)).fetchall()

    def _read(self, forms: list[int]) -> list[Hit]:
        return best_first(self._catalog, self._query, "form.id = value", forms) if forms else []


def _formerly(catalog: Catalog, text: str, kind: str, scheme: str | None, history: History) -> list[Hit]:
    return [
        Hit(each.heir.id, each.label, each.heir.kind, each.heir.scheme)
        for each in former_headings.containing(catalog, text)
        if each.is_public(history) and kind in ("", each.heir.kind) and scheme in (None, each.heir.scheme)
    ]


def _numbered(catalog: Catalog, text: str, kind: str, scheme: str | None) -> list[Hit]:
    """The records that have the text as their key, their number or an identifier."""
    has_digits = any(map(str.isdigit, text))
    if not text or (" " in text and not has_digits):
        return []
    stored = [
        *filter(None, [catalog.find(text)]),
        *map(catalog.survivor, records_known_by(catalog, NUMBER + without_spaces(text))),
        *(identified(catalog, text) if has_digits else []),
    ]
    return [
        Hit(each.id, text, each.kind, each.scheme)
        for each in stored
        if each.state == LIVE and kind in ("", each.kind) and scheme in (None, each.scheme)
    ]


def ranked(catalog: Catalog, text: str, records: Iterable[int]) -> list[Hit]:
    """These live records, the best for the text first."""
    return best_first(catalog, Query(catalog, text), rows_of("form.id", "value"), records)


def near(catalog: Catalog, text: str, kind: str = "", scheme: str | None = None) -> list[Hit]:
    """Records with a form that is a typo away, nearest first."""
    from rapidfuzz import fuzz

    folded = Query(catalog, text).words
    terms = typos.terms_of(folded)
    db, values = catalog.db, {"kind": kind, "scheme": scheme}

    def forms(match: str) -> list[_NearForm]:
        rows = db.execute(
            f"SELECT form.id >> {SHIFT}, label, kind, scheme, substr(form.words, 1, {LONGEST}),"
            f" substr(name, 1, {LONGEST}) FROM form_words CROSS JOIN form ON form.id = form_words.rowid"
            f" WHERE form_words MATCH :match AND {FILTER} LIMIT {typos.MOST_FORMS}",
            {**values, "match": match},
        )
        return [_NearForm(Hit(*hit), words.partition(OR)[0], name) for *hit, words, name in rows]

    unknown = [term for term in terms if not typos.is_indexed(catalog, term)]
    known = [f'"{term}"' for term in terms if term not in unknown]
    found = []
    if 0 < len(unknown) <= 3:
        # Trying every typo is slow, so it is left for when the other words do not narrow the field.
        found = forms(" ".join(known)) if known else []
        if not known or len(found) == typos.MOST_FORMS:
            found = forms(" AND ".join(known + [typos.any_typo_of(term) for term in unknown]))
    if not found and len(terms) > 1:  # The typo made another word, or joined or split two.
        for left_out in unknown[:1] or terms[:6]:
            if rest := [term for term in known if term != f'"{left_out}"']:
                found += forms(" ".join(rest))
    name = name_key(text[:LONGEST])

    def likeness(form: _NearForm) -> float:
        whole = max(fuzz.token_sort_ratio(folded, form.words), fuzz.ratio(name, form.name))
        return max(whole, 0.9 * fuzz.partial_ratio(folded, form.words))

    scored = {form.hit: likeness(form) for form in found}
    hits: dict[int, Hit] = {}
    for hit in sorted(scored, key=lambda hit: (-scored[hit], len(hit.matched))):
        if scored[hit] >= 68:
            hits.setdefault(hit.record, hit)
    return list(hits.values())


def labelled(catalog: Catalog, text: str, history: History = ()) -> list[int]:
    """The records whose whole label is this text: authorized before variant, and as typed before folded.

    Failing those, the records that it was a heading of.
    """
    text = clean(text)
    query = f"SELECT id >> {SHIFT}, rank, label, kind FROM form WHERE exact = ? LIMIT 1000"
    ranked = [
        ((label.casefold() != text.casefold(), rank > 1), record)
        for folded in spellings(text)
        for record, rank, label, kind in catalog.db.execute(query, (exact_key(folded) or None,))
        if is_typed_as(text, label, is_name=kind in NAMES)
    ]
    if not ranked:
        former = (each for each in former_headings.spelt(catalog, text) if each.is_public(history))
        fitting = (each for each in former if is_typed_as(text, each.label, is_name=each.heir.kind in NAMES))
        return list(dict.fromkeys(each.heir.id for each in fitting))
    best = min((order for order, _ in ranked))
    return list(dict.fromkeys(record for order, record in ranked if order == best))

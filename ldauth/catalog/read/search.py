"""Finding records by any form of their name, or by an identifier."""

import string
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldauth.catalog.collations import is_first_mapper
from ldauth.catalog.columns import NUMBER
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import OR, exact_key, name_key
from ldauth.catalog.read import candidates
from ldauth.catalog.read.lookup import holders
from ldauth.catalog.read.query import LONGEST, SHORTEST_PREFIX, Query, readings
from ldauth.catalog.read.ranking import FoundForm, best_first, columns
from ldauth.catalog.read.ranking import Hit as Hit
from ldauth.catalog.read.records import Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.folding import fold

# Only so many forms are ranked, which keeps the commonest name as quick in a large file as in a small one.
MOST = 6000
AS_TYPED = 100  # For suggestions.
_NEAR_FORMS = 200
_ALPHABETS = (string.ascii_lowercase, "абвгдежзиклмнопрстуфхцчшщъыьэюяіє", "αβγδεζηθικλμνξοπρστυφχψω",
              "ابتثجحخدذرزسشصضطظعغفقكلمنهوي", "אבגדהוזחטיךכלםמןנסעףפץצקרשת")  # fmt: skip
_FILTER = "(:kind = '' OR kind = :kind) AND (:scheme IS NULL OR scheme = :scheme)"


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
    found = (catalog.survivor(stored) for uri in uris if uri for stored in holders(catalog, uri))
    return list(dict.fromkeys(found))


def search(catalog: Catalog, text: str, kind: str = "", scheme: str | None = None, most: int = MOST) -> list[Hit]:
    """Each record once, best first. Exact matches are always among them, however many others there are."""
    text = clean(text[:LONGEST])
    found = (best_first(query, _forms(catalog, query, kind, scheme, most)) for query in readings(catalog, text))
    by_name = next(filter(None, found), [])
    if not text or not (any(map(str.isdigit, text)) or " " not in text):
        return by_name
    numbered = [catalog.survivor(stored) for stored in holders(catalog, NUMBER + without_spaces(text))]
    stored = [
        *filter(None, [catalog.find(text)]),
        *numbered,
        *(identified(catalog, text) if any(map(str.isdigit, text)) else []),
    ]
    wanted = [
        each for each in stored if each.state == LIVE and kind in ("", each.kind) and scheme in (None, each.scheme)
    ]
    if not wanted:
        return by_name
    exact = {hit.record: hit for hit in by_name[:20] if fold(hit.matched) == fold(text)}
    by_number = {each.id: Hit(each.id, text, each.kind, each.scheme) for each in wanted if each.id not in exact}
    return list((exact | by_number | {hit.record: hit for hit in by_name if hit.record not in by_number}).values())


def _forms(catalog: Catalog, query: Query, kind: str, scheme: str | None, most: int) -> Iterable[FoundForm]:
    forms: dict[int, FoundForm] = {}
    wanted, values = columns(catalog), {"exact": query.exact, "kind": kind, "scheme": scheme}

    def take(some: candidates.Candidates, most: int) -> int:
        statement = f"SELECT {wanted} FROM {some.sql} AND {_FILTER} LIMIT :most"
        rows = catalog.db.execute(statement, {**some.values, **values, "most": most}).fetchall()
        forms.update({row[0]: row for row in rows})
        return len(rows)

    def take_starting(key: str, words: str, most: int) -> int:
        if (count := take(candidates.starting(key, words), most)) == most and not is_first_mapper(catalog.meta):
            take(candidates.best_known(key, words), most)
        return count

    take(candidates.exact(query), MOST)
    take(candidates.named(query), most)
    if (starting := take_starting(query.exact, query.words, most)) < most:
        # While someone types, several words that begin a heading are answer enough, with those that hold them whole.
        is_enough = bool(starting) and most <= AS_TYPED and len(query.patterns) > 1
        is_cut = take(candidates.with_words(query, prefixes=not is_enough), most) == most
        for words in (beginnings := query.beginnings()):
            if is_cut or len(words) < SHORTEST_PREFIX:  # Or else the words have found them all.
                take_starting(exact_key(words), words, most // len(beginnings) + 1)
    return forms.values()


def ranked(catalog: Catalog, text: str, records: Iterable[int]) -> list[Hit]:
    """These live records, in the order that a search for the text would give them."""
    query = Query(catalog, text)
    rows = catalog.db.execute(
        f"SELECT {columns(catalog)} FROM json_each(:records) CROSS JOIN form ON {rows_of('form.id', 'value')}",
        {"records": listed(records), "exact": query.exact},
    )
    return best_first(query, rows)


def _typos(word: str) -> Iterator[str]:
    """Every word that is one letter added, dropped, changed or swapped away."""
    alphabet = next((letters for letters in _ALPHABETS if not set(word).isdisjoint(letters)), "")
    for at in range(len(word) + 1):
        before, after = word[:at], word[at:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in alphabet:
            yield before + letter + after
            yield before + letter + after[1:]


def near(catalog: Catalog, text: str, kind: str = "", scheme: str | None = None, *, thorough: bool = True) -> list[Hit]:
    """Records with a form that is a typing slip away, nearest first. `thorough` finds more, more slowly."""
    from rapidfuzz import fuzz

    folded = Query(catalog, text).words
    terms = [term for term in dict.fromkeys(folded.split()) if len(term) < 30][:12]
    db, values = catalog.db, {"kind": kind, "scheme": scheme}

    def forms(match: str) -> list[_NearForm]:
        rows = db.execute(
            f"SELECT form.id >> {SHIFT}, label, kind, scheme, substr(form.words, 1, {LONGEST}),"
            f" substr(name, 1, {LONGEST}) FROM form_words CROSS JOIN form ON form.id = form_words.rowid"
            f" WHERE form_words MATCH :match AND {_FILTER} LIMIT {_NEAR_FORMS}",
            {**values, "match": match},
        )
        return [_NearForm(Hit(*hit), words.partition(OR)[0], name) for *hit, words, name in rows]

    def any_of(words: Iterator[str]) -> str:
        return "(" + " OR ".join(f'"{word}"' for word in set(words) if word) + ")"

    unknown = [
        term
        for term in terms
        if not db.execute("SELECT 1 FROM form_words WHERE form_words MATCH ?", (f'"{term}"',)).fetchone()
    ]
    known = [f'"{term}"' for term in terms if term not in unknown]
    found = []
    if 0 < len(unknown) <= (3 if thorough else 1):
        # Trying every slip is slow, so it is left for when the other words do not narrow the field.
        found = forms(" ".join(known)) if known else []
        if not known or len(found) == _NEAR_FORMS:
            found = forms(" AND ".join(known + [any_of(_typos(term)) for term in unknown]))
    if thorough and not found and len(terms) > 1:  # The slip made another word, or joined or split two.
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


def labelled(catalog: Catalog, text: str) -> list[int]:
    """The records whose whole label is this text: authorized before variant, and as typed before folded."""
    text = clean(text)
    rows = catalog.db.execute(
        f"SELECT id >> {SHIFT}, rank, label FROM form WHERE exact = ? LIMIT 1000", (exact_key(fold(text)) or None,)
    )
    ranked = [((label.casefold() != text.casefold(), rank > 1), record) for record, rank, label in rows]
    best = min((order for order, _ in ranked), default=None)
    return list(dict.fromkeys(record for order, record in ranked if order == best))

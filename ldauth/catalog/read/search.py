"""Finding records by any form of their name, or by an identifier."""

import sqlite3
import string
from collections.abc import Iterator
from typing import NamedTuple

from ldauth.authority import Kind
from ldauth.catalog.columns import NUMBER
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import UNSPACED, exact_key, name_key, spaced
from ldauth.catalog.read.lookup import holders
from ldauth.catalog.read.records import Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT
from ldauth.text.cleaning import clean, without_spaces
from ldauth.text.folding import fold

# Only so many forms are ranked, which keeps the commonest name as quick in a large file as in a small one.
MOST = 6000
AS_TYPED = 100  # For suggestions.
_LONGEST, _MOST_WORDS, _SHORTEST_PREFIX = 500, 40, 3
_NEAR_FORMS = 200
_ALPHABETS = (string.ascii_lowercase, "абвгдежзиклмнопрстуфхцчшщъыьэюяіє", "αβγδεζηθικλμνξοπρστυφχψω",
              "ابتثجحخدذرزسشصضطظعغفقكلمنهوي", "אבגדהוזחטיךכלםמןנסעףפץצקרשת")  # fmt: skip
_FILTER = "(:kind = '' OR kind = :kind) AND (:scheme IS NULL OR scheme = :scheme)"
_STARTS = "words >= :words AND words < :words || char(1114111)"
# Lower is better: the whole form, its words in any order, its start, its words; each time a heading before a variant.
_SCORE = f"""
    4 * CASE WHEN exact = :exact THEN 0 WHEN name IN (:name, :undated) OR sort = :folded THEN 1
             WHEN instr(words || ' ', :words || ' ') = 1 THEN 2
             WHEN instr(' ' || words || ' ', ' ' || :words || ' ') THEN 3
             WHEN {_STARTS} THEN 4 ELSE 5 END + 2 * (rank > 1) + (label != :text)
"""


class Hit(NamedTuple):
    record: int
    matched: str
    kind: str
    scheme: str


class _NearForm(NamedTuple):
    hit: Hit
    words: str
    name: str


def identified(catalog: Catalog, text: str) -> list[StoredRecord]:
    """The records known by an outside identifier, in any way that it is written. Merges are followed."""
    text, systems = clean(text[:_LONGEST]), catalog.systems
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
    text = clean(text[:_LONGEST])
    hits = {hit.record: hit for hit in _by_name(catalog.db, text, kind, scheme, most)}
    if not text or not (any(map(str.isdigit, text)) or " " not in text):
        return list(hits.values())
    numbered = [catalog.survivor(stored) for stored in holders(catalog, NUMBER + without_spaces(text))]
    stored = [
        *filter(None, [catalog.find(text)]),
        *numbered,
        *(identified(catalog, text) if any(map(str.isdigit, text)) else []),
    ]
    wanted = [
        each for each in stored if each.state == LIVE and kind in ("", each.kind) and scheme in (None, each.scheme)
    ]
    exact = {record: hit for record, hit in list(hits.items())[:20] if fold(hit.matched) == fold(text)}
    by_number = {each.id: Hit(each.id, text, each.kind, each.scheme) for each in wanted if each.id not in exact}
    return list((exact | by_number | {record: hit for record, hit in hits.items() if record not in by_number}).values())


def _by_name(db: sqlite3.Connection, text: str, kind: str, scheme: str | None, most: int) -> list[Hit]:
    folded = fold(text)
    if not (words := spaced(folded)):
        return []
    terms = list(dict.fromkeys(words.split()))[:_MOST_WORDS]
    values: dict[str, object] = {
        "text": text,
        "folded": folded,
        "exact": exact_key(folded),
        "words": words,
        "kind": kind,
        "scheme": scheme,
    }
    values |= {"name": name_key(text), "undated": name_key(text, Kind.PERSON) or None, "most": most}
    # A short word would match much of the index, so it only filters what the others find.
    short = [term for term in terms if len(term) < _SHORTEST_PREFIX and not UNSPACED.match(term)]
    indexed = [f'"{term}"' + "*" * _is_prefix(term, words) for term in terms if term not in short]
    values["match"] = " ".join(indexed or [f'"{term}"' for term in terms])
    unspaced = [spaced(word) for word in folded.split() if UNSPACED.search(word)]
    within = [f" {term}" for term in short] + unspaced[:_MOST_WORDS]
    values |= {f"part{number}": part for number, part in enumerate(within)}
    parts = "".join(f" AND instr(' ' || form.words, :part{number})" for number in range(len(within)))
    starting = (
        f"SELECT id FROM form WHERE exact >= :exact AND exact < :exact || char(1114111) AND {_STARTS}"
        f" AND {_FILTER} LIMIT :most"
    )
    values["starting"] = listed(ids := [form for (form,) in db.execute(starting, values)])
    sources = [
        f"SELECT id FROM form WHERE exact = :exact AND {_FILTER} LIMIT {MOST}",
        f"SELECT id FROM form WHERE name IN (:name, :undated) AND {_FILTER} LIMIT :most",
        "SELECT value AS id FROM json_each(:starting)",
    ]
    # While someone types, several words that begin a heading are answer enough.
    if len(ids) < (1 if most <= AS_TYPED and len(terms) > 1 else most):
        sources.append(
            "SELECT form.id FROM form_words CROSS JOIN form ON form.id = form_words.rowid"
            f" WHERE form_words MATCH :match AND {_FILTER}{parts} LIMIT :most"
        )
    rows = db.execute(
        f"SELECT id >> {SHIFT}, label, kind, scheme, min(({_SCORE}) * 4096 + min(length(label), 4095)) AS score"
        " FROM form"
        f" WHERE id IN ({' UNION ALL '.join(f'SELECT id FROM ({source})' for source in sources)})"
        " GROUP BY 1 ORDER BY score, sort, 1",
        values,
    )
    return [Hit(record, label, of_kind, in_scheme) for record, label, of_kind, in_scheme, _ in rows]


def _is_prefix(term: str, words: str) -> bool:
    """A prefix costs a merge of every word that has it, which a year is spared."""
    return len(term) >= _SHORTEST_PREFIX and not (len(term) == 4 and term.isdigit() and term != words)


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

    folded = spaced(fold(text[:_LONGEST]))
    terms = [term for term in dict.fromkeys(folded.split()) if len(term) < 30][:12]
    db, values = catalog.db, {"kind": kind, "scheme": scheme}

    def forms(match: str) -> list[_NearForm]:
        rows = db.execute(
            f"SELECT form.id >> {SHIFT}, label, kind, scheme, substr(form.words, 1, {_LONGEST}),"
            f" substr(name, 1, {_LONGEST}) FROM form_words CROSS JOIN form ON form.id = form_words.rowid"
            f" WHERE form_words MATCH :match AND {_FILTER} LIMIT {_NEAR_FORMS}",
            {**values, "match": match},
        )
        return [_NearForm(Hit._make(hit), words, name) for *hit, words, name in rows]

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
    name = name_key(text[:_LONGEST])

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

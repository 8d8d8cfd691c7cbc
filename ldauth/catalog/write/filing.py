"""Keeping the headings in filing order. It comes last in a load, since the records decide the default order."""

import json
import sqlite3
from collections import Counter

from ldauth.catalog.collations import TOPS, Collations, stored_collations
from ldauth.catalog.forms import MAIN, VARIANT
from ldauth.catalog.policies import stored_policies
from ldauth.catalog.schema import SHIFT
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.search_index import TOUCHED_FORMS
from ldauth.text import filing

_TOP_FORMS = f"top CROSS JOIN form ON form.id = top.id << {SHIFT}"
_DIRTY_FORMS = f"dirty CROSS JOIN form ON form.id = dirty.id << {SHIFT}"
_DIRTY_TOP_FORMS = f"{_DIRTY_FORMS} AND dirty.id IN (SELECT id FROM top)"


def file_headings(changes: Changes, meta: dict[str, str], common: str) -> None:
    """`common` is the setting for all schemes. A list is made again when its order, or ICU's version, has changed."""
    db = changes.db
    _count_languages(changes)
    old, new = None if changes.from_scratch else stored_collations(meta), _choose(db, common)
    filed = old.lists() if old else set()
    kept = filed & new.lists() if old and not old.is_stale else set()
    db.executemany("DELETE FROM filing WHERE collation = ? AND scheme = ?", filed - kept)
    for each in sorted(new.lists()):
        db.create_function("sort_key", 1, filing.collation_of(each[0]).key)
        if each in kept:
            _unfile(db, each, "kind", "old_form AS form")
            _unfile(db, each, f"'{TOPS}'", f"(SELECT * FROM old_form WHERE rank = {MAIN}) AS form")
            _unfile(db, each, f"'{TOPS}'", _DIRTY_FORMS)
        _file(db, each, "kind", TOUCHED_FORMS if each in kept else "form")
        _file(db, each, f"'{TOPS}'", _DIRTY_TOP_FORMS if each in kept else _TOP_FORMS)
    meta["filing"] = json.dumps(new._asdict())


def _rows(kind: str, forms: str) -> str:
    return (
        f"SELECT ?1, ?2, {kind}, sort_key(coalesce(sort, label)), form.id FROM {forms}"
        f" WHERE form.scheme = ?2 AND rank <= {VARIANT}"
    )


def _file(db: sqlite3.Connection, collation_and_scheme: tuple[str, str], kind: str, forms: str) -> None:
    db.execute(f"INSERT INTO filing {_rows(kind, forms)} ORDER BY 3, 4, 5", collation_and_scheme)


def _unfile(db: sqlite3.Connection, collation_and_scheme: tuple[str, str], kind: str, forms: str) -> None:
    db.executemany(
        "DELETE FROM filing WHERE (collation, scheme, kind, key, id) = (?, ?, ?, ?, ?)",
        db.execute(_rows(kind, forms), collation_and_scheme),
    )


def _count_languages(changes: Changes) -> None:
    for forms, sign in (("form" if changes.from_scratch else TOUCHED_FORMS, "+"), ("old_form", "-")):
        changes.db.execute(
            f"INSERT INTO language_tally SELECT scheme, cataloguing, {sign}count(*) FROM {forms} WHERE rank = {MAIN}"
            " GROUP BY 1, 2 ON CONFLICT DO UPDATE SET records = records + excluded.records"
        )
    changes.db.execute("DELETE FROM language_tally WHERE records = 0")


def _choose(db: sqlite3.Connection, common: str) -> Collations:
    """With no setting, a scheme takes its commonest language, and all together take the order of most records."""
    policies = stored_policies(db)
    languages: dict[str, Counter[str]] = {name: Counter() for name in policies}
    for scheme, language, records in db.execute("SELECT scheme, language, records FROM language_tally"):
        languages[scheme][language] = records
    by_scheme = {name: _set_or_commonest(policy.collation, languages[name]) for name, policy in policies.items()}
    orders: Counter[str] = Counter()
    for name, own in by_scheme.items():
        orders[own] += languages[name].total()
    return Collations(filing.VERSION, _set_or_commonest(common, orders), by_scheme)


def _set_or_commonest(setting: str, languages: Counter[str]) -> str:
    commonest = max(sorted(filter(None, languages)), key=languages.__getitem__, default="")
    return filing.collation_of(setting or commonest).language

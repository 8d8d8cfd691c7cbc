"""What is wrong between records. It reads a catalog whose links are settled."""

import sqlite3
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ldauth.authority import Relation
from ldauth.catalog import StoredRecord
from ldauth.catalog.columns import OVERUSED, STORED_ONLY, unpack_tracings
from ldauth.catalog.forms import MAIN, NAMES, VARIANT
from ldauth.catalog.read.identifier_lookup import IS_URI, overuse_of
from ldauth.catalog.read.records import RECORD_COLUMNS
from ldauth.catalog.read.traits import TraitReader
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.checking.findings import Finding
from ldauth.checking.hierarchy import Hierarchy
from ldauth.linking import duplicates
from ldauth.profiles import Profiles, Systems
from ldauth.profiles.relations import MATCHES
from ldauth.text.folding import fold
from ldauth.text.messages import joined, message, with_and
from ldauth.text.signs import is_same_heading

_MOST_HEADINGS = 30  # With the same letters, to compare another with. This keeps the work linear.
_NOT_ASSOCIATIVE = ", ".join(f"'{each}'" for each in (*MATCHES, "", "broader", "narrower", "see", "replacedBy"))


def findings(db: sqlite3.Connection, profiles: Profiles) -> Iterator[Finding]:
    yield from _headings(db)
    yield from _duplicates(db, profiles.systems)
    yield from _links(db)
    yield from _hierarchy(db)
    yield from _shared_isnis(db, profiles.systems["isni"].prefix)
    yield from _overused_identifiers(db)


def _duplicates(db: sqlite3.Connection, systems: Systems) -> Iterator[Finding]:
    for first, others in duplicates.groups(db, systems):
        named = with_and(
            message("record {key}, “{label}” ({evidence})", key=stored.key, label=stored.label, evidence=evidence)
            for stored, evidence in others
        )
        said = message("Record {key}, “{label}”, may be {others}.", key=first.key, label=first.label, others=named)
        yield Finding("probable-duplicate", first.key, "2--", said)


def _overused_identifiers(db: sqlite3.Connection) -> Iterator[Finding]:
    overuse = lru_cache(1)(partial(overuse_of, db))
    for uri, key in db.execute(
        f"SELECT token, key FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE {IS_URI} AND rank >= {OVERUSED} AND state = {LIVE} ORDER BY token"
    ):
        yield Finding("crowded-identifier", key, "0--", joined([overuse(uri).cause, "."], ""))


def _shared_isnis(db: sqlite3.Connection, prefix: str) -> Iterator[Finding]:
    for token, key, first in db.execute(
        "SELECT * FROM (SELECT token, key, first_value(key) OVER (PARTITION BY token, scheme"
        " ORDER BY record.id) AS first"
        f" FROM alias JOIN record ON record.id = alias.id >> {SHIFT} WHERE token > ?1 AND token < ?1 || 'Z'"
        f" AND rank < {OVERUSED} AND state = {LIVE})"
        " WHERE key != first",
        (prefix,),
    ):
        said = message("Record {key} has ISNI {number} too.", key=first, number=token.removeprefix(prefix))
        yield Finding("shared-isni", key, "010", said)


class _Form(NamedTuple):
    id: int
    rank: int
    label: str
    stored: StoredRecord


def _headings(db: sqlite3.Connection) -> Iterator[Finding]:
    rows = db.execute(
        f"""
        SELECT exact, form.kind, form.scheme, form.id, rank, form.label, {RECORD_COLUMNS}
        FROM form CROSS JOIN record ON record.id = form.id >> {SHIFT}
        WHERE exact IN (SELECT exact FROM form GROUP BY exact HAVING count(*) > 1)
            AND rank IN ({MAIN}, {VARIANT}) AND role = 'concept' ORDER BY 1, 2, 3, rank, form.id
        """
    )
    traits, found = TraitReader(db).of, []
    for _, run in groupby(rows, itemgetter(0, 1, 2)):
        headings: list[_Form] = []
        for form in (_Form(row[3], row[4], row[5], StoredRecord._make(row[6:])) for row in run):
            twins = (each for each in headings if each.stored != form.stored and _is_same(each, form))
            twin = next((each for each in twins if traits(each.stored).shares_thesaurus(traits(form.stored))), None)
            if twin:
                code, tag = ("variant-is-heading", "4--") if form.rank else ("same-heading", "2--")
                said = message("“{label}” is the heading of record {key}.", label=form.label, key=twin.stored.key)
                found.append((form.id, Finding(code, form.stored.key, tag, said)))
            if form.rank == MAIN and len(headings) < _MOST_HEADINGS:
                headings.append(form)
    return (finding for _, finding in sorted(found, key=itemgetter(0)))


def _is_same(first: _Form, second: _Form) -> bool:
    return is_same_heading(first.label, second.label, is_name=first.stored.kind in NAMES)


def _link_texts(db: sqlite3.Connection, target: int, label: str) -> tuple[set[str], set[str]]:
    """The sorted words of each of a record's headings, and their subdivisions, which a link may give alone."""
    query = f"SELECT label FROM form WHERE {rows_of('id', '?1')} AND rank = 1"
    headings = [label, *(other for (other,) in db.execute(query, (target,)))]
    return {_sorted_words(fold(text)) for text in headings}, {fold(text.partition("--")[2]) for text in headings}


def _sorted_words(folded: str) -> str:
    return " ".join(sorted(folded.split()))


def _links(db: sqlite3.Connection) -> Iterator[Finding]:
    link_texts = lru_cache(1024)(partial(_link_texts, db))
    for record, key, packed in db.execute(
        f"SELECT id, key, packed FROM record JOIN tracing USING (id) WHERE packed != '' AND state = {LIVE}"
    ):
        query = (
            "SELECT position, target, key, label FROM edge JOIN record ON record.id = target"
            f" WHERE {rows_of('edge.id', '?1')}"
        )
        targets = {position: rest for position, *rest in db.execute(query, (record,))}
        for position, each in enumerate(unpack_tracings(packed)):
            named = each.label or each.number or each.uri
            if (
                each.relation in MATCHES or STORED_ONLY in each.flags
            ):  # An equivalent is rarely a record of the same file.
                continue
            if position not in targets:
                said = message("“{label}” is not in the file.", label=named)
                yield Finding("outside-target" if each.uri else "no-target", key, each.tag, said)
                continue
            target, target_key, label = targets[position]
            headings, subdivisions = link_texts(target, label)
            if each.folded and _sorted_words(each.folded) not in headings and each.folded not in subdivisions:
                said = message("“{text}” points at record {key}, “{label}”.", text=named, key=target_key, label=label)
                yield Finding("link-text", key, each.tag, said)


def _hierarchy(db: sqlite3.Connection) -> Iterator[Finding]:
    parents: dict[int, set[int]] = {}
    for source, target, relation in db.execute(
        f"SELECT id >> {SHIFT}, target, relation FROM edge WHERE relation IN ('broader', 'narrower')"
    ):
        child, parent = (source, target) if relation == Relation.BROADER else (target, source)
        parents.setdefault(child, set()).add(parent)
    hierarchy = Hierarchy(parents)

    def key(record: int) -> str:
        return str(db.execute("SELECT key FROM record WHERE id = ?", (record,)).fetchone()[0])

    for record in sorted(parents):
        if through := hierarchy.way_back(record):
            said = message("Its broader term, record {key}, leads back to it.", key=key(through))
            yield Finding("hierarchy-cycle", key(record), "5--", said)
    pairs = db.execute(
        f"SELECT DISTINCT min(id >> {SHIFT}, target), max(id >> {SHIFT}, target) FROM edge"
        f" WHERE relation NOT IN ({_NOT_ASSOCIATIVE})"
    )
    for first, second in pairs:
        for lower, upper in ((first, second), (second, first)):
            if hierarchy.is_above(upper, lower):
                said = message("It is related to record {key}, which is above it.", key=key(upper))
                yield Finding("related-ancestor", key(lower), "5--", said)

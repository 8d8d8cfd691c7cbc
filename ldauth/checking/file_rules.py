"""What is wrong between records. It reads a catalog whose links are settled."""

import sqlite3
from collections.abc import Iterator
from functools import lru_cache, partial

from ldauth.authority import Relation
from ldauth.catalog.columns import OVERUSED, STORED_ONLY, unpack_tracings
from ldauth.catalog.read.holders import IS_URI, overuse_of
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.checking.findings import Finding
from ldauth.checking.hierarchy import Hierarchy
from ldauth.linking import duplicates
from ldauth.profiles import Profiles, Systems
from ldauth.profiles.relations import MATCHES
from ldauth.text.folding import fold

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
        named = " and ".join(f"record {stored.key}, “{stored.label}” ({evidence})" for stored, evidence in others)
        yield Finding("probable-duplicate", first.key, "2--", f"Record {first.key}, “{first.label}”, may be {named}.")


def _overused_identifiers(db: sqlite3.Connection) -> Iterator[Finding]:
    overuse = lru_cache(1)(partial(overuse_of, db))
    for uri, key in db.execute(
        f"SELECT token, key FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE {IS_URI} AND rank >= {OVERUSED} AND state = {LIVE} ORDER BY token"
    ):
        yield Finding("crowded-identifier", key, "0--", f"{overuse(uri).cause}.")


def _shared_isnis(db: sqlite3.Connection, prefix: str) -> Iterator[Finding]:
    for token, key, first in db.execute(
        "SELECT * FROM (SELECT token, key, first_value(key) OVER (PARTITION BY token, scheme"
        " ORDER BY record.id) AS first"
        f" FROM alias JOIN record ON record.id = alias.id >> {SHIFT} WHERE token > ?1 AND token < ?1 || 'Z'"
        f" AND rank < {OVERUSED} AND state = {LIVE})"
        " WHERE key != first",
        (prefix,),
    ):
        yield Finding("shared-isni", key, "010", f"Record {first} has ISNI {token.removeprefix(prefix)} too.")


def _headings(db: sqlite3.Connection) -> Iterator[Finding]:
    """Accents count here: pêche and péché are two headings."""
    rows = db.execute(
        f"""
        SELECT own.key, mine.rank, mine.label, theirs.label, min(other.key) FROM (
            SELECT id, label, exact, kind, scheme,
                   row_number() OVER (PARTITION BY exact, kind, scheme ORDER BY id) AS place
            FROM form WHERE rank = 0 AND exact IN (SELECT exact FROM form GROUP BY exact HAVING count(*) > 1)
        ) AS theirs
        CROSS JOIN form AS mine INDEXED BY form_exact
            ON place <= 3 AND (mine.exact, mine.kind, mine.scheme) = (theirs.exact, theirs.kind, theirs.scheme)
            AND theirs.id >> {SHIFT} != mine.id >> {SHIFT} AND (mine.rank = 2 OR theirs.id < mine.id)
        CROSS JOIN record AS own ON own.id = mine.id >> {SHIFT}
        CROSS JOIN record AS other ON other.id = theirs.id >> {SHIFT}
        WHERE mine.rank IN (0, 2) AND own.role = 'concept' AND other.role = 'concept' GROUP BY mine.id
        """
    )
    for key, rank, label, their_label, other in rows:
        if fold(label) == fold(their_label) and [*filter(str.isalnum, label.casefold())] == [
            *filter(str.isalnum, their_label.casefold())
        ]:
            code, tag = ("variant-is-heading", "4--") if rank else ("same-heading", "2--")
            yield Finding(code, key, tag, f"“{label}” is the heading of record {other}.")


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
                yield Finding(
                    "outside-target" if each.uri else "no-target", key, each.tag, f"“{named}” is not in the file."
                )
                continue
            target, target_key, label = targets[position]
            headings, subdivisions = link_texts(target, label)
            if each.folded and _sorted_words(each.folded) not in headings and each.folded not in subdivisions:
                yield Finding("link-text", key, each.tag, f"“{named}” points at record {target_key}, “{label}”.")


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
            yield Finding(
                "hierarchy-cycle", key(record), "5--", f"Its broader term, record {key(through)}, leads back to it."
            )
    pairs = db.execute(
        f"SELECT DISTINCT min(id >> {SHIFT}, target), max(id >> {SHIFT}, target) FROM edge"
        f" WHERE relation NOT IN ({_NOT_ASSOCIATIVE})"
    )
    for first, second in pairs:
        for lower, upper in ((first, second), (second, first)):
            if hierarchy.is_above(upper, lower):
                yield Finding(
                    "related-ancestor", key(lower), "5--", f"It is related to record {key(upper)}, which is above it."
                )

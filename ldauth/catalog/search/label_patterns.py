"""Records by the pattern of a whole label, and the languages that a scheme's labels are in."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator

from ldauth.authority import Relation, Role
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import MAIN, OTHER_SCRIPT, PARALLEL, exact_key
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, rows_of

_SAMPLE = 2000
_BELOW = f"""
    WITH RECURSIVE below (record) AS (
        SELECT :parent
        UNION SELECT target FROM below JOIN edge ON {rows_of("id", "record")} AND relation = '{Relation.NARROWER}'
        UNION SELECT id >> {SHIFT} FROM below JOIN edge ON target = record AND relation = '{Relation.BROADER}'
    ) SELECT record FROM below WHERE record != :parent
"""


def concepts_like(
    db: sqlite3.Connection, pattern: str, schemes: Collection[str], kinds: Collection[str], parent: int | None
) -> Iterator[StoredRecord]:
    """Each once, in the order of its first form that fits. `pattern` is folded text and asterisks; spaces are ignored.

    No kinds is every kind. With a parent, only what is below it at any depth.
    """
    pattern = exact_key(pattern)
    conditions = [
        "exact >= :start AND exact < :start || char(1114111) AND exact GLOB :pattern"
        if "*" in pattern
        else "exact = :pattern",
        f"form.scheme IN (SELECT value FROM json_each(:schemes)) AND role = '{Role.CONCEPT}'",
        *[f"rank = {MAIN}"] * (pattern == "*"),
        *["form.kind IN (SELECT value FROM json_each(:kinds))"] * bool(kinds),
        *[f"form.id >> {SHIFT} IN ({_BELOW})"] * (parent is not None),
    ]
    values = {"pattern": pattern, "start": pattern.partition("*")[0], "parent": parent}
    rows = db.execute(
        f"SELECT {RECORD_COLUMNS} FROM form INDEXED BY form_exact CROSS JOIN record ON record.id = form.id >> {SHIFT}"
        f" WHERE {' AND '.join(conditions)} ORDER BY exact, form.id",
        values | {"schemes": listed(schemes), "kinds": listed(kinds)},
    )
    seen = set()
    for stored in map(StoredRecord._make, rows):
        if stored.id not in seen:
            seen.add(stored.id)
            yield stored


def languages(catalog: Catalog, scheme: str) -> list[str]:
    """Those of the preferred labels of a tenth or more of the scheme's first records, the commonest first."""
    ranks = (MAIN, OTHER_SCRIPT, *[PARALLEL] * catalog.policies[scheme].parallel_labels)
    by_key = "AND key > ?1 || ':' AND key < ?1 || ';'" if scheme else ""
    rows = catalog.db.execute(
        f"SELECT first.id, language FROM (SELECT id FROM record WHERE scheme = ?1 AND state = {LIVE} {by_key}"
        f" LIMIT {_SAMPLE}) AS first CROSS JOIN form ON {rows_of('form.id', 'first.id')} WHERE rank IN {ranks}",
        (scheme,),
    )
    found = sorted({(record, language.partition("-")[0]) for record, language in rows})
    counts = Counter(language for _, language in found if language not in ("", "und"))
    least = len({record for record, _ in found}) / 10
    return [language for at, (language, count) in enumerate(counts.most_common()) if count >= least or not at]

"""Walking the catalog: in filing order, down the hierarchy, and through its identifiers."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ldauth.authority import Relation
from ldauth.catalog.columns import FORMER
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import VARIANT
from ldauth.catalog.read.filing_order import Place, filed
from ldauth.catalog.read.filing_order import collation as collation
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, WITHDRAWN, rows_of

_DEEPEST = 40


class Line(NamedTuple):
    """A heading, or a variant that sends the reader to `stored`. `sort` is the text that it is filed by."""

    id: int
    sort: str
    label: str
    language: str
    is_variant: bool
    stored: StoredRecord


def lines(catalog: Catalog, places: list[Place]) -> list[Line]:
    rows = catalog.db.execute(
        f"SELECT form.id, coalesce(sort, form.label), form.label, form.language, rank = {VARIANT}, {RECORD_COLUMNS}"
        f" FROM json_each(?) CROSS JOIN form ON form.id = value CROSS JOIN record ON record.id = form.id >> {SHIFT}",
        (listed(place.form for place in places),),
    )
    return [
        Line(form, sort, label, language, bool(is_variant), StoredRecord._make(record))
        for form, sort, label, language, is_variant, *record in rows
    ]


def scan(
    catalog: Catalog, kinds: Collection[str], scheme: str | None, text: str, count: int, *, backwards: bool = False
) -> list[Line]:
    """In filing order from some text onwards, or the lines before it, nearest first. No kinds is every kind."""
    forms = filed(catalog, kinds, scheme)
    return lines(catalog, forms.places(forms.place_of(text), count, backwards=backwards))


def _neighbours(towards: Relation, back: Relation) -> str:
    """The ids of a record's neighbours by one relation, whichever end states it."""
    return (
        f"SELECT target FROM edge WHERE {rows_of('id', '?1')} AND relation = '{towards}'"
        f" UNION SELECT id >> {SHIFT} FROM edge WHERE target = ?1 AND relation = '{back}'"
    )


_NARROWER, _BROADER = _neighbours(Relation.NARROWER, Relation.BROADER), _neighbours(Relation.BROADER, Relation.NARROWER)


def _stored(catalog: Catalog, ids: str, record: int, count: int, offset: int = 0) -> list[StoredRecord]:
    """A record's neighbours, in the order of its scheme. Only live records have forms."""
    rows = catalog.db.execute(
        f"WITH neighbour (record) AS ({ids}) SELECT coalesce(sort, label), record, (SELECT scheme FROM record"
        f" WHERE id = ?1) FROM neighbour CROSS JOIN form ON id = neighbour.record << {SHIFT}",
        (record,),
    ).fetchall()
    if len(rows) > 1:
        key = collation(catalog, rows[0][-1]).key
        rows = sorted((key(text), neighbour, scheme) for text, neighbour, scheme in rows)
    return catalog.get(neighbour for _, neighbour, _ in rows[offset : offset + count]) if rows else []


def narrower(catalog: Catalog, record: int, count: int, offset: int = 0) -> list[StoredRecord]:
    return _stored(catalog, _NARROWER, record, count, offset)


def has_narrower(catalog: Catalog, record: int) -> bool:
    children = _NARROWER.replace("UNION", "UNION ALL")  # So that the first one ends the search.
    query = f"SELECT 1 FROM ({children}) AS child WHERE (SELECT state FROM record WHERE id = child.target) = {LIVE}"
    return bool(catalog.db.execute(f"{query} LIMIT 1", (record,)).fetchone())


def broader(catalog: Catalog, record: int, count: int) -> list[StoredRecord]:
    return _stored(catalog, _BROADER, record, count)


def some_works(catalog: Catalog, record: int, count: int) -> list[str]:
    """The titles of its works: of those that are records, then of the published books."""
    made = _neighbours(Relation.CREATOR_OF, Relation.CREATOR), _neighbours(Relation.COMPOSER_OF, Relation.COMPOSER)
    rows = catalog.db.execute(
        f"SELECT label FROM ({' UNION ALL '.join(made).replace('UNION SELECT', 'UNION ALL SELECT')}) AS made"
        f" CROSS JOIN record ON record.id = made.target WHERE state = {LIVE}"
        " UNION ALL SELECT title FROM work WHERE record = ?1 AND role = 'creator' AND title != '' LIMIT ?2",
        (record, count * 4),
    )
    return list(dict.fromkeys(title for (title,) in rows))[:count]


def is_top(catalog: Catalog, record: int) -> bool:
    return bool(catalog.db.execute("SELECT 1 FROM top WHERE id = ?", (record,)).fetchone())


def tops(catalog: Catalog, scheme: str | None, count: int, offset: int = 0) -> list[StoredRecord]:
    """The concepts that have narrower ones and no broader one."""
    return catalog.get(filed(catalog, (), scheme).tops(count, offset))


def path_to_top(catalog: Catalog, record: int) -> list[StoredRecord]:
    """From the top down to the record's parent, by the first broader term at each step."""
    path: list[StoredRecord] = []
    seen = {record}
    while len(path) < _DEEPEST:
        if not (parent := next((each for each in broader(catalog, record, 5) if each.id not in seen), None)):
            break
        path.insert(0, parent)
        seen.add(record := parent.id)
    return path


def links_from(
    catalog: Catalog, records: Collection[int], relations: Collection[str], kinds: Collection[str]
) -> list[tuple[int, int]]:
    """Each of these records, with each record of these kinds that it states such a relation to."""
    return catalog.db.execute(
        f"SELECT value, target FROM json_each(?) CROSS JOIN edge ON {rows_of('edge.id', 'value')}"
        " CROSS JOIN record ON record.id = target"
        " WHERE relation IN (SELECT value FROM json_each(?)) AND kind IN (SELECT value FROM json_each(?))",
        (listed(records), listed(relations), listed(kinds)),
    ).fetchall()


def live_ids(catalog: Catalog, scheme: str | None, but: Collection[int], count: int, offset: int) -> list[int]:
    """In the order of loading."""
    rows = catalog.db.execute(
        f"SELECT id FROM record WHERE state = {LIVE} AND (?1 IS NULL OR scheme = ?1)"
        " AND id NOT IN (SELECT value FROM json_each(?2)) ORDER BY id LIMIT ?3 OFFSET ?4",
        (scheme, listed(but), count, offset),
    )
    return [record for (record,) in rows]


def identifiers_under(catalog: Catalog, prefix: str, most: int = -1) -> Iterator[tuple[str, str, str]]:
    """Each URI that begins so, with the scheme and number of a live record that has it."""
    return catalog.db.execute(
        f"SELECT token, scheme, number FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE token > ?1 AND token < ?1 || char(1114111) AND rank < {FORMER} AND state = {LIVE}"
        " ORDER BY token LIMIT ?2",
        (prefix, most),
    )


def last_id(catalog: Catalog) -> int:
    return int(catalog.db.execute("SELECT coalesce(max(id), 0) FROM record").fetchone()[0])


def sample(catalog: Catalog, count: int) -> list[int]:
    """At most so many published records, spread over the whole catalog."""
    last = last_id(catalog)
    spread = range(1, last + 1, last // count + 1)
    return [stored.id for stored in catalog.get(spread) if stored.state != WITHDRAWN]


def changed_between(catalog: Catalog, first: int, last: int) -> list[tuple[str, str, int]]:
    """The scheme, number and time of change of the live records with these ids."""
    query = (
        "SELECT scheme, number, changed FROM record CROSS JOIN stamp USING (id) WHERE id BETWEEN ? AND ?"
        f" AND record.state = {LIVE}"
    )
    return catalog.db.execute(query, (first, last)).fetchall()


def recent(catalog: Catalog, count: int) -> list[tuple[str, int, StoredRecord]]:
    """The type, time and record of the latest activities."""
    rows = catalog.db.execute(
        f"SELECT type, changed, {RECORD_COLUMNS} FROM (SELECT * FROM activity ORDER BY id DESC LIMIT ?) AS latest"
        f" CROSS JOIN record ON record.id = latest.record CROSS JOIN stamp ON stamp.id = record.id"
        f" WHERE record.state != {WITHDRAWN} AND label != '' ORDER BY latest.id DESC",
        (count * 5,),
    )
    latest = {
        record: (kind, changed, StoredRecord(record, *rest))
        for kind, changed, record, *rest in reversed(rows.fetchall())
    }
    return list(latest.values())[::-1][:count]

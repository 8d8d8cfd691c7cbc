"""Walking the catalog: in filing order, down the hierarchy, and through its identifiers."""

from collections.abc import Iterator
from typing import NamedTuple

from ldauth.authority import Relation
from ldauth.catalog.columns import FORMER
from ldauth.catalog.read.records import RECORD_COLUMNS, Catalog, StoredRecord
from ldauth.catalog.schema import LIVE, SHIFT, WITHDRAWN, rows_of

# Scripts with thousands of first characters get one initial for a whole range.
_RANGES = (
    ("\x01", "`"),
    ("\u3040", "\u30ff"),
    ("\u3400", "\u9fff"),
    ("\uac00", "\ud7ff"),
    ("\U00020000", "\U0003ffff"),
)
_DEEPEST = 40


class Line(NamedTuple):
    """A heading, or a variant that sends the reader to `stored`."""

    id: int
    sort: str
    label: str
    language: str
    is_variant: bool
    stored: StoredRecord


def initials(catalog: Catalog, kind: str) -> list[str]:
    found: list[str] = []
    start = "\x01"
    while row := catalog.db.execute(
        "SELECT sort FROM form WHERE kind = ? AND rank < 3 AND sort >= ? ORDER BY sort LIMIT 1", (kind, start)
    ).fetchone():
        (sort,) = row
        found.append(letter := sort[0])
        last = next((last for first, last in _RANGES if first <= letter <= last), letter)
        start = last + "\U0010ffff"
    return found


def lines(
    catalog: Catalog, kind: str, scheme: str | None, start: tuple[str, int], count: int, *, backwards: bool = False
) -> list[Line]:
    """From a filing key and a line's id onwards, or the lines before that."""
    bound, order = ("<", "DESC") if backwards else (">=", "ASC")
    rows = catalog.db.execute(
        f"SELECT form.id, sort, form.label, form.language, rank = 2, {RECORD_COLUMNS} FROM form CROSS JOIN record"
        f" ON record.id = form.id >> {SHIFT}"
        f" WHERE form.kind = ?1 AND rank < 3 AND (sort, form.id) {bound} (?2, ?3) AND (?4 IS NULL OR form.scheme = ?4)"
        f" ORDER BY sort {order}, form.id {order} LIMIT ?5",
        (kind, *start, scheme, count),
    )
    return [
        Line(form, sort, label, language, bool(is_variant), StoredRecord._make(record))
        for form, sort, label, language, is_variant, *record in rows
    ]


def _neighbours(towards: Relation, back: Relation) -> str:
    """The ids of a record's neighbours by one relation, whichever end states it."""
    return (
        f"SELECT target FROM edge WHERE {rows_of('id', '?1')} AND relation = '{towards}'"
        f" UNION SELECT id >> {SHIFT} FROM edge WHERE target = ?1 AND relation = '{back}'"
    )


_NARROWER, _BROADER = _neighbours(Relation.NARROWER, Relation.BROADER), _neighbours(Relation.BROADER, Relation.NARROWER)


def _stored(catalog: Catalog, ids: str, record: int, count: int, offset: int = 0) -> list[StoredRecord]:
    query = f"SELECT {RECORD_COLUMNS} FROM record WHERE id IN ({ids}) AND state = {LIVE}"
    rows = catalog.db.execute(f"{query} ORDER BY folded, id LIMIT ?2 OFFSET ?3", (record, count, offset))
    return list(map(StoredRecord._make, rows))


def narrower(catalog: Catalog, record: int, count: int, offset: int = 0) -> list[StoredRecord]:
    return _stored(catalog, _NARROWER, record, count, offset)


def tops(catalog: Catalog, scheme: str | None, count: int, offset: int = 0) -> list[StoredRecord]:
    """The concepts that have narrower ones and no broader one."""
    rows = catalog.db.execute(
        f"SELECT {RECORD_COLUMNS} FROM top CROSS JOIN record USING (id) WHERE ?1 IS NULL OR top.scheme = ?1"
        " ORDER BY top.folded LIMIT ?2 OFFSET ?3",
        (scheme, count, offset),
    )
    return list(map(StoredRecord._make, rows))


def path_to_top(catalog: Catalog, record: int) -> list[StoredRecord]:
    """From the top down to the record's parent, by the first broader term at each step."""
    path: list[StoredRecord] = []
    seen = {record}
    while len(path) < _DEEPEST:
        if not (parent := next((each for each in _stored(catalog, _BROADER, record, 5) if each.id not in seen), None)):
            break
        path.insert(0, parent)
        seen.add(record := parent.id)
    return path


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

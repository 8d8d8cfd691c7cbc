"""An identifier on many records, such as a placeholder, identifies none of them. It is set aside while that lasts."""

import sqlite3
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from isal.isal_zlib import crc32

from ldauth.catalog.changes import Changes
from ldauth.catalog.entries import CROWDED, FORMER, NUMBER, OWN, SAME, ZSTD, Derived, decompress, key_of
from ldauth.catalog.schema import LIVE, SHIFT, rows_of

MOST_SHARING = 10  # Live records of one scheme. Pseudonyms and duplicates share an identifier among a few.
IS_URI = "token > 'http' AND token < 'httq'"

Derive = Callable[[str, str, str | None], Derived]  # From a scheme, a packed record and its last live version.


class Crowd(NamedTuple):
    uri: str
    records: int
    first_key: str

    @property
    def cause(self) -> str:
        return f"{self.uri} is on {self.records:,} records, so it identifies none and nothing is joined by it"


def set_aside(changes: Changes, derive: Derive) -> list[Crowd]:
    """Judge each identifier whose holders changed, and return those that are crowded."""
    db = changes.db
    among = "alias" if changes.anew else "moved CROSS JOIN alias USING (token)"
    suspects = db.execute(
        f"SELECT token FROM {among} WHERE {IS_URI} GROUP BY token"
        f" HAVING count(*) > {MOST_SHARING} OR max(rank) >= {CROWDED}"
    ).fetchall()
    crowds = [crowd for (uri,) in suspects if (crowd := _judge(changes, uri)).records]
    for ids in changes.batches("reranked"):
        for record in ids:
            _rewrite(changes, record, derive)
        changes.mark("unresolved", ids)
    return crowds


def _judge(changes: Changes, uri: str) -> Crowd:
    db = changes.db
    sharing: Counter[str] = Counter()
    # The agency's own record is still known by its URI, however many others claim to be the same.
    for rank in (OWN, SAME):
        values = {"uri": uri, "rank": rank}
        holders = f"token = :uri AND rank IN (:rank, :rank + {CROWDED})"
        query = (
            f"SELECT scheme, count(*) FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
            f" WHERE {holders} AND state = {LIVE} GROUP BY 1"
        )
        sharing.update(dict(db.execute(query, values)))
        wanted = rank + CROWDED * (max(sharing.values(), default=0) > MOST_SHARING)
        wrong = f"{holders} AND rank != {wanted}"
        db.execute(f"INSERT OR IGNORE INTO reranked SELECT id >> {SHIFT} FROM alias WHERE {wrong}", values)
        db.execute(f"UPDATE alias SET rank = {wanted} WHERE {wrong}", values)
    return crowd_of(db, uri)


def crowd_of(db: sqlite3.Connection, uri: str) -> Crowd:
    records, key, _ = db.execute(
        f"SELECT count(*), key, min(record.id) FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE token = ? AND rank >= {CROWDED} AND state = {LIVE}",
        (uri,),
    ).fetchone()
    return Crowd(uri, records, key or "")


def _rewrite(changes: Changes, record: int, derive: Derive) -> None:
    """A record's own triples, less those that point at a crowded identifier: owl:sameAs would fuse its holders."""
    db = changes.db
    old, digest, *source = db.execute(
        "SELECT triples, digest, scheme, marc, last_live FROM record JOIN source USING (id) JOIN document USING (id)"
        " WHERE id = ?",
        (record,),
    ).fetchone()
    query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND rank >= {CROWDED}"
    crowded = {f"<{uri}>" for (uri,) in db.execute(query, (record,))}
    lines = decompress(derive(*source).triples).split(" .\n")[:-1]
    new = "".join([f"{line} .\n" for line in lines if line.split(" ", 2)[2] not in crowded])
    changes.replace_triples(decompress(old), new)
    db.execute("UPDATE document SET triples = ? WHERE id = ?", (ZSTD.compress(new.encode()), record))
    db.execute("UPDATE tracing SET fingerprint = ? WHERE id = ?", (crc32(new.encode()) ^ digest, record))


def is_claimed_by_many(db: sqlite3.Connection, scheme: str, key: str) -> bool:
    """Whether this former key is a placeholder, which leads to none of the records that name it."""
    query = (
        f"SELECT 1 FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
        f" WHERE token = ? AND rank = {FORMER} AND scheme = ? AND state = {LIVE} LIMIT 1 OFFSET {MOST_SHARING}"
    )
    return bool(db.execute(query, (NUMBER + key.removeprefix(key_of(scheme, "")), scheme)).fetchone())

"""An identifier on many records, such as a placeholder, identifies none of them. It is set aside while that lasts."""

from collections import Counter

from isal.isal_zlib import crc32

from ldauth.catalog.columns import OVERUSED, OWN, SAME
from ldauth.catalog.compression import compress, decompress
from ldauth.catalog.read.identifier_lookup import IS_URI, MOST_SHARING, OverusedIdentifier, overuse_of
from ldauth.catalog.schema import LIVE, SHIFT, rows_of
from ldauth.catalog.write.changes import Changes
from ldauth.catalog.write.derived import DeriveIn


def set_aside(changes: Changes, derive: DeriveIn) -> list[OverusedIdentifier]:
    """Judge each identifier whose records changed, and return those that are overused."""
    db = changes.db
    among = "alias" if changes.from_scratch else "moved CROSS JOIN alias USING (token)"
    suspects = db.execute(
        f"SELECT token FROM {among} WHERE {IS_URI} GROUP BY token"
        f" HAVING count(*) > {MOST_SHARING} OR max(rank) >= {OVERUSED}"
    ).fetchall()
    found = [overuse for (uri,) in suspects if (overuse := _judge(changes, uri)).records]
    for ids in changes.batches("reranked"):
        for record in ids:
            _rewrite(changes, record, derive)
        changes.mark("unresolved", ids)
    return found


def _judge(changes: Changes, uri: str) -> OverusedIdentifier:
    db = changes.db
    sharing: Counter[str] = Counter()
    # The agency's own record is still known by its URI, however many others claim to be the same.
    for rank in (OWN, SAME):
        values = {"uri": uri, "rank": rank}
        has_uri = f"token = :uri AND rank IN (:rank, :rank + {OVERUSED})"
        query = (
            f"SELECT scheme, count(*) FROM alias CROSS JOIN record ON record.id = alias.id >> {SHIFT}"
            f" WHERE {has_uri} AND state = {LIVE} GROUP BY 1"
        )
        sharing.update(dict(db.execute(query, values)))
        wanted = rank + OVERUSED * (max(sharing.values(), default=0) > MOST_SHARING)
        wrong = f"{has_uri} AND rank != {wanted}"
        db.execute(f"INSERT OR IGNORE INTO reranked SELECT id >> {SHIFT} FROM alias WHERE {wrong}", values)
        db.execute(f"UPDATE alias SET rank = {wanted} WHERE {wrong}", values)
    return overuse_of(db, uri)


def _rewrite(changes: Changes, record: int, derive: DeriveIn) -> None:
    """A record's own triples, less those that point at a overused identifier: owl:sameAs would fuse its records."""
    db = changes.db
    old, digest, scheme, marc, last_live = db.execute(
        "SELECT triples, digest, scheme, marc, last_live FROM record JOIN source USING (id) JOIN document USING (id)"
        " WHERE id = ?",
        (record,),
    ).fetchone()
    query = f"SELECT token FROM alias WHERE {rows_of('id', '?1')} AND rank >= {OVERUSED}"
    ignored = {f"<{uri}>" for (uri,) in db.execute(query, (record,))}
    lines = decompress(derive(scheme, decompress(marc), last_live).triples).split(" .\n")[:-1]
    new = "".join([f"{line} .\n" for line in lines if line.split(" ", 2)[2] not in ignored])
    changes.replace_triples(decompress(old), new)
    db.execute("UPDATE document SET triples = ? WHERE id = ?", (compress(new.encode()), record))
    db.execute("UPDATE tracing SET fingerprint = ? WHERE id = ?", (crc32(new.encode()) ^ digest, record))

"""The catalog's tables, the version of their format, and the way from older formats to this one."""

import sqlite3

FORMAT_VERSION = 4
APPLICATION_ID = 0x4C444155  # "LDAU"

LIVE, DEPRECATED, WITHDRAWN = 0, 1, 2

# A record's rows in alias, class, link_lookup, edge and form have the ids (record << SHIFT) + 0, 1, 2...
# so that they are appended in order and found without an index.
SHIFT = 20


def rows_of(column: str, record: str) -> str:
    """The SQL condition for one record's rows."""
    return f"{column} BETWEEN {record} << {SHIFT} AND (({record} + 1) << {SHIFT}) - 1"


# What cannot be made again: the statements that make each format from the one before. A released one never changes.
KEPT = {}
KEPT[1] = """
CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE scheme (name TEXT PRIMARY KEY, policy TEXT NOT NULL, triples TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE record (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, scheme TEXT NOT NULL, number TEXT NOT NULL,
    state INTEGER NOT NULL, version TEXT NOT NULL, digest INTEGER NOT NULL,
    role TEXT NOT NULL, kind TEXT NOT NULL, label TEXT NOT NULL, language TEXT NOT NULL, folded TEXT NOT NULL,
    successor INTEGER
);
-- last_live is the version before a deletion, which may itself be no more than a number.
CREATE TABLE source (id INTEGER PRIMARY KEY, marc TEXT NOT NULL, last_live TEXT);
CREATE TABLE earlier (id INTEGER PRIMARY KEY, record INTEGER NOT NULL, replaced INTEGER NOT NULL, marc TEXT NOT NULL);
CREATE INDEX earlier_record ON earlier (record);
-- A former number keeps redirecting even after the record stops naming it.
CREATE TABLE redirect (key TEXT PRIMARY KEY, record INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE stamp (
    id INTEGER PRIMARY KEY, state INTEGER NOT NULL, fingerprint INTEGER NOT NULL, changed INTEGER NOT NULL
);
-- An activity is about a record, or else about a scheme.
CREATE TABLE activity (id INTEGER PRIMARY KEY, type TEXT NOT NULL, record INTEGER, scheme TEXT);
CREATE TABLE page (id INTEGER PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL, published INTEGER NOT NULL);
CREATE TABLE work (
    record INTEGER NOT NULL, uri TEXT NOT NULL, role TEXT NOT NULL, title TEXT NOT NULL, PRIMARY KEY (record, uri, role)
) WITHOUT ROWID;
CREATE INDEX work_uri ON work (uri);
CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, added INTEGER NOT NULL, line TEXT NOT NULL);
"""
KEPT[2] = """
-- Each pair of records is here both ways. A rejected pair was taken back, and is never joined again.
CREATE TABLE alignment (
    record INTEGER NOT NULL, other INTEGER NOT NULL, rejected INTEGER NOT NULL, PRIMARY KEY (record, other)
) WITHOUT ROWID;
CREATE INDEX stamp_changed ON stamp (changed);
-- When readers could first see the changes stamped `changed`. It is written just after their commit.
CREATE TABLE publication (changed INTEGER PRIMARY KEY, visible INTEGER);
-- The OAI-PMH sources, each with its own time at the last harvest, and the key that each of its identifiers stands for.
CREATE TABLE harvest (
    id INTEGER PRIMARY KEY, url TEXT NOT NULL, set_spec TEXT NOT NULL, scheme TEXT NOT NULL, prefix TEXT NOT NULL,
    since TEXT NOT NULL, UNIQUE (url, set_spec, scheme)
);
CREATE TABLE harvested (
    harvest INTEGER NOT NULL, identifier TEXT NOT NULL, number TEXT NOT NULL, PRIMARY KEY (harvest, identifier)
) WITHOUT ROWID;
"""
KEPT[3] = ""  # source.marc may be a Zstandard frame.
KEPT[4] = """
-- A deleted key's successor, where no record states it: as a load showed it, or by hand. With no target it has none.
CREATE TABLE redirection (key TEXT PRIMARY KEY, target INTEGER, cause TEXT NOT NULL) WITHOUT ROWID;
-- A published work that pointed at one record, and then at another in its place.
CREATE TABLE moved_work (
    record INTEGER NOT NULL, uri TEXT NOT NULL, target INTEGER NOT NULL, PRIMARY KEY (record, uri, target)
) WITHOUT ROWID;
-- What the library has decided about a heading of its books. A number that was undone is never used again.
CREATE TABLE decision (
    id INTEGER PRIMARY KEY AUTOINCREMENT, folded TEXT NOT NULL, decided INTEGER NOT NULL, verdict TEXT NOT NULL,
    heading TEXT NOT NULL, record INTEGER, book TEXT NOT NULL, is_for_all INTEGER NOT NULL, tag TEXT NOT NULL,
    part INTEGER NOT NULL, thesaurus TEXT
);
CREATE INDEX decision_folded ON decision (folded);
"""

# What a rebuild drops and makes again. A change here needs only a new mapper version.
DERIVED = {
    "document": "TABLE document (id INTEGER PRIMARY KEY, triples BLOB NOT NULL)",
    "tracing": "TABLE tracing (id INTEGER PRIMARY KEY, fingerprint INTEGER NOT NULL, packed BLOB NOT NULL)",
    "trait": "TABLE trait (id INTEGER PRIMARY KEY, packed TEXT NOT NULL)",
    "facet": "TABLE facet (id INTEGER PRIMARY KEY, packed TEXT NOT NULL)",
    "class": "TABLE class (id INTEGER PRIMARY KEY, number TEXT NOT NULL)",
    "linked": "TABLE linked (id INTEGER PRIMARY KEY, triples BLOB NOT NULL, shared BLOB NOT NULL)",
    "shared": "TABLE shared (id INTEGER PRIMARY KEY, digest INTEGER NOT NULL UNIQUE, uses INTEGER NOT NULL,"
    " line TEXT NOT NULL)",
    "alias": "TABLE alias (id INTEGER PRIMARY KEY, token TEXT NOT NULL, rank INTEGER NOT NULL)",
    "link_lookup": "TABLE link_lookup (id INTEGER PRIMARY KEY, digest INTEGER NOT NULL)",
    "edge": "TABLE edge (id INTEGER PRIMARY KEY, position INTEGER NOT NULL, target INTEGER NOT NULL,"
    " relation TEXT NOT NULL)",
    "merge": "TABLE merge (source INTEGER, target INTEGER, PRIMARY KEY (source, target)) WITHOUT ROWID",
    "top": "TABLE top (id INTEGER PRIMARY KEY)",
    "tally": "TABLE tally (scheme TEXT, kind TEXT, state INTEGER, records INTEGER, concepts INTEGER,"
    " PRIMARY KEY (scheme, kind, state))",
    "label_tally": "TABLE label_tally (scheme TEXT, property TEXT, language TEXT, labels INTEGER,"
    " PRIMARY KEY (scheme, property, language))",
    "dated": "TABLE dated (id INTEGER PRIMARY KEY, scheme TEXT, created TEXT, modified TEXT)",  # Live concepts.
    # `sort` is what a form is filed by, and `spelt` what it is found by, where that is not its label or `folded`.
    # Only a record's main heading has a language of `cataloguing` and a `weight`.
    "form": "TABLE form (id INTEGER PRIMARY KEY, rank INTEGER NOT NULL, label TEXT NOT NULL, language TEXT NOT NULL,"
    " folded TEXT NOT NULL, name TEXT NOT NULL, sort TEXT, spelt TEXT, cataloguing TEXT, weight INTEGER NOT NULL,"
    " kind TEXT NOT NULL, scheme TEXT NOT NULL,"
    " exact TEXT AS (replace(folded, ' ', '')), words TEXT AS (coalesce(spelt, folded)))",
    "form_words": "VIRTUAL TABLE form_words USING fts5 (words, content='', detail=none, columnsize=0, tokenize=ascii)",
    "former": "TABLE former (word TEXT, record INTEGER, label TEXT, PRIMARY KEY (word, record, label)) WITHOUT ROWID",
    "word": "TABLE word (word TEXT PRIMARY KEY) WITHOUT ROWID",
    "renown": "TABLE renown (id INTEGER PRIMARY KEY, weight INTEGER NOT NULL, level INTEGER NOT NULL,"
    " start TEXT NOT NULL)",
    "filing": "TABLE filing (collation TEXT, scheme TEXT, kind TEXT, key BLOB, id INTEGER,"
    " PRIMARY KEY (collation, scheme, kind, key, id)) WITHOUT ROWID",
    "language_tally": "TABLE language_tally (scheme TEXT, language TEXT, records INTEGER,"
    " PRIMARY KEY (scheme, language))",
}
# Made after a first load's rows, which is several times faster than keeping them up to date.
INDEXES = {
    "alias": ["alias_token ON alias (token, rank)"],
    "class": ["class_number ON class (number)"],
    "link_lookup": ["link_lookup_digest ON link_lookup (digest)"],
    "edge": ["edge_target ON edge (target, relation)"],
    "dated": ["dated_created ON dated (scheme, created)", "dated_modified ON dated (scheme, modified)"],
    "former": ["former_record ON former (record)"],
    "merge": ["merge_target ON merge (target)"],
    "form": ["form_exact ON form (exact)", "form_name ON form (name)"],
    "renown": ["renown_start ON renown (level, start)"],
}


def create(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    migrate(db)


def format_version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def migrate(db: sqlite3.Connection) -> bool:
    """Bring the kept tables up to date, and say whether they were behind."""
    if format_version(db) == FORMAT_VERSION:
        return False
    for statement in _lacking(db):
        db.execute(statement)
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    return True


def _lacking(db: sqlite3.Connection) -> list[str]:
    versions = range(format_version(db) + 1, FORMAT_VERSION + 1)
    return [statement for version in versions for statement in KEPT[version].split(";\n")[:-1]]


def add_stand_ins(db: sqlite3.Connection) -> bool:
    """Give the reader of an older format the tables that it lacks, empty and in memory. Says whether it lacks any."""
    if tables := [statement for statement in _lacking(db) if "CREATE TABLE " in statement]:
        db.execute("ATTACH ':memory:' AS stand_in")
        for statement in tables:
            db.execute(statement.replace("CREATE TABLE ", "CREATE TABLE stand_in."))
    return bool(tables)


def drop_stand_ins(db: sqlite3.Connection) -> None:
    db.execute("DETACH stand_in")


def reset_derived(db: sqlite3.Connection) -> None:
    db.execute("DROP TABLE IF EXISTS want")  # What the first mapper called link_lookup.
    for name, definition in DERIVED.items():
        db.execute(f"DROP TABLE IF EXISTS {name}")
        db.execute(f"CREATE {definition}")


def index(db: sqlite3.Connection, *tables: str) -> None:
    for table in tables:
        for definition in INDEXES[table]:
            db.execute(f"CREATE INDEX IF NOT EXISTS {definition}")

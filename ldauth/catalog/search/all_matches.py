"""Every record that matches some text, for those who need them all and not only the best."""

from collections.abc import Collection, Iterator
from enum import Enum, auto

from ldauth.catalog.connection import listed
from ldauth.catalog.forms import exact_key
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import SHIFT
from ldauth.catalog.search.index_queries import Candidates, exact, named, starting, with_words
from ldauth.catalog.search.query import LONGEST, Query, readings
from ldauth.errors import LdauthError


class How(Enum):
    SEARCH = auto()  # As /search finds names.
    ALL = auto()  # One form has all the words. A word that ends in * is the start of one.
    ANY = auto()
    PHRASE = auto()  # As ALL, with the words side by side and in order.
    EXACT = auto()  # The text is a whole form, whatever its case, accents and punctuation.
    START = auto()  # A form begins with it.


class TooMany(LdauthError):
    """More records match than the caller will take."""


def records(
    catalog: Catalog,
    text: str,
    how: How = How.SEARCH,
    *,
    kinds: Collection[str] = (),
    scheme: str | None = None,
    most: int | None = None,
) -> set[int]:
    """The ids of live records. No kinds is every kind."""
    found: set[int] = set()
    wanted = "".join(
        [
            " AND kind IN (SELECT value FROM json_each(:kinds))" * bool(kinds),
            " AND scheme = :scheme" * (scheme is not None),
        ]
    )
    for query in _queries(catalog, text, how):
        if found and query.is_guess:
            break
        for forms in _candidates(query, how):
            rows = catalog.db.execute(
                f"SELECT DISTINCT form.id >> {SHIFT} FROM {forms.sql}{wanted} LIMIT :most",
                {**forms.values, "kinds": listed(kinds), "scheme": scheme, "most": -1 if most is None else most + 1},
            )
            found.update([record for (record,) in rows])
            if most is not None and len(found) > most:
                raise TooMany(f"More than {most:,} records match “{query.text}”. Give more words, or longer ones.")
    return found


def _queries(catalog: Catalog, text: str, how: How) -> Iterator[Query]:
    if how is How.SEARCH:
        return readings(catalog, text)
    parts = dict.fromkeys(text[:LONGEST].split()) if how is How.ANY else [text]
    return (query for part in parts if (query := Query(catalog, part, whole_words=True)).words)


def _candidates(query: Query, how: How) -> list[Candidates]:
    if how is How.EXACT:
        return [exact(query)]
    if how is How.START:
        return [starting(query.exact, query.words)]
    if how is How.SEARCH:
        starts = [starting(query.exact, query.words), *(starting(exact_key(each), each) for each in query.beginnings())]
        return [exact(query), named(query), *starts, with_words(query)]
    found = with_words(query)
    if how is How.PHRASE:
        phrase = f" {query.words}" + " " * (not query.text.endswith("*"))
        condition = "instr(' ' || form.words || ' ', :phrase)"
        return [Candidates(f"{found.sql} AND {condition}", {**found.values, "phrase": phrase})]
    return [found]

"""The decisions in a corrected table of `link`, and the table of those that are kept."""

import re
import time
from collections.abc import Iterator

from ldauth.authority import Kind
from ldauth.catalog import LIVE, WITHDRAWN, Catalog, StoredRecord
from ldauth.catalog.columns import MANUAL
from ldauth.catalog.read import decisions
from ldauth.catalog.read.decisions import KEEP, REJECTED, Decision
from ldauth.errors import LdauthError
from ldauth.linking.books import tags
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import LINKED
from ldauth.linking.tables import corrected_rows
from ldauth.text.cleaning import clean, without_spaces

COLUMNS = ("number", "date", "record", "tag", "part", "heading", "status", "uri", "label")
BETWEEN_BOOKS = " | "
_ALL = ("all", "*")
_CANDIDATE = re.compile(r"(?:^| \| )(https?://\S+)", re.MULTILINE)
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")
# What a code page makes of the letters that it lacks. A question mark in a date is the cataloguer's own.
_LOST_LETTERS = re.compile(r"\ufffd|\?[^\W\d]|(?<![0-9?-])\?{2,}(?![0-9?-])")


def listed(catalog: Catalog) -> Iterator[tuple[object, ...]]:
    for number, decided, each in decisions.every(catalog.db):
        stored = catalog.survivor(catalog.get([each.record])[0]) if each.record else None
        place = _ALL[0] if each.is_for_all else each.book, each.tag, each.part, each.heading, each.verdict
        named = (catalog.uri(stored), stored.label) if stored else ("", "")
        yield number, time.strftime("%Y-%m-%d", time.localtime(decided)), *place, *named


def is_for_one_book(tag: str, part: int, records: list[StoredRecord]) -> bool:
    """Namesakes share a personal name, and many authors a title."""
    is_name = tag in tags.PERSONS and all(each.kind != Kind.FAMILY for each in records)
    return not part and (is_name or tag in tags.TITLES_UNDER_AUTHOR)


def read(catalog: Catalog, content: bytes, source: str) -> Iterator[tuple[str, Decision]]:
    """Each with its place. A row that is as ldauth wrote it decides nothing."""
    matcher, needed = Matcher(catalog), {"record", "tag", "heading", "status", "uri"}
    for place, row in corrected_rows(content, source, needed, (LINKED, REJECTED, KEEP), "link"):
        try:
            if not _is_unchanged(matcher, row):
                yield from ((place, each) for each in _decisions(matcher, row))
        except LdauthError as error:
            raise LdauthError(f"{place}: {error} Nothing was changed.") from None


def _is_unchanged(matcher: Matcher, row: dict[str, str]) -> bool:
    """Our own links have a method and no candidates, and a label that is or was that of the record at their URI."""
    if row.get("candidates") or not (method := row.get("method", "")) or bool(row["uri"]) != (row["status"] == LINKED):
        return False
    if row["status"] != LINKED:
        return method == MANUAL
    if not (stored := _find(matcher.catalog, row["uri"])) or not (label := row.get("label", stored.label)):
        return False
    if stored.state != LIVE or _LOST_LETTERS.search(label):  # An old table, or one that can no longer tell.
        return True
    if label != stored.label and not matcher.forms.has_or_had(stored, label):
        return False
    return method == MANUAL or matcher.is_like(stored, row["heading"]) or stored.kind == Kind.NAME_TITLE


def _decisions(matcher: Matcher, row: dict[str, str]) -> Iterator[Decision]:
    verdict, heading, tag, part = row["status"], clean(row["heading"]), row["tag"], row.get("part") or "0"
    if not heading or not re.fullmatch("[0-9]{3}", tag) or not re.fullmatch("[0-9]{1,3}", part):
        raise LdauthError("the cells heading, tag and part must stay as ldauth wrote them.")
    if _LOST_LETTERS.search(heading):
        raise LdauthError(f"“{heading}” lost letters when the table was saved. Save it as CSV in UTF-8.")
    if verdict == LINKED and not row["uri"]:
        raise LdauthError("the status is linked, but uri is empty. Copy one of the candidates' URIs there.")
    names = [row["uri"]] if row["uri"] else _CANDIDATE.findall(row.get("candidates", ""))
    records = [_record(matcher.catalog, name, is_link=verdict == LINKED) for name in names]
    is_for_all = (is_said := row["record"].lower() in _ALL) or not is_for_one_book(tag, int(part), records)
    books = [""] if is_said else row["record"].split(BETWEEN_BOOKS)
    if not is_for_all and not all(each and not _ROUNDED.fullmatch(each) for each in books):
        raise LdauthError(f"“{row['record']}” is not a book's number. Write it again, or write all for every book.")
    ids = [each.id for each in records][: 1 if verdict == KEEP else None]
    for record in ids if ids else (None,):
        for book in books:
            yield Decision(verdict, heading, record, book, is_for_all, tag, int(part), row.get("thesaurus"))


def _find(catalog: Catalog, name: str) -> StoredRecord | None:
    """A candidate may have been pasted with its label."""
    return catalog.with_key(without_spaces(catalog.uris.key_in(name.split()[0]) or name))


def _record(catalog: Catalog, name: str, *, is_link: bool) -> StoredRecord:
    if not (stored := _find(catalog, name)):
        raise LdauthError(f"no record has the URI or key {name}.")
    stored = catalog.survivor(stored)
    if stored.state == WITHDRAWN or (is_link and (stored.state != LIVE or stored.role != "concept")):
        raise LdauthError(f"record {stored.key} is deleted or only a reference, so nothing can be linked to it.")
    return stored

"""What the tests of linking share."""

import csv
import io

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking.books.links import links_of
from ldauth.linking.books.numbers import Numbers
from ldauth.linking.books.updating import Updater
from ldauth.linking.matcher.choice import Matcher
from ldauth.marc import detect_format
from tests.support import BASE

UNIMARC = "LDR 00000nam##2200000###450#\n001 B1\n200 1# $aA book\n"
MARC21 = "LDR 00000nam#a2200000###4500\n001 B2\n245 10 $aA book\n"


def marc21(number, *fields, status="n", kind="a", thesaurus="a", uses="aaa", shared="a", language="eng"):
    """An authority record. The options are its 008/09, 11, 14-16 and 32."""
    fixed = f"240101n|#{kind}c{thesaurus}nn{uses}n{'#' * 10}|a#a{shared}a######"
    start = [f"LDR 00000{status}z##a2200000n##4500", f"001 {number}", f"008 {fixed}", f"040 ## $aXX$b{language}"]
    return "\n".join([*start, *fields]) + "\n\n"


def book_of(text):
    [book] = ldauth.read_records(io.BytesIO(text.encode()))
    return book


def results(data, text):
    with Catalog(data) as catalog:
        book = book_of(text)
        return links_of(Matcher(catalog), book, catalog.profiles.plain(detect_format(book).is_marc21))


def update(matcher, book, own_schemes=(), rewrites=True):
    """The book's results, and what it becomes. A second run must do nothing."""
    profile = matcher.catalog.profiles.plain(detect_format(book).is_marc21)
    updater = Updater(matcher, Numbers(matcher, own_schemes), rewrites=rewrites)
    record, changes = updater.update(book, profile, found := links_of(matcher, book, profile))
    assert updater.update(record, profile, links_of(matcher, record, profile)).record == record
    return found, record, changes


def shown(field):
    text = "".join(f"${code}{value}" for code, value in field.subfields).replace(f"{BASE}id/", "<>")
    return f"{field.tag} {field.indicators.replace(' ', '#')} {text}"


def updated(data, text, **options):
    """The fields after the title, with <> for the start of this catalog's URIs, and the changes."""
    with Catalog(data) as catalog:
        _, record, changes = update(Matcher(catalog), book_of(text.replace("<>", f"{BASE}id/")), **options)
    return [shown(field) for field in record.fields[2:] if not field.is_control], changes


def table(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))

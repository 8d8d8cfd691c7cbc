"""What the tests of linking share."""

import csv
import io

import ldauth
from ldauth.catalog import Catalog
from ldauth.linking.books.access_points import access_points
from ldauth.linking.books.links import link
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


def _linked(matcher, book):
    profile = matcher.catalog.profiles.plain(detect_format(book).is_marc21)
    return profile, [each for point in access_points(book, profile) for each in link(matcher, point)]


def results(data, text):
    with Catalog(data) as catalog:
        return _linked(Matcher(catalog), book_of(text))[1]


def updated(data, text):
    """The fields after the title, less the links to this catalog, and the changes. A second run must do nothing."""
    with Catalog(data) as catalog:
        matcher, book = Matcher(catalog), book_of(text)
        record, changes = Updater(matcher).update(book, *_linked(matcher, book))
        assert Updater(matcher).update(record, *_linked(matcher, record)).record == record
    return [
        f"{field.tag} {field.indicators.replace(' ', '#')} "
        + "".join(f"${code}{value}" for code, value in field.subfields).replace(f"{BASE}id/", "<>")
        for field in record.fields[2:]
    ], changes


def table(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))

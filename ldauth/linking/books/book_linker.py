"""One book in, and what `link` writes and counts for it out."""

from typing import NamedTuple

from ldauth.catalog import Catalog
from ldauth.linking.books import outputs, review
from ldauth.linking.books.access_points import passed_over
from ldauth.linking.books.description import name_of, title_of, value_at
from ldauth.linking.books.links import Result, links_of
from ldauth.linking.books.numbers import Numbers
from ldauth.linking.books.review import Doubt
from ldauth.linking.books.updating import Updated, Updater
from ldauth.linking.matcher.choice import Matcher
from ldauth.linking.matcher.outcomes import UNMATCHED
from ldauth.marc import Format, MarcError, Record, declare_unicode, detect_format, to_iso2709, to_marcxml
from ldauth.profiles import Place, Profile
from ldauth.text.spreadsheets import csv_text

_BIBLIOGRAPHIC = (Format.UNIMARC_BIBLIOGRAPHIC, Format.MARC21_BIBLIOGRAPHIC)
_DECLARED = {
    False: "All output is in UTF-8, so field 100 now says so",
    True: "All output is in UTF-8, so label/09 now says so",
}

# Its URI, its title, and each authority's id with its role. A deleted one that it still names has no role.
Work = tuple[str, str, list[tuple[int, str]]]


class Options(NamedTuple):
    to: str
    scheme: str | None
    bib_uri: str | None
    update_headings: bool = False
    changed_only: bool = False
    reviews: bool = False
    own_schemes: frozenset[str] = frozenset()  # Those of the library system that the books are from.

    @property
    def changes_fields(self) -> bool:
        return self.update_headings or self.changed_only or self.to in ("mrc", "marcxml")


class Linked(NamedTuple):
    content: bytes
    work: Work
    statuses: list[str]
    unmatched: list[str]
    changes: list[str]
    passed_over: list[str]
    notices: list[str]  # What is told once, for all the books that it is true of.
    is_changed: bool
    name: str
    used: list[int]  # The ids of the records that it names, live or deleted.
    doubts: list[Doubt]


class BookLinker:
    def __init__(self, catalog: Catalog, options: Options) -> None:
        self._catalog, self._options = catalog, options
        self._matcher = Matcher(catalog, options.scheme)
        self._numbers = Numbers(self._matcher, options.own_schemes)
        self._updater = Updater(self._matcher, self._numbers, rewrites=options.update_headings)
        self._work_uris = outputs.WorkUris(options.bib_uri, catalog.uris) if options.bib_uri else None

    def link(self, book: Record, position: int) -> Linked | str:
        """Text is the cause of a rejection."""
        if (form := detect_format(book)) not in _BIBLIOGRAPHIC:
            advice = "" if form is Format.MARC21_OTHER else ". `ldauth load` reads authorities"
            return f"a {form} record, not a bibliographic one{advice}"
        options, profile = self._options, self._catalog.profiles.plain(form.is_marc21)
        notices: list[str] = []
        work = self._work(book, profile, notices)
        results = links_of(self._matcher, book, profile)
        updated = self._updater.update(book, profile, results) if options.changes_fields else Updated(book, [])
        is_changed, content, name = updated.record != book, b"", name_of(book, position, profile)
        if is_changed and any(self._numbers.lacks_local_link(each) for each in results):
            notices.append(outputs.NO_LOCAL_LINK)
        if is_changed or not options.changed_only:
            try:
                content = self._content(name, work, results, updated, profile, notices)
            except MarcError as error:
                return f"with its links, {error}"
        linked = [(stored.id, each) for each in results if (stored := each.stored)]
        roles = [(record, each.role) for record, each in linked if each.role] if work else []
        gone = [stored.id for each in results for stored in each.gone]
        doubts = list(review.doubts(self._matcher, results)) if options.reviews else []
        return Linked(
            content=content,
            work=(work, title_of(book, form.is_marc21) if work or doubts else "", roles + [(it, "") for it in gone]),
            statuses=[each.match.status for each in results],
            unmatched=[text for each in results if each.match.status == UNMATCHED and (text := each.heading)],
            changes=[change.partition(":")[0] for change in updated.changes if change],
            passed_over=passed_over(book, profile),
            notices=notices,
            is_changed=is_changed,
            name=name,
            used=[record for record, _ in linked] + gone,
            doubts=doubts,
        )

    def _work(self, book: Record, profile: Profile, notices: list[str]) -> str:
        if not self._work_uris:
            return ""
        places, own = self._work_uris.places, profile.book_number_field
        if not (work := self._work_uris.of(book)):
            notices.append(f"--bib-uri gives no address to a book with no {' or no '.join(map(str, places))}")
        if profile.is_marc21 and places == [Place.of("001")] and value_at(book, own) not in ("", book.control("001")):
            notices.append(f"{own} differs from 001. If your addresses use {own}, put {{{own}}} in --bib-uri")
        return work

    def _content(
        self, name: str, work: str, results: list[Result], updated: Updated, profile: Profile, notices: list[str]
    ) -> bytes:
        if self._options.to == "nt":
            return outputs.triples(self._catalog, work, results).encode() if work else b""
        if self._options.to == "csv":
            rows = [outputs.table_row(self._catalog, name, each) for each in results]
            if self._options.update_headings:
                rows = [(*row, change) for row, change in zip(rows, updated.changes, strict=True)]
            return csv_text(rows).encode()
        if (record := declare_unicode(updated.record, profile.is_marc21)) != updated.record:
            notices.append(_DECLARED[profile.is_marc21])
        return to_iso2709(record) if self._options.to == "mrc" else to_marcxml(record).encode()

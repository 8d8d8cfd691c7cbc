"""`link`: bibliographic records in, links out, as a stream."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from ldauth.catalog import Catalog
from ldauth.linking import outputs
from ldauth.linking.access_points import access_points, title_of
from ldauth.linking.linker import link
from ldauth.linking.matcher import UNMATCHED, Matcher
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, Entry, Format, MarcError, detect_format, to_iso2709, to_marcxml

_BIBLIOGRAPHIC = (Format.UNIMARC_BIBLIOGRAPHIC, Format.MARC21_BIBLIOGRAPHIC)
_HEADINGS_COUNTED = 50_000
# The byte-order mark tells a spreadsheet that the table is UTF-8.
_HEADS = {"csv": "\ufeff" + outputs.csv_text([outputs.COLUMNS]), "marcxml": MARCXML_HEAD}

Work = tuple[str, str, list[tuple[int, str]]]  # Its URI, its title, and each authority's id with its role.


@dataclass
class Job:
    """`reject` is told of each record that gives no output, and why."""

    catalog: Catalog
    to: str
    scheme: str | None
    work_uri: Callable[[str], str] | None
    reject: Callable[[Entry, str], None]
    statuses: Counter[str] = field(default_factory=Counter)
    unmatched: Counter[str] = field(default_factory=Counter)

    def run(self, entries: Iterable[Entry], output: BinaryIO) -> Iterator[Work]:
        matcher, base = Matcher(self.catalog, self.scheme), self.catalog.base
        head = _HEADS.get(self.to, "").encode()
        for entry in entries:
            record = entry.record
            if (form := detect_format(record)) not in _BIBLIOGRAPHIC:
                self.reject(entry, f"a {form.value} record, not a bibliographic one. `ldauth load` reads authorities")
                continue
            identifier = entry.identifier.strip()
            if self.work_uri and not identifier:
                self.reject(entry, "no 001, so --bib-uri can make no URI for it")
                continue
            work = self.work_uri(identifier) if self.work_uri else ""
            results = [result for point in access_points(record, form.is_marc21) for result in link(matcher, point)]
            try:
                if self.to == "csv":
                    content = outputs.csv_text(
                        outputs.table_rows(base, identifier or f"#{entry.number}", results)
                    ).encode()
                elif self.to == "nt":
                    content = outputs.triples(base, work, results).encode()
                else:
                    linked = outputs.with_links(self.catalog, record, results, form.is_marc21)
                    content = to_iso2709(linked) if self.to == "mrc" else to_marcxml(linked).encode()
            except MarcError as error:
                self.reject(entry, f"with its links, {error}")
                continue
            output.write(head + content)
            head = b""
            self.statuses.update(result.match.status for result in results)
            self.unmatched.update(
                result.heading for result in results if result.heading and result.match.status == UNMATCHED
            )
            if len(self.unmatched) > _HEADINGS_COUNTED:
                self.unmatched = Counter(dict(self.unmatched.most_common(_HEADINGS_COUNTED // 10)))
            yield (
                work,
                title_of(record, form.is_marc21),
                [(held.id, each.point.role) for each in results if (held := each.held)],
            )
        if self.to == "marcxml" and not head:
            output.write(MARCXML_TAIL.encode())

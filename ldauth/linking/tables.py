"""The tables that ldauth writes for a person to correct, and takes back."""

import codecs
from collections.abc import Collection, Iterator
from contextlib import suppress

from ldauth.errors import LdauthError
from ldauth.linking.matcher.outcomes import AMBIGUOUS, CONFLICT, LINKED, SUGGESTED, UNMATCHED
from ldauth.marc.charsets.detection import Clues, Detector, Sample, is_utf8_with_damage, words_of
from ldauth.marc.charsets.known_sets import is_code_page
from ldauth.text.spreadsheets import csv_rows

PAIR_COLUMNS = ("id", "uri", "label", "status", "method", "other_uri", "other_label", "evidence")
REJECTED = "rejected"  # A status that only a library writes.
_LINES_WEIGHED = 200
_USUAL_PAGE = "cp1252"
_FOUND = (LINKED, SUGGESTED, AMBIGUOUS, CONFLICT, UNMATCHED)


def _decoded(content: bytes) -> str:
    """Excel saves plain CSV in the computer's own code page."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    text, clues = content.decode("latin-1"), Clues(native=_USUAL_PAGE)
    if content.startswith(codecs.BOM_UTF8) or is_utf8_with_damage(words_of(text)):
        return content.decode("utf-8-sig", "replace")
    samples = [Sample(clues, words) for line in text.splitlines() if (words := words_of(line))][:_LINES_WEIGHED]
    name = Detector().weigh(samples, len(samples))[0].name if samples else ""
    return content.decode(name if name and is_code_page(name) else _USUAL_PAGE, "replace")


def corrected_rows(
    content: bytes, source: str, needed: set[str], deciding: Collection[str], command: str
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row that has one of the `deciding` statuses, with its place. `command` is the one that wrote the table."""
    statuses = list(dict.fromkeys((*_FOUND, *deciding)))
    for line, row in csv_rows(_decoded(content), source, needed, f"Save the table of `{command}` as CSV."):
        place, status = f"{source}, line {line}", row["status"].lower()
        if status and status not in statuses:
            raise LdauthError(f"{place}: the status “{row['status']}” is not one of {', '.join(statuses)}.")
        if status in deciding:
            yield place, row | {"status": status}

"""The tables that ldauth writes for a person to correct, and takes back."""

from collections.abc import Collection, Iterator

from ldauth.errors import LdauthError
from ldauth.linking.matcher.outcomes import AMBIGUOUS, CONFLICT, LINKED, SUGGESTED, UNMATCHED
from ldauth.text.spreadsheets import csv_rows

PAIR_COLUMNS = ("id", "uri", "label", "status", "method", "other_uri", "other_label", "evidence")
REJECTED = "rejected"  # A status that only a library writes.
_FOUND = (LINKED, SUGGESTED, AMBIGUOUS, CONFLICT, UNMATCHED)


def corrected_rows(
    content: bytes, source: str, needed: set[str], deciding: Collection[str], command: str
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row that has one of the `deciding` statuses, with its place. `command` is the one that wrote the table."""
    statuses = list(dict.fromkeys((*_FOUND, *deciding)))
    for line, row in csv_rows(content, source, needed, f"Save the table of `{command}` as CSV."):
        place, status = f"{source}, line {line}", row["status"].lower()
        if status and status not in statuses:
            raise LdauthError(f"{place}: the status “{row['status']}” is not one of {', '.join(statuses)}.")
        if status in deciding:
            yield place, row | {"status": status}

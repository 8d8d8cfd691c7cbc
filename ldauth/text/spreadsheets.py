"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

_FORMULA = re.compile(r"(?!-[0-9]+(?:\.[0-9]+)?\Z)\s*[=+@-]|[\t\r]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """A spreadsheet would run a cell that begins with = + - or @, unless an apostrophe comes first. -5 is a number."""
    text = io.StringIO()
    csv.writer(text).writerows([f"'{cell}" if _FORMULA.match(str(cell)) else cell for cell in row] for row in rows)
    return text.getvalue()


def csv_head(columns: tuple[str, ...]) -> str:
    """The byte-order mark tells a spreadsheet that the table is UTF-8."""
    return "\ufeff" + csv_text([columns])

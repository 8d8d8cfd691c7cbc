"""CSV that is safe to open in a spreadsheet, and CSV as one saves it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from ldauth.errors import LdauthError

_FORMULA = re.compile(r"(?!-[0-9]+(?:\.[0-9]+)?\Z)\s*[=+@-]|[\t\r]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """A spreadsheet would run a cell that begins with = + - or @, unless an apostrophe comes first. -5 is a number."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if cell and _FORMULA.match(str(cell)) else cell for cell in row] for row in rows
    )
    return text.getvalue()


def csv_head(columns: tuple[str, ...]) -> str:
    """The byte-order mark tells a spreadsheet that the table is UTF-8."""
    return "\ufeff" + csv_text([columns])


def write_table(file: BinaryIO, columns: tuple[str, ...], rows: Iterable[Iterable[object]]) -> None:
    file.write(csv_head(columns).encode())
    for row in rows:
        file.write(csv_text([row]).encode())


def _as_written(cell: str) -> str:
    return (cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell).strip()


def csv_rows(text: str, source: str, needed: set[str], advice: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row after the one that names the `needed` columns, with its line, as a spreadsheet may have saved them."""
    lines = io.StringIO(text, newline=None)
    for start, line in enumerate(lines, 1):
        delimiter = max(",;\t|", key=line.count)
        columns = [each.strip(' "\n').lower().replace(" ", "_") for each in line.split(delimiter)]
        if needed.issubset(columns):
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                for cells in reader:
                    row = dict(zip(columns, [_as_written(each) for each in cells] + [""] * len(columns), strict=False))
                    # Tables that were joined repeat their heading.
                    if any(row[name].lower().replace(" ", "_") != name for name in needed):
                        yield start + reader.line_num, row
            except csv.Error as error:
                raise LdauthError(f"{source}, line {start + reader.line_num}: not valid CSV: {error}.") from error
            return
    *first, last = sorted(needed, key=len)
    raise LdauthError(f"{source}: no row names the columns {', '.join(first)} and {last}. {advice}")

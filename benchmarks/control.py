"""`changes` beside the update that it reports, and `link` with and without kept decisions.

python -m benchmarks.control KIND SIZE FOLDER
"""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

from benchmarks import folders, linking, real
from benchmarks.measuring import LDAUTH, cost, medians, print_rows
from benchmarks.records import write
from ldauth.catalog import Catalog
from ldauth.text.spreadsheets import write_table

_DECISIONS, _BOOKS = 100_000, 20_000


def rows(kind, size, folder, rounds):
    data, _ = folders.loaded(kind, size, folder)
    with Catalog(data) as catalog:
        since = datetime.fromtimestamp(int(catalog.meta["changed"]) + 1, UTC).isoformat()
    yield "An update of 1,000", folders.update(kind, size, 1000, data)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        outputs = "-o", scratch / "changes.csv", "--html", scratch / "changes.html"
        yield "`changes`, table and page", cost(*LDAUTH, "changes", "--since", since, *outputs, "--data", data)
        books = write(scratch / "books.mrc", linking.books(real.copies(kind, size), size, min(size, _BOOKS)))
        cost(*LDAUTH, "backup", decided := scratch / "decided", "--data", data)
        # Each is about a heading that the file has, and so some of the books.
        labels = sorted({each.label for each in folders.sample(data, _DECISIONS) if "?" not in each.label})
        with (scratch / "table.csv").open("wb") as file:
            kept = (("all", "700", label, "keep", "") for label in labels)
            write_table(file, ("record", "tag", "heading", "status", "uri"), kept)
        yield (
            f"`link --from`, {len(labels):,}",
            cost(*LDAUTH, "link", "--from", scratch / "table.csv", "--data", decided),
        )
        link = *LDAUTH, "link", books, "-o", scratch / "links.csv", "--data"
        times = medians(rounds, lambda: cost(*link, data), lambda: cost(*link, decided))
        yield from zip(("`link` with no decision", "`link` with them"), times, strict=True)


if __name__ == "__main__":
    given = folders.command_line(__doc__).parse_args()
    print_rows(rows(given.kind, given.size, given.folder, given.rounds))

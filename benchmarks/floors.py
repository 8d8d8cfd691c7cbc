"""What is left of each job when all but its core is taken away: python -m benchmarks.floors KIND SIZE FOLDER

No tuning of the rest can beat these figures. It needs wrk.
"""

import shlex
import shutil
import sqlite3
from contextlib import closing
from functools import partial

from benchmarks import folders, real
from benchmarks.loading import BASE, anew
from benchmarks.measuring import BASELINE, LDAUTH, cost, folder_bytes, medians, print_rows, rate, server
from ldauth.catalog.schema import DERIVED


def together(first, second):
    return cost("sh", "-ec", f"{shlex.join(map(str, first))} & {shlex.join(map(str, second))}; wait $!")


def stored_bytes(data):
    """Of the tables that cannot be made again, and of the triples that URIs answer with."""
    with closing(sqlite3.connect(data / "catalog.sqlite")) as db:
        sizes = db.execute("SELECT tbl_name, sum(pgsize) FROM dbstat JOIN sqlite_schema USING (name) GROUP BY 1")
        indexes = tuple(DERIVED.keys() - {"document", "linked", "shared"})
        return sum(size for table, size in sizes if not table.startswith(indexes))


def rows(kind, size, folder, rounds=3):
    path, (data, _) = real.file_of(kind, size, folder), folders.loaded(kind, size, folder)
    cost(*LDAUTH, "convert", path, *BASE, "-o", triples := folder / "loading.nt")
    bulk_load, store = (*BASELINE, "bulk_load", triples), folder / "oxigraph"

    def convert_beside_oxigraph():
        shutil.rmtree(store, ignore_errors=True)
        return together((*bulk_load, store), (*LDAUTH, "convert", path, *BASE, "-o", "/dev/null"))

    reading, mapping, both, oxigraph = medians(
        rounds,
        partial(cost, *BASELINE, "pymarc_read", path),
        partial(cost, *BASELINE, "map_only", path),
        convert_beside_oxigraph,
        partial(anew, store, *bulk_load),
    )
    for work, least, baseline in (
        ("Reading and mapping in two processes, with no links; pymarc only reading", mapping, reading),
        ("`convert` beside Oxigraph's load, with no dumps or search; that load alone", both, oxigraph),
    ):
        yield work, least, baseline, f"{least.seconds / baseline.seconds:.2f}"
    parts = folder_bytes(store), folder_bytes(data / "dumps"), stored_bytes(data)
    each = " + ".join(f"{part // size:,}" for part in parts)
    yield (
        "Bytes a record: Oxigraph's own store + dumps + records and their triples",
        each,
        f"{sum(parts) // size:,}",
        "",
    )
    paths = [f"/doc/{each.key}.html" for each in folders.sample(data, 50_000)]
    with server(*BASELINE, "empty_route", "") as empty, server(*BASELINE, "unwritten_page", data, "") as bare:
        most, least = medians(rounds, *(partial(rate, process.port, paths, folder) for process in (empty, bare)))
    yield "Pages read but not written, a second; an empty route", f"{least:,.0f}", f"{most:,.0f}", f"{least / most:.2f}"


if __name__ == "__main__":
    print_rows(rows(**vars(folders.command_line(__doc__).parse_args())))

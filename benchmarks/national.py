"""A national file: python -m benchmarks.national KIND SIZE FOLDER

It is loaded, updated, served and linked to, a record is withdrawn, and then both engines run the suite of queries.
A data folder that is already in FOLDER is used as it is. Remove it to time its load again.
"""

import os
from urllib.parse import quote

from benchmarks import folders, queries, real
from benchmarks.linking import books
from benchmarks.measuring import LDAUTH, cost, disk_by_part, folder_bytes, milliseconds, print_rows, server
from benchmarks.records import write


def rows(kind, size, folder):
    times = []
    for count in (size // 10, size):
        data, load = folders.loaded(kind, count, folder)
        if load:
            times.append(load.seconds / count)
            yield f"`load`, {count:,}", f"{load}; {times[-1] * 1e6:.0f} µs a record"
        yield f"Bytes of disk a record, {count:,}", disk_by_part(data, count)
    if len(times) == 2:
        yield "Time a record, against a tenth of the size", f"{times[1] / times[0]:.2f}"
    yield f"Update of {min(size, 1000):,}", folders.update(kind, size, 1000, data)
    chosen = folders.sample(data, 300)
    texts = [quote(text) for each in chosen for text in (each.label, each.label.split()[0], each.label[:3])]
    paths = {f"/doc/KEY.{form}": [f"/doc/{each.key}.{form}" for each in chosen] for form in ("ttl", "html")}
    paths |= {route: [route + text for text in texts] for route in ("/search?q=", "/suggest?q=", "/browse?from=")}
    with server(*LDAUTH, "serve", "--data", data, "--port=") as process:
        yield "Start of `serve`", f"{process.start:.2f} s"
        for name, each in paths.items():
            yield f"p95 of `{name}`", f"{milliseconds(process.port, each, 95):.1f} ms"
    count = min(size, 20_000)
    bibliographic = write(folder / f"{kind}-{size}-books.mrc", books(real.copies(kind, size), size, count))
    yield f"`link`, {count:,} books", cost(*LDAUTH, "link", bibliographic, "--data", data)
    yield "`withdraw`, one record", cost(*LDAUTH, "withdraw", chosen[-1].key, "--data", data)
    # This removes the dumps, so any later work with them would write them all anew.
    no_dumps = os.environ | {"LDAUTH_DUMPS": "false"}
    yield f"Update of {min(size, 1000):,}, without dumps", folders.update(kind, size, 1000, data, no_dumps)
    if not (copy := folder / f"{data.name}-virtuoso").exists():
        yield "`backup`", cost(*LDAUTH, "backup", copy, "--data", data)
        unchanged = write(folder / "first.mrc", [real.copies(kind, size)[0]])
        settings = no_dumps | {"LDAUTH_STORE_ENGINE": "virtuoso"}
        yield "Filling Virtuoso from the catalog", cost(*LDAUTH, "load", unchanged, "--data", copy, env=settings)
        yield "Disk of Virtuoso", f"{folder_bytes(copy / 'virtuoso') // size:,} bytes a record"


if __name__ == "__main__":
    given = folders.command_line(__doc__, rounds=1).parse_args()
    kind, size, folder = given.kind, given.size, given.folder.resolve()
    print_rows(rows(kind, size, folder))
    data, _ = folders.loaded(kind, size, folder)
    raise SystemExit(not queries.measure(data, folder, runs=given.rounds, engines_only=True))

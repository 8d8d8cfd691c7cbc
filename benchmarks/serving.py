"""Documents, small queries and a mixed load: python -m benchmarks.serving KIND SIZE FOLDER. It needs wrk."""

import sys
from functools import partial
from pathlib import Path
from urllib.parse import quote

from benchmarks import folders
from benchmarks.abuse import abuse
from benchmarks.measuring import BASELINE, LDAUTH, medians, milliseconds, print_rows, rate, server
from ldauth.catalog import Catalog


def rows(kind, size, folder, rounds=3, seconds=60):
    data, _ = folders.loaded(kind, size, folder)
    chosen = folders.sample(data, 50_000)
    queries = [quote(f"SELECT * {{ <{folders.BASE}id/{each.key}> ?p ?o }}") for each in chosen[:200]]
    with Catalog(data) as catalog:
        oxigraph = (Path(sys.executable).with_name("oxigraph"), "serve-read-only", "--location", catalog.store_path)
    with (
        server(*BASELINE, "empty_route", "") as empty,
        server(*oxigraph, "--bind=127.0.0.1:") as theirs,
        server(*LDAUTH, "serve", "--data", data, "--port=") as ours,
    ):
        yield "Start of `serve`", f"{ours.start:.2f} s", "", ""
        most, *rates = medians(
            rounds,
            *(
                partial(rate, process.port, [f"/doc/{each.key}.{extension}" for each in chosen], folder)
                for process, extension in ((empty, "ttl"), (ours, "ttl"), (ours, "html"))
            ),
        )
        for name, each in zip(("Turtle", "HTML"), rates, strict=True):
            yield f"{name} documents a second; an empty route", f"{each:,.0f}", f"{most:,.0f}", f"{each / most:.2f}"
        for name, asked in (("one-record query", queries), ("repeated query", queries[:1] * 200)):
            own, other = (
                milliseconds(process.port, [f"/{route}?query={each}" for each in asked], 50)
                for process, route in ((ours, "sparql"), (theirs, "query"))
            )
            yield f"Median {name}; Oxigraph's server", f"{own:.2f} ms", f"{other:.2f} ms", f"{own / other:.2f}"
    if seconds:
        yield "Mixed load", abuse(data, chosen, partial(folders.update, kind, size, 200, data), seconds), "", ""


if __name__ == "__main__":
    parser = folders.command_line(__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="of the mixed load; 0 leaves it out")
    print_rows(rows(**vars(parser.parse_args())))

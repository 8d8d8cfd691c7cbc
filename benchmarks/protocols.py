"""SRU and the Skosmos API against /search, and a harvest against a load.

python -m benchmarks.protocols SIZE FOLDER [KIND]
"""

import random
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

from benchmarks import real
from benchmarks.folders import BASE
from benchmarks.measuring import LDAUTH, cost, megabytes, milliseconds, server
from ldauth.catalog import Catalog
from ldauth.text.folding import fold


def searches(data, size):
    """For each way of searching, its request in each protocol. SRU's pages are as long as those of /search."""
    with Catalog(data) as catalog:
        headings = [fold(each.label) for each in catalog.get(random.Random(1).choices(range(1, size + 1), k=200))]
    whole, words = list(map(quote, headings)), [quote(each.split()[0]) for each in headings]
    sru = "/sru?version=1.2&operation=searchRetrieve&maximumRecords=20&query=%22{}%22"
    rest = "/rest/v1/search?unique=true&maxhits=20&query={}"
    for name, texts, mask in (("A whole heading", whole, ""), ("A first word", words, "*")):
        yield (
            name,
            [[each.format(text) for text in texts] for each in ("/search?q={}", sru.format("{}" + mask), rest + mask)],
        )


def rows(size, folder, kind="unimarc"):
    path = real.file_of(kind, size, folder)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        first, second = Path(scratch, "first"), Path(scratch, "second")
        load = cost(*LDAUTH, "load", path, "--data", first, "--base-uri", BASE)
        yield "Load", load
        with server(*LDAUTH, "serve", "--data", first, "--port=") as serving:
            for name, requests in searches(first, size):
                for percentile in (50, 95):
                    own, sru, rest = (milliseconds(serving.port, each, percentile) for each in requests)
                    yield (
                        f"{name}, {percentile}th percentile",
                        f"/search {own:.1f} ms; /sru {sru:.1f} ms ({sru / own:.1f} times);"
                        f" /rest/v1/ {rest:.1f} ms ({rest / own:.1f} times)",
                    )
            harvest = cost(
                *LDAUTH, "harvest", f"http://127.0.0.1:{serving.port}/oai", "--data", second, "--base-uri", BASE
            )
            yield "Harvest of ourselves", f"{harvest}; {harvest.seconds / load.seconds:.1f} times the load"
            yield "The server after it", f"{megabytes(serving):,} MB"
        with Catalog(first) as original, Catalog(second) as copy:
            if original.counts() != copy.counts():
                raise SystemExit(f"The harvest gave {copy.counts()}, not {original.counts()}.")


if __name__ == "__main__":
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    for row in rows(int(sys.argv[1]), *sys.argv[2:]):
        print("| {} | {} |".format(*row), flush=True)

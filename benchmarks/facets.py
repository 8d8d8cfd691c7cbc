"""What facets add to the page of search results: python -m benchmarks.facets SIZE FOLDER

Each page is made with and without their counts, in turn and in this process, and CPU time is compared.
"""

import statistics
import sys
import time
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import ldauth
from benchmarks import folders
from benchmarks.measuring import print_rows


def rows(size, folder):
    data, _ = folders.loaded("unimarc", size, folder)
    web = ldauth.create_app(data).test_client()
    labels = [each.label for each in folders.sample(data, 100)]
    texts = [text for label in labels for text in (label, label.split()[0], label[:3])]

    def milliseconds(text):
        start = time.process_time()
        web.get("/search", query_string={"q": text}, headers={"Accept": "text/html"})
        return (time.process_time() - start) * 1000

    ways = {"with": nullcontext(), "without": mock.patch("ldauth.catalog.search.facets.counts", return_value={})}
    times = {name: [] for name in ways}
    for text in texts:
        for name, way in ways.items():
            with way:
                times[name].append(min(milliseconds(text) for _ in range(3)))
    for name, taken in times.items():
        yield f"p95 {name} facets", f"{statistics.quantiles(taken, n=20)[-1]:.1f} ms; slowest {max(taken):.1f} ms"


if __name__ == "__main__":
    print_rows(rows(int(sys.argv[1]), Path(sys.argv[2]).resolve()))

"""A minute of mixed load on 64 connections, with runaway queries and loads going on."""

import http.client
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

from benchmarks import records
from benchmarks.measuring import LDAUTH, cost, fetch, megabytes, server

RUNAWAY = "/sparql?query=" + quote(
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c FILTER EXISTS { ?d ?e ?f FILTER(STR(?f) = STR(?a) && ?e = ?c) } }"
)


def abuse(folder, data, keys, total, seconds=60):
    deadline = time.monotonic() + seconds

    def client(number):
        chance, outcomes = random.Random(number), Counter()
        connection = http.client.HTTPConnection("127.0.0.1", process.port, timeout=30)
        while time.monotonic() < deadline:
            kinds = {
                "URI": f"/id/{chance.choice(keys)}",
                "document": f"/doc/{chance.choice(keys)}.html",
                "search": f"/search?q={quote(records.skewed(chance, 9999))}",
            }
            kind, path = ("SPARQL", RUNAWAY) if number < 16 else chance.choice(list(kinds.items()))
            response = fetch(connection, path)
            outcomes[f"{kind} {response.status}" + " with Retry-After" * bool(response.getheader("Retry-After"))] += 1
        return outcomes

    def load():
        year = 2030
        while time.monotonic() < deadline:
            changed = records.write(
                folder / f"abuse-{year}.mrc", (records.authority(each, total, year) for each in range(200))
            )
            cost(*LDAUTH, "load", changed, "--data", data)
            year += 1
        return Counter({"loads": year - 2030})

    with server(*LDAUTH, "serve", "--data", data, "--port=") as process, ThreadPoolExecutor(65) as threads:
        tasks = [threads.submit(load), *(threads.submit(client, number) for number in range(64))]
        memory = [time.sleep(seconds / 6) or megabytes(process) for _ in range(5)]
        return f"{dict(sorted(sum((each.result() for each in tasks), Counter()).items()))}; MB each 10 s: {memory}"

"""A minute of mixed load on 64 connections, with runaway queries and loads going on."""

import http.client
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

from benchmarks.measuring import LDAUTH, fetch, megabytes, server

RUNAWAY = "/sparql?query=" + quote(
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c FILTER EXISTS { ?d ?e ?f FILTER(STR(?f) = STR(?a) && ?e = ?c) } }"
)


def abuse(data, records, update, seconds):
    """`records` are some of those in `data`, and each call of `update` runs a load."""
    deadline = time.monotonic() + seconds

    def client(number):
        chance, outcomes = random.Random(number), Counter()
        connection = http.client.HTTPConnection("127.0.0.1", process.port, timeout=30)
        while time.monotonic() < deadline:
            kinds = {
                "URI": f"/id/{chance.choice(records).key}",
                "document": f"/doc/{chance.choice(records).key}.html",
                "search": f"/search?q={quote(chance.choice(records).label.split()[0])}",
            }
            kind, path = ("SPARQL", RUNAWAY) if number < 16 else chance.choice(list(kinds.items()))
            response = fetch(connection, path)
            outcomes[f"{kind} {response.status}" + " with Retry-After" * bool(response.getheader("Retry-After"))] += 1
        return outcomes

    def load():
        loads = 0
        while time.monotonic() < deadline:
            update()
            loads += 1
        return Counter(loads=loads)

    with server(*LDAUTH, "serve", "--data", data, "--port=") as process, ThreadPoolExecutor(65) as threads:
        tasks = [threads.submit(load), *(threads.submit(client, number) for number in range(64))]
        memory = [time.sleep(seconds / 6) or megabytes(process) for _ in range(5)]
        return f"{dict(sorted(sum((each.result() for each in tasks), Counter()).items()))}; MB as it ran: {memory}"

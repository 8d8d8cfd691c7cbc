"""Timing processes and requests."""

import http.client
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

LDAUTH, BASELINE = [sys.executable, "-m", "ldauth"], [sys.executable, "-m", "benchmarks.baselines"]


class Cost(NamedTuple):
    seconds: float
    processor: float
    megabytes: int

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.processor:.0f} s of CPU), {self.megabytes:,} MB"


def megabytes(process):
    """Resident, over the process and all below it."""
    with suppress(psutil.Error):
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True))) >> 20
    return 0


def cost(*command, env=None, worst_status=0):
    began, used, peak, polls = time.perf_counter(), sum(os.times()[2:4]), 0, 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=env) as process:
        while True:
            if (polls := polls + 1) % 5 == 0:  # Looking costs processor time too.
                peak = max(peak, megabytes(process))
            with suppress(psutil.TimeoutExpired):
                if not 0 <= process.wait(0.05) <= worst_status:
                    raise SystemExit(f"{command} failed")
                return Cost(time.perf_counter() - began, sum(os.times()[2:4]) - used, peak)


def medians(rounds, *measures):
    """They take turns, so that a slow spell of the machine falls on all alike."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [sorted(each)[rounds // 2] for each in zip(*results, strict=True)]


def folder_bytes(path):
    return sum(each.stat().st_size for each in (path, *path.rglob("*")) if each.is_file())


def disk_by_part(data, records):
    parts = (f"{part.name} {folder_bytes(part) // records:,}" for part in sorted(data.glob("[!.]*[!lm]")))
    return f"{folder_bytes(data) // records:,}: {', '.join(parts)}"


def print_rows(rows):
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def fetch(connection, path, accept="*/*"):
    connection.request("GET", path, headers={"Accept": accept})
    response = connection.getresponse()
    response.read()
    return response


@contextmanager
def server(*command):
    """The command's last word is completed with a free port. Gives the process, with `port` and `start` in seconds."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    began = time.perf_counter()
    with psutil.Popen(
        [*map(str, command[:-1]), f"{command[-1]}{port}"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            while time.perf_counter() < began + 60:
                with suppress(OSError):
                    fetch(http.client.HTTPConnection("127.0.0.1", port), "/healthz")
                    break
                time.sleep(0.01)
            process.port, process.start = port, time.perf_counter() - began
            yield process
        finally:
            process.terminate()


def milliseconds(port, paths, percentile):
    return side_by_side([port], paths, percentile)[0]


def side_by_side(ports, paths, percentile):
    """Milliseconds for each server. Each path goes to all in turn, so that a slow spell falls on all alike."""
    times = {http.client.HTTPConnection("127.0.0.1", port): [] for port in ports}
    for connection in times:
        fetch(connection, paths[-1])
    for path in paths:
        for connection, taken in times.items():
            began = time.perf_counter()
            if (status := fetch(connection, path).status) >= 400:
                raise SystemExit(f"{path} answered {status}")
            taken.append(1000 * (time.perf_counter() - began))
    return [sorted(taken)[len(taken) * percentile // 100] for taken in times.values()]


def rate(port, paths, folder):
    script = folder / "paths.lua"
    script.write_text(
        f'paths = {{}}\nfor path in ("{" ".join(paths)}"):gmatch("%S+") do table.insert(paths, path) end\n'
        'request = function() return wrk.format("GET", paths[math.random(#paths)]) end\n'
    )
    report = subprocess.check_output(
        ["wrk", "-t1", "-c32", "-d4s", "-s", script, f"http://127.0.0.1:{port}"], text=True
    )
    if "Non-2xx" in report:
        raise SystemExit(report)
    return float(re.search(r"Requests/sec:\s+(\S+)", report)[1])

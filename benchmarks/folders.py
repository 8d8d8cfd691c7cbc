"""Data folders of real records, samples of them, and updates to them."""

import argparse
import random
import time
from pathlib import Path

from benchmarks import real
from benchmarks.measuring import LDAUTH, cost
from benchmarks.records import write
from ldauth.catalog import Catalog
from ldauth.marc import Field, Record

BASE = "http://example.org/"


def command_line(description, rounds=3):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("kind", choices=real.SOURCES)
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=rounds, help="how many runs each median is of")
    return parser


def loaded(kind, size, folder):
    """The data folder and the cost of its load, which is None if the folder was already there."""
    if (data := folder / f"data-{kind}-{size}").exists():
        return data, None
    folder.mkdir(parents=True, exist_ok=True)
    return data, cost(*LDAUTH, "load", real.file_of(kind, size, folder), "--data", data, "--base-uri", BASE)


def positions(size, count):
    return random.Random(1).sample(range(size), min(size, count))


def sample(data, count):
    with Catalog(data) as catalog:
        chosen = positions(catalog.counts()["records"], count)
        return [each for position in chosen for each in catalog.get([position + 1]) if each.label]


def update(kind, size, count, data, env=None):
    """The cost of loading a newer version, with one more source note, of `count` records."""
    copies, now = real.copies(kind, size), time.time()
    stamp = Field("005", time.strftime("%Y%m%d%H%M%S.0", time.gmtime(now)))
    note = Field.build("670" if copies.is_marc21 else "810", "  ", [("a", f"Revision {now}")])
    records = (copies[position] for position in positions(size, count))
    path = write(
        data.with_name(f"update-{now}.mrc"),
        (Record(each.leader, [stamp, *(one for one in each.fields if one.tag != "005"), note]) for each in records),
    )
    try:
        return cost(*LDAUTH, "load", path, "--data", data, env=env)
    finally:
        path.unlink()

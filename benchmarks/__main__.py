"""python -m benchmarks [--small N] [--large N] [--rounds N] [--folder DIR] [PART...]"""

import argparse
import os
import random
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from urllib.parse import quote

from benchmarks import records, shapes
from benchmarks.abuse import abuse
from benchmarks.measuring import BASELINE, LDAUTH, cost, milliseconds, rate, server
from ldauth.authority.unimarc.labels import compose
from ldauth.catalog import Catalog
from ldauth.profiles import profiles_for

BASE = ("--base-uri", "http://example.org/")


def say(work, ours, baseline="", ratio=None):
    print(f"| {work} | {ours} | {baseline} | {'' if ratio is None else f'{ratio:.3g}'} |", flush=True)


def compare(work, ours, baseline):
    say(work, ours, baseline, ours.seconds / baseline.seconds)


def medians(*measures):
    """They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [sorted(results)[ROUNDS // 2] for results in zip(*rounds, strict=True)]


def file_of(size):
    return records.write(FOLDER / f"{size}.mrc", (records.authority(number, size) for number in range(size)))


def sample(size, count):
    return random.Random(1).sample(range(size), count)


def keys(size, count):
    return list(map(records.key, sample(size, count)))


def load(size, **settings):
    shutil.rmtree(data := FOLDER / f"data-{size}", ignore_errors=True)
    return cost(*LDAUTH, "load", file_of(size), "--data", data, *BASE, env=os.environ | settings)


def bulk_load():
    shutil.rmtree(FOLDER / "oxigraph", ignore_errors=True)
    return cost(*BASELINE, "bulk_load", FOLDER / "all.nt", FOLDER / "oxigraph")


def converting():
    ours, reading, script = medians(
        partial(cost, *LDAUTH, "convert", file_of(SMALL), *BASE, "-o", FOLDER / "all.nt"),
        partial(cost, *BASELINE, "pymarc_read", file_of(SMALL)),
        partial(cost, *BASELINE, "plain_script", file_of(SMALL), FOLDER / "plain.nt"),
    )
    compare(f"convert {SMALL:,}; pymarc reading", ours, reading)
    compare("the same; a plain script", ours, script)


def loading():
    file_of(LARGE)
    bare, baseline, small = medians(partial(load, SMALL, LDAUTH_DUMPS="false"), bulk_load, partial(load, SMALL))
    compare(f"load {SMALL:,} without dumps; Oxigraph", bare, baseline)
    compare(f"load {SMALL:,}; Oxigraph", small, baseline)
    compare(f"load {LARGE:,}; load {SMALL:,}", large := load(LARGE), small)
    data = FOLDER / f"data-{LARGE}"
    sizes = {
        part.name: sum(each.stat().st_size for each in (part, *part.rglob("*"))) // LARGE for part in data.iterdir()
    }
    say(
        "bytes a record",
        {"input": file_of(LARGE).stat().st_size // LARGE} | {name: size for name, size in sizes.items() if size},
    )
    for year, dumps in ((2025, "true"), (2026, "false")):
        changed = records.write(
            FOLDER / f"update-{LARGE}-{year}.mrc",
            (records.authority(each, LARGE, year) for each in sample(LARGE, 1000)),
        )
        update = cost(*LDAUTH, "load", changed, "--data", data, env=os.environ | {"LDAUTH_DUMPS": dumps})
        compare(f"update of 1,000, dumps={dumps}; the full load", update, large)


def finding(size):
    """One-letter prefixes and the commonest names are among the texts."""
    labels = [
        compose(family, records.field(f"200  {text}").subfields, profiles_for().plain(is_marc21=False))
        for family, text in map(records.heading, sample(size, 100))
    ]
    texts = [*"bcdfglmnpr", *map(records.word, range(20, 30)), *labels[:40], *(label[:4] for label in labels[40:80])]
    paths = {
        "document": [f"/doc/{key}.html" for key in keys(size, 200)],
        **{route: [f"/{route}?q={quote(text)}" for text in texts] for route in ("suggest", "search")},
        "browse": [f"/browse?kind=person&from={quote(text)}" for text in texts],
        "label": [f"/label/{quote(label)}" for label in labels],
    }
    with server(*LDAUTH, "serve", "--data", FOLDER / f"data-{size}", "--port=") as process:
        return {f"p95 of {name}": milliseconds(process.port, each * 2, 95) for name, each in paths.items()} | {
            "start": 1000 * process.start
        }


def serving():
    data, chosen = FOLDER / f"data-{SMALL}", keys(SMALL, SMALL // 2)
    queries = [quote(f"SELECT * {{ <{BASE[1]}id/{key}> ?p ?o }}") for key in chosen[:200]]
    with Catalog(data) as catalog:
        oxigraph = (Path(sys.executable).with_name("oxigraph"), "serve-read-only", "--location", catalog.store_path)
    with (
        server(*BASELINE, "empty_route", "") as empty,
        server(*oxigraph, "--bind=127.0.0.1:") as theirs,
        server(*LDAUTH, "serve", "--data", data, "--port=") as ours,
    ):
        most, *rates = medians(
            *(
                partial(rate, process.port, [f"/doc/{key}.{extension}" for key in chosen], FOLDER)
                for process, extension in ((empty, "ttl"), (ours, "ttl"), (ours, "html"))
            )
        )
        for name, each in zip(("Turtle", "HTML"), rates, strict=True):
            say(f"{name} documents a second; an empty route", f"{each:,.0f}", f"{most:,.0f}", each / most)
        for name, asked in (("one-record query", queries), ("repeated query", queries[:1] * 200)):
            times = (
                milliseconds(process.port, [f"/{route}?query={each}" for each in asked], 50)
                for process, route in ((ours, "sparql"), (theirs, "query"))
            )
            say(f"median {name}; Oxigraph's server", *(f"{each:.2f} ms" for each in times))
    rounds = [(finding(SMALL), finding(LARGE)) for _ in range(ROUNDS)]
    for name in rounds[0][0]:
        small, large = (median(each[name] for each in size) for size in zip(*rounds, strict=True))
        say(f"{name} at {LARGE:,}; at {SMALL:,}", f"{large:.1f} ms", f"{small:.1f} ms", large / small)


def linking():
    books = records.write(FOLDER / f"books-{LARGE}.mrc", (records.book(number, LARGE) for number in range(20_000)))
    ours = partial(cost, *LDAUTH, "link", books, "--data", FOLDER / f"data-{LARGE}")
    compare("link 20,000; pymarc reading", *medians(ours, partial(cost, *BASELINE, "pymarc_read", books)))


def growing():
    for size in (SMALL // 5, SMALL * 2):
        say(f"convert {size:,}", cost(*LDAUTH, "convert", file_of(size), *BASE, "-o", os.devnull))
        say(f"load {size:,}", load(size))


def abusing():
    say("mixed load", abuse(FOLDER, FOLDER / f"data-{SMALL}", keys(SMALL, 5000), SMALL))


PARTS = {
    "convert": converting,
    "load": loading,
    "serve": serving,
    "link": linking,
    "memory": growing,
    "abuse": abusing,
    "shapes": shapes.main,
}
parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("--small", type=int, default=100_000)
parser.add_argument("--large", type=int, default=1_000_000)
parser.add_argument("--rounds", type=int, default=3, help="how many runs each median is of")
parser.add_argument("--folder", type=Path, help="keep the files here, for later runs of single parts")
parser.add_argument(
    "parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}; each needs the files of those before it"
)
options = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    SMALL, LARGE, ROUNDS = options.small, options.large, options.rounds
    FOLDER = options.folder or Path(scratch)
    FOLDER.mkdir(exist_ok=True)
    print("| Work; baseline | ldauth | Baseline | Ratio |\n|---|---|---|---|")
    for part in options.parts:
        PARTS[part]()

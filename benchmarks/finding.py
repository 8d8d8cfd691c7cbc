"""Search against an earlier release, and romanised names: python -m benchmarks.finding KIND SIZE FOLDER [PYTHON]

KIND is one of benchmarks.real's, or `greek` for the National Library of Greece's headings as they are. PYTHON is that
of the release to compare with. The romanised names come from other transliterators and from cataloguers, never from
ldauth, and are tried with `greek`.
"""

import lzma
import random
import shutil
import sys
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from anyascii import anyascii
from romanize import romanize

import ldauth
from benchmarks import real
from benchmarks.folders import BASE
from benchmarks.measuring import cost, server, side_by_side
from benchmarks.real import corpus
from benchmarks.records import write
from ldauth.authority import Policy, UnusableRecord, read_authority
from ldauth.catalog import Catalog
from ldauth.marc import Field, Record
from ldauth.text.languages import script_of

NAMES, TURNS = 300, 3


def greek_file(size, folder):
    with lzma.open(corpus() / "world/nlg-headings.mrc.xz") as file:
        return write(folder / f"greek-{size}.mrc", islice(ldauth.read_records(file), size))


def labels(data, condition="true"):
    with Catalog(data) as catalog:
        return [label for (label,) in catalog.db.execute(f"SELECT label FROM record WHERE {condition} ORDER BY id")]


def texts(data):
    """As people search: whole headings, their first words, a word from anywhere, and the first letters typed."""
    chance = random.Random(1)
    chosen = chance.choices(labels(data, "label != ''"), k=500)
    return [
        *chosen[:100],
        *(" ".join(label.split()[:2]) for label in chosen[100:200]),
        *(label.split()[0] for label in chosen[200:300]),
        *(chance.choice(label.split()) for label in chosen[300:400]),
        *(label[: chance.randint(1, 6)] for label in chosen[400:]),
    ]


def loads(commands, file, folders):
    """Each figure, for each release, in each turn."""
    for _ in range(TURNS if file.stat().st_size < 1e8 else 1):
        costs = []
        for command, data in zip(commands, folders, strict=True):
            shutil.rmtree(data, ignore_errors=True)
            costs.append(cost(*command, "load", file, "--data", data, "--base-uri", BASE))
        yield "Load, s", [each.seconds for each in costs]
        yield "Load, s of CPU", [each.processor for each in costs]
    yield "Catalog, MB", [(data / "catalog.sqlite").stat().st_size / 1e6 for data in folders]


def searches(commands, folders):
    asked = texts(folders[0])
    for _ in range(TURNS):
        with ExitStack() as stack:
            ports = [
                stack.enter_context(server(*command, "serve", "--data", data, "--port=")).port
                for command, data in zip(commands, folders, strict=True)
            ]
            for route in ("search?q=", "suggest?q=", "browse?from="):
                paths = [f"/{route}{quote(text)}" for text in asked]
                yield f"p95 of /{route.partition('?')[0]}, ms", side_by_side(ports, paths, 95)


def best(figures):
    found = {}
    for name, values in figures:
        found[name] = list(map(min, values, found.get(name, values)))
    return found


def among_first_three(data, names):
    """`names` are headings, each with Latin forms to try. Gives those that none of their forms finds."""
    site = ldauth.create_app(data).test_client()

    def first_three(text):
        return [each["label"] for each in site.get("/search", query_string={"q": text, "limit": 3}).json["results"]]

    return [(label, forms) for label, forms in names if not any(label in first_three(form) for form in forms)]


def without_dates(label):
    return " ".join(word for word in label.partition("(")[0].split() if not any(map(str.isdigit, word))).strip(", ")


def random_greek_names(data):
    greek = [label for label in labels(data, "kind = 'person' AND label NOT LIKE '%--%'") if script_of(label) == "Grek"]
    return random.Random(1).sample(greek, min(NAMES, len(greek)))


def catalogued_names(script):
    """Each person of the corpus whose record has a heading in Latin and a form in the script: that, and the Latin."""
    found = {}
    for path in sorted(
        path for part in ("unimarc-auth", "marc21-auth", "world") for path in (corpus() / part).iterdir()
    ):
        with suppress(ldauth.LdauthError):
            for record in ldauth.read_records(path) if "nlg" not in path.name and "bibs" not in path.name else ():
                with suppress(UnusableRecord):
                    authority = read_authority(record, Policy())
                    forms = [*authority.headings, *authority.variants]
                    forms += [link.heading for link in authority.links if link.heading.tag[0] == "7"]
                    names = [
                        without_dates(form.label) for form in forms if form.kind == "person" and not form.subdivided
                    ]
                    own, latin = ([name for name in names if script_of(name) == each] for each in (script, "Latn"))
                    if own and latin:
                        found[own[0]] = latin
    return list(found.items())


def recall(data):
    names = random_greek_names(data)
    for source, latin in (("romanize (ELOT 743)", romanize), ("anyascii", anyascii)):
        yield source, len(names), among_first_three(data, [(name, [latin(without_dates(name))]) for name in names])
    for script in ("Grek", "Cyrl"):
        names = catalogued_names(script)
        records = [
            Record("00000nx   2200000   450 ", [Field("001", f"{script}{number}"), Field("200", f" 1\x1fa{name}")])
            for number, (name, _) in enumerate(names)
        ]
        ldauth.load(write(data.parent / f"catalogued-{script}.mrc", records), data)
        yield f"cataloguers, of {script}", len(names), among_first_three(data, names)


def main(kind, size, folder, *released):
    size, folder = int(size), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    file = greek_file(size, folder) if kind == "greek" else real.file_of(kind, size, folder)
    # -P keeps this folder's ldauth from hiding the other release's.
    commands = [[python, "-P", "-m", "ldauth"] for python in (sys.executable, *released)]
    folders = [folder / f"finding-{number}" for number in range(len(commands))]
    for name, (now, *before) in best([*loads(commands, file, folders), *searches(commands, folders)]).items():
        print(f"| {name} | {now:.1f} |", *(f"{each:.1f} | {now / each:.2f} |" for each in before))
    for source, tried, missed in recall(folder / "finding-0") if kind == "greek" else ():
        print(f"| Among the first three, as romanised by {source} | {tried - len(missed)} of {tried} |")


if __name__ == "__main__":
    main(*sys.argv[1:])

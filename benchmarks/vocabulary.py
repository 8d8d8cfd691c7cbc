"""The routes that list or count a whole vocabulary, which must not grow slower with it.

python -m benchmarks.vocabulary SIZE FOLDER

The records are short ones, given dates. Every tenth is a topic, in a tree with twenty children to a parent.
"""

import random
import sys
from pathlib import Path

from benchmarks import real
from benchmarks.folders import BASE
from benchmarks.measuring import LDAUTH, cost, milliseconds, server
from benchmarks.records import write
from ldauth.marc import Field, Record


def records(size):
    copies, chance = real.copies("short", size), random.Random(1)
    for at in range(size):
        day = f"{chance.randint(1990, 2024)}{chance.randint(1, 12):02}{chance.randint(1, 28):02}"
        heading = next(each for each in copies[at].fields if each.tag[0] == "2")
        fields = [Field("001", f"n{at}"), Field("005", f"{day}120000.0")]
        fields.append(Field.build("100", "  ", [("a", f"{day}agrey50      ga0")]))
        fields.append(heading if at % 10 else Field.build("250", "  ", [("a", f"{heading.first('a')} {at}")]))
        if at and not at % 10:
            fields.append(Field.build("550", "  ", [("3", f"n{(at - 10) // 200 * 10}"), ("5", "g"), ("a", "Above")]))
        yield Record("00000nx   2200000   450 ", fields)


def rows(size, folder):
    if not (data := folder / f"data-dated-{size}").exists():
        path = write(folder / f"dated-{size}.mrc", records(size))
        yield "Load", cost(*LDAUTH, "load", path, "--data", data, "--base-uri", BASE)
    leaf = f"uri={BASE}id/n{(size - 1) // 10 * 10}"
    routes = [f"{name}?{leaf}" for name in ("hierarchy", "mappings", "groupMembers")]
    routes += ["index/", "index/%CE%9A", "index/%CE%9A?offset=10000", "new", "modified", "modified?offset=10000"]
    routes += ["vocabularyStatistics", "labelStatistics"]
    with server(*LDAUTH, "serve", "--data", data, "--port=") as serving:
        for path in [*(f"/rest/v1/-/{route}" for route in routes), "/sru?query=cql.allRecords%3D1"]:
            yield path.replace(f"?{leaf}", ""), f"{milliseconds(serving.port, [path] * 20, 50):.1f} ms"


if __name__ == "__main__":
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    for row in rows(int(sys.argv[1]), Path(sys.argv[2])):
        print("| {} | {} |".format(*row), flush=True)

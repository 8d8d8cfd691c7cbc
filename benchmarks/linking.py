"""`link` and `align` on real headings: python -m benchmarks.linking SIZE [--kind KIND] [--against PROGRAM]

PROGRAM is the `ldauth` of another release, whose `link` is timed on the same files.
"""

import argparse
import csv
import random
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import real
from benchmarks.folders import BASE
from benchmarks.measuring import LDAUTH, cost
from benchmarks.records import write
from ldauth.marc import Field, Record

_UNIMARC_TAGS = {"00": "702", "10": "712", "15": "607", "20": "722", "30": "605", "50": "606", "80": "608"}
_MARC21_TAGS = {"00": "700", "10": "710", "11": "711", "30": "730", "50": "650", "51": "651", "55": "655"}
_ACCESS_POINTS = 4


def books(copies, size, count):
    """Of their access points, none with an identifier, a third name records that are not loaded."""
    chosen, tags = random.Random(1), _MARC21_TAGS if copies.is_marc21 else _UNIMARC_TAGS
    label, title = ("00000nam a2200000   4500", "245") if copies.is_marc21 else ("00000nam  2200000   450 ", "200")
    for number in range(count):
        fields = [Field("001", f"b{number}"), Field.build(title, "1 ", [("a", "A book")])]
        while len(fields) < 2 + _ACCESS_POINTS:
            blocks = ("1" if copies.is_marc21 else "2") + "4" * (chosen.random() < 0.2)
            record = copies[chosen.randrange(size * 3 // 2)]
            if forms := [each for each in record.fields if each.tag[0] in blocks and each.tag[1:] in tags]:
                form = chosen.choice(forms)
                text = [(code, value) for code, value in form.subfields if code.islower() and code not in "iw"]
                fields.append(Field.build(tags[form.tag[1:]], form.indicators, text))
        yield Record(label, fields)


def unnumbered(copies, size):
    """The same records with no identifier, so that their names must be compared."""
    for number in range(size):
        record = copies[number]
        kept = [each for each in record.fields if each.tag[0] not in "07" or each.tag in ("008", "040", "046")]
        yield Record(record.leader, [Field("001", f"x{number}"), *kept])


def statuses(table):
    with table.open(encoding="utf-8-sig", newline="") as file:
        counts = Counter(row["status"] for row in csv.DictReader(file))
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("--kind", choices=real.SOURCES, default="short")
    parser.add_argument("--against", metavar="PROGRAM")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir(), "bench"), help="for the input files")
    given = parser.parse_args()
    size, kind, folder = given.size, given.kind, given.folder
    folder.mkdir(exist_ok=True)
    copies, count = real.copies(kind, size), min(size, 20_000)
    authorities = real.file_of(kind, size, folder)
    bibliographic = write(folder / f"{kind}-{size}-books.mrc", books(copies, size, count))
    other = write(folder / f"{kind}-{size}-unnumbered.mrc", unnumbered(copies, size))
    with tempfile.TemporaryDirectory() as scratch:
        data, table = ("--data", Path(scratch, "data")), Path(scratch, "table.csv")
        first = cost(*LDAUTH, "load", authorities, "--base-uri", BASE, *data)
        what = f"{count:,} books against {size:,} ({kind})"
        print(f"| `link`, {what} | {cost(*LDAUTH, 'link', bibliographic, '-o', table, *data)} | {statuses(table)} |")
        if given.against:
            theirs = "--data", Path(scratch, "theirs")
            cost(given.against, "load", authorities, "--base-uri", BASE, *theirs)
            taken = cost(given.against, "link", bibliographic, "-o", table, *theirs)
            print(f"| The other release's `link` | {taken} | {statuses(table)} |")
        updating = cost(*LDAUTH, "link", bibliographic, "--update-headings", "-o", Path(scratch, "books.mrc"), *data)
        print(f"| `link --update-headings --to mrc` | {updating} | |")
        second = cost(*LDAUTH, "load", other, "--scheme", "other", *data)
        print(f"| `load`, {size:,} and {size:,} | {first}; {second} | |")
        aligning = cost(*LDAUTH, "align", "--with", "other", "-o", table, *data)
        print(f"| `align`, {size:,} with {size:,} | {aligning} | {statuses(table)} |")
        ratio = aligning.seconds / (first.seconds + second.seconds)
        print(f"| `align` to `load` | {ratio:.2f} | |")


if __name__ == "__main__":
    main()

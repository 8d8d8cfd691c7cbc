"""Converting, checking and loading real records: python -m benchmarks.loading KIND SIZE FOLDER [--earlier PROGRAM]"""

import os
import shutil
from functools import partial

import ldauth
from benchmarks import folders, real
from benchmarks.measuring import BASELINE, LDAUTH, cost, disk_by_part, folder_bytes, medians, print_rows
from ldauth.marc import MARCXML_HEAD, MARCXML_TAIL, to_marcxml

BASE = ("--base-uri", folders.BASE)


def as_xml(path):
    if not (xml := path.with_suffix(".xml")).exists():
        with xml.open("w", encoding="utf-8") as file:
            file.writelines([MARCXML_HEAD, *map(to_marcxml, ldauth.read_records(path)), MARCXML_TAIL])
    return xml


def anew(folder, *command):
    shutil.rmtree(folder, ignore_errors=True)
    return cost(*command, folder)


def rows(kind, size, folder, earlier=None, rounds=3):
    path, triples, data = real.file_of(kind, size, folder), folder / "loading.nt", folder / f"data-{kind}-{size}"
    reading, convert, from_xml, check = medians(
        rounds,
        partial(cost, *BASELINE, "pymarc_read", path),
        partial(cost, *LDAUTH, "convert", path, *BASE, "-o", triples),
        partial(cost, *LDAUTH, "convert", as_xml(path), *BASE, "-o", os.devnull),
        partial(cost, *LDAUTH, "check", path, "--data", data, worst_status=1),
    )
    oxigraph, load, rebuild, replace = medians(
        rounds,
        partial(anew, folder / "oxigraph", *BASELINE, "bulk_load", triples),
        partial(anew, data, *LDAUTH, "load", path, *BASE, "--data"),
        partial(cost, *LDAUTH, "rebuild", "--data", data),
        partial(cost, *LDAUTH, "load", path, "--replace", "--data", data),
    )
    for work, ours, baseline in (
        ("`convert`; pymarc only reading", convert, reading),
        ("`convert` from XML; from ISO 2709", from_xml, convert),
        ("`check`; `convert`", check, convert),
        ("`load`; Oxigraph's bulk load and `optimize()`", load, oxigraph),
        ("`rebuild`; `load`", rebuild, load),
        ("`load --replace` with no change; `load`", replace, load),
    ):
        yield work, ours, baseline, f"{ours.seconds / baseline.seconds:.2f}"
    anew(data, *LDAUTH, "load", path, *BASE, "--data")
    ours = folder_bytes(data) // size
    if earlier:
        anew(folder / "earlier", earlier, "load", path, *BASE, "--data")
        theirs = folder_bytes(folder / "earlier") // size
        yield "Bytes of disk a record; the earlier release", f"{ours:,}", f"{theirs:,}", f"{ours / theirs:.2f}"
    yield "Bytes a record", disk_by_part(data, size), f"input {path.stat().st_size // size:,}", ""


if __name__ == "__main__":
    parser = folders.command_line(__doc__)
    parser.add_argument("--earlier", metavar="PROGRAM", help="the ldauth of an earlier release, to compare sizes with")
    print_rows(rows(**vars(parser.parse_args())))

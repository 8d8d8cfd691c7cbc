"""Each benchmark in turn, on real records: python -m benchmarks [--size N] [--kind KIND] [--folder DIR] [PART...]"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import real

# Each module's own command line.
PARTS = {
    "loading": "{kind} {size} {folder}",
    "serving": "{kind} {size} {folder}",
    "floors": "{kind} {size} {folder}",
    "queries": "{size} {folder} --kind {kind}",
    "wordings": "{kind} {size} {folder}",
    "finding": "{kind} {size} {folder}",
    "linking": "{size} --kind {kind} --folder {folder}",
    "control": "{kind} {size} {folder}",
    "protocols": "{size} {folder} {kind}",
    "skos": "{size} {folder}",
    "shapes": "",
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--size", type=int, default=100_000)
parser.add_argument("--kind", choices=real.SOURCES, default="unimarc")
parser.add_argument("--folder", type=Path, help="keep the files here, for later runs")
parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
given = parser.parse_args()
if unknown := set(given.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(sorted(unknown))}")
with tempfile.TemporaryDirectory() as scratch:
    folder = given.folder or Path(scratch)
    folder.mkdir(parents=True, exist_ok=True)
    for part in given.parts:
        print(f"\n## {part}\n", flush=True)
        words = [word.format(kind=given.kind, size=given.size, folder=folder) for word in PARTS[part].split()]
        if status := subprocess.call([sys.executable, "-m", f"benchmarks.{part}", *words]):
            raise SystemExit(status)

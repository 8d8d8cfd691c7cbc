"""Writing the benchmarks' input files."""

from pathlib import Path

from ldauth.marc import to_iso2709


def write(path: Path, records):
    """A file that is already there is kept."""
    if not path.exists():
        with path.with_suffix(".part").open("wb") as file:
            file.writelines(map(to_iso2709, records))
        path.with_suffix(".part").rename(path)
    return path

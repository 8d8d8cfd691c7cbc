"""Prints constraints.txt with each of ldauth's own dependencies at the lowest version that pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def package(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


pins = {package(line): line for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line}
for requirement in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
    if not (bound := re.search(r">=\s*([\w.]+)", requirement)):
        sys.exit(f"pyproject.toml: {requirement} has no lower bound. Give it one with >=.")
    pins[package(requirement)] = f"{package(requirement)}=={bound[1]}"
print("\n".join(pins.values()))

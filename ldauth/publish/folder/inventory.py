"""What ldauth has made in a data folder. Nothing else there is ever removed: it may be the user's own."""

import os
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ldauth.catalog.connection import FILE_NAME as CATALOG
from ldauth.catalog.write.scratch import remove
from ldauth.publish.folder import dumps
from ldauth.settings import Settings
from ldauth.store import generations
from ldauth.store.virtuoso import files as virtuoso

FILE_NAME = ".ldauth-inventory"


class Part(NamedTuple):
    """A folder of generations."""

    key: str  # Under which the catalog names the current one.
    maker: ModuleType  # It knows their files.
    files_to_copy: Callable[[Path], list[Path]]
    mode: int = 0o777


PARTS = {
    "store": Part("generation", generations, generations.own_files),
    "virtuoso": Part("virtuoso", virtuoso, virtuoso.data_files, mode=0o700),
    "dumps": Part("dumps", dumps, dumps.own_files),
}
_NAME = r"\d{8}T\d{6}-[0-9a-f]{6}"
_ENTRY = re.compile(rf"(?:{'|'.join(PARTS)})/{_NAME}|{re.escape(CATALOG)}\.{_NAME}\.new")
_HANDOVER_SECONDS = 3  # A server stops an old Virtuoso as soon as it sees that the catalog names it no more.


def new_name(moment: float) -> str:
    return f"{time.strftime('%Y%m%dT%H%M%S', time.gmtime(moment))}-{secrets.token_hex(3)}"


def add(folder: Path, entry: str) -> Path:
    """List a path before it is made, so that a crash leaves nothing unlisted."""
    if os.path.lexists(folder / entry):
        raise FileExistsError(f"{entry} is already there")
    _write(folder, [entry], os.O_APPEND)
    return folder / entry


def published_files(folder: Path, meta: dict[str, str]) -> Iterator[tuple[Path, int]]:
    """The files of the current store and dumps, each with the mode for its folder."""
    for name, part in PARTS.items():
        if meta.get(part.key) and (generation := folder / name / meta[part.key]).is_dir():
            yield from ((file, part.mode) for file in part.files_to_copy(generation))


def is_needed(path: Path, settings: Settings) -> bool:
    """Whether writing to a path would harm the data folder, or the catalog of any other."""
    real = Path(os.path.realpath(path))
    if any(re.fullmatch(rf"{re.escape(CATALOG)}(-wal|-shm)?", each.name) for each in (path, real)):
        return True
    own = (settings.data / FILE_NAME, settings.data / CATALOG, *settings.own_files())
    generation = real.parent
    return str(real) in map(os.path.realpath, own) or any(
        re.fullmatch(_NAME, generation.name) and generation.parent == (settings.data / part).resolve() for part in PARTS
    )


def sweep(folder: Path, meta: dict[str, str]) -> None:
    """Remove all that is listed and that the catalog's `meta` does not name. Hold the writer's lock."""
    current = [f"{name}/{meta[part.key]}" for name, part in PARTS.items() if meta.get(part.key)]
    try:
        listed = (folder / FILE_NAME).read_text("ascii", "replace").split()
    except FileNotFoundError:
        listed = [*_unlisted_generations(folder)] if meta else []
    wait = bool(meta.get("unscrubbed"))  # An old store holds what was erased.
    old = [each for each in listed if _ENTRY.fullmatch(each) and each not in current]
    left = [each for each in old if not _remove(folder, each, wait)]
    if not meta and not left:
        (folder / FILE_NAME).unlink(missing_ok=True)
    elif [*current, *left] != listed or not (folder / FILE_NAME).exists():
        _write(folder, [*current, *left], 0)


def _write(folder: Path, entries: list[str], flags: int) -> None:
    """In place, which needs no room on a full disk."""
    with open(os.open(folder / FILE_NAME, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW | flags, 0o666), "w") as file:
        file.writelines(f"{entry}\n" for entry in entries)
        file.truncate()
        os.fsync(file.fileno())


def _unlisted_generations(folder: Path) -> Iterator[str]:
    """A folder of format 1 has no list, so there the files themselves must show that ldauth wrote them."""
    for name, part in PARTS.items():
        for path in folder.glob(f"{name}/*"):
            with suppress(OSError):
                if re.fullmatch(_NAME, path.name) and part.maker.is_our_work(path):
                    yield f"{name}/{path.name}"


def _remove(folder: Path, entry: str, wait: bool) -> bool:
    """False for a generation that is being read. Files that someone has put into a generation stay."""
    path = folder / entry
    if path.is_symlink():
        return True
    if path.suffix == ".new":
        remove(path)
    elif path.is_dir():
        try:
            deadline = time.monotonic() + _HANDOVER_SECONDS
            while path.parent.name == "virtuoso" and generations.is_taken(path) and time.monotonic() < deadline:
                time.sleep(0.05)
            with generations.unread(path, wait=wait):
                for file in PARTS[path.parent.name].maker.own_files(path):
                    file.unlink()
                with suppress(OSError):
                    path.rmdir()
        except BlockingIOError:
            return False
    return True

"""Reading profiles: those that come with ldauth, and a library's own."""

import json
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ldauth.errors import LdauthError
from ldauth.profiles.allowed_keys import form
from ldauth.profiles.validation import Mistake, hint

FOLDER = Path(__file__).parent
Document = dict[str, Any]


def read_toml(path: Path) -> Document:
    """As any editor saves it. A missing file raises FileNotFoundError or NotADirectoryError."""
    try:
        content = path.read_bytes()
        return tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise LdauthError(f"{path}, line {line}: not valid UTF-8. Save the file as UTF-8.") from error
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise LdauthError(f"{path}: cannot be read: {error}.") from error


@cache
def built_in() -> dict[str, Document]:
    """By name. A test checks them, so that no command has to."""
    paths = (path for folder in ("formats", "agencies") for path in (FOLDER / folder).glob("*.toml"))
    return {path.stem: read_toml(path) for path in sorted(paths, key=lambda path: path.name)}


@cache
def built_in_table(name: str) -> Document:
    table: Document = read_toml(FOLDER / "tables" / f"{name}.toml")[name]
    return table


@cache
def common_rules() -> Document:
    """What lies beneath both formats."""
    return read_toml(FOLDER / "tables" / "common.toml")


def _vocabularies(document: Document) -> list[str]:
    layers = (document, document.get("everywhere"))
    tables = (layer.get("vocabularies") for layer in layers if isinstance(layer, dict))
    return [prefix for table in tables if isinstance(table, dict) for prefix in table]


def check(document: Document, place: object, *more_systems: str) -> None:
    own = document.get("identifiers")
    systems = [*built_in_table("identifiers"), *(own if isinstance(own, dict) else ()), *more_systems]
    vocabularies = {prefix for each in (document, common_rules()) for prefix in _vocabularies(each)}
    try:
        form(systems, built_in(), sorted(vocabularies))(document, "")
    except Mistake as mistake:
        raise LdauthError(f"{place}: {mistake}") from None


def own_file(profile: str, folder: Path) -> Path | None:
    """The file that the setting `profile` names, from the data folder or else from here. None for a built-in one."""
    if not profile or profile.lower() in built_in():
        return None
    places = (folder / profile, Path(profile).absolute(), copy_in(folder, Path(profile)))
    return next(filter(Path.is_file, places), places[0])


def copy_in(folder: Path, file: Path) -> Path:
    """Where a backup keeps a profile that lies outside the data folder."""
    return folder / "profiles" / file.name


def read_practice(profile: str, settings: Mapping[str, Any], folder: Path, place: str) -> str:
    """A library's own practice, whole and checked, as `profiles_for` takes it. `place` is where `profile` was set."""
    practice: Document = {"settings": {name: value for name, value in settings.items() if value}}
    if path := own_file(profile, folder):
        try:
            document = read_toml(path)
        except (FileNotFoundError, NotADirectoryError):
            near = hint(profile, [*built_in(), *(each.name for each in folder.glob("*.toml"))])
            raise LdauthError(
                f"{place}: profile must be one of {', '.join(built_in())}, or the path of a file, and there is no"
                f" {path}.{near}"
            ) from None
        if not document:  # Cut off, perhaps, and then what it withheld would be published.
            raise LdauthError(f"{path}: the profile is empty.")
        check(document, path, *settings.get("identifiers", ()))
        practice["own"] = {"name": path.stem, "document": document}
    elif profile:
        practice["chosen"] = profile.lower()
    return json.dumps(practice, sort_keys=True) if profile or practice["settings"] else ""

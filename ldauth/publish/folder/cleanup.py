"""Clearing a data folder of all that its catalog does not name, before a change and after it."""

import os
import sqlite3
import time
from pathlib import Path

from ldauth.catalog import connect, exists
from ldauth.catalog.connection import FILE_NAME, read_meta
from ldauth.catalog.write.transaction import scrub
from ldauth.errors import LdauthError
from ldauth.publish.folder import inventory


def _sweep(folder: Path) -> dict[str, str]:
    """Remove what the committed catalog does not name, and return that catalog's `meta`."""
    meta = {}
    if exists(folder):
        with connect(folder) as db:
            meta = read_meta(db)
    inventory.sweep(folder, meta)
    return meta


def prepare(folder: Path) -> Path | None:
    """Clear what a crash left. For a folder with no catalog, returns where to make one."""
    if not exists(folder) and os.path.lexists(folder / FILE_NAME):
        raise LdauthError(
            f"{folder / FILE_NAME}: not a file, or a link to one that is missing. Is its disk mounted?"
            " To start a new catalog, move it away."
        )
    return None if _sweep(folder) else inventory.add(folder, f"{FILE_NAME}.{inventory.new_name(time.time())}.new")


def finish(folder: Path) -> list[str]:
    """Whatever fails here, the next run does."""
    try:
        if _sweep(folder).get("unscrubbed") and not scrub(folder):
            return [
                "The erased text is still in the catalog's log, which is in use. The next `ldauth load` removes it."
            ]
    except (OSError, sqlite3.Error, LdauthError) as error:
        return [f"{folder}: old files could not be removed ({error}). The next `ldauth load` tries again."]
    return []

"""`backup`: a copy of the data folder that can be served as it is."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from ldauth.catalog import Catalog, connect, writer_lock
from ldauth.catalog.connection import FILE_NAME
from ldauth.errors import LdauthError
from ldauth.profiles.files import copy_in
from ldauth.publish.folder import inventory
from ldauth.publish.folder.files import disk_errors
from ldauth.settings import Settings


def back_up(settings: Settings, destination: Path) -> None:
    """Loads wait for it and the server does not. It appears whole or not at all."""
    destination = destination.resolve()
    with Catalog(settings.data) as catalog, writer_lock(settings.data, settings.lock_timeout), disk_errors(destination):
        is_new = not destination.exists()
        if not is_new and (not destination.is_dir() or any(destination.iterdir())):
            raise LdauthError(f"{destination}: already holds something. Name a new or empty folder.")
        destination.mkdir(parents=True, exist_ok=True)
        try:
            with tempfile.TemporaryDirectory(prefix=".ldauth-", dir=destination) as partial:
                _copy(catalog, settings, Path(partial))
                for path in sorted(Path(partial).iterdir(), key=lambda each: each.name == FILE_NAME):
                    path.rename(destination / path.name)  # The catalog comes last: it makes this a data folder.
        except BaseException:
            if is_new:
                with suppress(OSError):
                    destination.rmdir()
            raise
        with connect(destination):  # Proves that it opens, and leaves its lock files.
            pass


def _copy(catalog: Catalog, settings: Settings, destination: Path) -> None:
    """Real copies, not links: a backup must outlive damage to the original."""
    own = [(path, 0o777) for path in settings.own_files()]
    for path, mode in (*inventory.published_files(settings.data, catalog.meta), *own):
        if path.is_file() and path.is_relative_to(settings.data) and ".." not in path.relative_to(settings.data).parts:
            copy = destination / path.relative_to(settings.data)
        elif path in settings.profile_files():
            copy = copy_in(destination, path)
        else:
            continue
        copy.parent.mkdir(mode, parents=True, exist_ok=True)
        shutil.copy2(path, copy)
    with closing(sqlite3.connect(destination / FILE_NAME)) as db:
        catalog.db.backup(db)
    shutil.copymode(settings.data / FILE_NAME, destination / FILE_NAME)  # It holds the private fields.

"""The open catalogs of a web process, lent to one request at a time."""

import threading
from pathlib import Path

from ldauth.catalog import Catalog


class Catalogs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._idle: list[Catalog] = []
        self._lent: set[Catalog] = set()
        self._returned = threading.Condition()

    def borrow(self) -> Catalog:
        with self._returned:
            while (catalog := self._idle_one()) is None and self._has_lost_lock_files():
                self._returned.wait()
            catalog = catalog or Catalog(self._folder)
            self._lent.add(catalog)
            return catalog

    def give_back(self, catalog: Catalog) -> bool:
        """Says whether what was read from it can be trusted."""
        with self._returned:
            self._lent.remove(catalog)
            if catalog.db.is_current():
                catalog.end()
                self._idle.append(catalog)
                return True
            catalog.close()
            self._returned.notify_all()
            return False

    def _idle_one(self) -> Catalog | None:
        while self._idle:
            if (catalog := self._idle.pop()).db.is_current():
                return catalog
            catalog.close()
        return None

    def _has_lost_lock_files(self) -> bool:
        """A process's connections share one -shm file. While any has a deleted one open, a new one would get it too."""
        return any(not each.db.is_immutable and not each.db.is_current() for each in self._lent)

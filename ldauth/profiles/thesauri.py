"""Thesauri, and the ways in which a record or a field names one."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ldauth.profiles.identifiers import System, Systems
from ldauth.text.cleaning import clean
from ldauth.text.languages import language_tag


class Thesaurus(NamedTuple):
    """One that no table has is known by its `code` alone."""

    code: str = ""
    language: str = ""
    systems: tuple[System, ...] = ()  # Of its numbers.


class Thesauri:
    """Of two that claim a code, the first has it."""

    def __init__(self, tables: Iterable[tuple[str, Mapping[str, Any]]], systems: Systems) -> None:
        self._by_code: dict[str, Thesaurus] = {}
        self._by_uri: list[tuple[str, Thesaurus]] = []
        self.by_indicator: dict[str, Thesaurus] = {}
        self.by_fixed_code: dict[str, Thesaurus] = {}
        for code, table in tables:
            own = tuple(systems[each] for each in table.get("systems", ()))
            thesaurus = Thesaurus(code.lower(), language_tag(table.get("language", "")), own)
            for each in (code, *table.get("codes", ())):
                self._by_code.setdefault(each.lower(), thesaurus)
            self._by_uri += [(start, thesaurus) for start in table.get("uris", ())]
            if "indicator" in table:
                self.by_indicator.setdefault(table["indicator"], thesaurus)
            if "fixed_code" in table:
                self.by_fixed_code.setdefault(table["fixed_code"], thesaurus)
        self.called = lru_cache(1024)(self._called)

    def knows(self, source: str) -> bool:
        return self.called(source).code in self._by_code

    def of_uri(self, uri: str) -> Thesaurus:
        """By the canonical URI of one of its terms."""
        return next((thesaurus for start, thesaurus in self._by_uri if uri.startswith(start)), Thesaurus())

    def _called(self, source: str) -> Thesaurus:
        """By a $2. An edition or a language may follow the code after slashes, as in `yso/fin`."""
        code, *rest = clean(source).strip(" .,;()").lower().split("/")
        found = self._by_code.get(code)
        if not found and not code.isalnum():  # A phrase, such as "Note: RAMEAU".
            words = re.findall(r"[^\s:,;.()]+", code)
            found = next(filter(None, map(self._by_code.get, words)), None)
        found = found or Thesaurus(code.strip())
        language = language_tag(rest[-1]) if rest and len(rest[-1]) == 3 else ""
        return found._replace(language=language) if language else found

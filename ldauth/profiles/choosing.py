"""Which profiles hold for a record."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import compress

from ldauth.marc import Record
from ldauth.profiles.allowed_keys import FORMATS
from ldauth.profiles.files import Document, built_in, built_in_table, common_rules
from ldauth.profiles.identifiers import Systems
from ldauth.profiles.profile import Place, Profile
from ldauth.profiles.thesauri import Thesauri


def _laid_over(under: Document, over: Document) -> Document:
    """Tables are joined key by key and lists end to end. Any other value is replaced."""
    joined = dict(under)
    for key, value in over.items():
        if isinstance(value, dict):
            joined[key] = _laid_over(under.get(key, {}), value)
        else:
            joined[key] = [*under.get(key, ()), *value] if isinstance(value, list) else value
    return joined


def _pattern(code: str, values: list[str]) -> str:
    """For a field's data, where a subfield, or with no `code` all of it, is one of these with its * and ?."""
    wild = {"*": "[^\x1f]*", "?": "[^\x1f]"}
    either = "|".join("".join(wild.get(each) or re.escape(each) for each in value.strip()) for value in values)
    start = f"(?-i:(?s:.*)\x1f{code})" if code else ""
    return rf"{start} *(?:{either or '(?!)'}) *(?:\x1f|\Z)"


class _Signs:
    """What a field says about the profiles, with one match however many there are."""

    def __init__(self, patterns: list[tuple[str, str]]) -> None:
        self._names = [name for name, _ in patterns]
        self._match = re.compile("".join(f"(?:(?=({each}))|)" for _, each in patterns), re.I).match
        self.names_in = lru_cache(64)(self._names_in)

    def _names_in(self, data: str) -> tuple[str, ...]:
        if not (match := self._match(data)) or not match.lastindex:
            return ()
        return tuple(compress(self._names, match.groups()))


class Profiles:
    """The built-in profiles and tables, and over them one library's own."""

    def __init__(self, practice: Document) -> None:
        self._settings: Document = practice.get("settings", {})
        self._documents = dict(built_in())
        self._chosen = [practice["chosen"]] if "chosen" in practice else []
        if own := practice.get("own"):
            name = own["name"] + " (own)" * (own["name"] in self._documents)
            self._documents[name] = own["document"]
            self._chosen += [] if own["document"].get("recognise") else [name]
        of_file: Document = own["document"].get("identifiers", {}) if own else {}
        self.own_identifiers: Document = of_file | self._settings.get("identifiers", {})
        self.own_thesauri: Document = own["document"].get("thesauri", {}) if own else {}
        self.never_published = {entry[:3] for entry in self._settings.get("private_fields", ())}
        self.systems = systems_with(self.own_identifiers)
        tables = [each.get("thesauri", {}) for each in reversed(self._documents.values())]
        tables.append(built_in_table("thesauri"))
        self._thesauri = Thesauri((item for table in tables for item in table.items()), self.systems)
        self._signs = [self._signs_of(form) for form in FORMATS]
        self._profile = lru_cache(512)(self._make)
        self._by_names = lru_cache(512)(lambda is_marc21, names: self._profile(is_marc21, frozenset(names)))

    def _of_format(self, form: str) -> dict[str, Document]:
        return {name: each for name, each in self._documents.items() if each.get("format", form) == form}

    def _signs_of(self, form: str) -> dict[str, _Signs]:
        by_tag: dict[str, list[tuple[str, str]]] = {}
        for name, document in self._of_format(form).items():
            for place, values in document.get("recognise", {}).items():
                tag, code = Place.of(place)
                by_tag.setdefault(tag, []).append((name, _pattern(code, values)))
        return {tag: _Signs(patterns) for tag, patterns in by_tag.items()}

    def plain(self, is_marc21: bool) -> Profile:
        """For a record or a heading that shows nothing of where it comes from."""
        return self._profile(is_marc21, frozenset())

    def number_uri(self, number: str) -> str:
        """The URI that a record number of either format stands for, when its shape alone tells whose it is."""
        return self.plain(False).number_uri(number) or self.plain(True).number_uri(number)

    def of(self, record: Record, is_marc21: bool) -> Profile:
        watched = self._signs[is_marc21]
        names: tuple[str, ...] = ()
        for field in record.fields:
            if field[0] in watched:
                names += watched[field[0]].names_in(field[1])
        return self._by_names(is_marc21, names)

    def _make(self, is_marc21: bool, recognised: frozenset[str]) -> Profile:
        form = FORMATS[is_marc21]
        documents = self._of_format(form)

        def with_bases(names: Iterable[str]) -> Iterator[str]:
            for name in filter(documents.__contains__, names):
                yield from (*with_bases(documents[name].get("builds_on", ())), name)

        found = [name for name in documents if name in recognised and name not in self._chosen]
        names = list(dict.fromkeys(with_bases([form, *found, *self._chosen])))
        rules = _laid_over(common_rules(), documents[form])
        everywhere = (each.get("everywhere", {}) for each in documents.values())
        for layer in (*everywhere, *(documents[name] for name in names[1:]), self._settings):
            rules = _laid_over(rules, layer)
        return Profile(tuple(names), rules, self.systems, self._thesauri)


def systems_with(own: Document) -> Systems:
    """A library's own system displaces a built-in one, so that an upgrade never changes what its code means."""
    return Systems(own | {code: table for code, table in built_in_table("identifiers").items() if code not in own})


@lru_cache(64)
def profiles_for(practice: str = "") -> Profiles:
    return Profiles(json.loads(practice or "{}"))

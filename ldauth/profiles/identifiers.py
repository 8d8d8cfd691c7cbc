"""Outside identifier systems: one canonical URI for each of the ways in which a number is written."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import quote, unquote

from ldauth.profiles.number_rules import CHECKS, FORMS
from ldauth.text.addresses import web_address

_SITE = r"(?:https?://)?(?:www\.)?"


class System:
    def __init__(self, code: str, table: Mapping[str, Any]) -> None:
        self.code, self.name = code, str(table["name"])
        self.prefix, _, self.suffix = str(table["uri"]).partition("{id}")
        self.names_entity = bool(table.get("thing"))  # Its URIs stand for the thing, not for a record about it.
        self.is_cluster = bool(table.get("cluster"))  # One of its numbers may join the records of several names.
        self.has_check = "check" in table
        self.is_self_evident = bool(table.get("self_evident"))  # A sound number is the system's, with no code.
        self.kinds: list[str] = table.get("of", [])  # Of the headings that its bare numbers can stand for, if not all.
        self.codes: list[str] = [code, *map(str.lower, table.get("codes", ()))]
        self.labels: list[str] = table.get("labels", [])
        self.starts = tuple(table.get("starts", ()))
        self._in_links = re.compile(table.get("in_links", "(.+)"))
        self.site: str = table.get("site", "")
        self.address: str = table.get("address") or (
            re.escape(re.sub(f"^{_SITE}", "", self.prefix)) + rf"([^\s?#]+?){re.escape(self.suffix.rstrip('/'))}/?$"
        )
        self._normalise = CHECKS.get(table.get("check", "")) or FORMS.get(table.get("form", ""))
        self._shape = re.compile(table["shape"]) if "shape" in table else None
        self.uri = lru_cache(16)(self._uri)  # A record gives one number several times. A larger cache only costs.

    def _uri(self, value: str) -> str:
        """An empty string for a number that cannot be right."""
        number = value.strip()
        if self._normalise:
            number = self._normalise(number)
        elif not number.isalnum() or not number.isascii():
            number = quote(unquote("".join(number.split())), safe=":,=+") if number.strip(".") else ""
        is_valid = number and (not self._shape or self._shape.fullmatch(number))
        return self.prefix + number + self.suffix if is_valid else ""

    def number_in(self, uri: str) -> str:
        """The system's own number in one of its canonical URIs."""
        return unquote(uri.removeprefix(self.prefix).removesuffix(self.suffix).rpartition("/")[2])

    def number_in_links(self, uri: str) -> str:
        """The number as a UNIMARC $3 has it."""
        return match[1] if (match := self._in_links.match(self.number_in(uri))) else ""


class Systems(Mapping[str, System]):
    """By their codes. Of two that claim a code or an address, the first has it."""

    def __init__(self, tables: Mapping[str, Mapping[str, Any]]) -> None:
        self._systems = {code: System(code, table) for code, table in tables.items()}
        self._in_order = every = list(self._systems.values())
        self._by_code = {code: system for system in reversed(every) for code in system.codes}
        self._by_label = {label: system for system in reversed(every) for label in system.labels}
        self.starts = tuple(start for system in every for start in system.starts)
        self._with_starts = [system for system in every if system.starts]
        self.self_evident = [system for system in every if system.is_self_evident]
        self._address = re.compile(f"{_SITE}(?:{'|'.join(system.address for system in every)})", re.I)
        labels = "|".join(map(re.escape, self._by_label))
        self._prefix_initials = {"(", *(label[0] for label in self._by_label)}
        self._prefixed = re.compile(rf"\(([^)]+)\)\s*(.+)|({labels})[\s:]*(\d.+)", re.I)
        self.of = lru_cache(64)(self._of)  # One record asks about the same few URIs several times.

    def __getitem__(self, code: str) -> System:
        return self._systems[code]

    def __iter__(self) -> Iterator[str]:
        return iter(self._systems)

    def __len__(self) -> int:
        return len(self._systems)

    def called(self, code: str) -> System | None:
        return self._by_code.get(code.strip().lower())

    def _of(self, uri: str) -> System | None:
        """The system that an address belongs to, whether or not its number is sound."""
        match = self._address.match(uri) if "/" in uri else None
        return self._in_order[match.lastindex - 1] if match and match.lastindex else None

    def canonical(self, value: str, code: str = "") -> str:
        """The URI for an identifier of a known system: an address, `(code)number`, or a number of the system `code`."""
        value, system = value.strip(), None
        if value[:1].lower() in self._prefix_initials and (match := self._prefixed.fullmatch(value)):
            value, code = (match[2] or match[4]).strip(), match[1] or ""
            system = self._by_label[match[3].lower()] if match[3] else None
        if value.startswith(self.starts):
            for each in self._with_starts:
                if value.startswith(each.starts):
                    return each.uri(value)
        if "/" in value and (match := self._address.match(value)) and match.lastindex:
            return self._in_order[match.lastindex - 1].uri(match[match.lastindex])
        system = system or (self.called(code) if code and "://" not in value else None)
        return system.uri(value) if system else ""

    def contradiction(self, ones: Iterable[str], others: Iterable[str]) -> str:
        """The name of a system in which each has a number, when they have none in common: they are namesakes."""
        first, second = ({uri: system for uri in each if (system := self.of(uri))} for each in (ones, others))
        if not first.keys().isdisjoint(second):
            return ""
        return min((system.name for system in first.values() if system in second.values()), default="")

    def evident_uri(self, number: str) -> str:
        """The URI for a bare number that can only be of one system."""
        for system in self.self_evident:
            if uri := system.uri(number):
                return uri
        return ""

    def outside_uri(self, value: str) -> str:
        """The canonical URI of a known system, or any other web address. An unsound number gives nothing."""
        value = value.strip().removeprefix("(uri)").strip()
        return self.canonical(value) if self.of(value) else web_address(value)

    def is_page(self, address: str) -> bool:
        """Whether an address that is no identifier is on the site of a system, which has only pages besides."""
        return any(system.site and system.site in address for system in self._in_order)

"""Records' URIs, which last for ever: the plain form, a library's own patterns, and the key that a URI holds."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple
from urllib.parse import quote, unquote, urlsplit

from ldauth.errors import LdauthError

KEY = "{key}"
# The first segment of each route's path. That of `sitemap-` goes on with a number.
ROUTES = (
    ".well-known", "api", "beacon", "browse", "changes", "doc", "dumps", "healthz", "id", "label", "logo", "metrics",
    "oai", "openapi.json", "opensearch.xml", "recent", "recent.atom", "reconcile", "resolve", "rest", "robots.txt",
    "scheme", "search", "sitemap-", "sitemap.xml", "sparql", "sru", "static", "suggest", "vocab",
)  # fmt: skip
_PATH = r"[A-Za-z0-9_/.~:,=+@;!$&'()*%-]*"
_SHAPE = re.compile(rf"https?://[A-Za-z0-9.-]+(:[0-9]+)?/{_PATH}\{{key\}}{_PATH}")
_UNRESERVED = re.compile("[A-Za-z0-9_.~-]+").fullmatch


def key_path(scheme: str, number: str) -> str:
    """A record's key as one path segment."""
    if not (number.isalnum() and number.isascii()) and not _UNRESERVED(number):
        number = quote(number, safe="")
    if scheme:
        return f"{scheme}:{number}"
    # Clients collapse the segments . and .., however they are spelt. A space is no part of a key, so it guards them.
    return f"%20{number}" if number in (".", "..") else number


def is_pattern(text: str) -> bool:
    return bool(_SHAPE.fullmatch(text)) and not re.search("%(?![0-9A-Fa-f]{2})|/[.]{1,2}/", text)


class Pattern(NamedTuple):
    """With a `scheme`, it is that scheme's own, and holds a bare 001. With none it holds any record's key."""

    scheme: str
    start: str
    end: str

    @classmethod
    def of(cls, scheme: str, text: str) -> "Pattern":
        start, _, end = text.partition(KEY)
        return cls(scheme, start, end)

    def __str__(self) -> str:
        return f"{self.start}{KEY}{self.end}"

    def key_in(self, text: str) -> str:
        if not (text.startswith(self.start) and text.endswith(self.end)):
            return ""
        key = text[len(self.start) : len(text) - len(self.end)].strip()
        return f"{self.scheme}:{key}" if self.scheme and key else key

    def overlaps(self, other: "Pattern") -> bool:
        """Whether a URI could fit both. A key is one segment, so their other segments must be equal."""
        ones, others = (re.sub("^https?:", "", str(each)).split("/") for each in (self, other))
        return len(ones) == len(others) and all(map(_may_be_equal, ones, others))


def _may_be_equal(first: str, second: str) -> bool:
    (start, key, end), (other_start, other_key, other_end) = first.partition(KEY), second.partition(KEY)
    if key and other_key:
        return (start.startswith(other_start) or other_start.startswith(start)) and (
            end.endswith(other_end) or other_end.endswith(end)
        )
    if key:
        return second.startswith(start) and second.endswith(end)
    return _may_be_equal(second, first) if other_key else first == second


@dataclass(frozen=True)
class Uris:
    """The URIs of one data folder's records. `earlier` patterns are no longer given out, but still lead to them."""

    base: str
    patterns: tuple[Pattern, ...] = ()
    earlier: tuple[Pattern, ...] = ()

    @classmethod
    def stored(cls, meta: Mapping[str, str]) -> "Uris":
        lists = json.loads(meta.get("uri_patterns", "[[], []]"))
        return cls(meta["base_uri"], *(tuple(map(Pattern._make, each)) for each in lists))

    def as_stored(self) -> str:
        return json.dumps([self.patterns, self.earlier])

    @cached_property
    def plain(self) -> Pattern:
        """The one that always answers."""
        return Pattern("", f"{self.base}id/", "")

    @cached_property
    def _by_scheme(self) -> dict[str, Pattern]:
        return {each.scheme: each for each in (self.plain, *self.patterns)}

    def pattern_of(self, scheme: str) -> Pattern:
        return self._by_scheme.get(scheme) or self._by_scheme[""]

    def concept(self, scheme: str, number: str) -> str:
        own, start, end = pattern = self.pattern_of(scheme)
        key = key_path("" if own else scheme, number)
        if ":" in number and pattern != self.plain:  # So that a pattern can give a URN's address as it is spelt.
            key = key.replace("%3A", ":")
        return start + key + end

    def key_in(self, uri: str) -> str:
        """The key that one of our concept or entity URIs holds, or an empty string."""
        if uri.startswith(self.plain.start):
            return unquote(uri[len(self.plain.start) :].removesuffix("#entity")).strip()
        for each in (*self.patterns, *self.earlier):
            key = each.key_in(uri.removesuffix("#entity")) if uri.startswith(each.start) else ""
            if key and not re.search("[/?#]", key):
                return unquote(key).strip()
        return ""

    def is_answered_here(self, uri: str) -> bool:
        return urlsplit(uri).netloc.lower() == urlsplit(self.base).netloc.lower()

    def is_minted(self, uri: str) -> bool:
        """Whether only we could have made it. A pattern on another host may be that of an agency's own URIs."""
        return bool(self.key_in(uri)) and self.is_answered_here(uri)

    @cached_property
    def paths(self) -> list[tuple[Pattern, bool]]:
        """Each pattern on our host as a path with its escapes undone as WSGI does, and whether it is an earlier one."""
        return [
            (Pattern.of(each.scheme, unquote(urlsplit(str(each)).path, "latin-1")), each in self.earlier)
            for each in (*self.patterns, *self.earlier)
            if self.is_answered_here(each.start)
        ]

    def with_patterns(self, given: Mapping[str, str]) -> "Uris":
        """With these in place of the same schemes' patterns. Raises LdauthError if they cannot stand together."""
        chosen = {each.scheme: each for each in self.patterns} | {name: Pattern.of(name, given[name]) for name in given}
        patterns = tuple(sorted(each for each in chosen.values() if each[1:] != self.plain[1:]))
        earlier = tuple(sorted({*self.earlier, *self.patterns} - {*patterns}))
        new = Uris(self.base, patterns, earlier)
        if fault := next(new._faults(), ""):
            raise LdauthError(f"uri_pattern: {fault}")
        return new

    def _faults(self) -> Iterator[str]:
        root = urlsplit(self.base).path
        for pattern in self.patterns:
            path = urlsplit(str(pattern)).path if self.is_answered_here(pattern.start) else "/"
            # A proxy may take the base URI's path off, so the routes stand at the host's root too.
            first = (path.removeprefix(root) if path.startswith(root) else path[1:]).partition("/")[0]
            if route := next((each for each in ROUTES if _may_be_equal(first, re.sub("-$", f"-{KEY}", each))), ""):
                yield f"{pattern} would hide the route /{route}. Give it a path of its own, such as /ark:/ or /names/."
        for one, other in combinations((*self.patterns, *self.earlier), 2):
            if one.overlaps(other):
                yield (
                    f"{one} and {other} could give two records one URI. Let each scheme's pattern differ from all"
                    " others, and from those that were used before, in some text that stands before its key."
                )

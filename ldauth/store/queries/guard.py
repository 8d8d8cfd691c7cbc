"""What a public query may not do. The rules are the same for every store.

The tokens are checked first, which is quick and gives clear messages. Since a store may split the text into other
tokens than we do, `prove` then has a real parser show that no forbidden word acts as a keyword. FROM and GRAPH are
among those: `rewriting` has taken out every one that we saw.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pyoxigraph import RdfFormat, Store, parse

from ldauth.rdf.terms import PREFIXES, Terms
from ldauth.store import QueryError
from ldauth.store.queries import syntax
from ldauth.store.queries.rewriting import Dataset, Search, rewrite
from ldauth.store.queries.syntax import Node

_ESCAPE = re.compile(r"\\\\|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")
_OPERATOR = re.compile(r"[(,=<>!&|+*/-]+|.*\^\^|DISTINCT", re.I | re.S)
_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_REFUSED = {
    **dict.fromkeys(
        ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"),
        "this endpoint is read-only",
    ),
    **dict.fromkeys(("DEFINE", "OPTION"), "vendor pragmas are not part of SPARQL"),
    "SERVICE": "this endpoint contacts no other",
}
_DANGEROUS = re.compile("service|graph|from", re.I)
_SERVICE = re.compile("service", re.I)
_ABSOLUTE = re.compile("[A-Za-z][A-Za-z0-9+.-]*:")
# Stores run code for predicates and functions in these namespaces.
_VENDORS = re.compile(
    r"(?:bif|sql|java|javascript|sys):|urn:x-arq|(?:https?:)?//(?:www\.)?(?:jena\.(?:apache\.org|hpl\.hp\.com)"
    r"|openlinksw\.com|ontotext\.com|bigdata\.com|qlever\.|openrdf\.org|rdf4j\.org|spinrdf\.org|franz\.com)",
    re.I,
)
_ERROR_AT = re.compile(r"error at (\d+):(\d+)")
_ONLY_KEYWORDS = re.compile(r": expected (?:one of )?([A-Z0-9_, ]+)$")
_DEEPEST = 32
# Oxigraph's parser reads the arguments of these twice, so each level doubles its time.
_COSTLY = ("REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT")
_DEEPEST_COSTLY = 20
_BEFORE_EXPRESSION = ("FILTER", "BIND")
_BEFORE_EXPRESSIONS = ("SELECT", "GROUP", "HAVING", "ORDER")


class Query(NamedTuple):
    """`source` is what the client sent, and `text` what Oxigraph is to run: the same, unless it had to be rewritten.

    `plain` is for any store. It has spaces between its tokens, no comments and no relative IRIs, so no two parsers
    read it apart. Neither can be run while there are `searches`.
    """

    source: str
    text: str
    plain: str
    form: str
    base: str
    searches: list[Search]

    @property
    def gives_graph(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")

    def with_found(self, find: Callable[[str], list[str]]) -> "Query":
        """`find` gives the URIs of the concepts that match some words."""
        plain = self.plain
        for search in self.searches:
            plain = plain.replace(search.placeholder, search.pattern(find(search.words)))
        return self._replace(text=plain, plain=plain, searches=[]) if self.searches else self


@dataclass
class _Level:
    """An open bracket. In a pattern, an IRI before `(` calls nothing: a path or a list follows it."""

    is_pattern: bool = False
    awaits_expression: bool = False
    costly: int = 0

    @property
    def may_call(self) -> bool:
        return not self.is_pattern or self.awaits_expression

    def note(self, word: str) -> None:
        self.awaits_expression |= any(each in word for each in _BEFORE_EXPRESSION)
        self.is_pattern &= not word.startswith(_BEFORE_EXPRESSIONS)

    def open(self, bracket: str, previous: str) -> "_Level":
        inner = _Level(bracket == "{" or not self.may_call, costly=self.costly + previous.upper().endswith(_COSTLY))
        self.awaits_expression = False
        return inner


def _place(match: re.Match[str]) -> str:
    return _place_in(match.string, match.start())


def _place_in(text: str, at: int) -> str:
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return f"at line {line}, column {column}"


def _refusal(match: re.Match[str], what: str, why: str) -> QueryError:
    return QueryError(f"{what} {_place(match)} is refused: {why}.")


def _unescape(match: re.Match[str]) -> str:
    """Some parsers undo these escapes before anything else and some inside strings, so none may be left."""
    if match[0] == "\\\\":
        return match[0]
    point = int(match[1] or match[2], 16)
    if point > 0x10FFFF or 0xD800 <= point <= 0xDFFF:
        raise _refusal(match, match[0], "it is no character")
    return {'"': '\\"', "'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r"}.get(chr(point), chr(point))


def _tokens(text: str) -> Iterator[re.Match[str]]:
    for match in _ESCAPE.finditer(text):
        if match.lastindex:
            raise _refusal(match, match[0], "it is an escape made of escapes")
    for match in syntax.TOKEN.finditer(text):
        # Going on would search the rest of the text again for each further quote.
        if match[0] in ("'", '"'):
            raise QueryError(f"Syntax error {_place(match)}: this string is not closed")
        if match[0] == "\\":
            raise QueryError(f"Syntax error {_place(match)}: a backslash cannot stand here")
        if match.lastgroup != "space":
            yield match


def _nest(levels: list[_Level], match: re.Match[str], previous: str) -> None:
    if match[0] in "([{":
        levels.append(levels[-1].open(match[0], previous))
        if len(levels) > _DEEPEST + 1:
            raise _refusal(match, "The nesting", f"it is over {_DEEPEST} levels deep")
        if levels[-1].costly > _DEEPEST_COSTLY:
            raise _refusal(
                match, f"The nesting of {previous}", f"it is over {_DEEPEST_COSTLY} deep. Split it with BIND"
            )
    elif match[0] in ")]}" and len(levels) > 1:
        levels.pop()


class _Names:
    """The IRIs that tokens stand for. The site's own prefixes need no declaration."""

    def __init__(self, base: str) -> None:
        self.base, self._known = base, Terms(base).prefixes
        self.declared: dict[str, str] = {}
        self.assumed: dict[str, str] = {}

    def of_name(self, name: str, *, is_declaration: bool) -> str:
        prefix, _, local = name.partition(":")
        namespace = self.declared.get(prefix)
        if namespace is None and prefix in self._known and not is_declaration:
            namespace = self.assumed[prefix] = self._known[prefix]
        return (f"{prefix}:" if namespace is None else namespace) + local.replace("\\", "")

    def of_iri(self, token: str) -> str:
        if self.base and not _ABSOLUTE.match(token, 1):
            with suppress(SyntaxError, ValueError):  # The parser will name its place.
                return str(next(parse(f"<a:a> {token} 1 .", RdfFormat.TURTLE, base_iri=self.base)).predicate.value)
        return token[1:-1]

    def prologue(self) -> list[Node]:
        lines = [f"BASE <{self.base}>"] * bool(self.base)
        return [*map(syntax.inserted, lines + [f"PREFIX {name}: <{iri}>" for name, iri in self.assumed.items()])]


def check(text: str, base: str = "", dataset: Dataset | None = None) -> Query:
    """`dataset` is the request's, which stands over the query's own."""
    text = _ESCAPE.sub(_unescape, text.removeprefix("\ufeff"))
    tokens, form = _checked_tokens(text, names := _Names(base))
    nodes, text = syntax.nest(tokens), syntax.closed_up(text)
    rewritten, searches = rewrite(nodes, form, base, dataset or Dataset())
    plain = syntax.write([*names.prologue(), *rewritten])
    return Query(text, text if rewritten == nodes and not names.assumed else plain, plain, form, base, searches)


def _checked_tokens(text: str, names: _Names) -> tuple[list[Node], str]:
    """With absolute IRIs and without BASE; and the query's form."""
    tokens: list[Node] = []
    levels = [_Level()]
    form = iri = previous = ""
    for match in _tokens(text):
        kind, token = match.lastgroup or "", match[0]
        if token == "(" and iri and levels[-1].may_call and not iri.startswith(PREFIXES["xsd"]):
            raise _refusal(match, f"The function <{iri[:100]}>", "only SPARQL's own functions and XSD casts are run")
        iri = word = ""
        if kind == "word":
            if (word := token.upper().removesuffix("SILENT")) in _REFUSED:
                raise _refusal(match, word, _REFUSED[word])
        elif kind == "iri":
            # Here Oxigraph would read a comparison, perhaps with brackets and calls that we have not seen.
            is_comparison = len(levels) > 1 and not levels[-1].is_pattern and not _OPERATOR.fullmatch(previous)
            if "(" in token and is_comparison:
                raise _refusal(match, token[:100], "it reads as an IRI, so put a space after <")
            iri = token[1:-1] if is_comparison else names.of_iri(token)
            token = f"<{iri}>"
            if len(tokens) > 1 and tokens[-2].keyword == "PREFIX":
                names.declared[previous[:-1]] = iri
        elif kind == "name":
            iri = names.of_name(token, is_declaration=previous.upper() == "PREFIX")
            prefix = token.partition(":")[0]
            if previous.upper() != "PREFIX" and not (form and prefix in names.declared):
                word = prefix.upper()  # Oxigraph needs no space after a keyword, as in DESCRIBE:name.
        elif kind == "mark":
            _nest(levels, match, previous)
        if word:
            form = form or next((each for each in _FORMS if word.startswith(each)), "")
            levels[-1].note(word)
        is_base = kind == "iri" and previous.upper() == "BASE"
        if _VENDORS.match(iri) or (is_base and not iri.startswith(("http://", "https://"))):
            raise _refusal(match, match[0][:100], "vendor extensions are not run")
        if is_base:
            names.base = iri
            tokens.pop()
        else:
            tokens.append(Node(kind, token, iri))
        previous = token
    return tokens, form or "SELECT"


def mentions_danger(text: str) -> bool:
    return bool(_DANGEROUS.search(text))


def prove(text: str, base: str = "") -> None:
    """Parse the query with each dangerous word misspelt: that harms no name or string, only a keyword.

    This also runs it, on no data, so call it only in a process that can be killed.
    """
    _parse(text, _DANGEROUS, base, {})


def check_syntax(query: Query) -> None:
    """Of the query as it was sent, so that an error has its true place. As `prove`, it needs a process of its own."""
    _parse(query.source, _SERVICE, query.base, Terms(query.base).prefixes if query.base else PREFIXES)


def _parse(text: str, forbidden: re.Pattern[str], base: str, prefixes: dict[str, str]) -> None:
    misspelt = forbidden.sub(lambda match: match[0][:-1] + ("Q" if match[0][-1].isupper() else "q"), text)
    try:
        Store().query(misspelt, base_iri=base or None, prefixes=prefixes)
    except SyntaxError as error:
        raise syntax_error(error, text) from None
    except (OSError, RuntimeError, ValueError) as error:
        raise QueryError(f"The query failed: {error}") from None


def syntax_error(error: SyntaxError, text: str) -> QueryError:
    """Oxigraph reads as many characters as a keyword has before it compares them, and names the place after them."""
    detail = " ".join(str(error).split())
    if named := _ERROR_AT.search(detail):
        at = sum(len(line) + 1 for line in text.split("\n")[: int(named[1]) - 1]) + int(named[2]) - 1
        if keywords := _ONLY_KEYWORDS.search(detail):
            at = max(0, at - min(map(len, keywords[1].split(", "))))
        detail = detail.replace(named[0], _place_in(text, at), 1)
    return QueryError(f"Syntax error {detail[:400]}")

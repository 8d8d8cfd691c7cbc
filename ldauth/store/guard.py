"""What a public query may not do. The rules are the same for every store.

The tokens are checked first, which is quick and gives clear messages. Since a store may split the text into other
tokens than we do, `prove` then has a real parser show that no forbidden word acts as a keyword.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pyoxigraph import Store

from ldauth.rdf.terms import PREFIXES
from ldauth.store import QueryError

_NAME = r"[\w\u00b7\u0300-\u036f-]"
_LOCAL = rf"(?:{_NAME}|:|%[0-9A-Fa-f]{{2}}|\\[_~.!$&'()*+,;=/?#@%-])"
_TOKEN = re.compile(
    rf"""(?P<space>\s+|\#[^\r\n]*)
    |(?P<iri><(?:[^<>"{{}}|^`\\\x00-\x20]|\\[uU])*+>)
    |(?P<string>(?:\"\"\"(?:"{{0,2}}(?:[^"\\]|\\.))*+\"\"\"|'''(?:'{{0,2}}(?:[^'\\]|\\.))*+'''
        |"(?:[^"\\\r\n]|\\.)*+"|'(?:[^'\\\r\n]|\\.)*+')(?:@[A-Za-z][A-Za-z0-9-]*|\^\^)?)
    |(?P<variable>[?$][\w\u00b7\u0300-\u036f]+)
    |(?P<name>(?:[^\W\d](?:\.{{0,9}}{_NAME}){{0,99}}+)?:(?:{_LOCAL}(?:\.{{0,9}}{_LOCAL})*+)?)
    |(?P<number>[+-]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[A-Za-z][A-Za-z_]*(?:(?<=MD)5|(?<=md)5|(?<=[Ss][Hh][Aa])[0-9]+)?)
    |(?P<mark>\^\^|&&|\|\||[<>!]=|.)""",
    re.X | re.S,
)
_ESCAPE = re.compile(r"\\\\|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")
_OPERATOR = re.compile(r"[(,=<>!&|+*/-]+|.*\^\^|DISTINCT", re.I | re.S)
_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_NO_GRAPHS = "all the data is in the default graph, so leave it out"
_REFUSED = {
    **dict.fromkeys(
        ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"),
        "this endpoint is read-only",
    ),
    **dict.fromkeys(("DEFINE", "OPTION"), "vendor pragmas are not part of SPARQL"),
    "SERVICE": "this endpoint contacts no other",
    "FROM": _NO_GRAPHS,
    "GRAPH": _NO_GRAPHS,
}
_DANGEROUS = re.compile("(servic)e|(grap)h|(fro)m", re.I)
# Stores run code for predicates and functions in these namespaces.
_VENDORS = re.compile(
    r"(?:bif|sql|java|javascript|sys):|urn:x-arq|(?:https?:)?//(?:www\.)?(?:jena\.(?:apache\.org|hpl\.hp\.com)"
    r"|openlinksw\.com|ontotext\.com|bigdata\.com|qlever\.|openrdf\.org|rdf4j\.org|spinrdf\.org|franz\.com)",
    re.I,
)
_DEEPEST = 32
# Oxigraph's parser reads the arguments of these twice, so each level doubles its time.
_COSTLY = ("REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT")
_DEEPEST_COSTLY = 20
_BEFORE_EXPRESSION = ("FILTER", "BIND")
_BEFORE_EXPRESSIONS = ("SELECT", "GROUP", "HAVING", "ORDER")


class Query(NamedTuple):
    """`plain` is the same query with a space between all tokens and no comments, which no two parsers read apart."""

    text: str
    plain: str
    form: str

    @property
    def gives_graph(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")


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
    text, at = match.string, match.start()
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
    for match in _TOKEN.finditer(text):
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


def check(text: str) -> Query:
    text = _ESCAPE.sub(_unescape, text.removeprefix("\ufeff"))
    tokens: list[str] = []
    prefixes: dict[str, str] = {}
    levels = [_Level()]
    form = iri = previous = ""
    for match in _tokens(text):
        kind, token = match.lastgroup, match[0]
        if token == "(" and iri and levels[-1].may_call and not iri.startswith(PREFIXES["xsd"]):
            raise _refusal(match, f"The function <{iri[:100]}>", "only SPARQL's own functions and XSD casts are run")
        iri = word = ""
        if kind == "word":
            if (word := token.upper().removesuffix("SILENT")) in _REFUSED:
                raise _refusal(match, word, _REFUSED[word])
        elif kind == "iri":
            iri = token[1:-1]
            if "(" in iri and len(levels) > 1 and not levels[-1].is_pattern and not _OPERATOR.fullmatch(previous):
                # Oxigraph would read a comparison, with brackets and calls that we have not seen.
                raise _refusal(match, token[:100], "it reads as an IRI, so put a space after <")
            if len(tokens) > 1 and tokens[-2].upper() == "PREFIX":
                prefixes[previous[:-1]] = iri
        elif kind == "name":
            prefix, _, local = token.partition(":")
            iri = prefixes.get(prefix, f"{prefix}:") + local.replace("\\", "")
            if previous.upper() != "PREFIX" and not (form and prefix in prefixes):
                word = prefix.upper()  # Oxigraph needs no space after a keyword, as in DESCRIBE:name.
        elif kind == "mark":
            _nest(levels, match, previous)
        if word:
            form = form or next((each for each in _FORMS if word.startswith(each)), "")
            levels[-1].note(word)
        if _VENDORS.match(iri) or (kind == "iri" and previous.upper() == "BASE" and _is_odd_base(iri)):
            raise _refusal(match, token[:100], "vendor extensions are not run")
        tokens.append(previous := token)
    return Query(text, " ".join(tokens), form or "SELECT")


def _is_odd_base(iri: str) -> bool:
    return not iri.startswith(("http://", "https://"))


def mentions_danger(text: str) -> bool:
    return bool(_DANGEROUS.search(text))


def prove(text: str) -> None:
    """Parse the query with each dangerous word misspelt: that harms no name or string, only a keyword.

    This also runs it, on no data, so call it only in a process that can be killed.
    """
    try:
        Store().query(_DANGEROUS.sub(lambda match: match[0][:-1] + ("Q" if match[0][-1].isupper() else "q"), text))
    except SyntaxError as error:
        raise syntax_error(error) from None
    except (OSError, RuntimeError, ValueError) as error:
        raise QueryError(f"The query failed: {error}") from None


def syntax_error(error: SyntaxError) -> QueryError:
    detail = re.sub(r"error at (\d+):(\d+)", r"at line \1, column \2", " ".join(str(error).split()))
    return QueryError(f"Syntax error {detail[:400]}")

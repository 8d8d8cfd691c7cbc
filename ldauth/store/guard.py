"""What a public query may not do. The rules are the same for every store.

The tokens are checked first, which is quick and gives clear messages. Since a store may split the text into other
tokens than we do, `prove` then has a real parser show that no forbidden word acts as a keyword.
"""

import re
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
    r"(?:bif|sql|java|javascript|sys):|urn:x-arq|https?://(?:www\.)?(?:jena\.(?:apache\.org|hpl\.hp\.com)|openlinksw\.com"
    r"|ontotext\.com|bigdata\.com|qlever\.|openrdf\.org|rdf4j\.org|spinrdf\.org|franz\.com)",
    re.I,
)
_DEEPEST = 32


class Query(NamedTuple):
    """`plain` is the same query with a space between all tokens and no comments, which no two parsers read apart."""

    text: str
    plain: str
    form: str

    @property
    def gives_graph(self) -> bool:
        return self.form in ("CONSTRUCT", "DESCRIBE")


def _refusal(text: str, at: int, what: str, why: str) -> QueryError:
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return QueryError(f"{what} at line {line}, column {column} is refused: {why}.")


def _unescape(match: re.Match[str]) -> str:
    """Some parsers undo these escapes before anything else and some inside strings, so none may be left."""
    if match[0] == "\\\\":
        return match[0]
    point = int(match[1] or match[2], 16)
    if point > 0x10FFFF or 0xD800 <= point <= 0xDFFF:
        raise _refusal(match.string, match.start(), match[0], "it is no character")
    return {'"': '\\"', "'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r"}.get(chr(point), chr(point))


def check(text: str) -> Query:
    text = _ESCAPE.sub(_unescape, text.removeprefix("\ufeff"))
    tokens: list[str] = []
    prefixes: dict[str, str] = {}
    form, iri, depth = "", "", 0
    for match in _TOKEN.finditer(text):
        kind, token = match.lastgroup, match[0]
        if kind == "space":
            continue
        if token == "(" and iri and not iri.startswith(PREFIXES["xsd"]):
            raise _refusal(
                text, match.start(), f"The function <{iri[:100]}>", "only SPARQL's own functions and XSD casts are run"
            )
        iri = ""
        if kind == "word":
            if (word := token.upper().removesuffix("SILENT")) in _REFUSED:
                raise _refusal(text, match.start(), word, _REFUSED[word])
            form = form or next((each for each in _FORMS if word.startswith(each)), "")
        elif kind == "iri":
            iri = token[1:-1]
            if len(tokens) > 1 and tokens[-2].upper() == "PREFIX":
                prefixes[tokens[-1][:-1]] = iri
        elif kind == "name":
            prefix, _, local = token.partition(":")
            iri = prefixes.get(prefix, f"{prefix}:") + local.replace("\\", "")
        elif kind == "mark" and (depth := depth + (token in "([{") - (token in ")]}")) > _DEEPEST:
            raise _refusal(text, match.start(), "The nesting", f"it is over {_DEEPEST} levels deep")
        if (iri and _VENDORS.match(iri)) or (
            kind == "iri" and tokens and tokens[-1].upper() == "BASE" and _is_odd_base(iri)
        ):
            raise _refusal(text, match.start(), token[:100], "vendor extensions are not run")
        tokens.append(token)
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


def syntax_error(error: SyntaxError) -> QueryError:
    detail = re.sub(r"error at (\d+):(\d+)", r"at line \1, column \2", " ".join(str(error).split()))
    return QueryError(f"Syntax error {detail[:400]}")

"""Web addresses, as cataloguers type them."""

import posixpath
import re
from urllib.parse import quote

from pyoxigraph import NamedNode

_WEB_ADDRESS = re.compile(r"(https?)://([\w.-]+(?::[0-9]+)?)(?=[/?#]|$)([^#]*)#?(.*)", re.I)
_NAMING_SCHEME = re.compile(r"https?://\w|(?:urn|info|tag|ark|doi):.", re.I)
_DOT_SEGMENT = re.compile(r"/\.\.?(?:[/?#]|$)")
_PLAIN_ADDRESS = re.compile(r"https?://[a-z0-9.-]+(?:/[A-Za-z0-9_~:,=+-][A-Za-z0-9._~:,=+-]*)*/?")


def stated_uri(text: str) -> str:
    """A URI that RDF gave, unchanged, if it is valid and safe as a link on a page. Else an empty string."""
    if _PLAIN_ADDRESS.fullmatch(text):
        return text
    if not _NAMING_SCHEME.match(text):
        return ""
    try:
        return web_address(text) if _DOT_SEGMENT.search(text) else NamedNode(text).value
    except ValueError:
        return ""


def web_address(text: str) -> str:
    """The text as a valid http(s) URI that every RDF syntax keeps unchanged, or an empty string."""
    text = text.strip()
    if _PLAIN_ADDRESS.fullmatch(text):
        return text
    if re.match(r"www\.|[\w-]+(\.[\w-]+)*\.[a-z]{2,4}(/|$)", text):
        text = "http://" + text
    if not (match := _WEB_ADDRESS.fullmatch(text)):
        return ""
    try:
        host = match[2].encode("idna").decode().lower()
    except UnicodeError:
        return ""
    rest, fragment = (
        quote(re.sub("%(?![0-9A-Fa-f]{2})", "%25", part), safe="/?%:@!$&'()*+,;=", errors="replace")
        for part in match.group(3, 4)
    )
    path, _, query = rest.partition("?")
    if "/." in path:  # Parsers resolve dot segments in some syntaxes and not in others.
        path = posixpath.normpath(path) + "/" * path.endswith("/")
    return f"{match[1].lower()}://{host}{path}{'?' * bool(query)}{query}{'#' * bool(fragment)}{fragment}"

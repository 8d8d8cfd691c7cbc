"""Web addresses, as cataloguers type them."""

import posixpath
import re
from urllib.parse import quote

_WEB_ADDRESS = re.compile(r"(https?)://([\w.-]+(?::[0-9]+)?)(?=[/?#]|$)([^#]*)#?(.*)", re.I)
_PLAIN_ADDRESS = re.compile(r"https?://[a-z0-9.-]+(?:/[A-Za-z0-9_~:,=+-][A-Za-z0-9._~:,=+-]*)*/?")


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

"""A source's password, from `.netrc`. It goes to that source alone, and into no message."""

import netrc
import os
from base64 import b64encode
from pathlib import Path
from urllib.parse import quote, urlsplit

_USUAL_PORTS = {"http": 80, "https": 443}


class Login:
    """`header` is the value of Authorization, if there is a password. `advice` is for when the source refuses us."""

    def __init__(self, url: str) -> None:
        host, path = urlsplit(url).hostname, os.environ.get("NETRC") or os.path.expanduser("~/.netrc")
        self.header, self._secrets = "", list[str]()
        self.advice = f"If it wants a password, put `machine {host} login NAME password SECRET` in {path}"
        try:
            entries = netrc.netrc(Path(path)).hosts
        except FileNotFoundError:
            return
        except (OSError, ValueError, netrc.NetrcParseError):  # The parser's message may quote a password.
            self.advice = f"If it wants a password, mend {path}, which cannot be read as a .netrc file"
            return
        # The entry `default` is not used: it would give its password to every source.
        if entry := next((entry for name, entry in entries.items() if name.lower() == host != "default"), None):
            user, _, password = entry
            token = b64encode(f"{user}:{password}".encode()).decode()
            self.header, self.advice = f"Basic {token}", f"Check the login and password for {host} in {path}"
            self._secrets = [token, password, quote(password, safe="")] if password else [token]

    def hidden_in(self, text: str) -> str:
        """A source may repeat what it was sent."""
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def is_same_server(url: str, target: str) -> bool:
    """Whether a password may follow a redirect. It may go from http to https, but not back."""
    old, new = (
        (parts.hostname, parts.scheme, parts.port or _USUAL_PORTS[parts.scheme])
        for parts in map(urlsplit, (url, target))
    )
    return old == new or (old[0] == new[0] and old[1:] == ("http", 80) and new[1:] == ("https", 443))

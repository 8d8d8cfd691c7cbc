"""Every setting, in one table. A value comes from its flag, else LDAUTH_<NAME>, else ldauth.toml, else the default."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, urlsplit

import langcodes

from ldauth.errors import LdauthError

T = TypeVar("T")
FILE_NAME = "ldauth.toml"


def _setting(default: T, about: str, *choices: str, per_scheme: bool = False) -> T:
    return field(default=default, metadata={"about": about, "choices": choices, "per_scheme": per_scheme})


@dataclass(frozen=True)
class Settings:
    data: Path = Path("data")
    schemes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    base_uri: str = _setting("", "The start of every URI. Fixed at the first load; only `rebuild` changes it")
    title: str = _setting("Authority file", "The name of the site and of the scheme", per_scheme=True)
    publisher: str = _setting("", "The library's name", per_scheme=True)
    licence: str = _setting("", "The URI of the data's licence", per_scheme=True)
    logo: str = _setting("", "An image file for the page header, relative to the data folder")

    language: str = _setting("", "The language of records that state none", per_scheme=True)
    link_source: str = _setting(
        "", "Whose numbers $3 holds, when records do not say", "bnf", "idref", "lc", "gnd", per_scheme=True
    )
    publish_gender: bool = _setting(False, "Publish gender (UNIMARC 120, MARC 21 375)", per_scheme=True)
    publish_fields: str = _setting("", "Private tags to publish after all, such as `820,830`", per_scheme=True)
    dumps: bool = _setting(True, "Keep the files under /dumps/ up to date")
    lock_timeout: float = _setting(60.0, "Seconds that a writer waits for another to finish")

    host: str = _setting("127.0.0.1", "The address to listen on")
    port: int = _setting(8000, "The port to listen on")
    workers: int = _setting(2, "Web worker processes")
    access_log: bool = _setting(False, "Log each request")
    trust_forwarded: bool = _setting(False, "Believe the X-Forwarded-* headers of one proxy in front")

    max_record_bytes: int = _setting(2_000_000, "The longest record that is read")
    max_request_bytes: int = _setting(1_000_000, "The longest request body")
    reconcile_max_queries: int = _setting(100, "Queries or ids in one reconciliation request")
    sparql_timeout: float = _setting(10.0, "Seconds before a query is stopped")
    sparql_max_rows: int = _setting(100_000, "Rows or triples in a result")
    sparql_max_query_bytes: int = _setting(100_000, "The longest query")
    sparql_max_memory_mb: int = _setting(2048, "Memory for one query")
    sparql_workers: int = _setting(2, "Queries that run at once")

    store_query_url: str = _setting("", "An external store's SPARQL query endpoint")
    store_update_url: str = _setting("", "Its SPARQL update endpoint")
    store_graph_url: str = _setting("", "Its Graph Store Protocol endpoint")
    store_graph: str = _setting("", "The named graph that holds our data; the base URI by default")
    store_user: str = _setting("", "The user name for the store")
    store_password: str = field(default="", repr=False, metadata={"about": "That user's password"})
    store_auth: str = _setting("basic", "How to authenticate to the store", "basic", "digest")

    @classmethod
    def read(cls, data: str | os.PathLike[str] | None = None, **flags: Any) -> "Settings":
        folder = Path(data or os.environ.get("LDAUTH_DATA") or "data").absolute()
        path = folder / FILE_NAME
        document = _read_toml(path)
        schemes = _scheme_tables(document.pop("schemes", {}), path)
        values = {name: _checked(name, value, str(path)) for name, value in document.items()}
        for name in TABLE:
            if value := os.environ.get(variable := f"LDAUTH_{name.upper()}"):
                values[name] = _checked(name, value, variable)
        for name, value in flags.items():
            if value is not None:
                values[name] = _checked(name, value, "--" + name.replace("_", "-"))
        return cls(folder, schemes, **values)

    @classmethod
    def of(cls, **values: Any) -> "Settings":
        """With no data folder and no environment."""
        return cls(**{name: _checked(name, value, name) for name, value in values.items()})

    def own_files(self) -> list[Path]:
        """The files that the library wrote for this service. Not all of them need exist."""
        return [self.data / name for name in (FILE_NAME, self.logo) if name]

    def of_scheme(self, name: str) -> "Settings":
        """These settings with the `[schemes.NAME]` table applied. The default scheme's name is empty."""
        return replace(self, **{"title": name, **self.schemes.get(name, {})}) if name else self


TABLE = {entry.name: entry for entry in fields(Settings) if entry.metadata}
_BOOLEANS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def check_scheme_name(name: str) -> str:
    if name and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise LdauthError(f"{name!r} cannot name a scheme: it goes into URIs, so use only letters, digits, - and _.")
    return name


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        return tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise LdauthError(f"{path}, line {line}: not valid UTF-8. Save the file as UTF-8.") from error
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise LdauthError(f"{path}: cannot be read: {error}.") from error


def _scheme_tables(tables: Any, path: Path) -> dict[str, dict[str, Any]]:
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise LdauthError(f"{path}: a scheme's settings go in a table headed [schemes.NAME].")
    schemes = {}
    for scheme, table in tables.items():
        place = f"{path}, [schemes.{scheme}]"
        schemes[check_scheme_name(scheme)] = {name: _checked(name, value, place) for name, value in table.items()}
        for name in table:
            if not TABLE[name].metadata.get("per_scheme"):
                raise LdauthError(f"{place}: {name} holds for the whole service. Move it above the first table.")
    return schemes


def _checked(name: str, value: Any, place: str) -> Any:
    if name not in TABLE:
        hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, TABLE, 1))
        raise LdauthError(f"{place}: there is no setting called {name}.{hint}")
    try:
        return _parse(name, ",".join(map(str, value)) if isinstance(value, list) else str(value))
    except ValueError as error:
        shown = "" if name.startswith("store_") else f", not {value!r}"  # An address may hold a password.
        raise LdauthError(f"{place}: {name} must be {error}{shown}.") from None


def _parse(name: str, text: str) -> Any:
    """Raises ValueError with what the value should have been."""
    kind = TABLE[name].type
    if kind is bool:
        if text.strip().lower() not in _BOOLEANS:
            raise ValueError("true or false")
        return _BOOLEANS[text.strip().lower()]
    if kind is int or kind is float:
        if not re.fullmatch(r"\d{1,15}" if kind is int else r"\d{1,9}(\.\d+)?", text.strip()):
            raise ValueError("a whole number" if kind is int else "a number")
        if name == "port" and int(text) > 65535:
            raise ValueError("at most 65535")
        if float(text) == 0 and name != "lock_timeout":
            raise ValueError("more than 0")
        return int(text) if kind is int else float(text)
    if not text or name == "store_password":
        return text
    text = text.strip()
    if (choices := TABLE[name].metadata["choices"]) and (text := text.lower()) not in choices:
        raise ValueError("one of " + ", ".join(choices))
    if name == "language" and not langcodes.tag_is_valid(text):
        raise ValueError("a language code such as fr or fre")
    if name == "publish_fields" and not re.fullmatch(r"\w{3}([, ]+\w{3})*", text):
        raise ValueError("a list of tags such as 820,830")
    if name.endswith("_url") and not re.fullmatch(r"https?://[!-~]+", text):
        raise ValueError("an http or https address")
    return _base_uri(text) if name == "base_uri" else text


def _base_uri(text: str) -> str:
    wanted = ValueError("an http or https address with no query or fragment, such as https://example.org/authorities/")
    try:
        parts = urlsplit(text)
        host = parts.netloc.encode("idna").decode()
        parts.port  # noqa: B018 - raises for a port that is no number
    except ValueError:
        raise wanted from None
    if parts.scheme not in ("http", "https") or re.search(r"[?#\s]|%(?![0-9A-Fa-f]{2})", text):
        raise wanted
    if not re.fullmatch(r"([\w.-]+|\[[0-9A-Fa-f:.]+\])(:\d+)?", host):
        raise wanted
    return f"{parts.scheme}://{host}{quote(parts.path.rstrip('/'), safe='/%:@+,;=')}/"

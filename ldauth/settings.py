"""Every setting, in one table. A value comes from its flag, else LDAUTH_<NAME>, else ldauth.toml, else the default."""

import os
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, urlsplit

import langcodes

from ldauth.errors import LdauthError
from ldauth.profiles import Place, Profiles, files, profiles_for
from ldauth.profiles.allowed_keys import SETTINGS as PRACTICE
from ldauth.profiles.validation import Mistake, hint
from ldauth.uris import Uris, is_pattern

T = TypeVar("T")
FILE_NAME = "ldauth.toml"


def _setting(default: T, about: str, *choices: str, per_scheme: bool = False) -> T:
    return field(default=default, metadata={"about": about, "choices": choices, "per_scheme": per_scheme})


def _table(about: str) -> Any:
    return field(default_factory=dict, metadata={"about": about, "per_scheme": True, "is_table": True})


@dataclass(frozen=True)
class Settings:
    data: Path = Path("data")
    schemes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    base_uri: str = _setting("", "The start of every URI. Fixed at the first load; only `rebuild` changes it")
    uri_pattern: str = _setting("", "The library's own form of a record's URI, with {key} in it", per_scheme=True)
    title: str = _setting("Authority file", "The name of the site and of the scheme", per_scheme=True)
    publisher: str = _setting("", "The library's name", per_scheme=True)
    licence: str = _setting("", "The URI of the data's licence", per_scheme=True)
    admin_email: str = _setting("", "The address that `/oai` gives harvesters")
    logo: str = _setting("", "An image file for the page header, relative to the data folder")

    language: str = _setting("", "The language of records that state none", per_scheme=True)
    profile: str = _setting("", "A built-in profile for every record, or the library's own file", per_scheme=True)
    key_field: str = _setting("", "Where the key is in records that have no 001, such as `024$a`", per_scheme=True)
    private_fields: str = _setting("", "Tags or subfields never to publish, such as `340,810$b`", per_scheme=True)
    heading_tags: Mapping[str, str] = _table("Local heading tags and their kinds")
    identifiers: Mapping[str, Any] = _table("The library's own identifier systems")
    link_source: str = _setting("", "The identifier system of $3, when records do not say", per_scheme=True)
    parallel_labels: bool = _setting(False, "Make a 7-- the preferred label in its own language", per_scheme=True)
    collation: str = _setting("", "The language whose order headings are filed in", per_scheme=True)
    publish_gender: bool = _setting(False, "Publish gender and traits as sensitive (120, 375, 386)", per_scheme=True)
    publish_fields: str = _setting("", "Private tags to publish after all, such as `820,830`", per_scheme=True)
    publish_history: bool = _setting(False, "Show what records said in their earlier versions", per_scheme=True)
    same_system: str = _setting(
        "auto", "Whether the books that `link` reads are of the same Koha", "auto", "true", "false", per_scheme=True
    )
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

    store_engine: str = _setting("embedded", "The triple store that ldauth runs itself", "embedded", "virtuoso")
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
        try:
            document = files.read_toml(path)
        except (FileNotFoundError, NotADirectoryError):
            document = {}
        schemes = _scheme_tables(document.pop("schemes", {}), path)
        given = [(name, value, str(path)) for name, value in document.items()]
        for name, entry in TABLE.items():
            if (value := os.environ.get(variable := f"LDAUTH_{name.upper()}")) and not entry.metadata.get("is_table"):
                given.append((name, value, variable))
        given += [(name, value, "--" + name.replace("_", "-")) for name, value in flags.items() if value is not None]
        return cls._of(folder, schemes, given)

    @classmethod
    def of(cls, **values: Any) -> "Settings":
        """With no data folder and no environment."""
        return cls._of(Path(), {}, [(name, value, name) for name, value in values.items()])

    @classmethod
    def _of(cls, folder: Path, schemes: dict[str, dict[str, Any]], given: list[tuple[str, Any, str]]) -> "Settings":
        """`given` has each setting's name, value and place. A later one wins."""
        settings = cls(folder, schemes, **{name: _checked(name, value, place) for name, value, place in given})
        places = {name: place for name, _, place in given}
        uris: dict[str, str] = {}
        for name in ("", *schemes):
            own = dict.fromkeys(schemes.get(name, ()), f"{folder / FILE_NAME}, [schemes.{name}]")
            profiles = settings.of_scheme(name)._check_practice(places | own)
            for code, table in profiles.own_identifiers.items():
                if uris.setdefault(code, table["uri"]) != table["uri"]:  # Routes know a system by its code alone.
                    raise LdauthError(
                        f"{folder / FILE_NAME}, [schemes.{name}]: identifiers.{code} has another uri elsewhere."
                        " Give one of the two another name; both may have the same codes."
                    )
        return settings

    def _check_practice(self, places: dict[str, str]) -> Profiles:
        """What can be checked only when a scheme's settings are all known."""
        profiles = profiles_for(self.practice(places.get("profile", "")))
        if self.link_source and self.link_source not in (systems := profiles.systems):
            raise LdauthError(
                f"{places['link_source']}: link_source must be one of {', '.join(systems)},"
                f" not {self.link_source!r}.{hint(self.link_source, systems)}"
            )
        key, private = Place.of(self.key_field), map(Place.of, _listed(self.private_fields))
        if any(tag == key.tag and (not codes or key.code in codes) for tag, codes in private):
            raise LdauthError(f"{places['private_fields']}: private_fields has the key_field, which is in every URI.")
        return profiles

    def practice(self, place: str = FILE_NAME) -> str:
        """The profile and the settings that stand over it, as a Policy holds them."""
        own = {name: getattr(self, name) for name in PRACTICE} | {"private_fields": _listed(self.private_fields)}
        return files.read_practice(self.profile, own, self.data, place)

    @property
    def runs_virtuoso(self) -> bool:
        """An external store stands over `store_engine`."""
        return self.store_engine == "virtuoso" and not self.store_query_url

    def own_files(self) -> list[Path]:
        """The files that the library wrote for this service. Not all of them need exist."""
        return [*(self.data / name for name in (FILE_NAME, self.logo) if name), *self.profile_files()]

    def profile_files(self) -> list[Path]:
        found = (files.own_file(self.of_scheme(name).profile, self.data) for name in ("", *self.schemes))
        return list(filter(None, found))

    def uri_patterns(self) -> dict[str, str]:
        """Each scheme's own. That at the top, under the empty name, holds for all the others."""
        given = {"": self.uri_pattern} | {name: own.get("uri_pattern", "") for name, own in self.schemes.items()}
        return {name: pattern for name, pattern in given.items() if pattern}

    def uris(self, held: Uris, schemes: Container[str]) -> Uris:
        """Those that these settings ask for, for the loaded schemes. Where they name no pattern, the held one stays."""
        given = self.uri_patterns()
        return held.with_patterns({name: given[name] for name in given if not name or name in schemes})

    def said_of_system(self) -> dict[str, bool]:
        """`same_system`, for each scheme that has it. A named scheme is often a mirror, so it does not inherit it."""
        said = {"": self.same_system} | {name: own.get("same_system", "auto") for name, own in self.schemes.items()}
        return {name: value == "true" for name, value in said.items() if value in ("true", "false")}

    def of_scheme(self, name: str) -> "Settings":
        """These settings with the `[schemes.NAME]` table applied. The default scheme's name is empty."""
        if not name:
            return self
        own = {"title": name, **self.schemes.get(name, {})}
        for table in ("heading_tags", "identifiers"):  # A scheme adds to these.
            own[table] = {**getattr(self, table), **own.get(table, {})}
        return replace(self, **own)


TABLE = {entry.name: entry for entry in fields(Settings) if entry.metadata}
_BOOLEANS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def check_scheme_name(name: str) -> str:
    if name and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise LdauthError(f"{name!r} cannot name a scheme: it goes into URIs, so use only letters, digits, - and _.")
    return name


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
        raise LdauthError(f"{place}: there is no setting called {name}.{hint(name, [*TABLE, 'schemes'])}")
    try:
        if not TABLE[name].metadata.get("is_table"):
            value = _parse(name, ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value))
        if name in PRACTICE and value != "":
            PRACTICE[name](_listed(value) if name == "private_fields" else value, name)
        return value
    except Mistake as mistake:
        raise LdauthError(f"{place}: {mistake}") from None
    except ValueError as error:
        shown = "" if name.startswith("store_") else f", not {value!r}"  # An address may hold a password.
        raise LdauthError(f"{place}: {name} must be {error}{shown}.") from None


def _listed(text: str) -> list[str]:
    return sorted(set(text.replace(",", " ").split()))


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
    if name in ("language", "collation") and not langcodes.tag_is_valid(text):
        raise ValueError("a language code such as fr or fre")
    if name == "admin_email" and not re.fullmatch(r"[^\s@]+@[^\s@]+\.[^\s@]+", text):
        raise ValueError("an e-mail address")
    if name == "publish_fields" and not re.fullmatch(r"\w{3}([, ]+\w{3})*", text):
        raise ValueError("a list of tags such as 820,830")
    if name == "uri_pattern" and not is_pattern(text):
        raise ValueError(
            "an http or https address with {key} once in its path and no ? or #, such as https://example.org/n/{key}"
        )
    if name.endswith("_url") and not re.fullmatch(r"https?://[!-~]+", text):
        raise ValueError("an http or https address")
    return _base_uri(text) if name == "base_uri" else text.lower() if name == "link_source" else text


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

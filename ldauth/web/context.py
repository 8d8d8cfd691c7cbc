"""What a view needs from its application and its request."""

import re
import weakref
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from flask import abort, request

from ldauth.authority import Kind
from ldauth.catalog import Catalog, StoredRecord
from ldauth.settings import Settings
from ldauth.store.embedded.answer_cache import Answers
from ldauth.store.pool import QueryPool
from ldauth.uris import key_path
from ldauth.web.catalogs import Catalogs
from ldauth.web.virtuoso_keeper import Keeper

# Not Flask's `request`, since `serve` answers for records without Flask.
ENVIRON: ContextVar[WSGIEnvironment] = ContextVar("environ")


@dataclass
class Service:
    """`shared` is a folder that all web processes of one server have in common."""

    settings: Settings
    shared: Path | None
    queries: QueryPool
    catalogs: Catalogs
    answers: Answers = field(default_factory=Answers)
    keeper: Keeper = field(init=False)

    def __post_init__(self) -> None:
        self.keeper = Keeper(self.settings, self.catalogs)
        weakref.finalize(self, self.keeper.close)


def service() -> Service:
    found: Service = ENVIRON.get()["ldauth.service"]
    return found


def settings() -> Settings:
    return service().settings


def catalog() -> Catalog:
    """One snapshot for the whole request, so that no answer shows half of a load."""
    found: Catalog = ENVIRON.get()["ldauth.catalog"]
    return found


def refresh_catalog() -> None:
    catalog().end()
    catalog().begin()


def is_abandoned() -> bool:
    """Whether the client has gone, where the server can tell."""
    return bool(ENVIRON.get().get("ldauth.is_abandoned", bool)())


def root() -> str:
    """Where paths begin on the host that was asked, with its final slash."""
    found: str = ENVIRON.get()["ldauth.root"]
    return found


def site_url() -> str:
    return request.host_url[:-1] + root()


def uri_of(stored: StoredRecord) -> str:
    return catalog().uri(stored)


def id_path(stored: StoredRecord) -> str:
    """The path of its URI, or of the plain one if its own lies on another host."""
    uri, base = uri_of(stored), catalog().base
    if uri.startswith(base):
        return root() + uri[len(base) :]
    is_here = catalog().uris.is_answered_here(uri)
    return urlsplit(uri).path if is_here else f"{root()}id/{key_path(stored.scheme, stored.number)}"


def is_earlier_uri() -> bool:
    """Whether the request was for a URI of a pattern that is no longer in use."""
    return bool(ENVIRON.get().get("ldauth.is_earlier_uri"))


def history() -> set[str]:
    """The schemes that show what their records used to say."""
    own = settings()
    return {
        name for name in catalog().policies if own.schemes.get(name, {}).get("publish_history", own.publish_history)
    }


def has_arguments() -> bool:
    return bool(ENVIRON.get().get("QUERY_STRING"))


def argument(name: str) -> str:
    return request.args.get(name, "") if has_arguments() else ""


def number_argument(name: str, default: int, most: int, least: int = 0) -> int:
    text = argument(name).strip()
    if text and not (re.fullmatch("[0-9]{1,18}", text) and least <= int(text) <= most):
        abort(400, f"{name} must be a whole number from {least} to {most:,}.")
    return int(text) if text else default


def scheme_argument() -> str | None:
    """None for all schemes. The default scheme has no name, so `-` stands for it."""
    name = argument("scheme")
    return None if not name else "" if name == "-" else name


def kind_argument() -> str:
    if (kind := argument("kind")) and kind not in tuple(Kind):
        abort(400, f"kind must be one of: {', '.join(Kind)}.")
    return kind

"""Where the records of a report are published."""

from contextlib import suppress
from pathlib import Path

from ldauth.catalog import WITHDRAWN, Catalog, StoredRecord
from ldauth.catalog.columns import key_of
from ldauth.errors import LdauthError
from ldauth.uris import key_path


def pages_of(records: dict[str, StoredRecord], data: Path) -> dict[str, str]:
    """The address of each one's page. The heading must agree too, since another library's file has the same 001s."""
    pages = {}
    with suppress(LdauthError), Catalog(data) as catalog, catalog.snapshot():  # Files need no data folder.
        for key, own in records.items():
            for scheme in dict.fromkeys([own.scheme, *catalog.policies]):
                stored = catalog.find(key_of(scheme, own.number))
                if stored and stored.state != WITHDRAWN and stored.label == own.label:
                    pages[key] = f"{catalog.base}doc/{key_path(scheme, own.number)}.html"
                    break
    return pages

"""SQLite: the records as they were loaded, and the links and indexes that are derived from them."""

from ldauth.catalog.connection import connect, exists, writer_lock
from ldauth.catalog.read.records import Catalog, StoredRecord
from ldauth.catalog.schema import DEPRECATED, LIVE, WITHDRAWN

__all__ = ["DEPRECATED", "LIVE", "WITHDRAWN", "Catalog", "StoredRecord", "connect", "exists", "writer_lock"]

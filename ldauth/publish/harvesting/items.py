"""From an item of a source's list to what the spool keeps of it."""

import json
from functools import cache, partial

from ldauth.authority import UnusableRecord
from ldauth.authority.identity import key_of as own_number
from ldauth.catalog.columns import key_of
from ldauth.catalog.policies import policy_of
from ldauth.catalog.read.harvests import Source
from ldauth.marc import MarcError, Record, detect_format
from ldauth.marc.entries import Warnings
from ldauth.marc.reading import xml_record
from ldauth.marc.serialisations.marcxml import as_deleted
from ldauth.marc.serialisations.oai import DEFAULT_SCHEME, WITH_DELETED, Item
from ldauth.publish.harvesting.client import SourceError
from ldauth.publish.harvesting.spool import Fetched
from ldauth.settings import Settings, check_scheme_name
from ldauth.text.cleaning import without_spaces


class ItemReader:
    """`withdrawn` are keys whose records must not be stored."""

    def __init__(self, source: Source, settings: Settings, withdrawn: set[str]) -> None:
        self._source, self._withdrawn, self._limit = source, withdrawn, settings.max_record_bytes
        self._policy = cache(partial(policy_of, settings))

    def _scheme(self, item: Item) -> str:
        """The records of another ldauth stay in their schemes, unless they are given one."""
        source = self._source
        if source.prefix != WITH_DELETED or source.scheme or source.set_spec.startswith("scheme:"):
            return source.scheme
        name = next((each.removeprefix("scheme:") for each in item.sets if each.startswith("scheme:")), "")
        return "" if name == DEFAULT_SCHEME else check_scheme_name(name)

    def read(self, item: Item, codec: str) -> Fetched:
        if not item.identifier:
            raise SourceError("it sent a record whose header has no identifier")
        scheme = self._scheme(item)
        warnings: Warnings = []
        try:
            record = xml_record(item.metadata, codec, self._limit, warnings)
        except MarcError as error:
            if item.is_deleted:
                return Fetched(item.identifier, item.datestamp, scheme, is_deleted=True)
            raw = item.metadata.decode(codec, "surrogateescape").encode(errors="surrogateescape")
            return Fetched(item.identifier, item.datestamp, scheme, error=str(error), raw=raw)
        number = self._number(record, scheme)
        record = as_deleted(record) if item.is_deleted else record
        is_kept = key_of(scheme, number) not in self._withdrawn and (number or not item.is_deleted)
        marc = record.pack() if is_kept else ""
        warned = json.dumps(warnings) if warnings else ""
        return Fetched(item.identifier, item.datestamp, scheme, number, item.is_deleted, warnings=warned, marc=marc)

    def _number(self, record: Record, scheme: str) -> str:
        if number := without_spaces(record.control("001")):
            return number
        profile = self._policy(scheme).profiles.of(record, detect_format(record).is_marc21)
        try:
            return without_spaces(own_number(record, profile)[0])
        except UnusableRecord:  # It is rejected, with the cause, when it is published.
            return ""

"""Bytes to records and back: serialisations and character sets."""

from ldauth.marc.entries import Entry, MarcError, RejectFile, WarningLog, batches, place
from ldauth.marc.formats import declare_unicode, detect_format
from ldauth.marc.reading import read
from ldauth.marc.record import Field, Format, Record
from ldauth.marc.serialisations.iso2709 import to_iso2709
from ldauth.marc.serialisations.marcxml import MARCXML_HEAD, MARCXML_TAIL, to_marcxml
from ldauth.marc.sources import Source, files_in, total_size

__all__ = [
    "MARCXML_HEAD", "MARCXML_TAIL", "Entry", "Field", "Format", "MarcError", "Record", "RejectFile", "Source",
    "WarningLog", "batches", "declare_unicode", "detect_format", "files_in", "place", "read", "to_iso2709",
    "to_marcxml", "total_size",
]  # fmt: skip

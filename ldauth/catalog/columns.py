"""How values are written in the catalog's columns: keys, tokens, digests and tracings."""

from hashlib import blake2b
from typing import NamedTuple

from isal.isal_zlib import crc32

from ldauth.catalog.compression import Packed, decompress

# Links find records by tokens: a canonical URI, or one of these prefixes and a 001 or a folded heading.
NUMBER, HEADING, REPLACED_HEADING = "n:", "h:", "r:"
# How a token belongs to a record: it is that record, it is about the same thing, or it absorbed that record.
OWN, SAME, FORMER = 0, 1, 2
OVERUSED = 4  # Added to the rank of an identifier that is on too many records to identify one.
MOST_PER_TOKEN = 100  # A token with more finds none of them, which bounds the work of a look-up.
SEVERAL = 0  # In `redirect`, in place of the record: more than one has claimed the number.
MANUAL = "manual"  # The cause of what the library itself has decided.
# A tracing's flags.
BY_HEADING, STORED_ONLY, LABEL_ONLY = "b", "h", "l"
NAMED_THESAURUS = "n"  # Its target is in the thesaurus that it names. Else it is in one of its own, or in none.
OF_ENTITY = "e"  # Its term is said of the entity.
# Starts the relation of a second edge, which says that a term reaches the target's entity. Its inverse follows, if any.
TO_ENTITY = "~"
BETWEEN_CODES = "\t"  # In a tracing's thesauri.
_SINCE_MAPPER_1 = "\x1f" * 4  # The values that a tracing of the first mapper lacks.


class Tracing(NamedTuple):
    """A Link, as text that is quick to store and to read back."""

    relation: str
    flags: str
    kind: str
    number: str
    uri: str
    identifiers: str
    guess: str
    folded: str
    label: str
    language: str
    fragment: str
    tag: str
    thesauri: str
    term: str
    inverse: str
    phrase: str


def key_of(scheme: str, number: str) -> str:
    return f"{scheme}:{number}" if scheme else number


def digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), signed=True)


def lookup_digest(token: str) -> int:
    """Two tokens may share one, which only has a record's links resolved once too often."""
    return crc32(token.encode()) - (1 << 31)


def record_digest(marc: str) -> int:
    """Of a packed record, less the parts of its label that only describe a file's layout."""
    return digest(marc[5:10] + marc[17:20] + marc[24:])


def unpack_tracings(stored: Packed) -> list[Tracing]:
    tracings = packed.split("\x1e") if (packed := decompress(stored)) else []
    lacking = _SINCE_MAPPER_1 if tracings and tracings[0].count("\x1f") + 1 < len(Tracing._fields) else ""
    return [Tracing._make((each + lacking).split("\x1f")) for each in tracings]

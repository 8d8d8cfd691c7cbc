"""Many records' labels in one language, without reading their MARC."""

from collections.abc import Collection

from ldauth.authority import Relation
from ldauth.catalog.columns import key_of, unpack_tracings
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import OTHER_SCRIPT
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import rows_of

# `form` has the equivalents too, but does not tell the exact ones from the broader or narrower.
_LABELS = f"""
    SELECT number, packed, (
        SELECT label FROM form WHERE {rows_of("form.id", "record.id")} AND rank = {OTHER_SCRIPT} AND language = ?2
    ) FROM json_each(?1) CROSS JOIN record ON record.key = value CROSS JOIN tracing ON tracing.id = record.id
"""


def labels_in(catalog: Catalog, scheme: str, numbers: Collection[str], language: str) -> dict[str, str]:
    """By its number, each record's parallel heading in the language, or else its first exact equivalent."""
    found = {}
    keys = listed(key_of(scheme, number) for number in numbers if number)
    for number, packed, parallel in catalog.db.execute(_LABELS, (keys, language)):
        equivalents = (
            each.label
            for each in unpack_tracings(packed)
            if each.relation == Relation.EXACT_MATCH and each.language == language and each.label
        )
        if label := parallel or next(equivalents, ""):
            found[number] = label
    return found

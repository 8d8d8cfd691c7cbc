"""The redirects that no record states, in MARC."""

from ldauth.authority import Relation
from ldauth.catalog.read.records import Catalog, StoredRecord
from ldauth.catalog.schema import SHIFT
from ldauth.marc import Field, Record


def with_former_numbers(catalog: Catalog, stored: StoredRecord, record: Record) -> Record:
    """With a 035 $z for each record of its scheme that leads to it so, as if the library system had written them."""
    rows = catalog.db.execute(
        f"SELECT number FROM edge CROSS JOIN record ON record.id = edge.id >> {SHIFT}"
        " CROSS JOIN redirection USING (key)"
        " WHERE edge.target = ?1 AND relation = ?2 AND successor = ?1 AND scheme = ?3 ORDER BY number",
        (stored.id, Relation.REPLACED_BY.value, stored.scheme),
    )
    added = [field for (number,) in rows if (field := Field.build("035", "  ", [("z", number)])) not in record.fields]
    at = sum(field.tag <= "035" for field in record.fields) if added else 0
    return Record(record.leader, [*record.fields[:at], *added, *record.fields[at:]])

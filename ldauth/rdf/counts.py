"""How many triples each property has, and how many members each class."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from ldauth.rdf.terms import PREFIXES

TYPE = f"<{PREFIXES['rdf']}type>"
IRI = (
    "<"  # The kind of a value that is no literal. A literal's kind is what follows its text: a tag, a type or nothing.
)
# The property with its class, or with the sign of an IRI; then a literal's kind.
_LINE = re.compile(rb'> (%b <[^>]*+>|<[^>]*+> <?)(?:".*"([^ ]*+))?.*+' % re.escape(TYPE).encode())


def recounted(stored: str, added: Iterable[bytes], removed: Iterable[bytes] = ()) -> str:
    """The counts as they are stored, after a change to some lines of N-Triples."""
    lines: Counter[tuple[bytes, bytes]] = Counter()
    for piece in added:
        lines.update(_LINE.findall(piece))
    for piece in removed:
        lines.subtract(_LINE.findall(piece))
    counts = Counter[str](json.loads(stored or "{}"))
    for (start, kind), count in lines.items():
        counts[(start + (kind.lower() if kind.startswith(b"@") else kind)).decode()] += (
            count  # As the stores have tags.
        )
    return json.dumps(+counts, sort_keys=True)


class Counts:
    """Properties and classes are in angle brackets. `kinds` are those of each property's values."""

    def __init__(self, stored: str) -> None:
        self.properties, self.classes = Counter[str](), Counter[str]()
        self.kinds = defaultdict[str, set[str]](set)
        for key, count in json.loads(stored or "{}").items():
            name, kind = key.split(" ")
            self.properties[name] += count
            self.kinds[name].add(IRI if kind.startswith(IRI) else kind)
            if name == TYPE:
                self.classes[kind] = count

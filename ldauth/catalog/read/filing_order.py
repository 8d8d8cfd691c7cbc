"""Finding one's place in the stored filing order."""

from collections.abc import Callable, Collection
from itertools import groupby
from typing import NamedTuple

from ldauth.catalog.collations import TOPS, Collations, is_first_mapper, stored_collations
from ldauth.catalog.connection import listed
from ldauth.catalog.forms import VARIANT
from ldauth.catalog.read.records import Catalog
from ldauth.catalog.schema import LIVE, SHIFT
from ldauth.text.filing import Collation, collation_of
from ldauth.text.folding import fold

_MOST_INITIALS = 400


class Place(NamedTuple):
    """A filing key, and the id of a form, which orders those that share it."""

    key: bytes
    form: int


class Initial(NamedTuple):
    """A letter of the letter bar. Its lines begin at `start`, which is text, and so at `place`."""

    name: str
    start: str
    place: Place


def collation(catalog: Catalog, scheme: str | None) -> Collation:
    """The order of one scheme, or of all together."""
    stored = stored_collations(catalog.meta) or Collations("", "", {})
    return collation_of(stored.common if scheme is None else stored.by_scheme.get(scheme, stored.common))


class Filed:
    """The forms of some kinds, in one scheme or in all, as one list. No kinds is every kind."""

    _ROWS = "SELECT key, id FROM filing WHERE collation = :collation AND scheme = :scheme AND kind = :kind"
    _TOPS = f"SELECT key, id FROM filing WHERE collation = :collation AND scheme IN schemes AND kind = '{TOPS}'"
    _KEY = ":key"

    def __init__(self, catalog: Catalog, kinds: Collection[str], scheme: str | None) -> None:
        self._db, self._collation = catalog.db, collation(catalog, scheme)
        self._is_stale = bool((stored := stored_collations(catalog.meta)) and stored.is_stale)
        self._lists = [
            {"collation": self._collation.language, "scheme": name, "kind": kind}
            for name, kind, state, _ in catalog.tally()
            if state == LIVE and scheme in (None, name) and (kind in kinds or not kinds)
        ]

    def places(self, start: Place, count: int, *, backwards: bool = False) -> list[Place]:
        """From a place onwards, or those before it, nearest first."""
        bound, order = ("<", "DESC") if backwards else (">=", "ASC")
        query = (
            f"SELECT CAST(key AS BLOB), id FROM ({self._ROWS}) WHERE (key, id) {bound} ({self._KEY}, :form)"
            f" ORDER BY key {order}, id {order} LIMIT :count"
        )
        values = {"key": start.key, "form": start.form, "count": count}
        found = [row for each in self._lists for row in self._db.execute(query, each | values)]
        return list(map(Place._make, sorted(found, reverse=backwards)[:count]))

    def tops(self, count: int, offset: int) -> list[int]:
        rows = self._db.execute(
            f"WITH schemes AS (SELECT value FROM json_each(:schemes)) SELECT id >> {SHIFT} FROM ({self._TOPS})"
            " ORDER BY key, id LIMIT :count OFFSET :offset",
            {
                "collation": self._collation.language,
                "schemes": listed(each["scheme"] for each in self._lists),
                "count": count,
                "offset": offset,
            },
        )
        return [record for (record,) in rows]

    def place_of(self, text: str, form: int = 0) -> Place:
        """Where a form stands, or would stand if it has gone. With no form, where all that begins so starts."""
        key = self._collation.key(self._text(form) or text) if form else self._collation.start(text)
        if self._is_stale:  # Stored keys agree with each other, but not with those that this ICU makes.
            return Place(self._first_key(b"", lambda other: self._collation.key(other) >= key), form)
        return Place(key, form)

    def initials(self) -> list[Initial]:
        found: dict[object, Initial] = {}
        key = b""
        for _ in range(_MOST_INITIALS):
            if not (place := self._next(key)):
                break
            letter, name, start, key = self._initial(place)
            found.setdefault(letter, Initial(name, start, place))
        # Most languages file أ apart from ا and just before it, and both go by that name.
        return [next(same) for _, same in groupby(found.values(), key=lambda initial: initial.name)]

    def _initial(self, place: Place) -> tuple[object, str, str, bytes]:
        """The letter of the form at a place, its name, text that leads to it, and the key at which it ends."""
        order, text = self._collation, self._text(place.form)
        letter = order.letter(text)
        if not self._is_stale and letter.name and order.start(letter.name) <= place.key < order.end(letter.name):
            return letter, letter.name, letter.name, order.end(letter.name)
        end = self._first_key(place.key + b"\0", lambda other: order.letter(other) != letter)
        return letter, letter.name or fold(text)[:1].upper(), text, end

    def _text(self, form: int) -> str:
        row = self._db.execute("SELECT coalesce(sort, label) FROM form WHERE id = ?", (form,)).fetchone()
        return row[0] if row else ""

    def _next(self, key: bytes) -> Place | None:
        return next(iter(self.places(Place(key, 0), 1)), None)

    def _first_key(self, low: bytes, is_past: Callable[[str], bool]) -> bytes:
        """The first key from `low` on whose text is past some point, found by halving."""
        high = b"\xff\xff"
        while (first := self._next(low)) and not is_past(self._text(first.form)):
            low = first.key + b"\0"
            middle = self._next(half := _halfway(low, high))
            if not middle or is_past(self._text(middle.form)):
                high = half
            else:
                low = max(low, middle.key + b"\0")
        return first.key if first else low


def _halfway(low: bytes, high: bytes) -> bytes:
    size = max(len(low), len(high))
    return (sum(int.from_bytes(key.ljust(size, b"\0")) for key in (low, high)) // 2).to_bytes(size)


class _FiledByFoldedText(Filed):
    """A catalog of the first mapper, until it is rebuilt."""

    _ROWS = f"SELECT sort AS key, id FROM form WHERE scheme = :scheme AND kind = :kind AND rank < {VARIANT + 1}"
    _TOPS = f"SELECT folded AS key, id << {SHIFT} AS id FROM top WHERE scheme IN schemes"
    _KEY = "CAST(:key AS TEXT)"
    # Digits, and scripts with thousands of first characters, get one initial for a whole range.
    _RANGES = (
        ("", "`"),
        ("\u3040", "\u30ff"),
        ("\u3400", "\u9fff"),
        ("\uac00", "\ud7ff"),
        ("\U00020000", "\U0003ffff"),
    )

    def place_of(self, text: str, form: int = 0) -> Place:
        return Place(fold(text).encode(), form)

    def _initial(self, place: Place) -> tuple[object, str, str, bytes]:
        letter = place.key.decode()[:1]
        last = next((last for first, last in self._RANGES if first <= letter <= last), letter)
        return letter, "0–9" if letter < "a" else letter.upper(), letter, f"{last}\U0010ffff".encode()


def filed(catalog: Catalog, kinds: Collection[str], scheme: str | None) -> Filed:
    return (_FiledByFoldedText if is_first_mapper(catalog.meta) else Filed)(catalog, kinds, scheme)

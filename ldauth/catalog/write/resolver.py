"""Which record each link points at.

Every token looked up on a record's behalf is noted in `link_lookup`. When a token gains or loses a holder, the
records that looked it up are resolved again, so the order in which records arrive makes no difference.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldauth.authority import Kind, Relation, Role
from ldauth.catalog.columns import (
    BETWEEN_CODES,
    BY_HEADING,
    FORMER,
    HEADING,
    NAMED_THESAURUS,
    NUMBER,
    OF_ENTITY,
    OWN,
    REPLACED_HEADING,
    TO_ENTITY,
    Tracing,
    unpack_tracings,
)
from ldauth.catalog.connection import listed
from ldauth.catalog.read.identifier_lookup import holders_of
from ldauth.catalog.schema import DEPRECATED, LIVE, rows_of
from ldauth.catalog.traits import Traits, unpack_traits

Edge = tuple[int, int, str]  # The tracing's position (or UNTRACED), the target, and the relation.
UNTRACED = -1

_COLUMNS = "record.id, scheme, state, role, kind, folded, number, successor"
_ALIKE = {"meeting": "body"}  # Many files leave blank the indicator that tells them apart.
_CONCEPT, _ANY_KIND, _SEE, _SEE_FROM = Role.CONCEPT.value, Kind.OTHER.value, Relation.SEE.value, Relation.SEE_FROM.value


class Holder(NamedTuple):
    rank: int
    id: int
    scheme: str
    state: int
    role: str
    kind: str
    folded: str
    number: str
    successor: int | None


class Resolution(NamedTuple):
    source: int
    edges: list[Edge]
    lookups: set[str]


class Resolver:
    """For one batch of records: it remembers what it has looked up."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._several_schemes = db.execute("SELECT count(*) > 1 FROM scheme").fetchone()[0]
        self._known: dict[str, list[Holder]] = {}
        self._lookups: set[str] = set()
        self._traits: dict[int, Traits] = {}

    def resolve(self, ids: list[int]) -> list[Resolution]:
        """The links of the live records among these. The survivors of merges must be settled first."""
        sources = self._sources(ids, f"state = {LIVE}" + ("" if self._several_schemes else " AND packed != ''"))
        identifiers = self._identifiers(ids) if self._several_schemes else {}
        self._fetch(token for tokens in identifiers.values() for token in tokens)
        found = []
        for source, tracings in sources:
            self._lookups = set()
            edges = self._edges(source, tracings) + self._shared_identity(source, identifiers.get(source.id, []))
            found.append(Resolution(source.id, edges, self._lookups))
        return found

    def merges(self, ids: list[int]) -> Iterator[tuple[int, set[int], set[str]]]:
        """Each deleted record among these, the records that directly replace it, and the tokens looked up."""
        for source, tracings in self._sources(ids, f"state = {DEPRECATED}"):
            self._lookups = set()
            yield source.id, self._successors(source, tracings), self._lookups

    def _sources(self, ids: list[int], condition: str) -> list[tuple[Holder, list[Tracing]]]:
        rows = self._db.execute(
            f"SELECT packed, {OWN}, {_COLUMNS} FROM json_each(?) CROSS JOIN record ON record.id = value"
            f" CROSS JOIN tracing ON tracing.id = value WHERE {condition}",
            (listed(ids),),
        )
        sources = [(Holder._make(columns), unpack_tracings(packed)) for packed, *columns in rows]
        self._fetch_likely([tracing for _, tracings in sources for tracing in tracings])
        return sources

    def _fetch_likely(self, tracings: list[Tracing]) -> None:
        self._fetch(NUMBER + tracing.number for tracing in tracings if tracing.number)
        missed = [each for each in tracings if not each.number or not self._known[NUMBER + each.number]]
        self._fetch(token for each in missed for token in (each.uri, *each.identifiers.split()) if token)
        self._fetch(HEADING + each.folded for each in missed if BY_HEADING in each.flags)

    def _fetch(self, tokens: Iterable[str]) -> None:
        if new := [token for token in tokens if token not in self._known]:
            make = tuple.__new__
            for token, rows in holders_of(self._db, new, _COLUMNS).items():
                self._known[token] = [make(Holder, row) for row in rows]

    def _holders(self, token: str) -> list[Holder]:
        self._lookups.add(token)
        if token not in self._known:
            self._fetch([token])
        return self._known[token]

    def _edges(self, source: Holder, tracings: list[Tracing]) -> list[Edge]:
        edges = []
        for position, tracing in enumerate(tracings):
            target = self._by_identifier(source, tracing)
            if target and target.state == DEPRECATED:
                target = self._survivor(target) or target
            if not target and BY_HEADING in tracing.flags:
                target = self._by_heading(source, tracing, follow=True)
            if not target or (tracing.relation == _SEE_FROM and target.role == _CONCEPT):
                continue
            if target.id != source.id:
                edges.append((position, target.id, tracing.relation if target.role == _CONCEPT else _SEE))
                if OF_ENTITY in tracing.flags and self._traits_of(target).has_entity:
                    edges.append((position, target.id, TO_ENTITY + tracing.inverse))
            elif tracing.folded in (source.folded, ""):  # Nothing is lost by dropping this link to itself.
                edges.append((position, source.id, ""))
        return edges

    def _traits_of(self, holder: Holder) -> Traits:
        if holder.id not in self._traits:
            (packed,) = self._db.execute("SELECT packed FROM trait WHERE id = ?", (holder.id,)).fetchone()
            self._traits[holder.id] = unpack_traits(packed)
        return self._traits[holder.id]

    def _is_in_thesaurus(self, holder: Holder, tracing: Tracing) -> bool:
        if not tracing.thesauri:
            return True
        if not (stated := self._traits_of(holder).thesauri):
            return NAMED_THESAURUS not in tracing.flags
        return any(each in stated for each in tracing.thesauri.split(BETWEEN_CODES))

    def _by_identifier(self, source: Holder, tracing: Tracing) -> Holder | None:
        """The best candidate that has no equal: in this scheme, by the first identifier, live, and most closely."""
        candidates = []
        if tracing.number:
            for holder in self._holders(NUMBER + tracing.number):
                if holder.scheme != source.scheme or (tracing.thesauri and not self._is_in_thesaurus(holder, tracing)):
                    if _agree(holder.folded, tracing.folded):  # Agencies' numbers coincide by chance.
                        candidates.append((holder, 9))
                elif holder.rank == OWN and holder.state == LIVE:
                    return holder
                else:
                    candidates.append((holder, 0))
        for order, uri in enumerate(f"{tracing.uri} {tracing.identifiers}".split(), 1):
            candidates += [(holder, order) for holder in self._holders(uri)]
        if tracing.guess:
            holders = self._holders(NUMBER + tracing.guess)
            candidates += [
                (each, 8) for each in holders if each.scheme == source.scheme and _agree(each.folded, tracing.folded)
            ]
        if len(candidates) < 2:
            return candidates[0][0] if candidates else None
        groups: dict[tuple[bool, int, int, int], list[Holder]] = {}
        for holder, order in candidates:
            groups.setdefault((holder.scheme != source.scheme, order, holder.state, holder.rank), []).append(holder)
        for _, holders in sorted(groups.items()):
            if len(holders) == 1:
                return holders[0]
        return None

    def _by_heading(self, source: Holder, tracing: Tracing, *, follow: bool) -> Holder | None:
        """The one other record with this heading. With `follow`, a merged record stands for its survivor."""
        kind = _ALIKE.get(tracing.kind, tracing.kind)
        holders = [
            holder
            for holder in self._holders(HEADING + tracing.folded)
            if holder.id != source.id
            and kind in (_ANY_KIND, _ALIKE.get(holder.kind, holder.kind))
            and self._is_in_thesaurus(holder, tracing)
        ]
        for at_home in (True, False):
            near = [holder for holder in holders if (holder.scheme == source.scheme) == at_home]
            found = [holder for holder in near if holder.state == LIVE]
            if not found:
                found = list({each.id: each for each in map(self._survivor, near) if each}.values()) if follow else near
            if found:
                return found[0] if len(found) == 1 else None
        return None

    def _successors(self, deleted: Holder, tracings: list[Tracing]) -> set[int]:
        """The records that name this one as merged into them, and those that it names."""
        claims = self._holders(NUMBER + deleted.number)
        found = [each for each in claims if each.rank == FORMER and each.scheme == deleted.scheme]
        if deleted.folded:
            found += [
                each for each in self._holders(REPLACED_HEADING + deleted.folded) if each.scheme == deleted.scheme
            ]
        for tracing in tracings:
            named = self._by_identifier(deleted, tracing)
            if not named and BY_HEADING in tracing.flags:
                named = self._by_heading(deleted, tracing, follow=False)
            found += [named] if named else []
        return {each.id for each in found} - {deleted.id}

    def _survivor(self, deleted: Holder) -> Holder | None:
        if deleted.successor is None:
            return None
        query = f"SELECT {OWN}, {_COLUMNS} FROM record WHERE id = ?"
        return Holder._make(self._db.execute(query, (deleted.successor,)).fetchone())

    def _identifiers(self, ids: list[int]) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for source, token in self._db.execute(
            f"SELECT value, token FROM json_each(?) CROSS JOIN alias ON {rows_of('alias.id', 'value')}"
            f" WHERE rank < {FORMER} AND substr(token, 2, 1) != ':'",
            (listed(ids),),
        ):
            found.setdefault(source, []).append(token)
        return found

    def _shared_identity(self, source: Holder, identifiers: list[str]) -> list[Edge]:
        if not identifiers or source.role != _CONCEPT:
            return []
        same = {
            holder.id
            for token in identifiers
            for holder in self._holders(token)
            if holder.scheme != source.scheme
            and holder.state == LIVE
            and holder.role == _CONCEPT
            and holder.rank != FORMER
        }
        return [(UNTRACED, target, Relation.EXACT_MATCH.value) for target in sorted(same)]


def _agree(first: str, second: str) -> bool:
    """Whether two folded headings are the same, but for dates or qualifiers that one of them adds."""
    return bool(first and second) and (f"{first} ".startswith(f"{second} ") or f"{second} ".startswith(f"{first} "))

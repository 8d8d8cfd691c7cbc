"""Which record each link points at.

Every token looked up on a record's behalf is noted in `link_lookup`. When a token gains or loses a record, the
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
    MANUAL,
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
from ldauth.catalog.read.identifier_lookup import records_by_token
from ldauth.catalog.schema import DEPRECATED, LIVE, rows_of
from ldauth.catalog.traits import Traits, unpack_traits

Edge = tuple[int, int, str]  # The tracing's position (or UNTRACED), the target, and the relation.
UNTRACED = -1

_COLUMNS = "record.id, scheme, state, role, kind, folded, number, successor"
_ALIKE = {"meeting": "body"}  # Many files leave blank the indicator that tells them apart.
_CONCEPT, _ANY_KIND, _SEE, _SEE_FROM = Role.CONCEPT.value, Kind.OTHER.value, Relation.SEE.value, Relation.SEE_FROM.value


class Candidate(NamedTuple):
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
        self._known: dict[str, list[Candidate]] = {}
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

    def _sources(self, ids: list[int], condition: str) -> list[tuple[Candidate, list[Tracing]]]:
        rows = self._db.execute(
            f"SELECT packed, {OWN}, {_COLUMNS} FROM json_each(?) CROSS JOIN record ON record.id = value"
            f" CROSS JOIN tracing ON tracing.id = value WHERE {condition}",
            (listed(ids),),
        )
        sources = [(Candidate._make(columns), unpack_tracings(packed)) for packed, *columns in rows]
        self._fetch_likely([tracing for _, tracings in sources for tracing in tracings])
        return sources

    def _fetch_likely(self, tracings: list[Tracing]) -> None:
        self._fetch(NUMBER + tracing.number for tracing in tracings if tracing.number)
        missed = [each for each in tracings if not each.number or not self._known[NUMBER + each.number]]
        self._fetch(token for each in missed for token in (each.uri, *each.identifiers.split()) if token)
        self._fetch(HEADING + each.folded for each in missed if BY_HEADING in each.flags)

    def _fetch(self, tokens: Iterable[str]) -> None:
        if new := [token for token in tokens if token not in self._known]:
            for token, rows in records_by_token(self._db, new, _COLUMNS).items():
                self._known[token] = list(map(Candidate._make, rows))

    def _known_by(self, token: str) -> list[Candidate]:
        self._lookups.add(token)
        if token not in self._known:
            self._fetch([token])
        return self._known[token]

    def _edges(self, source: Candidate, tracings: list[Tracing]) -> list[Edge]:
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

    def _traits_of(self, other: Candidate) -> Traits:
        if other.id not in self._traits:
            (packed,) = self._db.execute("SELECT packed FROM trait WHERE id = ?", (other.id,)).fetchone()
            self._traits[other.id] = unpack_traits(packed)
        return self._traits[other.id]

    def _is_in_thesaurus(self, other: Candidate, tracing: Tracing) -> bool:
        if not tracing.thesauri:
            return True
        if not (stated := self._traits_of(other).thesauri):
            return NAMED_THESAURUS not in tracing.flags
        return any(each in stated for each in tracing.thesauri.split(BETWEEN_CODES))

    def _by_identifier(self, source: Candidate, tracing: Tracing) -> Candidate | None:
        """The best candidate that has no equal: in this scheme, by the first identifier, live, and most closely."""
        candidates = []
        if tracing.number:
            for other in self._known_by(NUMBER + tracing.number):
                if other.scheme != source.scheme or (tracing.thesauri and not self._is_in_thesaurus(other, tracing)):
                    if _agree(other.folded, tracing.folded):  # Agencies' numbers coincide by chance.
                        candidates.append((other, 9))
                elif other.rank == OWN and other.state == LIVE:
                    return other
                else:
                    candidates.append((other, 0))
        for order, uri in enumerate(f"{tracing.uri} {tracing.identifiers}".split(), 1):
            candidates += [(other, order) for other in self._known_by(uri)]
        if tracing.guess:
            known = self._known_by(NUMBER + tracing.guess)
            candidates += [
                (each, 8) for each in known if each.scheme == source.scheme and _agree(each.folded, tracing.folded)
            ]
        if len(candidates) < 2:
            return candidates[0][0] if candidates else None
        groups: dict[tuple[bool, int, int, int], list[Candidate]] = {}
        for other, order in candidates:
            groups.setdefault((other.scheme != source.scheme, order, other.state, other.rank), []).append(other)
        for _, known in sorted(groups.items()):
            if len(known) == 1:
                return known[0]
        return None

    def _by_heading(self, source: Candidate, tracing: Tracing, *, follow: bool) -> Candidate | None:
        """The one other record with this heading. With `follow`, a merged record stands for its survivor."""
        kind = _ALIKE.get(tracing.kind, tracing.kind)
        known = [
            other
            for other in self._known_by(HEADING + tracing.folded)
            if other.id != source.id
            and kind in (_ANY_KIND, _ALIKE.get(other.kind, other.kind))
            and self._is_in_thesaurus(other, tracing)
        ]
        for at_home in (True, False):
            near = [other for other in known if (other.scheme == source.scheme) == at_home]
            found = [other for other in near if other.state == LIVE]
            if not found:
                found = list({each.id: each for each in map(self._survivor, near) if each}.values()) if follow else near
            if found:
                return found[0] if len(found) == 1 else None
        return None

    def _successors(self, deleted: Candidate, tracings: list[Tracing]) -> set[int]:
        """What the library said; else those that name it or that it names; else the one that a load showed."""
        query = "SELECT target, cause FROM record CROSS JOIN redirection USING (key) WHERE id = ?"
        target, cause = self._db.execute(query, (deleted.id,)).fetchone() or (None, "")
        unstated = {target} if target else set()
        if cause == MANUAL:
            return unstated
        claims = self._known_by(NUMBER + deleted.number)
        found = [each for each in claims if each.rank == FORMER and each.scheme == deleted.scheme]
        if deleted.folded:
            found += [
                each for each in self._known_by(REPLACED_HEADING + deleted.folded) if each.scheme == deleted.scheme
            ]
        for tracing in tracings:
            named = self._by_identifier(deleted, tracing)
            if not named and BY_HEADING in tracing.flags:
                named = self._by_heading(deleted, tracing, follow=False)
            found += [named] if named else []
        return ({each.id for each in found} - {deleted.id}) or unstated

    def _survivor(self, deleted: Candidate) -> Candidate | None:
        if deleted.successor is None:
            return None
        query = f"SELECT {OWN}, {_COLUMNS} FROM record WHERE id = ?"
        return Candidate._make(self._db.execute(query, (deleted.successor,)).fetchone())

    def _identifiers(self, ids: list[int]) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for source, token in self._db.execute(
            f"SELECT value, token FROM json_each(?) CROSS JOIN alias ON {rows_of('alias.id', 'value')}"
            f" WHERE rank < {FORMER} AND substr(token, 2, 1) != ':'",
            (listed(ids),),
        ):
            found.setdefault(source, []).append(token)
        return found

    def _shared_identity(self, source: Candidate, identifiers: list[str]) -> list[Edge]:
        if not identifiers or source.role != _CONCEPT:
            return []
        same = {
            other.id
            for token in identifiers
            for other in self._known_by(token)
            if other.scheme != source.scheme and other.state == LIVE and other.role == _CONCEPT and other.rank != FORMER
        }
        return [(UNTRACED, target, Relation.EXACT_MATCH.value) for target in sorted(same)]


def _agree(first: str, second: str) -> bool:
    """Whether two folded headings are the same, but for dates or qualifiers that one of them adds."""
    return bool(first and second) and (f"{first} ".startswith(f"{second} ") or f"{second} ".startswith(f"{first} "))

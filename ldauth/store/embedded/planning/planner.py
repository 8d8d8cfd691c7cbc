"""Putting each group's patterns in the order that reads the fewest rows.

Oxigraph orders patterns by their shape alone, but it keeps the order of `a LATERAL { b }`, which for a triple pattern
`b` means the same as a join. Such a chain is only quick if it is run from its start, with the variables that it was
planned for. Where Oxigraph may enter it in another way, the patterns are merely written in the best order.
"""

from collections.abc import Sequence
from itertools import count, pairwise
from math import inf
from typing import NamedTuple

from ldauth.rdf.counts import Counts
from ldauth.store.embedded.planning import counting, estimates, look_ups
from ldauth.store.embedded.planning.estimates import Column, Conditions, Estimates, Start
from ldauth.store.embedded.planning.groups import Group, Part, Pattern, Reader, Unreadable, is_subquery, mentioned
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node, inserted

_OURS = "ldauth_"  # The start of the names of the variables that are added.
_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_BEFORE_STAR = ("SELECT", "DISTINCT", "REDUCED", "DESCRIBE")


class _Entry(NamedTuple):
    """How a group is reached: with values for `given`, and with solutions that must meet `conditions` later."""

    given: set[str]
    conditions: Conditions
    is_known: bool = True


def planned(text: str, counts: Counts, column: Column) -> str:
    """For the plain text of a query. It must be valid."""
    nodes = syntax.read(text)
    start, every = syntax.find(nodes, _FORMS), list(syntax.walk(nodes))
    is_tied = any(node.keyword == "LATERAL" for node in every)  # The order is the author's.
    is_clear = all(word.keyword == "PREFIX" for word, name in pairwise(nodes[:start]) if name.kind == "name")
    if is_tied or not is_clear or _OURS in text or not counts.properties:
        return text
    prologue = syntax.write(nodes[:start])
    shows_all = any(word.keyword in _BEFORE_STAR and mark.text == "*" for word, mark in pairwise(every))
    reader = Reader(syntax.prefixes(nodes), None if shows_all else (f"?{_OURS}{number}" for number in count()))
    planner = _Planner(counts, reader, Estimates(counts, reader, lambda query: column(f"{prologue} {query}")))
    query = planner.query(nodes[start:])
    return text if query == nodes[start:] else f"{prologue} {syntax.write(query)}"


class _Planner:
    def __init__(self, counts: Counts, reader: Reader, sizes: Estimates) -> None:
        self._counts, self._reader, self._sizes = counts, reader, sizes

    def query(self, nodes: Sequence[Node]) -> list[Node]:
        """Or a subquery, which Oxigraph runs by itself."""
        end = syntax.find(nodes, ["GROUP", "HAVING", "ORDER", "VALUES"])
        braces = [at for at in range(end) if nodes[at].kind == "{"]
        if not braces or len(braces) != 1 + (nodes[0].keyword == "CONSTRUCT"):  # CONSTRUCT WHERE takes only triples.
            return list(nodes)
        before, where, after = nodes[: braces[-1]], nodes[braces[-1]], nodes[braces[-1] + 1 :]
        if nodes[0].keyword == "SELECT" and len(before) > 1 and (group := self._read(_innermost(where))):
            if answer := counting.from_counts(before, group, after, self._counts, self._reader):
                return answer
        has_values = syntax.find(after, ["VALUES"]) < len(after)
        return [*before, self._braces(where, _Entry(set(), [], is_known=not has_values)), *after]

    def _read(self, braces: Node) -> Group | None:
        try:
            return None if is_subquery(braces.items) else self._reader.group(braces.items)
        except Unreadable:
            return None

    def _braces(self, braces: Node, entry: _Entry) -> Node:
        if is_subquery(braces.items):
            return braces._replace(items=self.query(braces.items))
        if not (group := self._read(braces)):
            return braces
        if len(group.patterns) < 2 and not group.rest and not group.filters and not entry.conditions:
            return braces
        return braces._replace(items=self._group(group, entry))

    def _group(self, group: Group, entry: _Entry) -> list[Node]:
        conditions = [*entry.conditions, *_conditions(group)]
        joined = [each for each in group.rest if isinstance(each, Pattern) or each.is_joined]
        start = self._start(group, conditions, entry.given)
        rest, known = group.rest, entry.given | group.variables
        if len(joined) == 1 and isinstance(first := joined[0], Part) and first is rest[0] and entry.is_known:
            cost, bound = self._part_cost(first, conditions, entry.given)
            if not start or (cost < start.cost and bound & group.variables):
                order, is_linked = self._ordered(group.patterns, bound, conditions, entry.given)
                if is_linked:
                    items = [*self._part(first, _Entry(entry.given, conditions)), *_chained(order)]
                    return items + self._ending(group, rest[1:], known | mentioned(first.nodes))
        items = []
        if start:
            others = list(group.patterns)
            others.remove(start.pattern)
            order, is_linked = self._ordered(others, start.pattern.variables, conditions, entry.given)
            look_up, order = [inserted(start.look_up)] * bool(start.look_up), [start.pattern, *order]
            if is_linked and not joined and (entry.is_known or not others):
                items = [*look_up, *_chained(order)] if look_up else [inserted(str(order[0])), *_chained(order[1:])]
            else:
                items = [*look_up, *(inserted(str(pattern)) for pattern in order)]
        return items + self._ending(group, rest, known)

    def _start(self, group: Group, conditions: Conditions, given: set[str]) -> Start | None:
        starts = (self._sizes.start(pattern, conditions, given) for pattern in group.patterns)
        return min(starts, default=None)

    def _part_cost(self, part: Part, conditions: Conditions, given: set[str]) -> tuple[float, set[str]]:
        """Of beginning with VALUES, a group or a UNION; and the variables that it always binds."""
        if part.keyword == "VALUES":
            is_whole = not any(node.keyword == "UNDEF" for node in syntax.walk(part.nodes))
            return estimates.cost_of(len(part.nodes[-1].items)) if is_whole else inf, mentioned(part.nodes)
        cost, bound = 0.0, mentioned(part.nodes)
        for braces in part.nodes[::2]:
            group = self._read(braces)
            if not group or not (start := self._start(group, [*conditions, *_conditions(group)], given)):
                return inf, set()
            cost, bound = cost + start.cost, bound & group.variables
        return cost, bound

    def _ordered(
        self, patterns: list[Pattern], bound: set[str], conditions: Conditions, given: set[str]
    ) -> tuple[list[Pattern], bool]:
        """Each is the one that leaves the fewest rows. Also whether each shares a variable with those before it."""
        left, bound, order, is_linked = list(patterns), set(bound), [], True

        def rank(pattern: Pattern) -> tuple[object, ...]:
            is_near = pattern.subject in bound | given or pattern.subject not in pattern.variables
            rows = self._sizes.rows(pattern) * estimates.share(pattern, conditions)
            return not pattern.variables & bound, not is_near, rows, pattern

        while left:
            left.remove(best := min(left, key=rank) if len(left) > 1 else left[0])
            is_linked &= bool(best.variables & bound)
            bound |= best.variables
            order.append(best)
        return order, is_linked

    def _ending(self, group: Group, rest: Sequence[Part | Pattern], known: set[str]) -> list[Node]:
        """The parts that keep their places, and the filters."""
        items: list[Node] = []
        for each in rest:
            if isinstance(each, Pattern):
                items.append(inserted(str(each)))
                known = known | each.variables
            else:
                given = known if each.keyword == "OPTIONAL" else set()
                items += self._part(each, _Entry(given, [], is_known=not each.is_joined))
                known = known | (set() if each.keyword == "MINUS" else mentioned(each.nodes))
        return items + [node for each in group.filters for node in self._filter(each, known)]

    def _part(self, part: Part, entry: _Entry) -> list[Node]:
        if part.keyword in ("VALUES", "BIND"):
            return part.nodes
        return [self._braces(node, entry) if node.kind == "{" else node for node in part.nodes]

    def _filter(self, nodes: Sequence[Node], known: set[str]) -> list[Node]:
        """EXISTS gives its values to all that it holds, so only a group of patterns and filters is planned there."""
        done = []
        for node in nodes:
            if node.kind == "(":
                node = node._replace(items=self._filter(node.items, known))
            elif node.kind == "{" and (group := self._read(node)) and not group.rest:
                node = self._braces(node, _Entry(known, []))
            done.append(node)
        return done


def _innermost(braces: Node) -> Node:
    return _innermost(braces.items[0]) if [node.kind for node in braces.items] == ["{"] else braces


def _conditions(group: Group) -> Conditions:
    return [condition for _, *expression in group.filters for condition in look_ups.conditions(expression)]


def _chained(patterns: list[Pattern]) -> list[Node]:
    return [inserted(f"LATERAL {{ {pattern} }}") for pattern in patterns]

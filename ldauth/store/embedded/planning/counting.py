"""Questions that the counts answer: how many triples or members, and which properties or classes there are.

The pattern becomes a table of the counts, and COUNT their sum. So Oxigraph still filters, groups, sorts and cuts.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ldauth.rdf.counts import TYPE, Counts
from ldauth.store.embedded.planning.groups import Group, Pattern, Reader, is_variable, mentioned, variable
from ldauth.store.queries import syntax
from ldauth.store.queries.syntax import Node, inserted

_COUNT = "?ldauth_count"
# None of these gives another result when a row is repeated, except for COUNT, which is replaced.
_WORDS = {
    *("SELECT", "DISTINCT", "AS", "WHERE", "GROUP", "BY", "HAVING", "ORDER", "ASC", "DESC", "LIMIT", "OFFSET"),
    *("FILTER", "STR", "STRSTARTS", "STRENDS", "CONTAINS", "REGEX", "LCASE", "UCASE", "IN", "NOT", "ISIRI", "ISURI"),
}


class _Table(NamedTuple):
    """The count for each value of the variable `key`, or the only count, under "", if there is no such variable."""

    key: str
    counts: dict[str, int]


def from_counts(
    before: Sequence[Node], group: Group, after: Sequence[Node], counts: Counts, reader: Reader
) -> list[Node] | None:
    """`before` and `after` are the clauses of a SELECT, on both sides of its group."""
    if len(group.patterns) != 1 or group.rest or not (table := _table(pattern := group.patterns[0], counts, reader)):
        return None
    grouping = after[syntax.find(after, ["GROUP"]) + 2 : syntax.find(after, ["HAVING", "ORDER", "LIMIT", "OFFSET"])]
    # A class has each member once.
    is_one_class = pattern.properties == (TYPE,) and (not table.key or list(map(variable, grouping)) == [table.key])
    counted = {"*", *pattern.variables, *([f"DISTINCT {pattern.subject}"] if is_one_class else [])}
    head, tail = (_summed(nodes, counted, table.key) for nodes in (before, after))
    filters = [node for each in group.filters for node in each]
    others = [*head, *tail, *filters]
    is_grouped = grouping or head != list(before)
    if not is_grouped and (head[1].keyword != "DISTINCT" or tail != list(after)):
        return None
    if mentioned(others) & pattern.variables - {table.key} or any(node.text == "*" for node in head):
        return None
    if any(node.kind == "{" or (node.keyword and node.keyword not in _WORDS) for node in syntax.walk(others)):
        return None
    rows = " ".join(f"( {name} {count} )" for name, count in table.counts.items())
    return [*head, Node("{", items=[inserted(f"VALUES ( {table.key} {_COUNT} ) {{ {rows} }}"), *filters]), *tail]


def _table(pattern: Pattern, counts: Counts, reader: Reader) -> _Table | None:
    """None too for what the data lacks, which the store finds at once."""
    terms = [term for term in (pattern.subject, pattern.verb, pattern.value) if is_variable(term)]
    if not is_variable(pattern.subject) or len(set(terms)) < len(terms):
        return None
    if len(terms) == 3:
        table = _Table(pattern.verb, counts.properties)
    elif pattern.properties == (TYPE,):
        is_any = is_variable(pattern.value)
        members = counts.classes[reader.iri(pattern.value)]
        table = _Table(pattern.value, counts.classes) if is_any else _Table("", {"": members})
    elif len(pattern.properties) == 1 and is_variable(pattern.value):
        table = _Table("", {"": counts.properties[pattern.properties[0]]})
    else:
        return None
    return table if any(table.counts.values()) else None


def _summed(nodes: Sequence[Node], counted: set[str], key: str) -> list[Node]:
    """With a sum for each COUNT of something that `counted` has. What is replaced no longer shows its words."""
    done: list[Node] = []
    for node in nodes:
        if node.kind == "(" and done and done[-1].keyword == "COUNT":
            argument = " ".join(variable(each) or each.text.upper() for each in node.items)
            if argument in counted or argument == f"DISTINCT {key}":
                done[-1] = inserted(f"SUM ( {_COUNT} )" if argument in counted else f"COUNT ( {argument} )")
                continue
        done.append(node._replace(items=_summed(node.items, counted, key)) if node.items else node)
    return done

"""Which concepts are above which, without a walk to the top for each question."""

from collections import Counter

from ldauth.catalog.graphs import Graph, components

_MOST_STEPS = 1000  # Detours, and nodes that have them, for one question.


class Hierarchy:
    """A cycle counts as one node. The nodes hang in a tree by their deepest parents, and other parents are detours."""

    def __init__(self, parents: Graph) -> None:
        self._parents = parents
        self._node: dict[int, int] = {}
        self._depth: list[int] = []
        self._detours: list[list[int]] = []
        self._next_fork: list[int] = []  # The nearest node above, in the tree, that has detours.
        tree: list[int] = []  # Each node's parent. -1 is the root.
        for node, group in enumerate(components(parents)):
            self._node.update(dict.fromkeys(group, node))
            above = {self._node[parent] for record in group for parent in parents.get(record, ())} - {node}
            parent = max(above, key=self._depth.__getitem__, default=-1)
            tree.append(parent)
            self._depth.append(self._depth[parent] + 1 if above else 0)
            self._detours.append(sorted(above - {parent}))
            self._next_fork.append(self._next_fork[parent] if above and not self._detours[parent] else parent)
        self._branch = _branches(tree)

    def way_back(self, record: int) -> int | None:
        """The first of its parents that leads back to it."""
        return min((each for each in self._parents[record] if self._node[each] == self._node[record]), default=None)

    def is_above(self, upper: int, lower: int) -> bool:
        if upper not in self._node or lower not in self._node:
            return False
        goal, waiting = self._node[upper], [self._node[lower]]
        seen = set(waiting)
        while waiting and len(seen) <= _MOST_STEPS:
            node = waiting.pop()
            if self._branch[node].start in self._branch[goal]:
                return True
            if self._depth[node] > self._depth[goal]:
                new = {self._next_fork[node], *self._detours[node][:_MOST_STEPS]} - seen - {-1}
                seen |= new
                waiting += new
        return any(self._branch[node].start in self._branch[goal] for node in waiting)


def _branches(tree: list[int]) -> list[range]:
    """Numbers the nodes so that each one's range holds its own number and those below it. Parents come first."""
    below: Counter[int] = Counter()
    for node in reversed(range(len(tree))):
        below[tree[node]] += below[node] + 1
    free, branches = {-1: 0}, []
    for node, parent in enumerate(tree):
        branches.append(branch := range(free[parent], free[parent] + below[node] + 1))
        free[parent], free[node] = branch.stop, branch.start + 1
    return branches

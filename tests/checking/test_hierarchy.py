import random

import pytest

from ldauth.checking.hierarchy import Hierarchy


def ancestors(parents, record):
    found = set(parents[record])
    while (more := found.union(*(parents[each] for each in found))) != found:
        found = more
    return found


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_a_walk_to_the_top(seed):
    chance, records = random.Random(seed), range(1, 30)
    parents = {each: set(chance.choices(records, k=chance.randrange(4))) - {each} for each in records}
    if seed % 2:
        parents = {each: {parent for parent in above if parent > each} for each, above in parents.items()}
    hierarchy, above = Hierarchy(parents), {each: ancestors(parents, each) for each in records}
    for lower in records:
        assert {each for each in records if each != lower and hierarchy.is_above(each, lower)} == above[lower] - {lower}
        assert hierarchy.way_back(lower) == min((each for each in parents[lower] if lower in above[each]), default=None)


@pytest.mark.parametrize("steps", [(1,), (1, 2)])
def test_the_top_of_a_deep_hierarchy_is_above_its_foot(steps):
    hierarchy = Hierarchy({each: {each + step for step in steps} for each in range(1, 6000)})
    assert (hierarchy.is_above(6000, 1), hierarchy.is_above(1, 6000)) == (True, False)

from itertools import permutations
from random import Random

import pytest

from qmddcheck.checking.placement.assignment import CostTable, assignments, has_assignment
from qmddcheck.limits.budget import Budget


@pytest.mark.parametrize("seed", range(40))
def test_the_cheapest_assignment_is_the_cheapest_of_all(seed):
    random = Random(seed)
    rows, columns = range(random.randint(1, 5)), range(random.randint(1, 5))
    costs = {(row, column): random.randrange(6) for row in rows for column in columns}
    size = min(len(rows), len(columns))
    every = (zip(a, b, strict=True) for a in permutations(rows, size) for b in permutations(columns, size))
    chosen = CostTable(rows, columns, lambda *pair: costs[pair], Budget()).cheapest()
    assert len(set(chosen.values())) == size
    assert sum(map(costs.get, chosen.items())) == min(sum(map(costs.get, pairs)) for pairs in every)


def test_only_pairs_without_a_near_rival_are_unrivalled():
    costs = [[0, 1, 9], [1, 0, 9], [9, 9, 0]]
    table = CostTable(range(3), range(3), lambda row, column: costs[row][column], Budget())
    assert table.unrivalled(lambda cost: cost + 2) == {2: 2}


@pytest.mark.parametrize("seed", range(40))
def test_every_allowed_assignment_is_listed_once(seed):
    random = Random(seed)
    candidates = {row: random.sample(range(5), random.randint(1, 3)) for row in range(random.randint(1, 5))}
    allowed = [
        dict(enumerate(columns))
        for columns in permutations(range(5), len(candidates))
        if all(column in candidates[row] for row, column in enumerate(columns))
    ]
    assert has_assignment(candidates, Budget()) == bool(allowed)
    assert sorted(sorted(each.items()) for each in assignments(candidates, Budget())) == [
        sorted(each.items()) for each in allowed
    ]

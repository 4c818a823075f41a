import operator
from functools import reduce
from itertools import product
from random import Random

import pytest

from qmddcheck.logic.gf2 import Echelon, coordinates


def span(vectors):
    found = {0}
    for vector in vectors:
        found |= {each ^ vector for each in found}
    return found


@pytest.mark.parametrize("seed", range(20))
def test_reduction_gives_the_least_of_each_coset_and_coordinates_add_up(seed):
    random = Random(seed)
    basis = [random.getrandbits(6) for _ in range(random.randrange(7))]
    for vector in range(64):
        assert Echelon(basis).reduced(vector) == min(vector ^ each for each in span(basis))
        if (found := coordinates([vector], basis)) is None:
            assert vector not in span(basis)
        else:
            assert reduce(operator.xor, [each for k, each in enumerate(basis) if found[0] >> k & 1], 0) == vector


@pytest.mark.parametrize(("seed", "lowest_first"), list(product(range(10), [False, True])))
def test_a_system_that_has_a_solution_is_solved(seed, lowest_first):
    random = Random(seed)
    secret, rows = random.getrandbits(12), [random.getrandbits(12) for _ in range(2 * seed)]
    solution = Echelon([row << 1 | (row & secret).bit_count() % 2 for row in rows], 1, lowest_first).solution()
    assert all((row & (solution ^ secret)).bit_count() % 2 == 0 for row in rows)

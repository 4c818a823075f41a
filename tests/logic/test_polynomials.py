from random import Random

import pytest

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.polynomials import combination, cube, evaluated, product, variable, word_of

POINTS = [{line for line in range(4) if number >> line & 1} for number in range(16)]


def values(polynomial, modulus):
    return [sum(factor for term, factor in polynomial.items() if term <= point) % modulus for point in POINTS]


@pytest.mark.parametrize("seed", range(10))
def test_sums_and_products_are_pointwise_and_canonical(seed):
    random = Random(seed)
    x, y = ({frozenset(point): random.randrange(1, 8) for point in random.sample(POINTS, 5)} for _ in range(2))
    pairs = list(zip(values(x, 8), values(y, 8), strict=True))
    assert values(combination([(3, x), (-1, y)], 7), 8) == [(3 * a - b) % 8 for a, b in pairs]
    assert values(product(x, y, 7, Budget()), 8) == [a * b % 8 for a, b in pairs]
    assert combination([(1, product(x, y, 7, Budget())), (-1, product(y, x, 7, Budget()))], 7) == {}
    planes = [sum(1 << lane for lane, point in enumerate(POINTS) if line in point) for line in range(4)]
    odd = combination([(1, x)], 1)
    assert evaluated(odd, BitPlanes(16), planes.__getitem__) == sum(bit << k for k, bit in enumerate(values(x, 2)))


def test_cubes_and_words():
    assert values(cube([0], [1, 3]), 16) == [int(number & 11 == 1) for number in range(16)]
    assert cube([0, 1], [1]) == {}
    assert values(word_of([variable(line) for line in range(4)], Budget()), 16) == list(range(16))

import cmath
from itertools import product
from random import Random

import pytest

from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.exponential_sums import ExponentialSum

TURN = 48


def value_of(number):
    return sum(float(coefficient) * cmath.exp(2j * cmath.pi * angle / TURN) for angle, coefficient in number.terms)


@pytest.mark.parametrize("seed", range(60))
def test_the_value_is_that_of_adding_up_all_terms(seed):
    random, total = Random(seed), ExponentialSum(TURN, Budget(seed=seed))
    count = random.randint(1, 7)
    for _ in range(count):
        total.variable()

    def parity():
        return random.getrandbits(count + 1)

    units = random.choice([(12,), (12, 6), (12, 6, 6, 1)])
    terms = [(parity(), random.choice(units) * random.randrange(8)) for _ in range(random.randrange(12))]
    signs = [(parity(), parity()) for _ in range(random.randrange(6))]
    for each in terms:
        total.add(*each)
    for each in signs:
        total.add_sign(*each)
    total.legs = [zero := parity()]
    total.simplify()
    conjugated = ExponentialSum(TURN, total.budget)
    conjugated.include(total, conjugate=True)

    expected = 0
    for values in product((0, 1), repeat=count):
        point = sum(value << place for place, value in enumerate((1, *values)))
        holds = {mask: (mask & point).bit_count() & 1 for mask in range(2 << count)}
        angle = sum(weight * holds[mask] for mask, weight in terms) + sum(24 * holds[a] * holds[b] for a, b in signs)
        expected += (1 - holds[zero]) * cmath.exp(2j * cmath.pi * angle / TURN)
    for each, wanted in ((total, expected), (conjugated, expected.conjugate())):
        each.require(each.legs.pop())
        assert value_of(each.value(1000)) == pytest.approx(wanted, abs=1e-9)


def test_a_sum_that_needs_more_splits_than_allowed_is_given_up():
    total = ExponentialSum(TURN, Budget())
    total.add(total.variable(), 1)
    with pytest.raises(TooLarge):
        total.value(0)

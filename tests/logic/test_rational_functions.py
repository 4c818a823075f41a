from itertools import product
from math import gcd, prod
from random import Random

import pytest

from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.rational_functions import Ring

# The third variable is Boolean.
BOOLEANS = {2}


def value_of(function, point, modulus):
    total = function.coefficient
    for factor, power in function.factors.items():
        total *= pow(sum(number * prod(point[k] for k in term) for term, number in factor), power, modulus)
    return total % modulus


def drawn(ring, random, depth):
    """A random function, with a Python function of a point that computes it. That raises where it has no value."""
    modulus = ring.modulus
    if not depth:
        number, index = random.randrange(modulus), random.randrange(4)
        return (ring.variable(index), lambda at: at[index]) if index < 3 else (ring.constant(number), lambda _: number)
    (x, f), (y, g) = drawn(ring, random, depth - 1), drawn(ring, random, random.randrange(depth))
    match random.choice("+-*/"):
        case "+":
            return ring.sum(x, y), lambda at: f(at) + g(at)
        case "-":
            return ring.sum(x, y, -1), lambda at: f(at) - g(at)
        case "/" if gcd(y.coefficient, modulus) == 1:
            return ring.product(x, ring.power(y, -1)), lambda at: f(at) * pow(g(at), -1, modulus)
    return ring.product(x, y), lambda at: f(at) * g(at)


@pytest.mark.parametrize("modulus", [5, 7, 8, 15])
def test_arithmetic_agrees_with_integers_at_every_point(modulus):
    ring, random, compared = Ring(modulus, BOOLEANS, Budget()), Random(modulus), 0
    for _ in range(40):
        function, plain = drawn(ring, random, 3)
        for point in product(range(modulus), range(modulus), range(2)):
            try:
                expected = plain(point) % modulus
            except ValueError:
                continue
            assert value_of(function, point, modulus) == expected
            assert not expected or not ring.is_zero(function)
            compared += 1
    assert compared > 500


def test_a_sum_cancels_its_denominator():
    ring = Ring(251, (), Budget())
    x, y = ring.variable(0), ring.variable(1)
    difference = ring.sum(x, y, -1)
    share = ring.power(difference, -1)
    squares = [ring.product(ring.power(each, 2), share) for each in (x, y)]
    assert ring.sum(*squares, -1) == ring.sum(x, y)


def test_only_products_and_divisors_of_known_factors_are_nonzero():
    ring = Ring(251, (), Budget())
    x, y, one = ring.variable(0), ring.variable(1), ring.constant(1)
    squares = ring.sum(ring.power(x, 2), ring.power(y, 2), -1)
    assert ring.follows_nonzero(ring.sum(y, x, -1), squares.factors)
    assert ring.follows_nonzero(squares, [*ring.sum(x, y).factors, *ring.sum(x, y, -1).factors])
    assert not ring.follows_nonzero(squares, ring.sum(x, y).factors)
    assert not ring.follows_nonzero(ring.sum(x, one), x.factors)
    assert not ring.follows_nonzero(ring.constant(251), x.factors)


def test_a_long_expansion_is_refused():
    ring = Ring(251, (), Budget())
    with pytest.raises(TooLarge):
        ring.sum(ring.power(ring.sum(ring.variable(0), ring.variable(1)), 1000), ring.constant(1))

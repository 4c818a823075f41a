from fractions import Fraction
from random import Random

import pytest

from qmddcheck.circuit.operations import H, fourier, operation
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.diagrams.fields import MAX_ORDER, Field, error_bound, root_order
from qmddcheck.diagrams.modular_weights import ModularWeights


@pytest.mark.parametrize("order", [8, 24, 8 * 1009, MAX_ORDER])
def test_modular_arithmetic_agrees_with_big_integers(order):
    random = Random(order)
    field = Field(order, random)
    weights, prime = ModularWeights(field), field.prime
    assert prime.bit_length() == 60
    assert all(pow(base, prime - 1, prime) == 1 for base in range(2, 40))
    known = [1, 2, prime - 1, prime - 2]
    for _ in range(600):
        a, b = random.choice(known), random.choice([random.choice(known), random.randrange(1, prime)])
        x, y = weights.of_value(a), weights.of_value(b)
        assert weights.value(weights.add(x, y)) == (a + b) % prime
        assert weights.multiply(x, y) == weights.of_value(a * b)
        assert weights.value(weights.divide(x, y)) == a * pow(b, -1, prime) % prime
        known.append(a * b % prime)
    for _ in range(10):
        angle = Fraction(2 * random.randrange(order), order)
        assert weights.angle(weights.of_phase(angle)) == angle
    assert weights.angle(weights.of_value(2)) is None


@pytest.mark.parametrize("radix", range(2, 9))
def test_the_modular_root_of_the_radix_is_a_root(radix):
    field = Field(root_order([fourier(radix)], Fraction(0), radix), Random(1))
    assert field.matrix(fourier(radix).matrix)[0] ** 2 * radix % field.prime == 1


def test_floating_or_very_fine_angles_have_no_field():
    assert root_order([H, operation("rz", Fraction(1, 3))], Fraction(0), 2) == 24
    assert root_order([operation("rz", 0.3)], Fraction(0), 2) is None
    assert root_order([operation("rz", Fraction(1, 2**40))], Fraction(0), 2) is None
    assert root_order([], 0.1, 2) is None


def test_the_error_bound_is_zero_only_while_norms_are_below_the_prime():
    assert error_bound(8, 10) == 0
    assert 0 < error_bound(8, 1000) < 1e-13


def test_tiny_numbers_neither_underflow_nor_merge():
    weights = ComplexWeights()
    half, tiny = weights.of_number(0.5), 1
    for _ in range(1100):
        previous, tiny = tiny, weights.multiply(tiny, half)
    assert weights.split(tiny) == (1, -1100)
    assert weights.add(tiny, tiny) == previous
    assert weights.outranks(previous, tiny)
    assert weights.divide(tiny, previous) == half


def test_numbers_merge_within_the_resolution_and_not_beyond():
    random, weights = Random(1), ComplexWeights(1e-12)
    for _ in range(3000):
        number = complex(random.uniform(-1, 1), random.uniform(-1, 1))
        weight = weights.of_number(number)
        assert weights.of_number(number * (1 + 2e-13j)) == weight
        assert weights.of_number(number * (1 + 1e-11)) != weight
        assert weights.add(weight, weights.of_number(-number * (1 + 1e-14))) == 0

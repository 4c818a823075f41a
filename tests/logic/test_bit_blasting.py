"""Expressions as bits, against Python's own integers on every input."""

from random import Random

import pytest
from sweeps import sizes

from qmddcheck.circuit.words import OPERATORS, Applied, evaluate
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.bit_blasting import bit_blast

WIDTHS = {"a": 3, "b": 3, "c": 2}
INPUTS = [{"a": n & 7, "b": n >> 3 & 7, "c": n >> 6} for n in range(256)]


class Tables:
    """Bit n of a function is its value on input n."""

    false, true = 0, (1 << len(INPUTS)) - 1

    def xor(self, a, b):
        return a ^ b

    def both(self, a, b):
        return a & b


WORDS = {
    name: [sum((values[name] >> place & 1) << n for n, values in enumerate(INPUTS)) for place in range(width)]
    for name, width in WIDTHS.items()
}


def applied(operator, *operands):
    return Applied(operator, operands)


def both(x, y):
    return applied("if", x, y, 0)


def random_expression(random, depth):
    if not depth or random.random() < 0.15:
        return random.choice([*WIDTHS, *WIDTHS, random.randint(-9, 12), random.randint(0, 2)])
    operator = random.choice([*OPERATORS, "if", "%", "+", "-"])
    count = {"popcount": 1, "gfmul": 3, "pow": 3, "if": 3}.get(operator, 2)
    operands = [random_expression(random, depth - 1) for _ in range(count)]
    if operator in ("**", "<<"):
        operands[1] = random.choice(["c", 0, 2, 3, applied("-", "c", 1)])
    return Applied(operator, tuple(operands))


def random_assumption(random):
    assumption = 1
    for _ in range(random.randrange(4)):
        sides = [random_expression(random, random.choice([0, 0, 1])) for _ in range(2)]
        part = applied(random.choice(["<", "<", "<", "<=", "==", "!="]), *sides)
        assumption = both(assumption, applied("==", part, 0) if random.random() < 0.2 else part)
    return assumption


def value_or_none(expression, values):
    try:
        return evaluate(expression, values)
    except (ValueError, ZeroDivisionError):
        return None


def assert_right(assumption, expression, count):
    assumed, (bits,) = bit_blast(Tables(), WORDS, assumption, [(expression, count)], Budget())
    assert len(bits) == count
    for n, values in enumerate(INPUTS):
        if (holds := value_or_none(assumption, values)) is not None:
            assert assumed >> n & 1 == bool(holds), (assumption, values)
        if holds and (value := value_or_none(expression, values)) is not None:
            spelled = sum((bit >> n & 1) << place for place, bit in enumerate(bits))
            assert spelled == value % 2**count, (assumption, expression, values)


@sizes("count", quick=100, full=600)
def test_random_expressions_under_random_assumptions(count):
    for seed in range(count):
        random = Random(seed)
        assert_right(random_assumption(random), random_expression(random, random.randint(1, 3)), random.randint(1, 12))


@pytest.mark.parametrize("modulus", [5, 7, "b", applied("+", "b", 1), applied("-", "b", 4)])
@pytest.mark.parametrize("operator", ["%", "//"])
def test_division_of_reduced_numbers(modulus, operator):
    reduced = both(applied("<", "a", modulus), applied("<", "c", modulus))
    for sign in ("+", "-", "*", "**"):
        for assumption in (1, reduced):
            assert_right(assumption, applied(operator, applied(sign, "a", "c"), modulus), 6)
    assert_right(reduced, applied(operator, applied("-", applied("+", "a", modulus), "c"), modulus), 6)


class Counting:
    """Every result is a new function."""

    false, true = 0, 1

    def __init__(self):
        self.made = 1 << 20

    def xor(self, a, b):
        self.made += 1
        return self.made

    both = xor


def operations(assumption, expression, count, width=256):
    algebra = Counting()
    words = {name: range(2 + k * width, 2 + (k + 1) * width) for k, name in enumerate("abp")}
    bit_blast(algebra, words, assumption, [(expression, count)], Budget())
    return algebra.made - (1 << 20)


@pytest.mark.parametrize("modulus", [2**255 - 19, 2**200 + 1, "p"])
def test_a_modular_sum_of_reduced_numbers_is_linear(modulus):
    reduced = both(applied("<", "a", modulus), applied("<", "b", modulus))
    assert operations(reduced, applied("%", applied("+", "a", "b"), modulus), 256) < 40 * 256


def test_only_the_low_bits_are_made():
    assert operations(1, applied("%", applied("*", "a", "b"), 16), 256) < 100


def test_a_value_of_astronomical_width_is_refused():
    with pytest.raises(TooLarge):
        operations(1, applied("<<", "a", "b"), 8)
    assert operations(applied("<", "b", 4), applied("<<", "a", "b"), 8) < 2000

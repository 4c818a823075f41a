"""Inverses and powers: as numbers, as bits, and where they have no value, against a search through all candidates."""

import itertools

import pytest
from random_specs import gfmul, python_value

from qmddcheck.circuit.number_theory import easy_prime_factors, is_irreducible
from qmddcheck.circuit.ranges import Ranges
from qmddcheck.circuit.words import evaluate
from qmddcheck.formats import parse
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import BitPlanes
from qmddcheck.logic.bit_blasting import bit_blast

INPUTS = [{"a": a, "b": b} for a, b in itertools.product(range(32), range(32))]


@pytest.mark.parametrize(
    "text",
    [
        *["inverse(a - 3, b - 2)", "inverse(a * 32 + b, 89)", "inverse(a, 60)", "inverse(a, 1)"],
        *["gfinv(a - 1, b - 1)", "gfinv(a, 19)", "gfinv(a, 21)"],
        *["pow(a - 2, b % 7 - 3, b - 4)", "T[a - b]", "T[a]"],
    ],
)
def test_values_bits_and_gaps_agree_with_the_search(text):
    expression = parse(f"let T = [3, 1, 4, -1, 5, 9, 2]\nc := {text}", "spec").assignments[0].value
    ranges = Ranges({"a": (0, 31), "b": (0, 31)})
    gap, (low, high) = ranges.undefined(expression), ranges.span(expression)
    words = {
        name: [sum((each[name] >> place & 1) << lane for lane, each in enumerate(INPUTS)) for place in range(5)]
        for name in "ab"
    }
    _, ((gaps,), planes) = bit_blast(BitPlanes(len(INPUTS)), words, 1, [(gap, 1), (expression, 8)], Budget())
    for lane, values in enumerate(INPUTS):
        try:
            expected = python_value(text, values)
        except ValueError:
            expected = None
        assert bool(evaluate(gap, values)) == gaps >> lane & 1 == (expected is None), values
        if expected is not None:
            assert low <= evaluate(expression, values) == expected <= high, values
            assert sum((plane >> lane & 1) << place for place, plane in enumerate(planes)) == expected % 256, values


def test_factors_are_found_unless_two_are_large():
    assert easy_prime_factors(12 * (2**255 - 19)) == (2, 3, 2**255 - 19)
    assert easy_prime_factors((2**61 - 1) * (2**31 - 1)) is None


def test_irreducible_polynomials_are_those_that_are_no_products():
    products = {gfmul(a, b, 1 << 20) for a in range(2, 64) for b in range(2, 64)}
    assert [*filter(is_irreducible, range(128))] == sorted({*range(2, 128)} - products)

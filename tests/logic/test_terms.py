import pytest

from qmddcheck.circuit.words import Applied
from qmddcheck.limits.budget import Budget, OutOfSteps
from qmddcheck.logic.terms import Translation


def test_a_power_with_a_wide_exponent_counts_its_steps():
    with pytest.raises(OutOfSteps):
        Translation({"a": (0, 1), "e": (0, (1 << 5000) - 1)}, Budget().limited(2000)).of(Applied("**", ("a", "e")))


def test_a_conjunction_of_shared_parts_takes_few_steps():
    assumption = "a"
    for _ in range(60):
        assumption = Applied("if", (assumption, assumption, 0))
    terms = Translation({"a": (0, 1)}, Budget().limited(2000))
    holds = terms.assume(assumption)
    assert holds.operands == (terms.constant(1), terms.of("a"))


def test_an_assumption_narrows_later_terms():
    terms = Translation({"a": (0, 255), "b": (0, 255)}, Budget())
    total = Applied("+", ("a", "b"))
    assert (terms.of(total).low, terms.of(total).high) == (0, 510)
    terms.assume(Applied("if", (Applied("<", ("a", 10)), Applied("==", ("b", 7)), 0)))
    assert (terms.of(total).low, terms.of(total).high) == (7, 16)

from random import Random

import pytest

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.phase_polynomials import PhasePolynomial, add_term, moebius_transform, product_as_parities


def test_a_product_equals_its_parities():
    terms = product_as_parities(12, [2, 4 | 1, 8 | 2])
    for point in range(1, 16, 2):
        wanted = all((factor & point).bit_count() % 2 for factor in (2, 5, 10))
        assert sum(weight for parity, weight in terms if (parity & point).bit_count() % 2) == 12 * wanted


def test_the_moebius_transform_gives_the_coefficients():
    values = Random(0).choices(range(-9, 9), k=16)
    weights = moebius_transform(values)
    assert [sum(weights[mask] for mask in range(16) if mask & point == mask) for point in range(16)] == values


@pytest.mark.parametrize("lost", [0, 1])
def test_a_phase_on_a_product_cancels_against_its_parities(lost):
    phases = PhasePolynomial(2, 8, Budget())
    add_term(phases.terms, phases.product([2, 4]), phases.turn // 4, phases.turn)
    for parity, weight in product_as_parities(-phases.turn // 4, [2, 4])[lost:]:
        add_term(phases.terms, parity, weight, phases.turn)
    assert phases.spread({}) == (0, lost * phases.turn // 8)

"""The `phase` statements of a specification as a sum of angles, each under a bit or under a product of variables."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from qmddcheck.circuit.words import Applied, Expression, Phase
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.algebra import Algebra, Bit
from qmddcheck.logic.bit_blasting import bit_blast
from qmddcheck.logic.phase_polynomials import signed
from qmddcheck.logic.polynomials import Monomial, Polynomial
from qmddcheck.logic.terms import Translation
from qmddcheck.logic.word_polynomials import polynomial_of


def blasted_phases(
    algebra: Algebra[Bit],
    words: Mapping[str, Sequence[Bit]],
    assumption: Expression,
    phases: Sequence[Phase],
    budget: Budget,
) -> list[tuple[Bit, Fraction]]:
    """Bits, each with the share of a turn that the state must gain where it is true and the assumption holds."""
    wanted = [(Applied("%", (value, divisor)), (divisor - 1).bit_length()) for value, divisor in phases]
    _, remainders = bit_blast(algebra, words, assumption, wanted, budget)
    return [
        (bit, Fraction(1 << place, phase.divisor))
        for phase, bits in zip(phases, remainders, strict=True)
        for place, bit in enumerate(bits)
        if bit != algebra.false
    ]


def phases_on_monomials(
    words: Mapping[str, Sequence[Polynomial]], phases: Sequence[Phase], budget: Budget
) -> list[tuple[Monomial, Fraction]]:
    """Products of variables, each with the share of a turn that the state must gain where it is 1. Raises TooLarge."""
    terms = Translation({name: (0, (1 << len(bits)) - 1) for name, bits in words.items()}, budget)
    shares = []
    for value, divisor in phases:
        term = terms.of(value)
        # Any other divisor needs whole coefficients. Each is a signed sum of at most one value for each input.
        width = divisor.bit_length() - 1 if divisor.bit_count() == 1 else term.width + sum(map(len, words.values())) + 2
        for monomial, factor in polynomial_of(term, width, words, budget).items():
            shares.append((monomial, Fraction(signed(factor, 1 << width) % divisor, divisor)))
    return shares

"""Polynomials in variables that are 0 or 1, with coefficients modulo a power of two.

No variable needs an exponent, and in that form equal functions are equal polynomials. A modulus is given as its mask.
"""

from collections.abc import Iterable, Sequence

from qmddcheck.limits.budget import Budget

Monomial = frozenset[int]
# No coefficient is 0.
Polynomial = dict[Monomial, int]

UNIT: Monomial = frozenset()
TERM_STEPS = 3
_TERM_BYTES = 350
_MOST_TERMS = 1 << 21


class TooLarge(Exception):
    """This way of computing a polynomial is out of its depth. The argument says why."""


def mask_of(word: Sequence[object]) -> int:
    return (1 << len(word)) - 1


def constant(value: int) -> Polynomial:
    return {UNIT: value} if value else {}


def variable(number: int) -> Polynomial:
    return {frozenset([number]): 1}


def add_to(total: Polynomial, part: Polynomial, factor: int, mask: int) -> None:
    for monomial, coefficient in part.items():
        if value := total.get(monomial, 0) + factor * coefficient & mask:
            total[monomial] = value
        else:
            total.pop(monomial, None)


def combination(parts: Iterable[tuple[int, Polynomial]], mask: int) -> Polynomial:
    total: Polynomial = {}
    for factor, part in parts:
        add_to(total, part, factor, mask)
    return total


def product(first: Polynomial, second: Polynomial, mask: int, budget: Budget) -> Polynomial:
    if len(first) * len(second) > _MOST_TERMS:
        raise TooLarge("a product has too many terms")
    total: Polynomial = {}
    budget.poll(0, _TERM_BYTES * len(first) * len(second))
    for left, factor in first.items():
        budget.poll(TERM_STEPS * len(second))
        for right, coefficient in second.items():
            monomial = left | right
            total[monomial] = total.get(monomial, 0) + factor * coefficient & mask
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)

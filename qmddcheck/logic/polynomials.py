"""Polynomials in variables that are 0 or 1, with integer coefficients modulo a power of two.

No variable needs an exponent, and in that multilinear form equal functions are equal polynomials. A modulus is given as
its mask: 1 for GF(2), and -1 for no modulus at all.
"""

from collections.abc import Callable, Iterable, Sequence

from qmddcheck.limits.budget import Budget, TooLarge, mask_bytes
from qmddcheck.logic.algebra import Algebra, Bit

Monomial = frozenset[int]
# No coefficient is 0.
Polynomial = dict[Monomial, int]
UNIT: Monomial = frozenset()
TERM_STEPS = 3
_TERM_BYTES = 350
_MOST_TERMS = 1 << 21


def mask_of(word: Sequence[object]) -> int:
    """The mask of the modulus for a word of these bits."""
    return (1 << len(word)) - 1


def constant(value: int) -> Polynomial:
    return {UNIT: value} if value else {}


def variable(number: int) -> Polynomial:
    return {frozenset([number]): 1}


def add_to(total: Polynomial, part: Polynomial, factor: int, mask: int) -> None:
    """Adds a multiple of `part` to `total`, in place."""
    for monomial, coefficient in part.items():
        if value := total.get(monomial, 0) + factor * coefficient & mask:
            total[monomial] = value
        else:
            total.pop(monomial, None)


def combination(parts: Iterable[tuple[int, Polynomial]], mask: int) -> Polynomial:
    """The sum of some polynomials, each with a factor."""
    total: Polynomial = {}
    for factor, part in parts:
        add_to(total, part, factor, mask)
    return total


def product(first: Polynomial, second: Polynomial, mask: int, budget: Budget) -> Polynomial:
    """Raises TooLarge if there are too many pairs of terms."""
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


def modulo(polynomial: Polynomial, modulus: int) -> Polynomial:
    """The polynomial with its coefficients reduced by any modulus."""
    return {monomial: rest for monomial, coefficient in polynomial.items() if (rest := coefficient % modulus)}


def degree(polynomial: Polynomial) -> int:
    return max(map(len, polynomial), default=0)


def cube(ones: Iterable[int], zeros: Iterable[int]) -> Polynomial:
    """The polynomial that is 1 where the first variables are all 1 and the second all 0, and is 0 elsewhere."""
    monomial = frozenset(ones)
    polynomial = {monomial: 1}
    for each in zeros:
        if each in monomial:
            return {}
        polynomial |= {term | {each}: -coefficient for term, coefficient in polynomial.items()}
    return polynomial


def word_of(bits: Sequence[Polynomial], budget: Budget) -> Polynomial:
    """The number that these bits make, least significant first, modulo 2 to the power of their count."""
    budget.poll(len(bits), 2 * mask_bytes(len(bits)))
    return combination([(1 << place, bit) for place, bit in enumerate(bits)], mask_of(bits))


def evaluated(monomials: Iterable[Monomial], algebra: Algebra[Bit], value_of: Callable[[int], Bit]) -> Bit:
    """The value in a Boolean algebra of a polynomial over GF(2)."""
    total = algebra.false
    for monomial in monomials:
        total = algebra.flipped(total, list(map(value_of, monomial)))
    return total

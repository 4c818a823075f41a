"""Rational functions of integer variables modulo a constant, kept as products of polynomials.

A sum takes out the factors that its terms share and expands only the rest, so a long product, such as that of a modular
exponentiation, stays short. Factoring is not canonical. Two functions are compared by expanding their difference, and
those that are found equal are congruent for all values of the variables at which their denominators have inverses.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from qmddcheck.limits.budget import Budget, TooLarge

# Its variables in ascending order, each as often as its exponent says.
Monomial = tuple[int, ...]
# No coefficient is 0.
Terms = dict[Monomial, int]
# The terms of a polynomial that is no constant, from the leading one down.
Factor = tuple[tuple[Monomial, int], ...]

_MOST_PAIRS = 50_000
_TERM_STEPS = 4


class Rational(NamedTuple):
    """A coefficient times factors with exponents other than 0. A factor with a negative one always has an inverse."""

    coefficient: int
    factors: Mapping[Factor, int] = {}


def _graded(monomial: Monomial) -> tuple[int, Monomial]:
    return len(monomial), monomial[::-1]


class Ring:
    """Arithmetic modulo one constant. The square of a variable in `booleans` is that variable. Raises TooLarge."""

    def __init__(self, modulus: int, booleans: Container[int], budget: Budget) -> None:
        self.modulus, self._booleans, self._budget = modulus, booleans, budget

    def constant(self, value: int) -> Rational:
        return Rational(value % self.modulus)

    def variable(self, number: int) -> Rational:
        return Rational(1, {(((number,), 1),): 1})

    def product(self, x: Rational, y: Rational) -> Rational:
        self._budget.poll(len(x.factors) + len(y.factors))
        exponents = Counter(x.factors)
        exponents.update(y.factors)
        coefficient = x.coefficient * y.coefficient % self.modulus
        return Rational(coefficient, {factor: power for factor, power in exponents.items() if power and coefficient})

    def power(self, x: Rational, exponent: int) -> Rational:
        """For a negative exponent, the caller guarantees that the function always has an inverse."""
        if exponent < 0 and math.gcd(x.coefficient, self.modulus) != 1:
            raise TooLarge("the coefficient has no inverse")
        factors = {factor: power * exponent for factor, power in x.factors.items() if exponent}
        return self.product(Rational(1), Rational(pow(x.coefficient, exponent, self.modulus), factors))

    def sum(self, x: Rational, y: Rational, sign: int = 1) -> Rational:
        """Returns x + sign * y."""
        if not x.coefficient or not y.coefficient:
            return x if x.coefficient else self.product(y, self.constant(sign))
        shared = {key: min(x.factors.get(key, 0), y.factors.get(key, 0)) for key in {**x.factors, **y.factors}}
        total: Terms = {}
        for part, its_sign in ((x, 1), (y, sign)):
            rest = {factor: part.factors.get(factor, 0) - power for factor, power in shared.items()}
            self._add(total, self._expanded(rest).items(), (), its_sign * part.coefficient)
        return self.product(Rational(1, shared), self._factored(total, [key for key in shared if shared[key] < 0]))

    def is_zero(self, x: Rational) -> bool:
        return not self._numerator(x)

    def follows_nonzero(self, x: Rational, known: Iterable[Factor]) -> bool:
        """Whether the function is never 0 if these factors never are. The modulus must be a prime."""
        known = list(known)

        def follows(factor: Factor) -> bool:
            rest = self._factored(dict(factor), known).factors
            return all(any(self._quotient(dict(each), part) is not None for each in known) for part in rest)

        return bool(x.coefficient) and all(follows(factor) for factor, power in x.factors.items() if power > 0)

    def linear_in(self, x: Rational, variable: int) -> tuple[Rational, Rational] | None:
        """The slope and the intercept of the function's numerator, if the variable occurs in it only to the power 1."""
        terms = self._numerator(x)
        if any(monomial.count(variable) > 1 for monomial in terms):
            return None
        slope = {tuple(each for each in key if each != variable): terms[key] for key in terms if variable in key}
        intercept = {key: terms[key] for key in terms if variable not in key}
        return self._factored(slope, ()), self._factored(intercept, ())

    def _numerator(self, x: Rational) -> Terms:
        terms: Terms = {}
        self._add(terms, self._expanded(x.factors).items(), (), x.coefficient)
        return terms

    def _expanded(self, factors: Mapping[Factor, int]) -> Terms:
        """The product of the factors whose exponents are positive."""
        total: Terms = {(): 1}
        for factor, power in factors.items():
            for _ in range(power):
                if len(total) * len(factor) > _MOST_PAIRS or power > _MOST_PAIRS.bit_length():
                    raise TooLarge("a rational function has too many terms")
                earlier, total = total, {}
                for monomial, coefficient in factor:
                    self._add(total, earlier.items(), monomial, coefficient)
        return total

    def _add(self, total: Terms, terms: Iterable[tuple[Monomial, int]], monomial: Monomial, scale: int) -> None:
        """Adds the terms times a monomial and a number to `total`, in place."""
        for own, coefficient in terms:
            self._budget.poll(_TERM_STEPS)
            key = tuple(sorted([*own, *[each for each in monomial if each not in self._booleans or each not in own]]))
            if value := (total.get(key, 0) + scale * coefficient) % self.modulus:
                total[key] = value
            else:
                total.pop(key, None)

    def _factored(self, terms: Terms, candidates: Iterable[Factor]) -> Rational:
        """The polynomial with its common variables taken out, and those of the candidates that divide it."""
        if not terms:
            return Rational(0)
        factors = Counter[Factor]()
        variables: list[Factor] = [(((each,), 1),) for each in next(iter(terms))]
        for candidate in (*variables, *candidates):
            while (quotient := self._quotient(terms, candidate)) is not None:
                terms = quotient
                factors[candidate] += 1
        ordered = sorted(terms, key=_graded, reverse=True)
        if ordered == [()]:
            return Rational(terms[()], factors)
        # A multiple of a factor then has the same form as the factor.
        unit = next((terms[key] for key in ordered if math.gcd(terms[key], self.modulus) == 1), 1)
        scale = pow(unit, -1, self.modulus)
        factors[tuple([(key, terms[key] * scale % self.modulus) for key in ordered])] += 1
        return Rational(unit, factors)

    def _quotient(self, terms: Terms, factor: Factor) -> Terms | None:
        """The result of long division, if that leaves no remainder."""
        leading, coefficient = factor[0]
        if math.gcd(coefficient, self.modulus) != 1:
            return None
        rest, quotient, scale = dict(terms), dict[Monomial, int](), pow(coefficient, -1, self.modulus)
        while rest:
            self._budget.poll(len(rest))
            top = max(rest, key=_graded)
            monomial = tuple((Counter(top) - Counter(leading)).elements())
            if len(monomial) + len(leading) != len(top):
                return None
            quotient[monomial] = rest[top] * scale % self.modulus
            self._add(rest, factor, monomial, -quotient[monomial])
        return quotient

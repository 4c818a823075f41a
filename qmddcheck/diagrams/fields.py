"""Prime fields that contain the roots of unity a circuit needs.

If every angle is a multiple of 2 pi / order, all amplitudes lie in the ring that a root of unity of that order
generates, up to powers of the radix. Sending that root to one of the same order modulo a prime keeps sums and
products, so numbers that differ modulo the prime really differ.

With parameters, amplitudes are polynomials over that ring in exp(2 pi i m / order) and its inverse, for each monomial m
of the angles. Each of those gets a random value, which tests the polynomials' identity (Schwartz and Zippel).
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from random import Random

from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.formulas import Formula, Monomial
from qmddcheck.circuit.matrices import Matrix
from qmddcheck.circuit.number_theory import passes_miller_rabin
from qmddcheck.circuit.operations import Operation

PRIME_BITS = 60
# Beyond this too few primes remain to draw from.
MAX_ORDER = 1 << 36
# These witnesses decide primality for every number below 2^64 (Sinclair).
_WITNESSES = (2, 325, 9375, 28178, 450775, 9780504, 1795265022)
_SMALL_PRIMES = math.prod((3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47))


def root_order(operations: Iterable[Operation], phase: Angle, radix: int) -> int | None:
    """The order of the root of unity that these need; None if an angle is inexact or too fine."""
    if isinstance(phase, float) or not phase.denominator:
        return None
    order = math.lcm(8, 4 * radix, 2 * phase.denominator)
    for operation in operations:
        if operation.name == "fourier":  # among mixed radices, it has one of its own
            order = math.lcm(order, 4 * operation.parameters[0])
        for parameter in operation.parameters:
            # Rotations hold half of their angle.
            order = 0 if isinstance(parameter, float) else math.lcm(order, 4 * parameter.denominator)
            if not 0 < order <= MAX_ORDER:
                return None
    return order if order <= MAX_ORDER else None


def error_bound(order: int, denominator_bits: float) -> float:
    """The greatest chance that a random field takes a given nonzero difference of amplitudes to zero.

    Scaled by 2^denominator_bits the difference is an algebraic integer whose conjugates are at most twice that, which
    bounds its norm, and so the number of large prime ideals that divide it. About 2^59 / 42 ideals are drawn from; the
    bound allows for half as many.
    """
    divisors = math.floor(order // 2 * (denominator_bits + 1) / (PRIME_BITS - 1))
    return min(1.0, divisors * 84 / 2 ** (PRIME_BITS - 1))


def chance_of_a_root(order: int, span: float) -> float:
    """That random values are a root of a polynomial, given the summed sizes of its angles' coefficients."""
    return min(1.0, order * span / 2 ** (PRIME_BITS - 1))


class Field:
    def __init__(self, order: int, random: Random) -> None:
        self.order = order
        self.prime = 0
        while not _is_prime(self.prime):
            self.prime = random.randrange((1 << PRIME_BITS - 1) // order + 1, (1 << PRIME_BITS) // order) * order + 1
        self.factors = _prime_factors(order)
        self.root = 1
        while any(pow(self.root, order // factor, self.prime) == 1 for factor in self.factors):
            self.root = pow(random.randrange(2, self.prime), self.prime // order, self.prime)
        self._random = random
        self._values: dict[Monomial, int] = {}
        self._inverse_roots = {1: 1, 4: pow(2, -1, self.prime)}

    def phase(self, angle: Angle) -> int:
        if not isinstance(angle, Formula):
            return pow(self.root, self._steps(angle) % self.order, self.prime)
        value = self.phase(angle.constant)
        for monomial, coefficient in angle.terms:
            if monomial not in self._values:
                self._values[monomial] = self._random.randrange(1, self.prime)
            value = value * pow(self._values[monomial], self._steps(coefficient), self.prime) % self.prime
        return value

    def _steps(self, multiple: Fraction | float) -> int:
        assert not isinstance(multiple, float)
        steps, rest = divmod(multiple.numerator * self.order, 2 * multiple.denominator)
        assert not rest, "the field lacks this root of unity"
        return steps

    def matrix(self, matrix: Matrix) -> list[int]:
        scale = self._inverse_root(matrix.norm)
        return [sum(map(self.phase, entry)) * scale % self.prime for entry in matrix.entries]

    def angle(self, value: int) -> Angle | None:
        """The angle of a root of unity, found one prime factor of the order at a time (Pohlig and Hellman)."""
        if pow(value, self.order, self.prime) != 1:
            return None
        steps, known = 0, 1
        for factor in self.factors:
            while self.order // known % factor == 0:
                rest = pow(value * pow(self.root, -steps, self.prime), self.order // known // factor, self.prime)
                base = pow(self.root, self.order // factor, self.prime)
                steps += known * _logarithm(rest, base, factor, self.prime)
                known *= factor
        return Fraction(2 * steps, self.order)

    def _inverse_root(self, norm: int) -> int:
        """1 / sqrt(norm), from Gauss's sum: exp(2 pi i k^2 / 4n) over 4n values of k is 2 (1 + i) sqrt(n)."""
        if norm not in self._inverse_roots:
            total = sum(self.phase(Fraction(k * k, 2 * norm)) for k in range(4 * norm))
            self._inverse_roots[norm] = 2 * (1 + self.phase(Fraction(1, 2))) * pow(total, -1, self.prime) % self.prime
        return self._inverse_roots[norm]


def _logarithm(value: int, base: int, order: int, prime: int) -> int:
    """Baby steps and giant steps."""
    stride = math.isqrt(order) + 1
    near = {pow(base, step, prime): step for step in range(stride)}
    back, steps = pow(base, -stride, prime), 0
    while value not in near:
        value, steps = value * back % prime, steps + stride
    return (steps + near[value]) % order


def _prime_factors(number: int) -> list[int]:
    factors, candidate = [], 2
    while candidate * candidate <= number:
        if number % candidate == 0:
            factors.append(candidate)
            while number % candidate == 0:
                number //= candidate
        candidate += 1
    return [*factors, number] if number > 1 else factors


def _is_prime(number: int) -> bool:
    """Miller and Rabin's test, for large odd numbers."""
    return math.gcd(number, _SMALL_PRIMES) == 1 and passes_miller_rabin(number, _WITNESSES)

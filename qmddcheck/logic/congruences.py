"""Decides whether symbolic integers are equal or differ, from their residues modulo the constants that occur.

Two integers that are congruent, and whose ranges fit in one period, are equal. Two whose difference is a product of
factors that are known not to vanish modulo a prime are distinct. What is not a sum, a product, a choice, a power or an
inverse modulo the constant at hand is a variable of the rational functions.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from qmddcheck.circuit.number_theory import easy_prime_factors
from qmddcheck.circuit.ranges import Span
from qmddcheck.circuit.words import Applied
from qmddcheck.limits.budget import Budget, TooLarge
from qmddcheck.logic.rational_functions import Factor, Rational, Ring
from qmddcheck.logic.xag import Signal

# Equality as integers is congruence modulo a power of two. Its bits are a multiple of this, so that few rings are made.
_EXACT_BITS = 512


@dataclass(eq=False, repr=False, slots=True)
class Symbol:
    """An integer function of a circuit's input. All that it says holds on every input that counts."""

    index: int
    low: int
    high: int
    # Its values on some inputs that count. They only suggest what to prove.
    samples: tuple[int, ...]
    # As in an expression. It is empty for an input, and for a number that only its bits define.
    operator: str = ""
    operands: "tuple[Value | Applied, ...]" = ()
    # Where this is not 0 the operator has no value, and the symbol is `fallback`.
    misuse: "Value" = 0
    fallback: int = 0
    # In the netlist, least significant first, once they are needed.
    bits: Sequence[Signal] = ()
    # The bits are variables of the netlist that stand for this symbol, and not functions of other symbols' bits.
    owns_bits: bool = False
    residues: dict[int, Rational] = field(default_factory=dict)


Value = int | Symbol


def span(value: Value) -> Span:
    return (value, value) if isinstance(value, int) else (value.low, value.high)


class Congruences:
    def __init__(self, bits_of: Callable[[Symbol], Sequence[Value]], budget: Budget) -> None:
        """`bits_of` gives each bit of a natural number as a value of its own."""
        self._bits_of, self._budget = bits_of, budget
        self._rings: dict[int, Ring] = {}
        self._booleans: set[int] = set()
        # The constants that remainders, inverses and powers have been taken by.
        self.moduli: dict[int, None] = {}
        # Pairs that are known to differ, with the factors of each one's difference by modulus.
        self._distinct: dict[tuple[Value, Value], dict[int, list[Factor]]] = {}

    @property
    def primes(self) -> list[int]:
        return [modulus for modulus in self.moduli if easy_prime_factors(modulus) == (modulus,)]

    def learn_distinct(self, x: Value, y: Value) -> None:
        self._distinct.setdefault((x, y), {})

    def learn_equal(self, x: Value, y: Value, unknown: Symbol) -> None:
        """Takes the residues of a symbol that has no definition from an equation that is linear in it."""
        for modulus in list(self.moduli):
            with suppress(TooLarge):
                ring = self._ring(modulus)
                if parts := ring.linear_in(self._combined(x, y, -1, modulus), unknown.index):
                    slope, intercept = parts
                    # A factor of something that has an inverse has one too.
                    if self._has_inverse(slope, modulus) or self._has_inverse(intercept, modulus):
                        unknown.residues[modulus] = ring.product(intercept, ring.power(slope, -1))
                        unknown.residues[modulus] = ring.product(unknown.residues[modulus], ring.constant(-1))

    def are_equal(self, x: Value, y: Value) -> bool:
        """True only if they are equal on every input that counts."""
        reach = _reach(x, y)
        exact = 1 << -(-max(reach.bit_length(), 1) // _EXACT_BITS) * _EXACT_BITS
        for modulus in (*self.moduli, exact):
            with suppress(TooLarge):
                if reach < modulus and self._ring(modulus).is_zero(self._combined(x, y, -1, modulus)):
                    return True
        return False

    def are_distinct(self, x: Value, y: Value) -> bool:
        """True only if they differ on every input that counts."""
        if (x, y) in self._distinct or (y, x) in self._distinct:
            return True
        return any(self.never_cancel(x, y, -1, prime) for prime in self.primes)

    def never_cancel(self, x: Value, y: Value, sign: int, prime: int) -> bool:
        """True only if x + sign * y is never a multiple of the prime."""
        with suppress(TooLarge):
            return self._has_inverse(self._combined(x, y, sign, prime), prime)
        return False

    def _has_inverse(self, x: Rational, modulus: int) -> bool:
        if easy_prime_factors(modulus) != (modulus,):
            return not x.factors and math.gcd(x.coefficient, modulus) == 1
        for pair, factors in self._distinct.items():
            if modulus not in factors and _reach(*pair) < modulus:
                factors[modulus] = []
                with suppress(TooLarge):
                    factors[modulus] = list(self._combined(*pair, -1, modulus).factors)
        known = {each: None for factors in self._distinct.values() for each in factors.get(modulus, ())}
        return self._ring(modulus).follows_nonzero(x, known)

    def _ring(self, modulus: int) -> Ring:
        return self._rings.setdefault(modulus, Ring(modulus, self._booleans, self._budget))

    def _combined(self, x: Value, y: Value, sign: int, modulus: int) -> Rational:
        parts = [self._with_small_exponents(self._residue(each, modulus), modulus) for each in (x, y)]
        return self._ring(modulus).sum(parts[0], parts[1], sign)

    def _with_small_exponents(self, x: Rational, modulus: int) -> Rational:
        """By Fermat's little theorem, the exponent of a factor that is never 0 counts modulo the prime less one."""
        factors = dict(x.factors)
        for factor, power in x.factors.items():
            if abs(power) > modulus // 2 > 1 and self._has_inverse(Rational(1, {factor: 1}), modulus):
                factors[factor] = (power + modulus // 2) % (modulus - 1) - modulus // 2
        return Rational(x.coefficient, {factor: power for factor, power in factors.items() if power})

    def _residue(self, value: Value, modulus: int) -> Rational:
        ring = self._ring(modulus)
        if isinstance(value, int):
            return ring.constant(value)
        # A chain of calls is far longer than Python lets a recursion be.
        waiting = [value]
        while waiting:
            self._budget.poll(1)
            symbol = waiting[-1]
            if modulus in symbol.residues:
                waiting.pop()
                continue
            parts = self._parts(symbol, modulus)
            if missing := [each for each in parts if isinstance(each, Symbol) and modulus not in each.residues]:
                waiting += missing
                continue
            if symbol.low >= 0 and symbol.high <= 1:
                self._booleans.add(symbol.index)
            symbol.residues[modulus] = ring.variable(symbol.index)
            with suppress(TooLarge):
                if parts:
                    symbol.residues[modulus] = _applied(ring, symbol, [self._residue(each, modulus) for each in parts])
        return value.residues[modulus]

    def _parts(self, symbol: Symbol, modulus: int) -> Sequence[Value]:
        """The values whose residues give that of the symbol. There are none if it is a variable."""
        operands = [each for each in symbol.operands if not isinstance(each, Applied)]
        if symbol.misuse or not operands:
            return ()
        operator, last = symbol.operator, operands[-1]
        if operator in ("+", "-", "*", "if"):
            return operands
        if not isinstance(last, int) or (operator in ("%", "inverse", "pow") and last % modulus):
            return ()
        if operator == "pow" and isinstance(exponent := operands[1], Symbol):
            return [operands[0], *self._bits_of(exponent)] if isinstance(operands[0], int) and exponent.low >= 0 else ()
        return operands[:1] if operator in ("%", "inverse", "pow", "**", "<<") else ()


def _reach(x: Value, y: Value) -> int:
    """The furthest apart that they can be."""
    (a, b), (c, d) = span(x), span(y)
    return max(b - c, d - a)


def _applied(ring: Ring, symbol: Symbol, parts: Sequence[Rational]) -> Rational:
    def chosen(condition: Rational, x: Rational, y: Rational) -> Rational:
        return ring.sum(y, ring.product(condition, ring.sum(x, y, -1)))

    match symbol.operator, symbol.operands[1]:
        case "+" | "-", _:
            return ring.sum(parts[0], parts[1], 1 if symbol.operator == "+" else -1)
        case "*", _:
            return ring.product(*parts)
        case "if", _:
            return chosen(*parts)
        case "%", _:
            return parts[0]
        case "inverse", _:
            return ring.power(parts[0], -1)
        case "<<", int(places):
            return ring.product(parts[0], ring.constant(1 << places))
        case _, int(exponent):
            return ring.power(parts[0], exponent)
    base, power = parts[0], ring.constant(1)
    for bit in parts[1:]:
        power, base = ring.product(power, chosen(bit, base, ring.constant(1))), ring.product(base, base)
    return power

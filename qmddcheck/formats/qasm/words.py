"""Exact arithmetic on integers that are known, or that depend on measurements.

A known integer is a Python `int`. Any other is a `Word`, whose bits are Boolean functions of measurement results. Every
operation here means what Python's does on unbounded integers, so the two forms cannot follow different rules. Types and
widths are the business of `operators`, which applies `wrapped` where a type calls for it.
"""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qmddcheck.formats.qasm.logic import Logic, assuming
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import FALSE, TRUE, Cube, Truth

MAX_WIDTH = 4096
# A product or a quotient takes one full adder for each pair of bits.
_MOST_ADDERS = 1 << 14
_BITWISE: dict[str, Callable[[int, int], int]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


class Word(NamedTuple):
    """An integer that depends on measurements.

    Its bounds keep it short: a sum of a thousand bits has ten bits, and not a thousand. They also tell whether it can
    overflow a type. They always hold, but need not be reached.
    """

    # In two's complement, least significant first. The last is the sign, and repeats without end.
    bits: tuple[Truth, ...]
    low: int
    high: int


Integer = int | Word


class UndeterminedError(DiscreetError):
    """Reading cannot go on without knowing a word. `result` is one of the results that the word depends on."""

    def __init__(self, word: Word, cause: str) -> None:
        super().__init__(cause)
        self.result = next(result for bit in word.bits for cube in bit for result in cube)


class ImpossibleCaseError(Exception):
    """The results that were assumed cannot occur together."""


def known(integer: Integer) -> int:
    if isinstance(integer, Word):
        raise UndeterminedError(
            integer, "this needs a value that depends on a measurement, in a way that is not supported"
        )
    return integer


def refusal_of(integer: Integer, cause: str) -> DiscreetError:
    """The error for an integer that breaks a rule, or for a word that may do so."""
    if isinstance(integer, Word):
        return UndeterminedError(integer, f"for some results of the measurements, it may be that {cause}")
    return DiscreetError(cause)


def checked_width(width: int) -> int:
    if not 0 < width <= MAX_WIDTH:
        raise DiscreetError(f"the size of a type must be from 1 to {MAX_WIDTH:,}")
    return width


def low(integer: Integer) -> int:
    return integer if isinstance(integer, int) else integer.low


def high(integer: Integer) -> int:
    return integer if isinstance(integer, int) else integer.high


def bits_of(integer: Integer, width: int) -> tuple[Truth, ...]:
    """The lowest bits, in two's complement."""
    if isinstance(integer, Word):
        return integer.bits[:width] + integer.bits[-1:] * (width - len(integer.bits))
    digits = bin(integer % (1 << width) | 1 << width)[3:]
    return tuple([TRUE if digit == "1" else FALSE for digit in reversed(digits)])


def from_bits(bits: Sequence[Truth], signed: bool = False) -> Integer:
    return _integer(bits if signed else (*bits, FALSE))


def wrapped(integer: Integer, width: int, signed: bool = False) -> Integer:
    """The integer of this width that has the same lowest bits."""
    least = -(1 << width - 1) if signed else 0
    if isinstance(integer, int):
        return (integer - least) % (1 << width) + least
    if least <= integer.low and integer.high < least + (1 << width):
        return integer
    return from_bits(bits_of(integer, width), signed)


def given(integer: Integer, assumed: Cube) -> Integer:
    """What is left of an integer once some results are known."""
    if isinstance(integer, int) or not assumed:
        return integer
    return _integer([assuming(bit, assumed) for bit in integer.bits], (integer.low, integer.high))


def _length(*integers: Integer) -> int:
    """The bits, sign included, that hold any of these."""
    return max(len(each.bits) if isinstance(each, Word) else max(each, ~each).bit_length() + 1 for each in integers)


def _integer(bits: Sequence[Truth], bounds: Sequence[int] = ()) -> Integer:
    """The integer with these bits, of which the last is the sign. It lies between the least and the greatest bound."""
    *digits, sign = bits
    if len(digits) == 1 and not sign and not bounds:  # one bit, which is what most files compute with
        return len(digits[0]) if digits[0] in (TRUE, FALSE) else Word((digits[0], FALSE), 0, 1)
    least = int("0" + "".join(["1" if bit == TRUE else "0" for bit in reversed(digits)]), 2)
    most = int("0" + "".join(["1" if bit else "0" for bit in reversed(digits)]), 2)
    least, most = least - (bool(sign) << len(digits)), most - ((sign == TRUE) << len(digits))
    if bounds:
        least, most = max(least, min(bounds)), min(most, max(bounds))
    if least > most:
        raise ImpossibleCaseError
    if least == most:
        return least
    length = _length(least, most) - 1
    return Word((*digits[:length], FALSE if least >= 0 else TRUE if most < 0 else bits[length]), least, most)


def _check_length(bits: int) -> None:
    if bits > MAX_WIDTH + 1:
        raise DiscreetError("a number is too large")


def _check_adders(left: Integer, right: Integer) -> None:
    if _length(left) * _length(right) > _MOST_ADDERS:
        raise DiscreetError("this product or quotient of measured values is too large")


class Words:
    """The operations that need Boolean logic."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic

    def is_nonzero(self, integer: Integer) -> Truth:
        if isinstance(integer, int):
            return TRUE if integer else FALSE
        if (integer.low, integer.high) == (0, 1):
            return integer.bits[0]
        return self._logic.any_of(integer.bits) if integer.low <= 0 <= integer.high else TRUE

    def is_equal(self, left: Integer, right: Integer) -> Truth:
        if high(left) < low(right) or high(right) < low(left):
            return FALSE
        if isinstance(left, int) and isinstance(right, int):
            return TRUE
        return self._logic.all_of([self._logic.parity(*pair, TRUE) for pair in _aligned(left, right)])

    def is_less(self, left: Integer, right: Integer) -> Truth:
        return _sign(self.sum(left, right, subtract=True))

    def holds(self, relation: str, left: Integer, right: Integer) -> Truth:
        """Where two integers stand in a relation such as `==` or `<=`."""
        if relation in ("==", "!="):
            holds = self.is_equal(left, right)
        else:
            holds = self.is_less(left, right) if relation in ("<", ">=") else self.is_less(right, left)
        return self._logic.negation(holds) if relation in ("!=", ">=", "<=") else holds

    def choice(self, guard: Truth, then: Integer, otherwise: Integer) -> Integer:
        if guard in (TRUE, FALSE):
            return then if guard else otherwise
        bits = [self._logic.choice(guard, *pair) for pair in _aligned(then, otherwise)]
        return _integer(bits, (low(then), high(then), low(otherwise), high(otherwise)))

    def bitwise(self, symbol: str, left: Integer, right: Integer) -> Integer:
        if isinstance(left, int) and isinstance(right, int):
            return _BITWISE[symbol](left, right)
        join = self._logic.all_of if symbol == "&" else self._logic.any_of
        return _integer([self._logic.parity(*pair) if symbol == "^" else join(pair) for pair in _aligned(left, right)])

    def sum(self, left: Integer, right: Integer, subtract: bool = False) -> Integer:
        """A ripple-carry adder."""
        if subtract:
            bounds = low(left) - high(right), high(left) - low(right)
        else:
            bounds = low(left) + low(right), high(left) + high(right)
        if bounds[0] == bounds[1]:
            return bounds[0]
        logic, length = self._logic, _length(*bounds)
        carry, bits = TRUE if subtract else FALSE, []
        for first, digit in zip(bits_of(left, length), bits_of(right, length), strict=True):
            second = logic.negation(digit) if subtract else digit
            differ = logic.parity(first, second)
            bits.append(logic.parity(differ, carry))
            carry = logic.parity(logic.all_of([first, second]), logic.all_of([differ, carry]))
        return _integer(bits, bounds)

    def product(self, left: Integer, right: Integer) -> Integer:
        """Long multiplication."""
        _check_length(_length(left) + _length(right) - 3)
        if isinstance(left, int) and isinstance(right, int):
            return left * right
        _check_adders(left, right)
        bounds = [first * second for first in (low(left), high(left)) for second in (low(right), high(right))]
        if isinstance(left, int):
            left, right = right, left
        total: Integer = 0
        digits = bits_of(right, _length(right))
        for place, digit in enumerate(digits):
            if digit:
                total = self.sum(total, self.choice(digit, _doubled(left, place), 0), place == len(digits) - 1)
        return _within(total, bounds)

    def division(self, left: Integer, right: Integer) -> tuple[Integer, Integer]:
        """The quotient, rounded towards zero, and the remainder. The divisor cannot be zero."""
        if isinstance(left, int) and isinstance(right, int):
            whole = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
            return whole, left - whole * right
        _check_adders(left, right)
        dividend, divisor = self._magnitude(left), self._magnitude(right)
        remainder: Integer = 0
        digits: list[Truth] = []
        for digit in reversed(bits_of(dividend, _length(dividend) - 1)):
            remainder = from_bits((digit, *bits_of(remainder, _length(remainder))))
            less = self.sum(remainder, divisor, subtract=True)
            digits.append(self._logic.negation(_sign(less)))
            remainder = _within(self.choice(digits[-1], less, remainder), (0, high(divisor) - 1))
        quotient = _within(from_bits(digits[::-1]), (0, high(dividend) // max(low(divisor), 1)))
        is_negative = self._logic.parity(_sign(left), _sign(right))
        return self._negated_if(is_negative, quotient), self._negated_if(_sign(left), remainder)

    def power(self, base: Integer, exponent: Integer) -> Integer:
        """Repeated squaring, for an exponent that is not negative."""
        _check_length(high(exponent) * (max(-low(base), high(base)).bit_length() - 1))
        result: Integer = 1
        for place, digit in enumerate(bits_of(exponent, _length(exponent) - 1)):
            base = self.product(base, base) if place else base
            result = self.choice(digit, self.product(result, base), result) if digit else result
        return result

    def shifted_left(self, integer: Integer, places: Integer, width: int | None) -> Integer:
        """A barrel shifter. If a width is given, the bits that leave it are lost."""
        if width is None:
            _check_length(_length(integer) + high(places))
        for guard, step in _steps(places):
            moved = _doubled(integer, step) if width is None else wrapped(_doubled(integer, min(step, width)), width)
            integer = self.choice(guard, moved, integer)
        return integer

    def shifted_right(self, integer: Integer, places: Integer) -> Integer:
        for guard, step in _steps(places):
            integer = self.choice(guard, _halved(integer, min(step, _length(integer) - 1)), integer)
        return integer

    def rotated_left(self, integer: Integer, places: Integer, width: int) -> Integer:
        digits = bits_of(places, _length(places))
        for place, digit in enumerate(digits):
            weight = -(1 << place) if place == len(digits) - 1 else 1 << place
            bits, cut = bits_of(integer, width), -weight % width
            integer = self.choice(digit, from_bits(bits[cut:] + bits[:cut]), integer)
        return integer

    def ones_in(self, integer: Integer) -> Integer:
        """The number of bits that are set, in an integer that is not negative."""
        if isinstance(integer, int):
            return integer.bit_count()
        if integer.high == 1:
            return integer
        half = len(integer.bits) // 2
        return self.sum(self.ones_in(from_bits(integer.bits[:half])), self.ones_in(from_bits(integer.bits[half:])))

    def _magnitude(self, integer: Integer) -> Integer:
        return _within(self._negated_if(_sign(integer), integer), (0, max(-low(integer), high(integer))))

    def _negated_if(self, guard: Truth, integer: Integer) -> Integer:
        return self.choice(guard, self.sum(0, integer, subtract=True), integer) if guard else integer


def _sign(integer: Integer) -> Truth:
    return integer.bits[-1] if isinstance(integer, Word) else TRUE if integer < 0 else FALSE


def _within(integer: Integer, bounds: Sequence[int]) -> Integer:
    """The same integer, with what is known of it from elsewhere."""
    if isinstance(integer, int):
        return integer
    return _integer(integer.bits, (max(integer.low, min(bounds)), min(integer.high, max(bounds))))


def _aligned(left: Integer, right: Integer) -> list[tuple[Truth, Truth]]:
    length = _length(left, right)
    return list(zip(bits_of(left, length), bits_of(right, length), strict=True))


def _doubled(integer: Integer, times: int) -> Integer:
    if isinstance(integer, int):
        return integer << times
    return Word((FALSE,) * times + integer.bits, integer.low << times, integer.high << times)


def _halved(integer: Integer, times: int) -> Integer:
    if isinstance(integer, int):
        return integer >> times
    return _integer(integer.bits[times:], (integer.low >> times, integer.high >> times))


def _steps(places: Integer) -> list[tuple[Truth, int]]:
    """Distances that add up to this one, each with the condition under which it counts."""
    if isinstance(places, int):
        return [(TRUE, places)]
    return [(digit, 1 << place) for place, digit in enumerate(places.bits) if digit]

"""The numbers of an expression: exact as long as they are a rational plus a rational multiple of pi."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle, from_radians
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import HALF_TURN, Formula, Real, applied
from qmddcheck.circuit.parameters import LARGEST_RADIANS, as_angle, reduced, short_decimal
from qmddcheck.formats.qasm.refusals import DiscreetError

_MOST_BITS = 4096


class Exact(NamedTuple):
    rational: Fraction
    pis: Fraction = ZERO
    # A decimal went into it, and that may have been rounded.
    decimal: bool = False


# An int is one of OpenQASM's integers. A short decimal stays a float, which is fast, until arithmetic needs it exact.
Value = int | float | Exact | Formula

_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,
}
_ON_FORMULAS: dict[str, Callable[..., Real]] = {**_OPERATORS, "%": partial(applied, "mod"), "**": operator.pow}


def literal(text: str) -> Value:
    try:
        if text.isdigit():
            return _bounded(int(text))
        return _bounded(int(text, 0)) if text[1] in "xXbBo" else _finite(float(text))
    except ValueError:
        raise DiscreetError("a number is malformed or too large") from None


def to_float(value: Value) -> float:
    try:
        return _finite(value.rational + value.pis * math.pi) if isinstance(value, Exact) else float(value)
    except OverflowError:
        raise DiscreetError("a number is too large") from None


def to_angle(value: Value) -> Angle:
    if isinstance(value, Formula):
        return as_angle(value)
    if isinstance(value, Exact) and not value.rational:
        return reduced(value.pis)
    radians = value if isinstance(value, float) else to_float(value)
    if not abs(radians) <= LARGEST_RADIANS:
        raise DiscreetError("an angle is too large for floating point to hold its direction")
    if abs(radians) > 1000 and radians.is_integer():
        # It is held without rounding. Dividing it by pi would lose that, while sine and cosine reduce it exactly.
        radians = 2 * math.atan2(math.sin(radians / 2), math.cos(radians / 2))
    return from_radians(radians) if radians else ZERO


def to_real(value: Value) -> Value:
    """As a gate's parameter: no longer an integer, and exact if it is a printed multiple of pi."""
    if isinstance(value, int):
        return Exact(Fraction(value))
    angle = from_radians(value) if isinstance(value, float) else None
    return Exact(ZERO, angle, bool(angle)) if isinstance(angle, Fraction) else value


def to_rational(value: Value) -> Fraction | None:
    exact = _exact(value)
    return None if exact is None or exact.pis else exact.rational


def whole(value: Value) -> int:
    if isinstance(value, int):
        return value
    rational = to_rational(value)
    if rational is None or rational.denominator != 1:
        raise InputError(f"expected an integer, but found {to_float(value)}")
    return rational.numerator


def to_exponent(value: Value) -> Fraction | float:
    rational = to_rational(value)
    return to_float(value) if rational is None else rational


def is_decimal(value: Value) -> bool:
    """Whether it is not zero, and was written with decimals or worked out in floating point."""
    if isinstance(value, Exact):
        return value.decimal and bool(value.rational or value.pis)
    return isinstance(value, float) and bool(value)


def negated(value: Value) -> Value:
    return Exact(-value.rational, -value.pis, value.decimal) if isinstance(value, Exact) else -value


def combine(symbol: str, left: Value, right: Value) -> Value:
    """Division is true division here, whatever the operands."""
    if type(left) is Formula or type(right) is Formula:
        return of_real(_ON_FORMULAS[symbol](as_real(left), as_real(right)))
    try:
        if isinstance(left, int) and isinstance(right, int) and symbol in "+-*":
            return _bounded(int(_OPERATORS[symbol](left, right)))
        first = _exact(left)
        second = first and _exact(right)
        result = _exactly(symbol, first, second) if first and second else None
        if result is None:
            return _finite(_OPERATORS[symbol](to_float(left), to_float(right)))
    except ZeroDivisionError:
        raise DiscreetError("division by zero") from None
    except OverflowError:
        raise DiscreetError("a number is too large") from None
    except DiscreetError:
        raise
    except ValueError:
        raise DiscreetError("a power or a remainder has no real value") from None
    for part in result[:2]:
        _bounded(max(abs(part.numerator), part.denominator))
    stays_integer = isinstance(left, int) and isinstance(right, int) and result.rational.denominator == 1
    if stays_integer:
        return result.rational.numerator
    return Exact(result.rational, result.pis, is_decimal(left) or is_decimal(right))


def _exactly(symbol: str, left: Exact, right: Exact) -> Exact | None:
    (a, b, _), (c, d, _) = left, right
    match symbol:
        case "+":
            return Exact(a + c, b + d)
        case "-":
            return Exact(a - c, b - d)
        case "*" if not d:
            return Exact(a and a * c, b and b * c)
        case "*" if not b:
            return Exact(c and a * c, a * d)
        case "/" if not d:
            return Exact(a / c, b and b / c)
        case "/" if a * d == b * c:
            return Exact(b / d)
        case "%" if not (b or d):
            return Exact(a - c * int(a / c))
        case "%" if not (a or c):
            return Exact(ZERO, b - d * int(b / d))
        case "**" if not (b or d) and c.denominator == 1:
            if abs(c) * (max(abs(a.numerator), a.denominator).bit_length() - 1) > _MOST_BITS:
                raise OverflowError
            return Exact(a**c.numerator)
    return None


def as_real(value: Value) -> Real:
    """As an operand for formulas."""
    if isinstance(value, Formula):
        return value
    exact = _exact(to_real(value))
    return to_float(value) if exact is None else exact.rational + exact.pis * HALF_TURN


def of_real(number: Real) -> Value:
    if not isinstance(number, Formula):
        return _finite(number) if isinstance(number, float) else Exact(Fraction(number))
    if number.names:
        return number
    (((_, power), pis), *others), rational = number.terms, number.constant
    if others or power != 1 or isinstance(pis, float) or isinstance(rational, float):
        return to_float(number)
    return Exact(rational, Fraction(pis))


def _exact(value: Value) -> Exact | None:
    if isinstance(value, float):
        rational = short_decimal(value)
        return None if rational is None else Exact(rational)
    return None if isinstance(value, Formula) else value if isinstance(value, Exact) else Exact(Fraction(value))


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise DiscreetError("a number is too large")
    return number


def _bounded(number: int) -> int:
    if number.bit_length() > _MOST_BITS:
        raise DiscreetError("a number is too large")
    return number

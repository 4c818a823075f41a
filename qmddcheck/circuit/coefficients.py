"""The numbers that multiply parameters.

Any error in a coefficient grows with the parameter, and with whatever multiplies it later. So a formula is worked out
without rounding, and its coefficients become floats only when it is finished. Large ones stay exact even then, as they
would swallow the small ones that they meet. Floats that all but cancel are taken to cancel, which by then can only
happen between gates, where the report says so.
"""

import math
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.errors import InputError

Coefficient = int | Fraction | float

# Floats are equal if they agree this far. Rotations by 0.1 * x and 0.2 * x are meant to make one by 0.3 * x.
_AGREEMENT = 1e-13
_LARGEST_FLOAT = 1_000_000
# Methods multiply a coefficient by powers of pi and add up many, which must neither overflow nor vanish.
_SMALLEST, _LARGEST = 1e-300, 1e150
_MOST_BITS = 4096


class UndefinedError(InputError):
    """A formula has no finite real value."""


class Inexact(Fraction):
    """A number that is held without rounding, but comes from a float, and so is subject to the tolerance."""

    __slots__ = ()

    def __neg__(self) -> "Inexact":
        return Inexact(-self.numerator, self.denominator)


def times(coefficient: Coefficient, factor: Coefficient) -> Coefficient:
    """Without rounding, unless the coefficient is a float already."""
    if isinstance(coefficient, float):
        return checked(coefficient * as_float(factor))
    if isinstance(factor, float) or Inexact in (type(coefficient), type(factor)):
        return checked(Inexact(coefficient * _held(factor)))
    return checked(coefficient * factor)


def plus(one: Coefficient, other: Coefficient) -> Coefficient:
    kinds = type(one), type(other)
    if float in kinds and -_LARGEST_FLOAT < one < _LARGEST_FLOAT and -_LARGEST_FLOAT < other < _LARGEST_FLOAT:
        total = float(one) + float(other)
        return 0 if abs(total) <= _AGREEMENT * abs(float(one)) else total
    return Inexact(_held(one) + _held(other)) if float in kinds or Inexact in kinds else one + other


def finished(coefficient: Coefficient) -> Coefficient:
    """As an angle or the argument of a function holds it."""
    if type(coefficient) is int and -_LARGEST_FLOAT < coefficient < _LARGEST_FLOAT:
        return coefficient
    if not _SMALLEST < (size := abs(as_float(coefficient))) < _LARGEST:
        raise UndefinedError(f"a parameter's coefficient must lie between {_SMALLEST:g} and {_LARGEST:g} in size")
    return float(coefficient) if type(coefficient) is Inexact and size < _LARGEST_FLOAT else coefficient


def as_float(number: Coefficient) -> float:
    try:
        return float(number)
    except OverflowError:
        raise UndefinedError("a number is too large") from None


def checked(number: Any) -> Coefficient:
    """The same number, if it is finite and of a workable size."""
    if isinstance(number, float):
        if not math.isfinite(number):
            raise UndefinedError("a number is too large, or is none")
        return number
    numerator, denominator = number.as_integer_ratio()
    if numerator.bit_length() + denominator.bit_length() > _MOST_BITS:
        raise too_large()
    # Integers hash and add many times faster than fractions.
    simplest: Coefficient = numerator if denominator == 1 and type(number) is not Inexact else number
    return simplest


def too_large() -> InputError:
    return InputError("a formula in the parameters is too large")


def _held(number: Coefficient) -> int | Fraction:
    """A float stands for the shortest decimal that it is read from, which is nearly always the one that was written."""
    return Fraction(repr(float(checked(number)))) if isinstance(number, float) else number

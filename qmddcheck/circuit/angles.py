"""Angles, in units of pi: a Fraction is exact, a float is not, and arithmetic keeps track of which."""

import cmath
import math
from fractions import Fraction

from qmddcheck.circuit.denominators import simple_denominator

Angle = Fraction | float

ZERO = Fraction(0)
QUARTER_PI = Fraction(1, 4)
HALF_PI = Fraction(1, 2)
PI = Fraction(1)

_QUARTER_TURNS = (1 + 0j, 1j, -1 + 0j, -1j)


def from_radians(radians: float) -> Angle:
    """The angle of a decimal: exact if it is a simple multiple of pi printed to 15 digits or more."""
    angle = radians / math.pi
    denominator = simple_denominator(angle)
    return Fraction(round(angle * denominator), denominator) if denominator else angle


def unit(angle: Angle) -> complex:
    """exp(i pi angle), without rounding at the quarter turns."""
    turns = float(angle % 2) * 2
    return _QUARTER_TURNS[int(turns) % 4] if turns.is_integer() else cmath.exp(0.5j * math.pi * turns)


def principal(angle: Angle) -> Angle:
    """The same direction, above -pi and up to pi."""
    return angle if -1 < angle <= 1 else 1 - (1 - angle) % 2


def describe(angle: Angle) -> str:
    """In radians, as OpenQASM would spell it: `3*pi/4` or `0.25`."""
    if isinstance(angle, float):
        return repr(angle * math.pi)
    if not angle:
        return "0"
    factor = {1: "", -1: "-"}.get(angle.numerator, f"{angle.numerator}*")
    return f"{factor}pi" + (f"/{angle.denominator}" if angle.denominator > 1 else "")

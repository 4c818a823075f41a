"""Angles, in units of pi: a Fraction is exact, a float is not, and a Formula depends on parameters."""

import cmath
import math
from fractions import Fraction

from qmddcheck.circuit.denominators import simple_denominator
from qmddcheck.circuit.formulas import HALF_TURN, NOTHING, Formula
from qmddcheck.circuit.printing import formula_text

Angle = Fraction | float | Formula

ZERO = NOTHING
QUARTER_PI = Fraction(1, 4)
HALF_PI = Fraction(1, 2)
PI = Fraction(1)

_QUARTER_TURNS = (1 + 0j, 1j, -1 + 0j, -1j)


def from_radians(radians: float) -> Fraction | float:
    """The angle of a decimal: exact if it is a simple multiple of pi printed to 15 digits or more."""
    return recognised(radians / math.pi)


def recognised(angle: float) -> Fraction | float:
    denominator = simple_denominator(angle)
    return Fraction(round(angle * denominator), denominator) if denominator else angle


def unit(angle: Angle) -> complex:
    """exp(i pi angle), without rounding at the quarter turns."""
    turns = float(angle if isinstance(angle, Formula) else angle % 2) * 2
    return _QUARTER_TURNS[int(turns) % 4] if turns.is_integer() else cmath.exp(0.5j * math.pi * turns)


def principal(angle: Angle) -> Angle:
    """The same direction, above -pi and up to pi but for what the parameters add."""
    return Formula(_principal(angle.constant), angle.terms) if isinstance(angle, Formula) else _principal(angle)


def _principal(angle: Fraction | float) -> Fraction | float:
    return angle if -1 < angle <= 1 else 1 - (1 - angle) % 2


def constant_part(angle: Angle) -> Fraction | float:
    return angle.constant if isinstance(angle, Formula) else angle


def varying_part(angle: Angle) -> Angle:
    return angle.varying if isinstance(angle, Formula) else ZERO


def is_exact(angle: Angle) -> bool:
    return angle.denominator > 0 if isinstance(angle, Formula) else not isinstance(angle, float)


def describe(angle: Angle) -> str:
    """In radians, as OpenQASM would spell it: `3*pi/4`, `0.25` or `2*theta - pi`."""
    if isinstance(angle, Formula):
        constant = angle.constant * (math.pi if isinstance(angle.constant, float) else HALF_TURN)
        return formula_text(angle.varying * HALF_TURN + constant)
    if isinstance(angle, float):
        return repr(angle * math.pi)
    if not angle:
        return "0"
    factor = {1: "", -1: "-"}.get(angle.numerator, f"{angle.numerator}*")
    return f"{factor}pi" + (f"/{angle.denominator}" if angle.denominator > 1 else "")


def describe_radians(radians: float, digits: int = 6) -> str:
    """As a simple multiple of pi if it is one, and otherwise as a decimal."""
    angle = from_radians(radians)
    return f"{radians:.{digits}g}" if isinstance(angle, float) else describe(angle)

"""The quick way for a gate's parameters. It gives the very values that the calculator would, without a parse."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import PI, ZERO, Angle
from qmddcheck.circuit.denominators import simple_denominator
from qmddcheck.formats.qasm.arithmetic import Exact, Value, combine, is_decimal, to_angle, to_real
from qmddcheck.formats.qasm.plain_formulas import PlainFormulas

HALF_TURN = math.pi
# Larger numbers are rare, and have limits to be checked.
LARGEST = 1000.0
MOST_REMEMBERED = 1 << 14

_fraction_of_pi = re.compile(r" *(-?)(?:([0-9]{1,18}) ?\* ?)?pi(?: ?/ ?([1-9][0-9]{0,17}))? *").fullmatch


class PlainAngles:
    def __init__(self, calculate: Callable[[str], Value], parameters: dict[str, Any]) -> None:
        # Set by every angle that was written with decimals.
        self.decimals = False
        self._calculate = calculate
        self._parameters = parameters
        self._formulas = PlainFormulas(parameters, self.value)
        self._exact: dict[str, tuple[Angle, bool]] = {}

    def angle(self, text: str) -> Angle:
        known = self._exact.get(text)
        if known is None:
            if self._parameters and (formula := self._formulas.formula(text, True)) is not None:
                return formula
            value = self.value(text)
            if isinstance(value, float):
                radians = value
                if abs(radians) < LARGEST and not simple_denominator(radians / HALF_TURN):
                    self.decimals = True
                    return radians / HALF_TURN
            if len(self._exact) > MOST_REMEMBERED:
                self._exact.clear()
            known = self._exact[text] = to_angle(value), is_decimal(value)
        if known[1]:
            self.decimals = True
        return known[0]

    def real(self, text: str) -> Value:
        """As the parameter of a defined gate."""
        if self._parameters and (formula := self._formulas.formula(text, False)) is not None:
            return formula
        value = self.value(text)
        if isinstance(value, float) and not simple_denominator(value / HALF_TURN):
            return value
        return to_real(value)

    def value(self, text: str) -> Value:
        if text.endswith("*pi"):
            number = _decimal(text[: len(text) - 3])
        elif text.startswith("pi*"):
            number = _decimal(text[3:])
        elif text.startswith(" "):
            return self.value(text.lstrip())
        else:
            number = _decimal(text)
            if number is not None:
                return number
        if number is not None:
            return _times_pi(number)
        found = _fraction_of_pi(text)
        if found is None:
            return self._calculate(text)
        return Exact(ZERO, Fraction(int(found[1] + (found[2] or "1")), int(found[3] or 1)))


def _decimal(text: str) -> float | None:
    """With a point and in ASCII, float() accepts just what the grammar reads as a signed number."""
    if text.find(".") < 0 or not text.isascii():
        return None
    try:
        number = float(text)
    except ValueError:  # a sum, say
        return None
    return number if abs(number) < LARGEST else None


def _times_pi(number: float) -> Value:
    millionths = abs(number) * 1e6
    if 0.001 < millionths % 1 < 0.999:  # surely too long to be taken as exact
        return number * HALF_TURN
    return combine("*", number, Exact(ZERO, PI))

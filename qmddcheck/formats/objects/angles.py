"""Other tools' numbers and SymPy's expressions, as angles."""

import math
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from qmddcheck.circuit.angles import PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import applied, named
from qmddcheck.circuit.polar import atan2
from qmddcheck.formats.qasm.arithmetic import Exact, Value, as_real, combine, of_real, to_angle
from qmddcheck.formats.qasm.refusals import check_nesting

_PI = Exact(ZERO, PI)
_FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tan", "exp", "log", "floor", "ceiling", "sign")},
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "Abs": "abs",
}
_OPERATORS = {"Add": "+", "Mul": "*", "Pow": "**"}


class Angles:
    """Converts the numbers of one circuit, and remembers its parameters and whether any number may be rounded."""

    def __init__(self) -> None:
        self.decimals = False
        # In the order of their first use.
        self.parameters: dict[str, None] = {}

    def radians(self, number: Any) -> Angle:
        return to_angle(self.value(number))

    def half_turns(self, number: Any) -> Angle:
        """For an angle in units of pi. Tools hold the angles of Clifford and T gates as floats, which are exact."""
        if isinstance(number, int | float) and abs(number) <= 4 and number * 4 % 1 == 0:
            return Fraction(number) or ZERO
        return to_angle(combine("*", self.value(number), _PI))

    def value(self, number: Any, depth: int = 0) -> Value:
        """The value of a real number of Python or numpy, or of a SymPy expression."""
        if not hasattr(number, "free_symbols"):
            return self._plain(number)
        check_nesting(depth)
        kind = type(number).__name__
        if kind == "Symbol":
            self.parameters[number.name] = None
            return named(number.name)
        if number.is_Rational:
            return Exact(Fraction(int(number.p), int(number.q)))
        if kind == "Pi":
            return _PI
        if kind in _OPERATORS:
            return reduce(partial(combine, _OPERATORS[kind]), [self.value(each, depth + 1) for each in number.args])
        if not number.free_symbols:
            return self._plain(number)
        if kind == "atan2":
            return of_real(atan2(*[as_real(self.value(each, depth + 1)) for each in number.args]))
        if kind not in _FUNCTIONS or len(number.args) != 1:
            raise InputError(f"'{kind}' is not supported in an angle: give its symbols values")
        return of_real(applied(_FUNCTIONS[kind], as_real(self.value(number.args[0], depth + 1))))

    def _plain(self, given: Any) -> float:
        try:
            number = complex(given)
        except (TypeError, ValueError, RuntimeError, OverflowError):
            number = 1j
        if number.imag:
            raise InputError(f"the parameter '{given}' is not a real number")
        if not math.isfinite(number.real):
            raise InputError(f"the parameter '{given}' is not finite")
        self.decimals = self.decimals or (bool(number) and not isinstance(given, int))
        return number.real


def sample(index: int) -> float:
    """A value for a parameter between 0 and 1, where most functions have one, with no simple relation to the others."""
    return 0.1 + 0.8 * ((index + 1) * math.e % 1)

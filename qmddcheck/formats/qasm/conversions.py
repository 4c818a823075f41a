"""Turns a classical value into one of another type, as "Casting specifics" in the specification's types.rst does.

An assignment, an argument, a returned value and a loop variable convert as a cast does. What the specification leaves
to the implementation is refused.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula
from qmddcheck.formats.qasm.arithmetic import Exact, Value, to_angle, to_float, to_rational, to_real, whole
from qmddcheck.formats.qasm.logic import Logic
from qmddcheck.formats.qasm.promotions import Dialect
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.qasm.values import FLOAT_BITS, TIMES, Datum, Overflow, Type, Typed, flag, number_of
from qmddcheck.formats.qasm.words import Integer, Words, bits_of, refusal_of, wrapped

# No machine's `uint` is narrower.
_NARROWEST_UINT = 32


class Conversions:
    def __init__(self, logic: Logic, dialect: Callable[[], Dialect], warn: Callable[[str], None]) -> None:
        """The dialect is asked for only once it is needed, since finding it takes a pass over the text."""
        self.logic, self.words, self._find_dialect, self._warn = logic, Words(logic), dialect, warn

    @cached_property
    def dialect(self) -> Dialect:
        return self._find_dialect()

    def integer(self, value: int | Typed) -> Integer:
        """The integer of a value, brought within its type. This is where an overflow is warned of or refused."""
        if not isinstance(value, Typed):
            return value
        of_type, integer = value.type, value.integer
        if value.overflow is Overflow.WRAP or of_type.holds(integer):
            return integer
        if value.overflow is Overflow.REFUSE:
            raise refusal_of(
                integer,
                f"a value overflows its type, {of_type}, and tools disagree on the result: cast the operands to int, "
                "or the result to a uint with a size",
            )
        self._warn(f"a result of type {of_type} can wrap around, which it would not in C; a cast says which is meant")
        return wrapped(integer, of_type.width)

    def number(self, datum: Datum) -> Value:
        """The number that a value stands for, which must be known."""
        if isinstance(datum, Typed) and datum.overflow:
            datum = Typed(datum.type, self.integer(datum))
        return number_of(datum)

    def truth(self, datum: Datum) -> Truth:
        """Where the value is not zero."""
        if isinstance(datum, int | Typed):
            return self.words.is_nonzero(self.integer(datum))
        return TRUE if to_float(datum) else FALSE

    def bits(self, datum: Datum) -> tuple[Truth, ...]:
        """The bits of a value, least significant first."""
        if not isinstance(datum, Typed) or datum.type == Type("angle"):
            raise DiscreetError("this needs the bits of a value whose type has a size")
        return bits_of(self.integer(datum), datum.type.width)

    def converted(self, target: Type, datum: Datum) -> Datum:
        if target.name == "float":
            return to_real(self.number(datum))
        return self.typed(target, datum)

    def typed(self, target: Type, datum: Datum) -> Typed:
        """Converts to any type but `float`."""
        if target.name in TIMES:
            raise DiscreetError("a duration is not a number")
        if target.name == "angle":
            return Typed(target, self._angle_steps(target, datum))
        if target.name == "bool" or (target.is_flag and not self.dialect.keeps_lowest_bit):
            return flag(self.truth(datum), target)
        if not isinstance(datum, int | Typed):
            datum = whole(datum) if target.name == "bit" else math.trunc(to_rational(datum) or to_float(datum))
        source = datum.type if isinstance(datum, Typed) else None
        if source and source.name == "angle" and target != Type("bit", source.size or -1):
            raise InputError(f"{source} cannot be cast to {target}, but only to a bit register of its own size")
        if target.name != "int" and target != Type("uint"):
            is_cut_anyway = isinstance(datum, Typed) and target.width <= (datum.type.size or _NARROWEST_UINT)
            integer = datum.integer if isinstance(datum, Typed) and is_cut_anyway else self.integer(datum)
            return Typed(target, wrapped(integer, target.width))
        integer = self.integer(datum)
        if source and source.name != "int" and target.size and target.size == source.width and source != Type("uint"):
            return Typed(target, wrapped(integer, target.size, signed=True), is_cast_register=source.name == "bit")
        if not target.holds(integer):
            raise refusal_of(integer, f"the value does not fit its type, {target}")
        return Typed(target, integer)

    def _angle_steps(self, target: Type, datum: Datum) -> Integer:
        if not isinstance(datum, Typed):
            return round(turns_in(datum, target.width) * (1 << target.width)) % (1 << target.width)
        source, integer = datum.type, self.integer(datum)
        if source.name != "angle":
            if integer != 0 and source != Type("bit", target.size or -1):
                raise InputError(f"{source} cannot be cast to {target}: only a float or bits of the same size can")
            return integer
        if source.width <= target.width:
            return self.words.shifted_left(integer, target.width - source.width, target.width)
        lost = wrapped(integer, source.width - target.width)
        if lost != 0:
            raise refusal_of(lost, f"the angle does not fit {target}, and tools may either round it or truncate it")
        return self.words.shifted_right(integer, source.width - target.width)


def turns_in(radians: Value, width: int) -> Fraction:
    """The full turns in a real number, as an angle of this width sees them."""
    if isinstance(radians, Formula):
        radians = float(radians)  # this asks for the value of its parameter
    real = to_real(radians)
    if isinstance(real, Exact) and not real.rational:
        if width <= FLOAT_BITS or (real.pis * (1 << width - 1)).denominator == 1:
            return real.pis / 2
    else:
        to_angle(real)  # this refuses a number that is too large to have a direction
    return Fraction(to_float(real)) / Fraction(math.tau)

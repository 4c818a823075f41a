"""Classical types, and the values that carry them."""

import math
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.formats.qasm.arithmetic import Exact, Value, to_real
from qmddcheck.formats.qasm.results import FALSE, TRUE, Truth
from qmddcheck.formats.qasm.words import Integer, from_bits, high, known, low

TIMES = ("duration", "stretch")
# The specification leaves the width of a type without a size to the machine.
MACHINE_BITS = 64
# An angle with more bits than this is finer than the float that it was made from.
FLOAT_BITS = 48
_EXACT_ANGLE_BITS = 32


class Type(NamedTuple):
    name: str
    size: int | None = None

    @property
    def is_real(self) -> bool:
        return self.name in ("float", "angle")

    @property
    def is_flag(self) -> bool:
        """Whether it is a `bool` or a single `bit`, as against a register of one bit."""
        return self.name == "bool" or (self.name == "bit" and self.size is None)

    @property
    def width(self) -> int:
        return self.size if self.size is not None else 1 if self.is_flag else MACHINE_BITS

    def holds(self, integer: Integer) -> bool:
        """Whether the integer fits for certain. An `int` or a `uint` without a size is as wide as it needs to be."""
        if self.size is None and self.name in ("int", "uint"):
            return self.name == "int" or low(integer) >= 0
        least = -(1 << self.width - 1) if self.name == "int" else 0
        return least <= low(integer) and high(integer) < least + (1 << self.width)

    def __str__(self) -> str:
        return f"{self.name}[{self.size}]" if self.size else self.name


BOOL, BIT, INT, UINT = Type("bool"), Type("bit"), Type("int"), Type("uint")


class Overflow(IntEnum):
    """What becomes of a result that does not fit its type, from the most lenient to the strictest."""

    WRAP = 0
    WARN = 1
    REFUSE = 2


class Typed(NamedTuple):
    """A value of any type but `float`, whether it is known or depends on measurements."""

    type: Type
    # An angle counts steps of a full turn divided by 2 ** width.
    integer: Integer
    # Unless this is WRAP, the integer is an exact result that may lie outside its type. Storing it in no more bits
    # gives the same under every reading, so the warning or the refusal waits until its value is needed.
    overflow: Overflow = Overflow.WRAP
    # It is a register of bits that has just been cast to a signed integer.
    is_cast_register: bool = False


# A Python `int` is an integer literal, or is computed from nothing else. Any other `Value` has the type `float`.
Datum = Value | Typed


def flag(truth: Truth, of_type: Type = BOOL) -> Typed:
    return Typed(of_type, len(truth) if truth in (TRUE, FALSE) else from_bits((truth,)))


def number_of(datum: Datum) -> Value:
    """The number that a known value stands for, which for an angle is in radians."""
    if not isinstance(datum, Typed):
        return datum
    if datum.type.name != "angle":
        return known(datum.integer)
    turns = Fraction(known(datum.integer), 1 << datum.type.width)
    if datum.type.width > FLOAT_BITS and turns.numerator >> _EXACT_ANGLE_BITS:
        return to_real(float(turns * Fraction(math.tau)))
    return Exact(ZERO, 2 * turns)

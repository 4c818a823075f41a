"""Classical types, and the names that hold their values."""

import math
from fractions import Fraction
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula
from qmddcheck.formats.qasm.arithmetic import Exact, Value, to_angle, to_float, to_rational, to_real, whole
from qmddcheck.formats.qasm.logic import Logic, assuming
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.words import Sized, Word, checked_width, truth_of, word_of

Datum = Value | Word

TIMES = ("duration", "stretch")
# An angle of this many bits is as fine as a float.
_FLOAT_BITS = 53
_MACHINE_BITS = 64


class Type(NamedTuple):
    name: str
    size: int | None = None

    @property
    def is_real(self) -> bool:
        return self.name in ("float", "angle")

    def __str__(self) -> str:
        return f"{self.name}[{self.size}]" if self.size else self.name


class Variable:
    def __init__(self, of_type: Type, condition: list[Cube] | None) -> None:
        self.type = of_type
        # The condition under which it was declared, and so under which it is written for certain.
        self.condition = condition
        self.value: Datum | None = None
        self.is_measured = self.is_read = False

    @property
    def holds_unread_results(self) -> bool:
        return isinstance(self.value, Word) and self.value.constant is None and not self.is_read


class UndeterminedError(DiscreetError):
    """A number is needed, and it depends on this result."""

    def __init__(self, result: int) -> None:
        super().__init__("this needs a value that depends on a measurement, in a way that is not supported")
        self.result = result


def number_of(datum: Datum, assumed: Cube) -> Value:
    if not isinstance(datum, Word):
        return datum
    word = Word(tuple([assuming(bit, assumed) for bit in datum.bits]), datum.kind) if assumed else datum
    value = word.constant
    if value is None:
        raise UndeterminedError(next(result for bit in word.bits for cube in bit for result in cube))
    width = len(word.bits)
    return Exact(ZERO, Fraction(2 * value, 1 << width)) if word.kind == "angle" else Sized(value, word.kind, width)


def fitted(of_type: Type, value: Value) -> Value:
    """Tools disagree on whether a value wraps around or is rounded to fit its type, so one that would is refused."""
    name, size = of_type
    if of_type.is_real:
        value, fits = to_real(value), True
        if name == "angle":
            turns = _fixed_angle(value) / 2
            fits = 0 <= turns < 1 and (size is None or size >= _FLOAT_BITS or not turns * 2**size % 1)
    else:
        value, signed = int(whole(value)), name == "int"
        width = size or (1 if name in ("bool", "bit") else None)
        fits = (signed or value >= 0) and max(value, ~value).bit_length() + signed <= (width or math.inf)
        if width:
            value = Sized(value, "int" if signed else "uint", width)
    if not fits:
        raise InputError(f"the value does not fit its type, {of_type}")
    return value


def _fixed_angle(value: Value) -> Fraction | float:
    """An `angle` variable wraps around, which no formula does."""
    angle = to_angle(value)
    return float(angle) if isinstance(angle, Formula) else angle


def converted(logic: Logic, of_type: Type, datum: Datum) -> Datum:
    """As a cast or an assignment does it. Unsigned integers wrap around, and bits are taken as they are."""
    name, size = of_type
    if name in TIMES:
        raise DiscreetError("a duration is not a number")
    if name == "float" or (name == "angle" and not (isinstance(datum, Word) and len(datum.bits) == size)):
        value = fitted(of_type, number_of(datum, {}))
        if name == "float" or size is None or size >= _FLOAT_BITS:
            return value
        return word_of(Sized(int(_fixed_angle(value) * 2 ** (size - 1)), "angle", size))
    if name == "bool":
        return Word((truth_of(logic, datum),)) if isinstance(datum, Word) else fitted(of_type, bool(to_float(datum)))
    width = size or (1 if name == "bit" else None)
    if isinstance(datum, Word):
        bits = datum.resized(checked_width(width or max(_MACHINE_BITS, len(datum.bits) + 1)))
        return Word(bits, "uint" if name == "bit" else name)
    number = datum if isinstance(datum, int) else math.trunc(to_rational(datum) or to_float(datum))
    return fitted(of_type, number % (1 << checked_width(width)) if width and name != "int" else number)

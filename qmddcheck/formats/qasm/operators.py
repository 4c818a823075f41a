"""The operators on classical values. `promotions` gives the type of each result, and `words` its exact value."""

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.arithmetic import combine, negated, to_float, whole
from qmddcheck.formats.qasm.conversions import Conversions, turns_in
from qmddcheck.formats.qasm.expressions import NEGATIVE_QUOTIENT
from qmddcheck.formats.qasm.promotions import BITWISE, COMPARISONS, PRODUCTS, SHIFTS, SUMS, promoted
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.values import BIT, INT, UINT, Datum, Overflow, Type, Typed, flag
from qmddcheck.formats.qasm.words import Integer, from_bits, high, low, refusal_of, wrapped

# The lowest bits of these results depend only on the lowest bits of the operands.
_MODULAR = (*SUMS, *BITWISE, "*", "<<")
_ON_REALS = (*SUMS, *PRODUCTS, "**")


class Operators(Conversions):
    """Each operator takes known and measured values alike."""

    def unary(self, symbol: str, operand: Datum) -> Datum:
        if symbol == "!":
            return flag(self.logic.negation(self.truth(operand)))
        if symbol == "-":
            return self.binary("*", operand, -1) if isinstance(operand, Typed) else negated(operand)
        if not isinstance(operand, Typed):
            if self.dialect.hides_widths:
                raise DiscreetError("'~' needs a value whose type has a size")
            return ~whole(operand)
        if _is_angle(operand):
            return Typed(operand.type, from_bits([*map(self.logic.negation, self.bits(operand))]))
        of_type, overflow = promoted(self.dialect, "~", operand, operand)
        if of_type.is_flag:
            return flag(self.logic.negation(self.truth(operand)), of_type)
        integer, pending = self._modular_operand(operand, of_type)
        return _result(of_type, self.words.bitwise("^", integer, -1), max(overflow, pending))

    def binary(self, symbol: str, left: Datum, right: Datum) -> Datum:
        if symbol in ("&&", "||"):
            join = self.logic.all_of if symbol == "&&" else self.logic.any_of
            return flag(join([self.truth(left), self.truth(right)]))
        if _is_angle(left) or _is_angle(right):
            return self._on_angles(symbol, left, right)
        if not (isinstance(left, int | Typed) and isinstance(right, int | Typed)):
            if symbol in _ON_REALS or symbol in COMPARISONS:
                return self._on_reals(symbol, left, right)
            left, right = _whole(left), _whole(right)
        if symbol in COMPARISONS:
            return self._comparison(symbol, left, right)
        if symbol == "**" and low(self.integer(right)) < 0:
            return self._on_reals(symbol, left, right)
        if isinstance(left, int) and isinstance(right, int):
            result = self._exactly(symbol, left, right)
            assert isinstance(result, int)
            return result
        return self._on_integers(symbol, left, right)

    def bit_at(self, value: Datum, index: int | Typed) -> Typed:
        bits, place = self.bits(value), self.integer(index)
        if low(place) < 0 or high(place) >= len(bits):
            raise refusal_of(place, f"an index is outside a value of {len(bits)} bits")
        return Typed(BIT, wrapped(self.words.shifted_right(from_bits(bits), place), 1))

    def popcount(self, value: Datum) -> Typed:
        if isinstance(value, Typed) and (value.type.size is not None or value.type.name != "int"):
            return Typed(UINT, self.words.ones_in(self.integer(value) if value.type == UINT else self._pattern(value)))
        return Typed(UINT, self.words.ones_in(self.typed(UINT, _whole(value)).integer))

    def rotated_left(self, value: Datum, places: Integer) -> Typed:
        if not isinstance(value, Typed) or not (value.type.size or value.type.is_flag):
            raise DiscreetError("this needs the bits of a value whose type has a size")
        rotated = self.words.rotated_left(self._pattern(value), places, value.type.width)
        return _result(value.type, rotated, Overflow.WRAP)

    def _pattern(self, value: Datum) -> Integer:
        return from_bits(self.bits(value))

    def _on_reals(self, symbol: str, left: Datum, right: Datum) -> Datum:
        if symbol not in COMPARISONS:
            return combine(symbol, self.number(left), self.number(right))
        difference = to_float(combine("-", self.number(left), self.number(right)))
        return flag(self.words.holds(symbol, (difference > 0) - (difference < 0), 0))

    def _on_integers(self, symbol: str, left: int | Typed, right: int | Typed) -> Typed:
        is_distance = symbol in SHIFTS or symbol == "**"
        if symbol == "<<" and isinstance(left, int) and _is_sized_and_unsigned(right) and self.dialect.hides_widths:
            raise DiscreetError("in Qiskit's exports this literal has a width that is not written: give it with a cast")
        of_type, overflow = promoted(self.dialect, symbol, left, left if is_distance else right)
        if of_type == INT:
            return Typed(INT, self._exactly(symbol, self.integer(left), self.integer(right)))
        integers = []
        for operand in (left,) if is_distance else (left, right):
            if symbol in _MODULAR:
                integer, pending = self._modular_operand(operand, of_type)
                overflow = max(overflow, pending)
            else:
                integer = self.integer(Typed(of_type, self.integer(operand), overflow))
            integers.append(integer)
        second = self.integer(right) if is_distance else integers[1]
        width = None if overflow else of_type.width
        return _result(of_type, self._exactly(symbol, integers[0], second, width), overflow)

    def _modular_operand(self, operand: int | Typed, of_type: Type) -> tuple[Integer, Overflow]:
        """An overflow at the width of the result can go on waiting, since it does not change the result's bits."""
        if isinstance(operand, Typed) and operand.overflow and of_type != INT and operand.type.size == of_type.size:
            return operand.integer, operand.overflow
        return self.integer(operand), Overflow.WRAP

    def _exactly(self, symbol: str, left: Integer, right: Integer, width: int | None = None) -> Integer:
        """The result on unbounded integers. If a width is given, only that many bits of it are needed."""
        words = self.words
        if symbol in SUMS:
            return words.sum(left, right, subtract=symbol == "-")
        if symbol in BITWISE:
            return words.bitwise(symbol, left, right)
        if symbol in SHIFTS:
            if low(right) < 0:
                raise refusal_of(right, "a shift is negative")
            return words.shifted_left(left, right, width) if symbol == "<<" else words.shifted_right(left, right)
        if symbol in ("*", "**"):
            return words.product(left, right) if symbol == "*" else words.power(left, right)
        if low(right) <= 0 <= high(right):
            raise refusal_of(right, "there is a division by zero")
        quotient, remainder = words.division(left, right)
        if symbol == "%":
            return remainder
        if remainder != 0 and (low(left) < 0 < high(right) or low(right) < 0 < high(left)):
            raise refusal_of(remainder, NEGATIVE_QUOTIENT)
        return quotient

    def _comparison(self, symbol: str, left: int | Typed, right: int | Typed) -> Typed:
        if symbol in ("==", "!="):
            left, right = self._as_compared(left, right), self._as_compared(right, left)
        of_type, overflow = promoted(self.dialect, symbol, left, right)
        first, second = (self.integer(Typed(of_type, self.integer(each), overflow)) for each in (left, right))
        return flag(self.words.holds(symbol, first, second))

    def _as_compared(self, value: int | Typed, other: int | Typed) -> int | Typed:
        """The specification's own examples test `int[2](c) == 3`, and mean the register's bits."""
        if not (isinstance(value, Typed) and isinstance(other, int) and value.type.name == "int" and value.type.size):
            return value
        if other >> value.type.size - 1 != 1 or value.overflow:
            return value
        if not value.is_cast_register:
            self._warn(f"{value.type} cannot hold {other}, so the two are never equal")
            return value
        self._warn(f"{value.type} cannot hold {other}, so its bits are compared as if it were unsigned")
        return Typed(INT, self._pattern(value))

    def _on_angles(self, symbol: str, left: Datum, right: Datum) -> Datum:
        """As "Angles" in classical.rst has it: the bits are those that unsigned integers of the same size give."""
        types = [each.type for each in (left, right) if isinstance(each, Typed) and _is_angle(each)]
        of_type = max(types, key=lambda each: each.width)
        if symbol in COMPARISONS:
            for each in left, right:
                if not isinstance(each, Typed) and not 0 <= turns_in(each, of_type.width) < 1:
                    raise DiscreetError("an angle is compared with a number outside [0, 2π): cast one of the two")
            return flag(self.words.holds(symbol, self.typed(of_type, left).integer, self.typed(of_type, right).integer))
        if of_type.size is None and symbol not in _ON_REALS:
            raise DiscreetError("this needs the bits of a value whose type has a size")
        if len(types) == 2 and symbol in (*SUMS, *BITWISE, "/"):
            result = self._exactly(symbol, self.typed(of_type, left).integer, self.typed(of_type, right).integer)
            return _result(Type("uint", of_type.width) if symbol == "/" else of_type, result, Overflow.WRAP)
        if symbol == "*" and _is_angle(right):
            left, right = right, left
        is_scaled = symbol in ("*", "/", *SHIFTS) and len(types) == 1 and isinstance(right, int | Typed)
        if is_scaled and isinstance(left, Typed) and _is_angle(left):
            result = self._exactly(symbol, left.integer, self.integer(_whole(right)), of_type.width)
            return _result(of_type, result, Overflow.WRAP)
        if symbol not in _ON_REALS:
            raise InputError(f"'{symbol}' is not defined between an angle and a value of another type")
        return self._on_reals(symbol, left, right)


def is_integral(datum: Datum) -> bool:
    return isinstance(datum, int | Typed) and not _is_angle(datum)


def _is_angle(datum: Datum) -> bool:
    return isinstance(datum, Typed) and datum.type.name == "angle"


def _is_sized_and_unsigned(datum: Datum) -> bool:
    return isinstance(datum, Typed) and datum.type.name in ("bit", "uint") and datum.type.size is not None


def _whole(datum: Datum) -> int | Typed:
    return datum if isinstance(datum, Typed) else whole(datum)


def _result(of_type: Type, integer: Integer, overflow: Overflow) -> Typed:
    if overflow or of_type == INT:
        return Typed(of_type, integer, overflow)
    return Typed(of_type, wrapped(integer, of_type.width, signed=of_type.name == "int"))

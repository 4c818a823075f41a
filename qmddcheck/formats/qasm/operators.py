"""Comparisons, logic and operators on bits, for known numbers and for words that depend on measurements."""

import operator
from collections.abc import Callable
from typing import Any

from qmddcheck.formats.qasm.arithmetic import Value, combine, to_float, whole
from qmddcheck.formats.qasm.logic import Logic
from qmddcheck.formats.qasm.refusals import DiscreetError
from qmddcheck.formats.qasm.variables import Datum, number_of
from qmddcheck.formats.qasm.words import Sized, Word, added, bitwise, compared, inverted, shifted, truth_of, word_of

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BITWISE: dict[str, Callable[[int, int], int]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
ARITHMETIC = ("+", "-", "*", "/", "%", "**")


class Operators:
    """A result is a Word if an operand is one, even where it is constant."""

    def __init__(self, logic: Logic, warn: Callable[[str], None], sums_wrap: bool) -> None:
        self._logic, self._warn, self._sums_wrap = logic, warn, sums_wrap

    def unary(self, symbol: str, operand: Datum) -> Datum:
        value = _integral(operand)
        if symbol == "!":
            return (
                Word((self._logic.negation(truth_of(self._logic, value)),))
                if isinstance(value, Word)
                else 1 - bool(value)
            )
        if not isinstance(value, Word | Sized):
            raise DiscreetError("'~' needs a value whose type has a size")
        return _like(inverted(self._logic, word_of(value)), value)

    def binary(self, symbol: str, left: Datum, right: Datum) -> Datum:
        if symbol in _COMPARISONS:
            return self._comparison(symbol, left, right)
        first, second = _integral(left), _integral(right)
        if symbol in ("<<", ">>"):
            return _shift(symbol, first, whole(number_of(second, {})))
        if symbol in ("&&", "||"):
            join = self._logic.all_of if symbol == "&&" else self._logic.any_of
            truth = join([truth_of(self._logic, first), truth_of(self._logic, second)])
            return Word((truth,)) if isinstance(first, Word) or isinstance(second, Word) else len(truth)
        if symbol in _BITWISE:
            if type(first) is int and type(second) is int:
                return _BITWISE[symbol](first, second)
            return _like(bitwise(self._logic, symbol, word_of(first), word_of(second)), first, second)
        words = word_of(first), word_of(second)
        total, widest = added(self._logic, *words, subtract=symbol == "-"), max(words, key=lambda word: len(word.bits))
        return Word(total.bits[: len(widest.bits)], widest.kind) if self._sums_wrap else total

    def _comparison(self, symbol: str, left: Datum, right: Datum) -> Datum:
        if not (is_integral(left) and is_integral(right) and Word in (type(left), type(right))):
            return int(_COMPARISONS[symbol](_sign(combine("-", number_of(left, {}), number_of(right, {}))), 0))
        first, second = _integral(left), _integral(right)
        if symbol in ("==", "!="):
            if isinstance(first, int):
                first, second = second, first
            if isinstance(first, Word) and isinstance(second, int):
                width = len(first.bits)
                if first.kind == "int" and second >> width - 1 == 1:
                    self._warn(f"int[{width}] cannot hold {second}, so its bits are compared as if it were unsigned")
                    first = Word(first.bits)
                if first.kind == "uint" and second >> width:
                    return int(symbol == "!=")
        return Word((compared(self._logic, symbol, word_of(first), word_of(second)),))


def is_integral(datum: Datum) -> bool:
    return isinstance(datum, int) or (isinstance(datum, Word) and datum.kind != "angle")


def _integral(datum: Datum) -> int | Word:
    return datum if isinstance(datum, Word) else whole(datum)


def _sign(difference: Value) -> float:
    return difference if isinstance(difference, int) else to_float(difference)


def _like(word: Word, *operands: int | Word) -> Datum:
    return word if any(isinstance(operand, Word) for operand in operands) else number_of(word, {})


def _shift(symbol: str, value: int | Word, places: int) -> Datum:
    if places < 0:
        raise DiscreetError("a shift cannot be negative")
    if isinstance(value, Word | Sized):
        return _like(shifted(word_of(value), places if symbol == "<<" else -places), value)
    return combine("*", value, combine("**", 2, places)) if symbol == "<<" else value >> places

"""Evaluates expression trees."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import (
    Exact,
    Value,
    combine,
    is_decimal,
    literal,
    negated,
    to_angle,
    to_exponent,
    to_float,
    whole,
)
from qmddcheck.formats.qasm.refusals import DiscreetError, check_nesting, counted
from qmddcheck.formats.qasm.syntax import Node

# A name stands for a Value, or for a variable, an array or an alias.
Scope = Mapping[str, Any]
Divide = Callable[[int, int], Value]

BUILT_IN: Scope = {
    **dict.fromkeys(("pi", "π"), Exact(ZERO, PI)),
    **dict.fromkeys(("tau", "τ"), Exact(ZERO, Fraction(2))),
    **dict.fromkeys(("euler", "\N{EULER CONSTANT}"), math.e),
    "true": 1,
    "false": 0,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")},
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "ln": math.log,
    "floor": math.floor,
    "ceiling": math.ceil,
}
_NUMBERS = (int, float, Exact)
_FUNCTIONS_OF_TWO = {"mod": "%", "pow": "**"}


class Calculator:
    """Arithmetic on known numbers. Versions differ: in OpenQASM 3, `1/2` is an integer division."""

    def __init__(self, version: int) -> None:
        self.version = version
        # Whether a decimal has gone into an angle or an exponent.
        self.decimals = False

    def angle(self, node: Node, scope: Scope, unit: Fraction | None = None) -> Angle:
        """The unit is a multiple of pi, or else a radian."""
        value = self._noted(self.real(node, scope))
        return to_angle(combine("*", value, Exact(ZERO, unit)) if unit else value)

    def angle_of(self, value: Value) -> Angle:
        return to_angle(self._noted(value))

    def _noted(self, value: Value) -> Value:
        self.decimals = self.decimals or is_decimal(value)
        return value

    def real(self, node: Node, scope: Scope) -> Value:
        return self._value(node, scope, self._division(True), 0)

    def exponent(self, node: Node, scope: Scope) -> Fraction | float:
        """Nobody writes `pow(1/2) @` for the identity, so this divides truly."""
        return to_exponent(self._noted(self._value(node, scope, self._divide, 0)))

    def integer(self, node: Node, scope: Scope) -> int:
        return whole(self._value(node, scope, self._divide_whole, 0))

    def _value(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        kind, children = node.data, node.children
        if kind == "number" or kind == "name":
            value = scope.get(children[0].value)
            if isinstance(value, _NUMBERS):
                return value
            if kind == "name":
                return self._other(node, scope, divide, depth)
            if children[0][0] == "?":
                raise unknown_name(children[0])
            return literal(children[0])
        check_nesting(depth)
        if kind == "signed":
            value = self._value(children[1], scope, divide, depth + 1)
            return negated(value) if children[0].value == "-" else value
        if kind not in ("sum", "product", "power"):
            return self._other(node, scope, divide, depth)
        value = self._value(children[0], scope, divide, depth + 1)
        for index in range(1, len(children), 2):
            right = self._value(children[index + 1], scope, divide, depth + 1)
            value = self._arithmetic(children[index].value, value, right, divide)
        return value

    def _other(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        if node.data == "function":
            return self._mathematical(node, scope, divide, depth)
        raise unknown_name(node.children[0]) if node.data == "name" else DiscreetError("expected a number")

    def _mathematical(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        _check_function(node)
        name, *arguments = node.children
        return _call(name, [self._value(argument, scope, divide, depth + 1) for argument in arguments])

    @staticmethod
    def _arithmetic(symbol: str, left: Value, right: Value, divide: Divide) -> Value:
        if symbol == "/" and isinstance(left, int) and isinstance(right, int):
            return divide(left, right)
        return combine(symbol, left, right)

    def _division(self, is_real: bool) -> Divide:
        if not is_real:
            return self._divide_whole
        return self._divide if self.version == 2 else self._divide_unambiguously

    @staticmethod
    def _divide(left: int, right: int) -> Value:
        return combine("/", left, right)

    def _divide_unambiguously(self, left: int, right: int) -> Value:
        if right and left % right:
            raise DiscreetError(
                "OpenQASM 3 drops the remainder when it divides integers, which an angle hardly means: write 1.0/2 "
                "for a half, or declare the quotient as a 'const int'"
            )
        return self._divide(left, right)

    def _divide_whole(self, left: int, right: int) -> Value:
        if right and left % right and (left < 0) != (right < 0):
            raise DiscreetError("tools disagree on how to round a negative quotient of integers")
        return left // right if right else self._divide(left, right)


def unknown_name(name: str) -> InputError:
    return InputError(f"{quoted(name)} is not a constant, a variable or a parameter that is known here")


def names_in(expression: Node) -> list[str]:
    """What a scope must hold for the expression. Its other faults that a message would quote are raised here."""
    names, pending = [], [expression]
    while pending:
        node = pending.pop()
        first = node.children[0]
        if node.data == "name" or (node.data == "number" and first[0] == "?"):
            names.append(first.value)
        elif node.data in ("function", "element"):
            _check_function(node)
        pending += [child for child in node.children if child is not None and not isinstance(child, str)]
    return names


def _check_function(node: Node) -> None:
    name, *arguments = node.children
    if node.data == "element":
        raise InputError("a gate definition cannot take an element of a register or an array")
    if len(arguments) not in (1, 2) or name not in (_FUNCTIONS if len(arguments) == 1 else _FUNCTIONS_OF_TWO):
        raise InputError(f"there is no function {quoted(name)} of {counted(len(arguments), 'argument')}")


def _call(name: str, arguments: list[Value]) -> Value:
    if len(arguments) == 2:
        return combine(_FUNCTIONS_OF_TWO[name], *arguments)
    argument = to_float(arguments[0])
    try:
        return float(_FUNCTIONS[name](argument))
    except (ValueError, OverflowError):
        raise DiscreetError("a function has no finite real value for its argument") from None

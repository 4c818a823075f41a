"""Evaluates expression trees."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import FUNCTIONS, Formula, Real, UndefinedError, applied, total
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import (
    Exact,
    Value,
    as_real,
    combine,
    is_decimal,
    literal,
    negated,
    of_real,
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
_OTHER_NAMES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log"}
_NUMBERS = (int, float, Exact, Formula)
_FUNCTIONS_OF_TWO = {"mod": "%", "pow": "**"}
_FUNCTIONS = {*FUNCTIONS, *_OTHER_NAMES} - {*_FUNCTIONS_OF_TWO}


class Calculator:
    """Arithmetic on known numbers. Versions differ: in OpenQASM 3, `1/2` is an integer division."""

    def __init__(self, version: int) -> None:
        self.version = version
        # Whether a decimal has gone into an angle or an exponent.
        self.decimals = False
        # The program's inputs: formulas, or the values that they are bound to. They are too many to copy into scopes.
        self.parameters: dict[str, Value] = {}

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
            if value is None and children[0] in self.parameters:
                return self.parameters[children[0]]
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
        # A global phase can be a sum of thousands of parameters, which one by one would take quadratic time.
        summands: list[Real] = []
        for index in range(1, len(children), 2):
            symbol, right = children[index].value, self._value(children[index + 1], scope, divide, depth + 1)
            if kind == "sum" and type(right) is Formula:
                summands.append(right if symbol == "+" else -right)
            else:
                value = self._arithmetic(symbol, value, right, divide)
        return of_real(total([as_real(self._noted(value)), *summands])) if summands else value

    def _other(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        if node.data == "function":
            return self._mathematical(node, scope, divide, depth)
        raise unknown_name(node.children[0]) if node.data == "name" else DiscreetError("expected a number")

    def _mathematical(self, node: Node, scope: Scope, divide: Divide, depth: int) -> Value:
        _check_function(node)
        name, *arguments = node.children
        return _call(name, [self._value(argument, scope, divide, depth + 1) for argument in arguments])

    def _arithmetic(self, symbol: str, left: Value, right: Value, divide: Divide) -> Value:
        if type(left) is Formula or type(right) is Formula:
            return combine(symbol, self._noted(left), self._noted(right))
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
    argument = arguments[0]
    try:
        result = applied(
            _OTHER_NAMES.get(name, name), argument if isinstance(argument, Formula) else to_float(argument)
        )
    except UndefinedError:
        raise DiscreetError("a function has no finite real value for its argument") from None
    return of_real(result)

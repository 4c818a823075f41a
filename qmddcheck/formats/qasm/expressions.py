"""Evaluates expression trees."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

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
    to_rational,
)
from qmddcheck.formats.qasm.refusals import DiscreetError, check_nesting, counted
from qmddcheck.formats.qasm.syntax import Node

Scope = Mapping[str, Value]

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
_FUNCTIONS_OF_TWO = {"mod": "%", "pow": "**"}


class Calculator:
    """Versions differ: in OpenQASM 3, `^` is exclusive or and `1/2` is an integer division."""

    def __init__(self, version: int) -> None:
        self.version = version
        # Whether a decimal has gone into an angle or an exponent.
        self.decimals = False

    def angle(self, node: Node, scope: Scope) -> Angle:
        return to_angle(self._noted(self.real(node, scope)))

    def _noted(self, value: Value) -> Value:
        self.decimals = self.decimals or is_decimal(value)
        return value

    def real(self, node: Node, scope: Scope) -> Value:
        return self._value(node, scope, self._divide if self.version == 2 else self._divide_unambiguously, 0)

    def exponent(self, node: Node, scope: Scope) -> Fraction | float:
        """Nobody writes `pow(1/2) @` for the identity, so this divides truly."""
        return to_exponent(self._noted(self._value(node, scope, self._divide, 0)))

    def integer(self, node: Node, scope: Scope) -> int:
        value = self._value(node, scope, self._divide_whole, 0)
        if isinstance(value, int):
            return value
        rational = to_rational(value)
        if rational is None or rational.denominator != 1:
            raise InputError(f"expected an integer, but found {to_float(value)}")
        return rational.numerator

    def _value(self, node: Node, scope: Scope, divide: Callable[[int, int], Value], depth: int) -> Value:
        kind, children = node.data, node.children
        if kind == "number" or kind == "name":
            value = scope.get(children[0].value)
            if value is not None:
                return value
            if kind == "name" or children[0][0] == "?":
                raise unknown_name(children[0])
            return literal(children[0])
        check_nesting(depth)
        if kind == "duration":
            raise DiscreetError("a duration is not a number")
        if kind == "signed":
            value = self._value(children[1], scope, divide, depth + 1)
            return negated(value) if children[0].value == "-" else value
        if kind in ("function", "element"):
            _check_function(node)
            return _call(children[0], [self._value(child, scope, divide, depth + 1) for child in children[1:]])
        value = self._value(children[0], scope, divide, depth + 1)
        for index in range(1, len(children), 2):
            symbol, right = children[index].value, self._value(children[index + 1], scope, divide, depth + 1)
            if symbol == "^" and self.version > 2:
                raise DiscreetError("'^' is exclusive or in OpenQASM 3 and is not supported; a power is '**'")
            if symbol == "/" and isinstance(value, int) and isinstance(right, int):
                value = divide(value, right)
            else:
                value = combine("**" if symbol == "^" else symbol, value, right)
        return value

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
    return InputError(f"{quoted(name)} is not a constant or a parameter that is known here")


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
        raise InputError(f"an element of {quoted(name)} is not a constant")
    if len(arguments) > 2 or name not in (_FUNCTIONS if len(arguments) == 1 else _FUNCTIONS_OF_TWO):
        raise InputError(f"there is no function {quoted(name)} of {counted(len(arguments), 'argument')}")


def _call(name: str, arguments: list[Value]) -> Value:
    if len(arguments) == 2:
        return combine(_FUNCTIONS_OF_TWO[name], *arguments)
    argument = to_float(arguments[0])
    try:
        return float(_FUNCTIONS[name](argument))
    except (ValueError, OverflowError):
        raise DiscreetError("a function has no finite real value for its argument") from None

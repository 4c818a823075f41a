"""Evaluates arithmetic on plain numbers, which is all that most files need. `evaluator` adds the rest."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import PI, ZERO, Angle
from qmddcheck.circuit.errors import InputError, counted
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
from qmddcheck.formats.qasm.refusals import DiscreetError, check_nesting
from qmddcheck.formats.qasm.syntax import Node
from qmddcheck.formats.qasm.values import BOOL, Datum, Typed, number_of

# A name stands for a constant, or for a variable, an array or an alias.
Scope = Mapping[str, Any]


class Use(Enum):
    """What the value of an expression is for. That decides how a quotient of two integers is read."""

    # The remainder is dropped.
    INTEGER = auto()
    # An angle or a float. OpenQASM 2 keeps the remainder. OpenQASM 3 would drop it, which is refused.
    REAL = auto()
    # The argument of `pow`. Literals keep the remainder, since nobody writes `pow(1/2) @` for the identity.
    EXPONENT = auto()


BUILT_IN: Scope = {
    **dict.fromkeys(("pi", "π"), Exact(ZERO, PI)),
    **dict.fromkeys(("tau", "τ"), Exact(ZERO, Fraction(2))),
    **dict.fromkeys(("euler", "\N{EULER CONSTANT}"), math.e),
    "true": Typed(BOOL, 1),
    "false": Typed(BOOL, 0),
}
_OTHER_NAMES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log", "Abs": "abs"}
_CONSTANTS = (int, float, Exact, Formula, Typed)
_ON_BITS = (("popcount", 1), ("rotl", 2), ("rotr", 2))
_OPERATOR_FUNCTIONS = {"mod": "%", "pow": "**"}
_FUNCTIONS_OF_TWO = (*_OPERATOR_FUNCTIONS, "atan2")
_FUNCTIONS = {*FUNCTIONS, *_OTHER_NAMES} - {*_FUNCTIONS_OF_TWO}

DROPPED_REMAINDER = (
    "OpenQASM 3 drops the remainder when it divides integers, which an angle hardly means: write 1.0/2 for a half, or "
    "declare the quotient as a 'const int'"
)
NEGATIVE_QUOTIENT = "a quotient of integers is negative, and tools disagree on how to round it"


class Calculator:
    """Arithmetic on known numbers. Versions differ: in OpenQASM 3, `1/2` is an integer division."""

    def __init__(self, version: int) -> None:
        self.version = version
        # Whether a decimal has gone into an angle or an exponent.
        self.decimals = False
        # The program's inputs: formulas, or the values that they are bound to. They are too many to copy into scopes.
        self.parameters: dict[str, Datum] = {}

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
        value = self._datum(node, scope, Use.REAL, 0)
        return self._number(value) if isinstance(value, Typed) else value

    def exponent(self, node: Node, scope: Scope) -> Fraction | float:
        return to_exponent(self._noted(self._number(self._datum(node, scope, Use.EXPONENT, 0))))

    def integer(self, node: Node, scope: Scope) -> int:
        return whole(self._number(self._datum(node, scope, Use.INTEGER, 0)))

    def _datum(self, node: Node, scope: Scope, use: Use, depth: int) -> Datum:
        kind, children = node.data, node.children
        if kind == "number" or kind == "name":
            value = scope.get(children[0].value)
            if isinstance(value, _CONSTANTS) and not (kind == "name" and self._is_register(children[0], use)):
                return value
            if value is None and children[0] in self.parameters:
                return self.parameters[children[0]]
            if kind == "name":
                return self._other(node, scope, use, depth)
            if children[0][0] == "?":
                raise unknown_name(children[0])
            return literal(children[0])
        check_nesting(depth)
        if kind == "signed":
            value = self._datum(children[1], scope, use, depth + 1)
            return self._negated(value) if children[0].value == "-" else value
        if kind not in ("sum", "product", "power"):
            return self._other(node, scope, use, depth)
        value = self._datum(children[0], scope, use, depth + 1)
        # A global phase can be a sum of thousands of parameters, which one by one would take quadratic time.
        summands: list[Real] = []
        for index in range(1, len(children), 2):
            symbol, right = children[index].value, self._datum(children[index + 1], scope, use, depth + 1)
            if kind == "sum" and type(right) is Formula:
                summands.append(right if symbol == "+" else -right)
                value = self._number(value)
            else:
                value = self._arithmetic(symbol, value, self._number(right) if summands else right, use)
        return of_real(total([as_real(self._noted(self._number(value))), *summands])) if summands else value

    def _is_register(self, name: str, use: Use) -> bool:
        """Whether the name of a built-in constant means a register here."""
        return False

    def _number(self, datum: Datum) -> Value:
        return number_of(datum)

    def _negated(self, datum: Datum) -> Datum:
        return negated(number_of(datum))

    def _on_typed(self, symbol: str, left: Datum, right: Datum, use: Use) -> Datum:
        return self._arithmetic(symbol, number_of(left), number_of(right), use)

    def _other(self, node: Node, scope: Scope, use: Use, depth: int) -> Datum:
        if node.data == "function":
            return self._mathematical(node, scope, use, depth)
        raise unknown_name(node.children[0]) if node.data == "name" else DiscreetError("expected a number")

    def _mathematical(self, node: Node, scope: Scope, use: Use, depth: int) -> Datum:
        _check_function(node)
        name, *arguments = node.children
        first, *others = (self._datum(argument, scope, use, depth + 1) for argument in arguments)
        if name == "atan2":
            from qmddcheck.circuit.polar import atan2

            return of_real(atan2(*[as_real(self._noted(self._number(each))) for each in (first, *others)]))
        if others:
            return self._arithmetic(_OPERATOR_FUNCTIONS[name], first, others[0], use)
        return _call(name, self._number(first))

    def _arithmetic(self, symbol: str, left: Datum, right: Datum, use: Use) -> Datum:
        if type(left) is Formula or type(right) is Formula:
            return combine(symbol, self._noted(self._number(left)), self._noted(self._number(right)))
        if isinstance(left, Typed) or isinstance(right, Typed):
            return self._on_typed(symbol, left, right, use)
        if symbol == "/" and isinstance(left, int) and isinstance(right, int) and right and left % right:
            if use is Use.REAL and self.version > 2:
                raise DiscreetError(DROPPED_REMAINDER)
            if use is Use.INTEGER:
                if (left < 0) != (right < 0):
                    raise DiscreetError(NEGATIVE_QUOTIENT)
                return left // right
        return combine(symbol, left, right)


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
        elif node.data == "function" and (first, len(node.children) - 1) not in _ON_BITS:
            _check_function(node)
        pending += [child for child in node.children if child is not None and not isinstance(child, str)]
    return names


def _check_function(node: Node) -> None:
    name, *arguments = node.children
    if len(arguments) not in (1, 2) or name not in (_FUNCTIONS if len(arguments) == 1 else _FUNCTIONS_OF_TWO):
        raise InputError(f"there is no function {quoted(name)} of {counted(len(arguments), 'argument')}")


def _call(name: str, argument: Value) -> Value:
    try:
        result = applied(
            _OTHER_NAMES.get(name, name), argument if isinstance(argument, Formula) else to_float(argument)
        )
    except UndefinedError:
        raise DiscreetError("a function has no finite real value for its argument") from None
    return of_real(result)

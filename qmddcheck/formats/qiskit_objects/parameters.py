"""Qiskit's parameters and their expressions, as formulas.

An expression shows its structure only as text. So that is read, as Qiskit's own exporter has it read, and the result is
held against Qiskit's value at one point.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula, UndefinedError, named, substituted
from qmddcheck.formats.qasm.arithmetic import Value, as_real, of_real
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator
from qmddcheck.formats.qasm.syntax import parse_expression

_qiskit: Any = import_module("qiskit.circuit")
_READING_ERROR = 1e-9


class Parameters:
    def __init__(self, declared: Sequence[Any]) -> None:
        self._declared = set(declared)
        # Version 2 divides integers truly, as Qiskit does.
        self._calculator = Calculator(2)
        self._slots: list[Any] = []
        self._shapes: dict[str, Value] = {}

    @property
    def decimals(self) -> bool:
        return self._calculator.decimals

    def value(self, expression: Any) -> Value:
        """For one that has parameters."""
        parameters = sorted(expression.parameters, key=str)
        if not self._declared.issuperset(parameters):
            raise InputError(f"'{expression}' has a parameter that the circuit does not list: use assign_parameters")
        if isinstance(expression, _qiskit.Parameter):
            return named(expression.name)
        # A name can be any text, so plain ones stand in. Most expressions then look alike, too.
        self._slots += [_qiskit.Parameter(f"qmddcheck_{index}") for index in range(len(self._slots), len(parameters))]
        slots = self._slots[: len(parameters)]
        shape = expression.subs(dict(zip(parameters, slots, strict=True)))
        if (text := str(shape)) not in self._shapes:
            self._shapes[text] = self._read(text, shape, slots, expression)
        names = {slot.name: named(each.name) for slot, each in zip(slots, parameters, strict=True)}
        model = self._shapes[text]
        return of_real(substituted(model, names)) if isinstance(model, Formula) else model

    def _read(self, text: str, shape: Any, slots: Sequence[Any], expression: Any) -> Value:
        refusal = InputError(f"the expression '{expression}' is not real, or cannot be read: use assign_parameters")
        tree = parse_expression(re.sub(r"\bconj\(", "(", text))
        if tree is None:
            raise refusal
        try:
            value = self._calculator.real(tree, {**BUILT_IN, **{slot.name: named(slot.name) for slot in slots}})
        except InputError:
            raise refusal from None
        point = {slot: sample(index) for index, slot in enumerate(slots)}
        # Where it has no real value there is nothing to compare.
        with suppress(UndefinedError):
            ours = float(substituted(as_real(value), {slot.name: number for slot, number in point.items()}))
            if not abs(complex(shape.bind(point)) - ours) <= _READING_ERROR * (1 + abs(ours)):
                raise refusal
        return value


def sample(index: int) -> float:
    """Between 0 and 1, where most functions have a value, and with no simple relation to each other."""
    return 0.1 + 0.8 * ((index + 1) * math.e % 1)


def is_symbolic(parameter: Any) -> bool:
    return isinstance(parameter, _qiskit.ParameterExpression) and bool(parameter.parameters)

"""Qiskit's parameters and their expressions, as formulas.

An expression shows its structure only as text. So that is read, as Qiskit's own exporter has it read, and the result is
held against Qiskit's value at one point.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import Formula, UndefinedError, named, substituted
from qmddcheck.formats.objects.angles import sample
from qmddcheck.formats.qasm.arithmetic import Value, as_real, of_real
from qmddcheck.formats.qasm.expressions import Calculator
from qmddcheck.formats.qasm.syntax import parse_expression

_qiskit: Any = import_module("qiskit.circuit")
_READING_ERROR = 1e-9
_NAME = r"[^\W\d]\w*(?:\[[0-9]+\])?"


class Parameters:
    def __init__(self, declared: Sequence[Any]) -> None:
        self._declared = set(declared)
        # Version 2 divides integers truly, as Qiskit does.
        self._calculator = Calculator(2)
        self._shapes: dict[str, Value] = {}

    @property
    def decimals(self) -> bool:
        return self._calculator.decimals

    def value(self, expression: Any) -> Value:
        """For one that has parameters."""
        parameters = expression.parameters
        if not self._declared.issuperset(parameters):
            raise InputError(f"'{expression}' has a parameter that the circuit does not list: use assign_parameters")
        if isinstance(expression, _qiskit.Parameter):
            return named(expression.name)
        # Plain names stand in, which makes most expressions look alike. Qiskit's `subs` can take exponential time.
        by_name, slots = {each.name: each for each in parameters}, dict[str, str]()
        odd = sorted((name for name in by_name if not re.fullmatch(_NAME, name)), key=len, reverse=True)
        text = re.sub(
            "|".join([*map(re.escape, odd), rf"(?<![\w.]){_NAME}(?![\w(])"]),
            lambda found: slots.setdefault(found[0], f"p{len(slots)}") if found[0] in by_name else found[0],
            str(expression),
        )
        if odd or text not in self._shapes:
            self._shapes[text] = self._read(text, {by_name[name]: slot for name, slot in slots.items()}, expression)
        model, names = self._shapes[text], {slot: named(name) for name, slot in slots.items()}
        return of_real(substituted(model, names)) if isinstance(model, Formula) else model

    def _read(self, text: str, slots: Mapping[Any, str], expression: Any) -> Value:
        refusal = InputError(f"'{str(expression)[:200]}' is not real, or cannot be read: use assign_parameters")
        tree = parse_expression(re.sub(r"\bconj\(", "(", text))
        if tree is None:
            raise refusal
        try:
            value = self._calculator.real(tree, {slot: named(slot) for slot in slots.values()})
        except InputError:
            raise refusal from None
        point = {each: sample(index) for index, each in enumerate(dict.fromkeys([*slots, *expression.parameters]))}
        # Where it has no real value there is nothing to compare.
        with suppress(UndefinedError):
            ours = float(substituted(as_real(value), {slot: point[each] for each, slot in slots.items()}))
            if not abs(complex(expression.bind(point)) - ours) <= _READING_ERROR * (1 + abs(ours)):
                raise refusal
        return value


def is_symbolic(parameter: Any) -> bool:
    return isinstance(parameter, _qiskit.ParameterExpression) and bool(parameter.parameters)

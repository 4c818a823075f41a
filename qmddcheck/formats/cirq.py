"""Cirq's JSON.

Cirq's loader calls constructors with whatever the file holds, and SymPy runs as Python any string that reaches it in
place of an expression. So only the types that make up circuits are admitted, and strings only where they are names.
"""

import re
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.extras import loading, required
from qmddcheck.formats.source import Source

_BASE_CLASSES = {
    *("AbstractCircuit", "Moment", "Operation", "Gate", "Qid", "MeasurementKey", "Condition", "AbstractControlValues"),
    *("ParamResolver", "CliffordTableau", "Duration", "VirtualTag", "RoutingSwapTag", "complex"),
}
_NAMING_FIELDS = {
    *("name", "key", "path", "parent_path", "measurement_key_map", "repetition_ids", "tags"),
    *("parameter_names", "boolean_strs"),
}
# SymPy works out a power of numbers at once, however long that takes.
_LARGEST_POWER_BITS = 4096


def read_cirq(source: Source) -> Circuit:
    circuit = cirq_object(source)
    from qmddcheck.formats.objects.cirq_circuits import from_cirq

    with loading(source, "Cirq"):
        return from_cirq(circuit, source.name)


def cirq_object(source: Source) -> Any:
    cirq = required(source, "Cirq's JSON", "cirq", 1, lambda: import_module("cirq"))
    with loading(source, "Cirq"):
        circuit = cirq.read_json(json_text=source.text, resolvers=[partial(_guarded_factory, cirq)])
        if not isinstance(circuit, cirq.AbstractCircuit):
            raise InputError(f"the file holds a {type(circuit).__name__}, and not a circuit")
        return circuit


def _guarded_factory(cirq: Any, kind: str) -> Callable[..., Any]:
    factory: Any = next(filter(None, (resolver(kind) for resolver in cirq.DEFAULT_RESOLVERS)), None)
    is_expression = factory is not None and kind.startswith("sympy.")
    if not is_expression and _BASE_CLASSES.isdisjoint(base.__name__ for base in getattr(factory, "__mro__", ())):
        raise InputError(f"the type '{kind}' is no part of a circuit of Cirq's own")

    def build(**fields: Any) -> Any:
        if is_expression:
            _check_operands(kind, fields)
        elif kind == "ParamResolver":
            fields["param_dict"] = [[_as_expression(each) for each in pair] for pair in fields["param_dict"]]
        elif kind == "BooleanHamiltonianGate":
            _check_formulas(fields["boolean_strs"])
        for field, value in fields.items():
            if field not in _NAMING_FIELDS and _has_strings(value):
                raise InputError(f"the field '{field}' of '{kind}' has a string, which might be run as code")
        return getattr(factory, "_from_json_dict_", factory)(**fields)

    return build


def _has_strings(value: Any) -> bool:
    if isinstance(value, dict):
        return bool(value)
    return any(map(_has_strings, value)) if isinstance(value, list) else isinstance(value, str)


def _as_expression(value: Any) -> Any:
    """A resolver may give a symbol by its name."""
    sympy = import_module("sympy")
    if not isinstance(value, str | int | float | complex | sympy.Basic):
        raise InputError(f"a {type(value).__name__} stands where an expression is expected")
    return sympy.Symbol(value) if isinstance(value, str) else value


def _check_operands(kind: str, fields: dict[str, Any]) -> None:
    if kind == "sympy.Symbol":
        return
    operands = fields["args"] if "args" in fields else list(fields.values())
    if any(_as_expression(each) is not each for each in operands):
        raise InputError(f"'{kind}' has a string for an operand, which SymPy would run as code")
    if kind == "sympy.Pow":
        sympy = import_module("sympy")
        base, exponent = map(sympy.S, operands)
        bits = sum(int(abs(each.p) * each.q).bit_length() for each in base.atoms(sympy.Rational))
        if exponent.is_number and abs(exponent) * max(bits, 1) > _LARGEST_POWER_BITS:
            raise InputError("a power is too large")


def _check_formulas(formulas: Any) -> None:
    """Some versions of Cirq evaluate these as Python, so they may have no call and no attribute."""
    for formula in formulas:
        if not re.fullmatch(r"[A-Za-z0-9_ ~&|^()]*", formula) or re.search(r"[\w)] *\(|\w +\w", formula):
            raise InputError("a formula of 'BooleanHamiltonianGate' can have only names, brackets and ~ & | ^")

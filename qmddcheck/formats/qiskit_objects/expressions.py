"""Qiskit's classical expressions, with the same typed values and operators as OpenQASM's."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.memory import Memory, Part, Place, Variable
from qmddcheck.formats.qasm.operators import Operators
from qmddcheck.formats.qasm.promotions import QISKIT
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.results import Truth
from qmddcheck.formats.qasm.values import BOOL, Datum, Type, Typed
from qmddcheck.formats.qasm.words import known

_qiskit: Any = import_module("qiskit.circuit")
_expr: Any = import_module("qiskit.circuit.classical.expr")
_SYMBOLS = {
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}
_OPERANDS = ("left", "right", "operand", "target", "index")

BitNumbers = Mapping[Any, int]


class Expressions:
    def __init__(self, recorder: Recorder, warn: Callable[[str], None]) -> None:
        self._recorder = recorder
        self._operators = Operators(recorder.logic, lambda: QISKIT, warn)
        self._memory = Memory(recorder, self._operators, warn)
        self.variables: dict[Any, Variable] = {}
        self.stores = 0

    def declare(self, variable: Any, value: int | None = None) -> None:
        of_type = _type(variable)
        initial = None if value is None else self._operators.typed(of_type, value)
        self.variables[variable] = Variable(of_type, self._recorder.condition, initial)

    def store(self, target: Any, value: Any, bit_of: BitNumbers) -> None:
        self.stores += 1
        self._memory.write(self._place(target, bit_of), self.value(value, bit_of))

    def holds(self, condition: Any, bit_of: BitNumbers) -> Truth:
        """Where a condition is true. It is an expression, or a pair of a bit or a register and its value."""
        if isinstance(condition, tuple):
            target, wanted = condition
            return self.equals(
                self.value(target, bit_of), bool(wanted) if isinstance(target, _qiskit.Clbit) else wanted
            )
        return self._operators.truth(self.value(condition, bit_of))

    def equals(self, value: Typed, label: int) -> Truth:
        return self._operators.truth(self._operators.binary("==", value, int(label)))

    def value(self, node: Any, bit_of: BitNumbers, depth: int = 0) -> Typed:
        """The value of an expression, a bit or a register, in the type that Qiskit gives it."""
        check_nesting(depth)
        of_type, operators = _type(node), self._operators
        value: Datum
        if isinstance(node, _qiskit.Clbit | _qiskit.ClassicalRegister | _expr.Var):
            value = self._memory.read(self._place(node, bit_of))
        elif isinstance(node, _expr.Value):
            value = int(node.value)
        elif isinstance(node, _expr.Cast):
            value = self.value(node.operand, bit_of, depth + 1)
        elif isinstance(node, _expr.Index):
            value = operators.bit_at(*[self.value(part, bit_of, depth + 1) for part in (node.target, node.index)])
        elif isinstance(node, _expr.Unary):
            value = operators.unary(_symbol(node), self.value(node.operand, bit_of, depth + 1))
        elif isinstance(node, _expr.Binary):
            # Chains such as a parity lean to the left, and can be far longer than nesting may be deep.
            chain = []
            while isinstance(node, _expr.Binary):
                chain.append(node)
                node = node.left
            value = self.value(node, bit_of, depth + 1)
            for link in reversed(chain):
                right = self.value(link.right, bit_of, depth + 1)
                value = operators.typed(_type(link), operators.binary(_symbol(link), value, right))
        else:
            raise InputError(f"the expression '{type(node).__name__}' is not supported")
        return operators.typed(of_type, value)

    def _place(self, node: Any, bit_of: BitNumbers) -> Place:
        if isinstance(node, _expr.Index):
            base, index = self._place(node.target, bit_of), known(self.value(node.index, bit_of).integer)
            if index >= (width := _type(node.target).width):
                raise InputError(f"index {index} is outside a value of {width} bits")
            if isinstance(base, Selected):
                return Selected("bit", listed(base.selection)[index])
            assert isinstance(base, Variable)
            return Part(base, index)
        if isinstance(node, _expr.Var):
            if node in self.variables:
                return self.variables[node]
            if node.name is not None:
                raise InputError(f"the input variable '{node.name}' is not supported: give it a value")
            node = node.var
        return Selected("bit", bit_of[node] if isinstance(node, _qiskit.Clbit) else [bit_of[bit] for bit in node])


def reads_bits(test: Any) -> bool:
    """Whether a condition reads classical bits, as against variables only."""
    # Qiskit's own `iter_vars` recurses, which a long parity would not survive.
    pending = [test]
    while pending:
        node = pending.pop()
        if not isinstance(node, _expr.Expr) or (isinstance(node, _expr.Var) and node.name is None):
            return True
        pending += [getattr(node, part) for part in _OPERANDS if hasattr(node, part)]
    return False


def _symbol(node: Any) -> str:
    if node.op.name not in _SYMBOLS:
        raise InputError(f"the operator '{node.op.name}' is not supported")
    return _SYMBOLS[node.op.name]


def _type(node: Any) -> Type:
    if isinstance(node, _qiskit.Clbit | _qiskit.ClassicalRegister):
        return BOOL if isinstance(node, _qiskit.Clbit) else Type("uint", len(node))
    kind = type(node.type).__name__
    if kind not in ("Bool", "Uint"):
        raise InputError(f"classical values of type '{kind}' are not supported")
    return BOOL if kind == "Bool" else Type("uint", node.type.width)

"""Qiskit's classical expressions, in the same terms as OpenQASM's."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.qasm.arithmetic import combine, whole
from qmddcheck.formats.qasm.memory import Memory, Part, Place
from qmddcheck.formats.qasm.operators import Operators
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.registers import Selected, listed
from qmddcheck.formats.qasm.variables import Type, Variable, converted, number_of
from qmddcheck.formats.qasm.words import Word, word_of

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
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}

BitNumbers = Mapping[Any, int]


class Expressions:
    def __init__(self, recorder: Recorder, warn: Callable[[str], None]) -> None:
        self._recorder = recorder
        self._memory = Memory(recorder, warn)
        self._operators = Operators(recorder.logic, warn, sums_wrap=True)
        self.variables: dict[Any, Variable] = {}

    def declare(self, variable: Any) -> None:
        self.variables[variable] = Variable(_type(variable), self._recorder.condition)

    def store(self, target: Any, value: Any, bit_of: BitNumbers) -> None:
        self._memory.write(self._place(target, bit_of), self.word(value, bit_of))

    def condition(self, condition: Any, bit_of: BitNumbers) -> Word:
        if isinstance(condition, tuple):
            return self.binary("==", self.word(condition[0], bit_of), word_of(int(condition[1])))
        return self.word(condition, bit_of)

    def binary(self, symbol: str, left: Word, right: Word) -> Word:
        return _as_word(self._operators.binary(symbol, left, right))

    def word(self, node: Any, bit_of: BitNumbers, depth: int = 0) -> Word:
        """The value of an expression, a bit or a register."""
        check_nesting(depth)
        if isinstance(node, _qiskit.Clbit | _qiskit.ClassicalRegister | _expr.Var):
            value = self._memory.read(self._place(node, bit_of))
            return _as_word(value)
        of_type = _type(node)
        if isinstance(node, _expr.Value):
            value = int(node.value)
        elif isinstance(node, _expr.Cast):
            value = self.word(node.operand, bit_of, depth + 1)
        elif isinstance(node, _expr.Index):
            bits = self.word(node.target, bit_of, depth + 1).bits
            value = Word((bits[self._index(node, len(bits), bit_of)],))
        elif isinstance(node, _expr.Unary) and node.op.name in _SYMBOLS:
            value = self._operators.unary(_SYMBOLS[node.op.name], self.word(node.operand, bit_of, depth + 1))
        elif isinstance(node, _expr.Binary):
            # Chains such as a parity lean to the left, and can be far longer than nesting may be deep.
            chain = []
            while isinstance(node, _expr.Binary):
                chain.append(node)
                node = node.left
            value = self.word(node, bit_of, depth + 1)
            for link in reversed(chain):
                value = self._link(link, value, self.word(link.right, bit_of, depth + 1))
        else:
            raise InputError(f"the expression '{type(node).__name__}' is not supported")
        return _as_word(converted(self._recorder.logic, of_type, value))

    def _link(self, node: Any, left: Word, right: Word) -> Word:
        if node.op.name in _SYMBOLS:
            value = self._operators.binary(_SYMBOLS[node.op.name], left, right)
        elif node.op.name in ("MUL", "DIV"):
            value = combine("*" if node.op.name == "MUL" else "/", number_of(left, {}), number_of(right, {}))
        else:
            raise InputError(f"the operator '{node.op.name}' is not supported")
        return _as_word(converted(self._recorder.logic, _type(node), value))

    def _place(self, node: Any, bit_of: BitNumbers) -> Place:
        if isinstance(node, _expr.Index):
            base = self._place(node.target, bit_of)
            if isinstance(base, Selected):
                bits = listed(base.selection)
                return Selected("bit", bits[self._index(node, len(bits), bit_of)])
            assert isinstance(base, Variable)
            return Part(base, [self._index(node, base.type.size or 1, bit_of)])
        if isinstance(node, _expr.Var):
            if node in self.variables:
                return self.variables[node]
            if node.name is not None:
                raise InputError(f"the input variable '{node.name}' is not supported: give it a value")
            node = node.var
        return Selected("bit", [bit_of[bit] for bit in ([node] if isinstance(node, _qiskit.Clbit) else node)])

    def _index(self, node: Any, width: int, bit_of: BitNumbers) -> int:
        index = whole(number_of(self.word(node.index, bit_of), {}))
        if index >= width:
            raise InputError(f"index {index} is outside a value of {width} bits")
        return index


def _as_word(value: Any) -> Word:
    return value if isinstance(value, Word) else word_of(whole(value))


def _type(node: Any) -> Type:
    kind = type(node.type).__name__
    if kind not in ("Bool", "Uint"):
        raise InputError(f"classical values of type '{kind}' are not supported")
    return Type("bool") if kind == "Bool" else Type("uint", node.type.width)

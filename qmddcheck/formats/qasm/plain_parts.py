"""What the heads, parameters and operands of plain statements mean. Common spellings need no parser."""

import re
from collections.abc import Sequence
from typing import Any

from qmddcheck.circuit import loops
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Line
from qmddcheck.formats.qasm.arithmetic import Value, literal
from qmddcheck.formats.qasm.expressions import Scope, names_in
from qmddcheck.formats.qasm.interpreter import Interpreter
from qmddcheck.formats.qasm.library import Call, call_of
from qmddcheck.formats.qasm.refusals import check_gate_count
from qmddcheck.formats.qasm.registers import Registers
from qmddcheck.formats.qasm.standard import Standard
from qmddcheck.formats.qasm.syntax import Node, parse_shape
from qmddcheck.formats.qasm.templates import Template

NAME = r"[^\W\d]\w*"

_operand = re.compile(rf"\s*(?:(\$[0-9]+)|({NAME})(?:\[([0-9]{{1,18}})\])?)\s*").fullmatch
_control = re.compile(r" ?(neg)?ctrl(?:\(([1-9][0-9]{0,2})\))? ?").fullmatch
_MOST_PLAIN_MODIFIERS = 64


class Head:
    """A gate with its modifiers, waiting for its parameters."""

    def __init__(self, call: Call, scope: Scope, interpreter: Interpreter) -> None:
        self._call, self._scope, self._recorder = call, scope, interpreter.recorder
        gate = call.gate
        self.takes_angles = isinstance(gate, Standard)
        self.is_small = self.takes_angles and not call.exponents
        self.kind = call.single_kind
        self._may_fold = interpreter.keeps_loops and any(call.exponents)
        self._size = None if call.exponents or (not isinstance(gate, Standard) and gate.varies) else call.size(scope)

    def expand(self, parameters: Sequence[Any]) -> Template:
        values = tuple(parameters)
        size = self._size or self._call.size(self._scope, values)
        if self._may_fold and size >= loops.LONG:
            raise InputError("a long loop is not plain")
        check_gate_count(len(self._recorder.gates) + size)
        return self._call.template(self._scope, values)


class PlainParts:
    """Each method raises an InputError for what is not plain."""

    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter
        self.parameters = interpreter.calculator.parameters

    def head(self, text: str, parameters: int, operands: int) -> Head | None:
        library = self._interpreter.library
        *modifiers, name = text.split("@")
        controls = _plain_controls(modifiers)
        if controls is None:
            tree, scope = self._parsed(f"{text}({','.join('0' * parameters)})", "head")
            call = call_of(library, tree, operands, scope)
        elif name.strip().isidentifier():
            call, scope = Call(library, (), name.strip(), [None] * parameters, operands, {}, controls), {}
        else:
            return None
        is_plain = call.gate.unit is None if isinstance(call.gate, Standard) else not self._interpreter.call_log
        return Head(call, scope, self._interpreter) if is_plain and not call.warning else None

    def value(self, text: str) -> Value:
        if text.isascii() and text.strip().isdigit():
            return literal(text.strip())
        node, scope = self._parsed(text, "expression")
        return self._interpreter.calculator.real(node, scope)

    def qubit(self, operand: str) -> Line:
        line = self.selection(self._interpreter.qubits, operand)
        if not isinstance(line, int):
            raise InputError("not a single qubit")
        return line

    def selection(self, registers: Registers, operand: str) -> int | Sequence[int]:
        found = _operand(operand)
        if found is None:
            raise InputError("not a plain operand")
        physical, name, index = found.groups()
        return registers.whole(physical or name) if index is None else registers.element(name, int(index))

    def _parsed(self, text: str, start: str) -> tuple[Node, Scope]:
        """Only constants may occur, since the meaning is remembered."""
        parsed = parse_shape(text, start)
        if parsed is None:
            raise InputError("not plain")
        tree, scope = parsed
        scope.update(self._interpreter.constants)
        if not all(name in scope or name in self.parameters for name in names_in(tree)):
            raise InputError("not constant")
        return tree, scope


def _plain_controls(modifiers: Sequence[str]) -> list[int] | None:
    """The value that each control must have, if the modifiers are only `ctrl` and `negctrl` with small literals."""
    if len(modifiers) > _MOST_PLAIN_MODIFIERS:
        return None
    controls: list[int] = []
    for modifier in modifiers:
        if (found := _control(modifier)) is None:
            return None
        controls += [0 if found[1] else 1] * int(found[2] or 1)
    return controls

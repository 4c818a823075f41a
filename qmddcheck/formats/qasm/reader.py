"""Reads a file statement by statement, and remembers what each distinct gate call stands for."""

import re
from typing import TYPE_CHECKING

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.qasm.cutting import stretches, without_comments
from qmddcheck.formats.qasm.interpreter import Interpreter
from qmddcheck.formats.qasm.layout import with_layout
from qmddcheck.formats.qasm.plain_calls import PlainCalls
from qmddcheck.formats.qasm.refusals import check_gate_count, ignoring
from qmddcheck.formats.qasm.syntax import parse, parse_shape
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.source import Source

if TYPE_CHECKING:
    from qmddcheck.formats.qasm.includes import Includes

_BUILT_IN_INCLUDES = ("qelib1.inc", "stdgates.inc")
_MOST_REMEMBERED = 1 << 17


def read_qasm(source: Source) -> Circuit:
    reader = None
    try:
        text, remarks = without_comments(source.text)
        reader = _Reader(source, _version(text))
        reader.read(text)
        interpreter = reader.interpreter
        if not interpreter.qubits.names:
            raise source.error(None, "no qubits are declared")
        circuit = interpreter.recorder.circuit(source.name, "qasm", interpreter.qubits.names, interpreter.bits.names)
    except (InputError, RecursionError) as error:
        refusal = error if isinstance(error, InputError) else InputError("nesting is too deep")
        if refusal.file is not None:
            raise
        raise source.error(refusal.line or (reader.interpreter.line if reader else None), refusal.cause) from None
    if interpreter.ignored:
        source.warn(min(interpreter.ignored.values()), ignoring(interpreter.ignored))
    circuit = with_layout(circuit, remarks, source)
    return circuit._replace(warnings=tuple(source.warnings), decimals=interpreter.calculator.decimals)


def _version(text: str) -> int:
    """Only OpenQASM 3 may leave out its version, but tools accept that of OpenQASM 2 as well."""
    declared = re.match(r"\s*OPENQASM\s+([23])", text)
    return int(declared[1]) if declared else 2 if '"qelib1.inc"' in text else 3


class _Reader:
    def __init__(self, source: Source, version: int) -> None:
        self.interpreter = Interpreter(version, self._include)
        self._source = source
        self._includes: Includes | None = None
        # For a statement of one gate: the gate, and the newlines before its first word and in all.
        self._gates: dict[str, tuple[Gate, int, int]] = {}
        self._expansions: dict[str, Template] = {}
        self._plain_calls = PlainCalls(self.interpreter)

    def read(self, text: str) -> None:
        line = 1
        for statements, block in stretches(text):
            line = self._read_statements(statements, line)
            check_gate_count(len(self.interpreter.recorder.gates))
            if block and not block.isspace():
                self._read_block(block, line)
            line += block.count("\n")

    def _read_statements(self, statements: list[str], line: int) -> int:
        recorder = self.interpreter.recorder
        recall, add_gate, add_position = self._gates.get, recorder.gates.append, recorder.positions.append
        for statement in statements:
            known = recall(statement) or self._learn(statement, line)
            if known is None:
                line += statement.count("\n")
            else:
                gate, before, breaks = known
                add_gate(gate)
                add_position(line + before)
                line += breaks
        return line

    def _learn(self, statement: str, line: int) -> tuple[Gate, int, int] | None:
        """Either describes the statement as one gate, or carries it out."""
        text = statement.lstrip()
        if not text:
            return None
        before = statement.count("\n", 0, len(statement) - len(text))
        self.interpreter.line = line + before
        call = None if self.interpreter.definition else self._expansions.get(text) or self._plain_calls.expand(text)
        if call is None:
            self._interpret(text + ";", line + before)
            return None
        if len(self._gates) + len(self._expansions) > _MOST_REMEMBERED:
            self._forget()
        gates, phase = call
        if len(gates) != 1 or phase:
            self._expansions[text] = call
            self.interpreter.recorder.apply(gates, phase, line + before)
            return None
        known = self._gates[statement] = gates[0], before, statement.count("\n")
        return known

    def _forget(self) -> None:
        self._gates.clear()
        self._expansions.clear()
        self._plain_calls.forget_gates()

    def _read_block(self, block: str, line: int) -> None:
        header, _, rest = block.partition("{")
        *statements, last = rest.split(";")
        if header.split()[:1] != ["gate"] or ";" in header or "{" in rest or last.strip() != "}":
            self._interpret(block, line)
            return
        # A definition can hold a whole circuit, so its statements are parsed by shape too.
        self.interpreter.line = line + header.count("\n", 0, header.index("gate"))
        self.interpreter.open_definition(*parse(header + "{}", line).children[0].children[:3])
        line += header.count("\n")
        for statement in statements:
            self._learn(statement, line)
            line += statement.count("\n")
        self.interpreter.close_definition()
        self._forget()

    def _interpret(self, text: str, line: int) -> None:
        tree, numbers = parse_shape(text, "program") or (parse(text, line), {})
        self.interpreter.run(tree, line, numbers)
        if "gate" in text or "opaque" in text:  # a standard name may have a new meaning
            self._forget()

    def _include(self, name: str) -> None:
        if name in _BUILT_IN_INCLUDES:
            return
        from qmddcheck.formats.qasm.includes import Includes

        self._includes = self._includes or Includes(self._source)
        line, recorder = self.interpreter.line, self.interpreter.recorder
        before = recorder.progress()
        self._includes.follow(name, self._read_included, lambda: self.interpreter.line, line)
        recorder.attribute(before, line)

    def _read_included(self, text: str) -> None:
        self.read(without_comments(text)[0])

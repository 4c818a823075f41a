"""Reads a file statement by statement, and remembers what each distinct gate call stands for."""

import re
from functools import partial
from typing import TYPE_CHECKING

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit, Origin
from qmddcheck.formats.qasm.cutting import chunks, without_comments
from qmddcheck.formats.qasm.flow import Flow
from qmddcheck.formats.qasm.layout import with_layout
from qmddcheck.formats.qasm.library import DISPUTED
from qmddcheck.formats.qasm.plain_calls import Place, PlainCalls
from qmddcheck.formats.qasm.plain_parts import NAME, PlainParts
from qmddcheck.formats.qasm.plain_statements import FLOAT, HEADERS, Action, PlainStatements
from qmddcheck.formats.qasm.preprocessing import preprocessed
from qmddcheck.formats.qasm.promotions import dialect_of
from qmddcheck.formats.qasm.refusals import check_gate_count, ignoring
from qmddcheck.formats.qasm.syntax import parse, parse_shape
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.source import Source

if TYPE_CHECKING:
    from qmddcheck.circuit.subroutines import Subroutine
    from qmddcheck.formats.qasm.includes import Includes

_MOST_REMEMBERED = 1 << 14
_NAMES = rf"{NAME}(?:\s*,\s*{NAME})*"
_DEFINITION = rf"gate\s+({NAME})(?:\s*\(\s*({_NAMES})?\s*\)\s*|\s+)({_NAMES})\s*"


def read_qasm(source: Source) -> Circuit:
    reader = None
    try:
        text, remarks = without_comments(source.text)
        reader = _Reader(source, text)
        interpreter = reader.interpreter
        reader.read_program(text)
        if not interpreter.qubits.names:
            raise source.error(None, "no qubits are declared")
        circuit = interpreter.recorder.circuit(source.name, "qasm", interpreter.qubits.names, interpreter.outputs())
    except (InputError, RecursionError) as error:
        refusal = error if isinstance(error, InputError) else InputError("nesting is too deep")
        if refusal.file is not None:
            raise
        raise source.error(refusal.line or (reader.interpreter.line if reader else None), refusal.cause) from None
    if interpreter.ignored:
        source.warn(min(interpreter.ignored.values()), ignoring(interpreter.ignored))
    for cause, line in interpreter.warnings.items():
        source.warn(line, cause)
    decimals = interpreter.calculator.decimals or reader.calls.angles.decimals
    circuit = with_layout(circuit, remarks, source)
    source.parts = interpreter.folding.parts(circuit) if interpreter.folding else ()
    return circuit._replace(
        warnings=tuple(source.warnings),
        decimals=decimals,
        parameters=tuple(interpreter.parameter_names),
        origin=Origin(subroutines=partial(_subroutines, source)),
    )


def _subroutines(source: Source) -> "list[Subroutine]":
    """Reads a valid file again, with its loops unrolled, to find the calls of its own gates and subroutines."""
    from qmddcheck.formats.qasm.subroutines import CallLog

    text, _ = without_comments(source.text)
    if not re.search(r"\b(gate|def)\b|\binclude\s*.(?!qelib1|stdgates)", text):
        return []
    reader = _Reader(source, text)
    interpreter = reader.interpreter
    interpreter.keeps_loops, interpreter.call_log = False, CallLog(interpreter.recorder)
    reader.read_program(text)
    return interpreter.call_log.finished(interpreter.qubits.names, interpreter.outputs())


def _declare_symbols(text: str, interpreter: Flow) -> None:
    from qmddcheck.formats.qasm.symbols import undeclared_symbols

    if symbols := undeclared_symbols(text):
        for name in symbols:
            interpreter.declare_input(name, FLOAT)
        cause = (
            f"these names are not declared, and are taken for parameters as pytket writes them: {', '.join(symbols)}"
        )
        interpreter.warnings[cause] = min(symbols.values())


def _version(text: str) -> int:
    """Only OpenQASM 3 may leave out its version, but tools accept that of OpenQASM 2 as well."""
    declared = re.match(r"\s*OPENQASM\s+([23])", text)
    return int(declared[1]) if declared else 2 if _includes(text, "qelib1.inc") or _includes(text, "hqslib1.inc") else 3


def _includes(text: str, name: str) -> bool:
    return f'"{name}"' in text or f"'{name}'" in text


class _Reader:
    def __init__(self, source: Source, text: str) -> None:
        version = _version(text)
        self.interpreter = Flow(version, partial(dialect_of, text, version), self._include, source.bindings)
        self.interpreter.keeps_loops = source.keeps_loops
        self._source = source
        self._includes: Includes | None = None
        parts = PlainParts(self.interpreter)
        self.calls = PlainCalls(parts)
        self._statements = PlainStatements(self.interpreter, parts, self.calls)
        self._blocks: dict[str, Action] = {}

    def read_program(self, text: str) -> None:
        interpreter = self.interpreter
        interpreter.library.has_header = interpreter.calculator.version == 2 or _includes(text, "stdgates.inc")
        if interpreter.calculator.version == 2 and ")*pi" in text:
            _declare_symbols(text, interpreter)
        self.read(text)

    def read(self, text: str) -> None:
        line, interpreter = 1, self.interpreter
        text, removed = preprocessed(text, interpreter.calculator.version)
        interpreter.ignored |= {kind: line for kind, line in removed.items() if kind not in interpreter.ignored}
        for statements, block in chunks(text):
            line = self.calls.read(statements, line, interpreter.recorder, self._action, interpreter)
            interpreter.line = line
            check_gate_count(len(interpreter.recorder.gates))
            if content := block.lstrip():
                self._read_block(content, line + block.count("\n", 0, len(block) - len(content)))
            line += block.count("\n")

    def _action(self, text: str, line: int) -> Action | None:
        """Carries out a statement that is not plain."""
        self.interpreter.line = line
        action = self._statements.action(text)
        if action is None and text:
            self._interpret(text + ";", line)
        return action

    def _forget(self) -> None:
        self.calls.forget()
        self._blocks.clear()

    def _read_block(self, block: str, line: int) -> None:
        self.interpreter.line = line
        action = self._blocks.get(block)
        if action is None and block.startswith("if") and block.endswith("}"):
            action = self._statements.action(block)
            if action and len(self._blocks) < _MOST_REMEMBERED:
                self._blocks[block] = action
        if action:
            action(line)
        elif not (block.startswith("gate") and self._read_definition(block, line)):
            self._interpret(block, line)

    def _read_definition(self, block: str, line: int) -> bool:
        """A definition can hold a whole circuit, so it is read statement by statement too, if it can be."""
        header, _, rest = block.partition("{")
        *statements, last = rest.split(";")
        found = re.fullmatch(_DEFINITION, header)
        if found is None or "{" in rest or last.strip() != "}":
            return False
        name = found[1]
        parameters, operands = ((names or "").replace(",", " ").split() for names in found.groups()[1:])
        if name in self.interpreter.library.called:  # a standard name gets a new meaning
            self._forget()
        definition = self.interpreter.open_definition(name, parameters, operands)
        formals = {operand: Place(place) for operand, place in definition.operands.items()}
        line += header.count("\n")
        angles = self.calls.angles
        inputs = self.interpreter.calculator.parameters
        decimals = angles.decimals
        for statement in statements:
            text = statement.lstrip()
            line += statement.count("\n", 0, len(statement) - len(text))
            angles.decimals = False
            is_fixed = not (parameters or inputs) or "(" not in text
            is_fixed = is_fixed or not any(word in parameters or word in inputs for word in re.findall(NAME, text))
            fixed = self.calls.expand(text, formals) if is_fixed else None
            if fixed is not None:
                definition.add_fixed(fixed if isinstance(fixed, Template) else Template((fixed,)), angles.decimals)
                definition.is_disputed |= text.startswith(DISPUTED)
            elif text:
                self._interpret(text + ";", line)
            line += text.count("\n")
        angles.decimals = decimals
        self.interpreter.close_definition()
        return True

    def _interpret(self, text: str, line: int) -> None:
        tree, numbers = parse_shape(text, "program") or (parse(text, line), {})
        self.interpreter.run(tree, line, numbers)
        if "gate" in text or "opaque" in text:  # a standard name may have a new meaning
            self._forget()

    def _include(self, name: str) -> None:
        if f'"{name}"' in HEADERS:
            return
        from qmddcheck.formats.qasm.includes import Includes

        self._includes = self._includes or Includes(self._source)
        line, recorder = self.interpreter.line, self.interpreter.recorder
        before = recorder.progress()
        self._includes.follow(name, self._read_included, lambda: self.interpreter.line, line)
        recorder.attribute(before, line)

    def _read_included(self, text: str) -> None:
        self.read(without_comments(text)[0])

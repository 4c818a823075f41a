"""Runs statement trees."""

import re
from collections.abc import Callable, Sequence

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import Value, to_float
from qmddcheck.formats.qasm.constants import typed_value
from qmddcheck.formats.qasm.expressions import BUILT_IN, Calculator, Scope
from qmddcheck.formats.qasm.library import Definition, Library, call_of
from qmddcheck.formats.qasm.loops import Work, loop_values
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import check_nesting, counted
from qmddcheck.formats.qasm.registers import Registers, broadcast, listed
from qmddcheck.formats.qasm.standard import idle
from qmddcheck.formats.qasm.syntax import Node, Numbers, first_line

_MOST_CONSTANTS = 2_000
_IN_DEFINITIONS = ("call", "barrier", "delay", "loop")
_IN_BLOCKS = (*_IN_DEFINITIONS, "measure", "assignment", "reset", "branch", "constant")


class Interpreter:
    """Each `_run_x` runs the grammar's rule x, given the scope and the rule's children."""

    def __init__(self, version: int, include: Callable[[str], None]) -> None:
        self.calculator = Calculator(version)
        self.library = Library(self.calculator)
        self.qubits = Registers("qubit", self.calculator)
        self.bits = Registers("bit", self.calculator)
        self.recorder = Recorder()
        self.constants: dict[str, Value] = dict(BUILT_IN)
        self.line = 1
        # What the file has that leaves the gates unchanged, and the line on which each kind first occurs.
        self.ignored: dict[str, int] = {}
        self.definition: Definition | None = None
        self._include = include
        self._first_line = 1
        self._depth = 0
        self._work = Work()

    def run(self, program: Node, line: int, numbers: Numbers) -> None:
        """Runs the statements of a text that starts on this line."""
        for statement in program.children:
            self._first_line = line
            self._run(statement, self._visible(self.constants | numbers))

    def _visible(self, scope: dict[str, Value]) -> dict[str, Value]:
        """Inside a definition, the parameters hide constants of the same name."""
        for name in self.definition.parameter_names if self.definition else ():
            scope.pop(name, None)
        return scope

    def _run(self, statement: Node, scope: dict[str, Value]) -> None:
        self.line = self._first_line + (first_line(statement) or 1) - 1
        kind = statement.data
        if self.definition and kind not in _IN_DEFINITIONS:
            raise InputError("a gate definition can hold only gates, barriers and loops")
        if self._depth and kind not in _IN_BLOCKS:
            raise InputError("this statement cannot stand inside a block")
        getattr(self, f"_run_{kind}")(scope, *statement.children)

    def _run_block(self, block: Node, scope: dict[str, Value]) -> None:
        self._depth += 1
        check_nesting(self._depth)
        statements = block.children
        for statement in statements[0].children if statements and statements[0].data == "program" else statements:
            self._run(statement, scope)
        self._depth -= 1

    def _run_version(self, scope: Scope, number: Node) -> None:
        version = to_float(self.calculator.real(number, scope))
        if not 2 <= version < 4:
            raise InputError(f"OpenQASM {version:g} is not supported, only versions 2 and 3")
        if int(version) != self.calculator.version:
            raise InputError("the version must be the first statement")

    def _run_include(self, _scope: Scope, name: Node) -> None:
        self._include(name[1:-1])

    def _claim(self, name: Node, scope: Scope) -> str:
        if name in self.qubits.declared or name in self.bits.declared or (name in scope and name not in BUILT_IN):
            raise InputError(f"{quoted(name)} is declared twice")
        return str(name)

    def declare(self, registers: Registers, name: str, size: int | None) -> None:
        registers.declare(self._claim(name, self.constants), size)

    def _size(self, size: Node, scope: Scope) -> int | None:
        return None if size is None else self.calculator.integer(size, scope)

    def _run_qubits(self, scope: Scope, size: Node, name: Node) -> None:
        self.qubits.declare(self._claim(name, scope), self._size(size, scope))

    def _run_old_qubits(self, scope: Scope, name: Node, size: Node) -> None:
        self._run_qubits(scope, size, name)

    def _run_bits(self, scope: Scope, size: Node, name: Node, measured: Node) -> None:
        self.bits.declare(self._claim(name, scope), self._size(size, scope))
        if measured is not None:
            self._measure(listed(self.qubits.select(measured, scope)), listed(self.bits.declared[name]))

    def _run_old_bits(self, scope: Scope, name: Node, size: Node) -> None:
        self._run_bits(scope, size, name, None)

    def _run_constant(self, scope: dict[str, Value], type_name: Node, size: Node, name: Node, node: Node) -> None:
        value = typed_value(type_name, self._size(size, scope), node, self.calculator, scope)
        if name in BUILT_IN:
            raise InputError(f"{quoted(name)} is a built-in constant")
        if len(scope) > _MOST_CONSTANTS:
            raise InputError(f"there are more than {_MOST_CONSTANTS:,} constants")
        (scope if self._depth else self.constants)[self._claim(name, scope)] = value

    def _run_opaque(self, _scope: Scope, name: Node, parameters: Node, operands: Node) -> None:
        self.library.declare(name.value)
        # Qiskit's exporter numbers the name to tell delays of different lengths apart.
        if re.fullmatch("delay(_[0-9]+)?", name) and len(operands.children) == 1:
            self.library.gates[name.value] = idle(len(parameters.children))

    def _run_definition(self, scope: Scope, name: Node, parameters: Node, operands: Node, body: Node) -> None:
        self.open_definition(name.value, [*map(str, parameters.children)], [*map(str, operands.children)])
        for statement in body.children:
            self._run(statement, self._visible(dict(scope)))
        self.close_definition()

    def open_definition(self, name: str, parameters: Sequence[str], operands: Sequence[str]) -> Definition:
        self.library.declare(name)
        self.definition = Definition(name, parameters, operands, self.calculator)
        return self.definition

    def close_definition(self) -> None:
        assert self.definition is not None
        self.library.gates[self.definition.name] = self.definition
        self.definition = None

    def _run_call(self, scope: Scope, head: Node, *operands: Node) -> None:
        call = call_of(self.library, head, len(operands), scope)
        if call.is_delay:
            self._run_delay(scope, None, *operands)
            return
        if self.definition:
            self._work.add_gates(1)
            self.definition.add(call, [self.definition.place(operand) for operand in operands], scope)
            return
        rows = broadcast([self.qubits.select(operand, scope) for operand in operands])
        self._work.add_gates(call.size(scope) * max(len(rows), 1))
        template = call.template(scope)
        for lines in rows:
            self.recorder.apply(template.placed(lines), template.phase, self.line)

    def _run_barrier(self, scope: Scope, *operands: Node) -> None:
        for operand in operands:
            if self.definition:
                self.definition.place(operand)
            else:
                self.qubits.select(operand, scope)

    def _run_delay(self, scope: Scope, _duration: Node, *operands: Node) -> None:
        self._run_barrier(scope, *operands)
        self.ignored.setdefault("delays", self.line)

    def _run_measure(self, scope: Scope, source: Node, destination: Node) -> None:
        qubits = listed(self.qubits.select(source, scope))
        bits = [None] * len(qubits) if destination is None else listed(self.bits.select(destination, scope))
        self._measure(qubits, bits)

    def _run_assignment(self, scope: Scope, destination: Node, source: Node) -> None:
        self._run_measure(scope, source, destination)

    def _measure(self, qubits: Sequence[int], bits: Sequence[int | None]) -> None:
        if len(qubits) != len(bits):
            raise InputError(f"cannot measure {counted(len(qubits), 'qubit')} into {counted(len(bits), 'bit')}")
        self._work.add_gates(len(qubits))
        for qubit, bit in zip(qubits, bits, strict=True):
            self.recorder.measure(qubit, bit, self.line)

    def _run_reset(self, scope: Scope, operand: Node) -> None:
        qubits = listed(self.qubits.select(operand, scope))
        self._work.add_gates(len(qubits))
        for qubit in qubits:
            self.recorder.reset(qubit, self.line)

    def _run_branch(self, scope: Scope, condition: Node, then: Node, otherwise: Node) -> None:
        from qmddcheck.formats.qasm.conditions import both, cubes_of, opposite

        outer, cubes = self.recorder.condition, cubes_of(condition, self.bits, scope)
        is_constant, cubes = not any(cubes), self.recorder.on_present_values(cubes)
        for block, case in ((then, cubes), (otherwise, otherwise and opposite(cubes))):
            if block is None or (is_constant and not case):
                continue
            if not is_constant:
                self.recorder.condition = case if outer is None else both(outer, case)
            self._run_block(block, dict(scope))
        self.recorder.condition = outer

    def _run_loop(self, scope: Scope, *parts: Node) -> None:
        *declared_type, name, domain, body = parts
        variable = self._claim(name, {})
        if self.definition and variable in self.definition.parameter_names:
            raise InputError(f"the loop variable {quoted(variable)} hides a parameter")
        line = self.line
        values = loop_values(declared_type[0] if declared_type else "int", domain, self.calculator, scope)
        for value in self._work.passes_over(values):
            self._run_block(body, {**scope, variable: value})
            self.line = line

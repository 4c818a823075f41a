"""Runs the quantum statements. `declarations` and `flow` build on this with the classical ones."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from qmddcheck.circuit import loops
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.parameters import Bindings
from qmddcheck.formats.grammar import quoted
from qmddcheck.formats.qasm.arithmetic import to_float
from qmddcheck.formats.qasm.conditions import both
from qmddcheck.formats.qasm.definitions import Definition
from qmddcheck.formats.qasm.evaluator import Evaluator
from qmddcheck.formats.qasm.expressions import BUILT_IN, Scope
from qmddcheck.formats.qasm.library import Call, Library, call_of
from qmddcheck.formats.qasm.loops import Work
from qmddcheck.formats.qasm.memory import check_widths
from qmddcheck.formats.qasm.promotions import Dialect
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import DiscreetError, check_gate_count, check_nesting
from qmddcheck.formats.qasm.registers import Registers, broadcast, listed
from qmddcheck.formats.qasm.results import Cube
from qmddcheck.formats.qasm.standard import idle
from qmddcheck.formats.qasm.syntax import Node, Numbers, first_line
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.qasm.values import Datum
from qmddcheck.formats.qasm.words import ImpossibleCaseError, UndeterminedError

if TYPE_CHECKING:
    from qmddcheck.formats.qasm.folding import Folding
    from qmddcheck.formats.qasm.subroutines import CallLog

Names = dict[str, Any]

_MOST_CASES = 4096
_IN_DEFINITIONS = ("call", "barrier", "delay", "loop", "block")
_GLOBAL = ("version", "include", "qubits", "old_qubits", "definition", "opaque", "subroutine")


class Interpreter:
    """Each `_run_x` runs the grammar's rule x, given the scope and the rule's children."""

    def __init__(
        self, version: int, dialect: Callable[[], Dialect], include: Callable[[str], None], bindings: Bindings
    ) -> None:
        self.line = 1
        self.recorder = Recorder(lambda: self.line)
        self.calculator = Evaluator(version, dialect, self.recorder, self.warn)
        self.library = Library(self.calculator)
        self.qubits, self.bits = self.calculator.qubits, self.calculator.bits
        self.constants: Names = dict(BUILT_IN)
        # The other global names, whose meaning cannot be remembered from one statement to the next.
        self.variables: Names = {}
        # What leaves the gates unchanged, and what the user should know, each with the line on which it first occurs.
        self.ignored: dict[str, int] = {}
        self.warnings: dict[str, int] = {}
        self.definition: Definition | None = None
        # Of all the parameters, bound or not.
        self.parameter_names: list[str] = []
        # Whether long loops may be listed once, and what has done so.
        self.keeps_loops = False
        self.folding: Folding | None = None
        # Set only on a reading that is meant to find the calls of subroutines.
        self.call_log: CallLog | None = None
        self._bindings = bindings
        self._include = include
        self._including: list[int] = []
        self._first_line = 1
        self._depth = 0
        self._work = Work()

    def run(self, program: Node, line: int, numbers: Numbers) -> None:
        """Runs the statements of a text that starts on this line."""
        for statement in program.children:
            self._first_line = line
            self._run(statement, self._visible(self.constants | self.variables | numbers))

    def warn(self, cause: str) -> None:
        self.warnings.setdefault(cause, self._including[0] if self._including else self.line)

    def declare(self, registers: Registers, name: str, size: int | None) -> None:
        registers.declare(self._claim(name), size)

    def _claim(self, name: Node) -> str:
        is_taken = name in self.qubits.declared or name in self.bits.declared
        is_taken = is_taken or name in self.variables or name in self.calculator.parameters
        if is_taken or (name in self.constants and name not in BUILT_IN):
            raise InputError(f"{quoted(name)} is declared twice")
        return str(name)

    def _visible(self, scope: Names) -> Names:
        """A definition sees only constants, and its parameters hide those of the same name."""
        if self.definition is None:
            return scope
        hidden = self.definition.parameter_names
        return {name: value for name, value in scope.items() if isinstance(value, Datum) and name not in hidden}

    def _run(self, statement: Node, scope: Names) -> None:
        self.line = self._first_line + (first_line(statement) or 1) - 1
        kind = statement.data
        if self.definition and kind not in _IN_DEFINITIONS:
            raise InputError("a gate definition can hold only gates, barriers and loops")
        if self._depth and kind in _GLOBAL:
            raise InputError("this statement cannot stand inside a block")
        getattr(self, f"_run_{kind}")(scope, *statement.children)

    def _run_block(self, scope: Scope, program: Node) -> None:
        inner, statements = dict(scope), program.children
        if program.data == "body" and statements and statements[0].data == "block":
            statements = statements[0].children[0].children
        self._depth += 1
        try:
            check_nesting(self._depth)
            for statement in statements:
                self._run(statement, inner)
        finally:
            self._depth -= 1

    def _run_version(self, scope: Scope, number: Node) -> None:
        version = to_float(self.calculator.real(number, scope))
        if not 2 <= version < 4:
            raise InputError(f"OpenQASM {version:g} is not supported, only versions 2 and 3")
        if int(version) != self.calculator.version:
            raise InputError("the version must be the first statement")

    def _run_include(self, _scope: Scope, name: Node) -> None:
        self._including.append(self.line)
        self._include(name[1:-1])
        self._including.pop()

    def _size(self, size: Node, scope: Scope) -> int | None:
        return None if size is None else self.calculator.integer(size, scope)

    def _run_qubits(self, scope: Scope, size: Node, name: Node) -> None:
        self.declare(self.qubits, name, self._size(size, scope))

    def _run_old_qubits(self, scope: Scope, name: Node, size: Node) -> None:
        self._run_qubits(scope, size, name)

    def _run_opaque(self, _scope: Scope, name: Node, parameters: Node, operands: Node) -> None:
        self.library.declare_opaque(name.value)
        # Qiskit's exporter numbers the name to tell delays of different lengths apart.
        if re.fullmatch("delay(_[0-9]+)?", name) and len(operands.children) == 1:
            self.library.gates[name.value] = idle(len(parameters.children))

    def _run_definition(self, scope: Names, name: Node, parameters: Node, operands: Node, body: Node) -> None:
        self.open_definition(name.value, [*map(str, parameters.children)], [*map(str, operands.children)])
        for statement in body.children:
            self._run(statement, self._visible(scope))
        self.close_definition()

    def open_definition(self, name: str, parameters: Sequence[str], operands: Sequence[str]) -> Definition:
        self.library.declare(name)
        self.definition = Definition(name, parameters, operands, self.calculator)
        self.calculator.constants_only = True
        return self.definition

    def close_definition(self) -> None:
        assert self.definition is not None
        self.library.gates[self.definition.name] = self.definition
        self.definition, self.calculator.constants_only = None, False

    def _run_call(self, scope: Scope, head: Node, *operands: Node) -> None:
        """Where an angle or an index depends on measurements, each combination of their results gets its own gates."""
        recorder, outer = self.recorder, self.recorder.condition
        pending: list[Cube] = [{}]
        # Results that the expression itself computes would be new ones each time, so their sources are assumed.
        results = recorder.progress()[1]
        for _ in range(2 * _MOST_CASES):
            if not pending:
                self.calculator.memory.assumed, recorder.condition = {}, outer
                return
            assumed = self.calculator.memory.assumed = pending.pop()
            if assumed:
                recorder.condition = both([{}] if outer is None else outer, [assumed])
            calls = self.calculator.calls
            try:
                if not assumed or recorder.condition:
                    self._apply(scope, head, operands)
            except ImpossibleCaseError:
                if self.calculator.calls > calls:
                    raise DiscreetError("this gate both calls a subroutine and depends on measurements") from None
            except UndeterminedError as error:
                if self.calculator.calls > calls:
                    raise
                result = recorder.source_of(error.result, results)
                if result in assumed:
                    raise
                pending += [assumed | {result: value} for value in (1, 0)]
        raise DiscreetError(f"this gate depends on measurements in more than {_MOST_CASES:,} ways")

    def _apply(self, scope: Scope, head: Node, operands: Sequence[Node]) -> None:
        call = call_of(self.library, head, len(operands), scope)
        if call.warning:
            self.warn(call.warning)
        if call.is_delay:
            self._run_delay(scope, None, *operands)
        elif self.definition:
            self._work.add_gates(1)
            self.definition.add(call, [self.definition.place(operand) for operand in operands], scope)
        else:
            rows = broadcast([self.qubits.select(operand, scope) for operand in operands])
            parameters = call.parameters(scope)
            calls = self.calculator.calls
            size = call.size(scope, parameters)
            if self.calculator.calls > calls:
                raise DiscreetError("a subroutine in 'pow' is not supported: keep its value in a variable")
            if size >= loops.LONG and self._may_fold and self._fold_power(call, scope, parameters, rows):
                return
            self._work.add_gates(size * max(len(rows), 1))
            template = call.template(scope, parameters)
            for lines in rows:
                if self.call_log:
                    self.call_log.add_gate(call, parameters, lines)
                self.recorder.apply(template.placed(lines), template.phase, self.line)

    @property
    def _may_fold(self) -> bool:
        return self.keeps_loops and self.definition is None and self.recorder.condition is None

    def _repeat(self, passes: int, run_pass: Callable[[], bool]) -> bool:
        """As `Folding.repeat`."""
        from qmddcheck.formats.qasm.folding import Folding

        self.folding = self.folding or Folding(self.recorder, self._work)
        return self.folding.repeat(passes, run_pass)

    def _fold_power(self, call: Call, scope: Scope, parameters: tuple[Any, ...], rows: Sequence[Sequence[int]]) -> bool:
        """Carries out a call as a loop, if it is a whole power of several gates."""
        base, passes = call.as_repetition(scope)
        if passes < 2 or not rows:
            return False
        size = base.size(scope, parameters)
        check_gate_count(size)
        # The power of a single rotation is one rotation.
        if size < 2 or len((template := base.template(scope, parameters)).gates) < 2:
            return False
        for lines in rows:
            self._repeat(passes, partial(self._apply_once, template, lines))
        return True

    def _apply_once(self, template: Template, lines: Sequence[int]) -> bool:
        self._work.add_gates(len(template.gates))
        self.recorder.apply(template.placed(lines), template.phase, self.line)
        return True

    def _run_barrier(self, scope: Scope, *operands: Node) -> None:
        for operand in operands:
            if self.definition:
                self.definition.place(operand)
            else:
                self.qubits.select(operand, scope)

    def _run_delay(self, scope: Scope, _duration: Node, *operands: Node) -> None:
        self._run_barrier(scope, *operands)
        self.ignored.setdefault("delays", self.line)

    def _run_box(self, scope: Scope, _word: Node, _duration: Node, block: Node) -> None:
        self.ignored.setdefault("boxes", self.line)
        self._run_block(scope, block.children[0])

    def measure(self, qubits: Sequence[int], bits: Sequence[int | None]) -> None:
        check_widths(len(qubits), len(bits))
        self._work.add_gates(len(qubits))
        for qubit, bit in zip(qubits, bits, strict=True):
            self.recorder.measure(qubit, bit, self.line)

    def _run_reset(self, scope: Scope, operand: Node) -> None:
        qubits = listed(self.qubits.select(operand, scope))
        self._work.add_gates(len(qubits))
        for qubit in qubits:
            self.recorder.reset(qubit, self.line)

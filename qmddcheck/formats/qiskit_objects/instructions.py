"""Goes through a circuit's instructions: measurements, resets and control flow, and its gates."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from importlib import import_module
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.qasm.conditions import both, opposite
from qmddcheck.formats.qasm.loops import Work
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import check_nesting, ignoring
from qmddcheck.formats.qasm.words import Word, truth_of, word_of
from qmddcheck.formats.qiskit_objects.expressions import BitNumbers, Expressions
from qmddcheck.formats.qiskit_objects.gates import Gates, definition_of, is_gate, placed

_qiskit: Any = import_module("qiskit.circuit")
_expr: Any = import_module("qiskit.circuit.classical.expr")


def read_instructions(quantum_circuit: Any, lines: Sequence[str], bits: Sequence[str]) -> Circuit:
    walk = _Walk(quantum_circuit.parameters)
    walk.run(quantum_circuit, range(len(lines)), range(len(bits)), 0)
    circuit = walk.recorder.circuit(quantum_circuit.name, "qiskit", lines, {name: k for k, name in enumerate(bits)})
    causes = [ignoring(walk.gates.ignored), *walk.warnings] if walk.gates.ignored else [*walk.warnings]
    if any(variable.holds_unread_results for variable in walk.expressions.variables.values()):
        causes.append("a variable depends on measurements, but is not compared; store it in classical bits")
    warnings = tuple(f"{circuit.name}: {cause}" for cause in causes)
    decimals = walk.gates.decimals or walk.gates.parameters.decimals
    parameters = tuple(each.name for each in quantum_circuit.parameters)
    return circuit._replace(warnings=warnings, decimals=decimals, parameters=parameters)


class _Walk:
    def __init__(self, parameters: Sequence[Any]) -> None:
        self.recorder, self.gates = Recorder(), Gates(parameters)
        self.warnings: dict[str, None] = {}
        self.expressions = Expressions(self.recorder, self.warnings.setdefault)
        self._work = Work()

    def run(self, circuit: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        check_nesting(depth)
        self.recorder.apply((), self.gates.angle(circuit.global_phase), 0)
        for variable in circuit.iter_declared_vars():
            self.expressions.declare(variable)
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        for instruction, own_lines in placed(circuit, lines):
            action, own_bits = instruction.operation, [bit_of[bit] for bit in instruction.clbits]
            if isinstance(action, _qiskit.ControlFlowOp):
                self._control(action, bit_of, partial(self.run, lines=own_lines, bits=own_bits, depth=depth + 1))
            elif isinstance(action, _qiskit.Store):
                self.expressions.store(action.lvalue, action.rvalue, bit_of)
            elif getattr(action, "condition", None) is None:
                self._run_one(action, own_lines, own_bits, depth)
            else:  # before Qiskit 2, any instruction could carry a condition
                test = self.expressions.condition(action.condition, bit_of)
                self._choose(
                    [(test, action)], None, partial(self._run_one, lines=own_lines, bits=own_bits, depth=depth)
                )

    def _run_one(self, action: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        if is_gate(action):
            template = self.gates.template(action, depth)
            self._work.add_gates(len(template.gates))
            self.recorder.apply(template.placed(lines), template.phase, 0)
        elif isinstance(action, _qiskit.Measure):
            self.recorder.measure(lines[0], bits[0], 0)
        elif isinstance(action, _qiskit.Reset):
            self.recorder.reset(lines[0], 0)
        elif not isinstance(action, _qiskit.Barrier):
            self.run(definition_of(action), lines, bits, depth + 1)

    def _control(self, action: Any, bit_of: BitNumbers, run: Callable[[Any], None]) -> None:
        expressions = self.expressions
        if isinstance(action, _qiskit.IfElseOp):
            then, otherwise = action.params
            self._choose([(expressions.condition(action.condition, bit_of), then)], otherwise, run)
        elif isinstance(action, _qiskit.SwitchCaseOp):
            subject, tests, default = expressions.word(action.target, bit_of), [], None
            for labels, block in action.cases_specifier():
                if any(label is _qiskit.CASE_DEFAULT for label in labels):
                    default = block
                    continue
                matches = [expressions.binary("==", subject, word_of(int(label))) for label in labels]
                tests.append((reduce(partial(expressions.binary, "||"), matches), block))
            self._choose(tests, default, run)
        elif isinstance(action, _qiskit.ForLoopOp):
            self._loop(run, *action.params)
        elif action.name == "box":
            self.gates.ignored["boxes"] = None
            run(action.blocks[0])
        else:
            raise InputError(f"'{action.name}' is not supported: it has no fixed number of passes")

    def _choose(self, tests: Iterable[tuple[Word, Any]], otherwise: Any, run: Callable[[Any], None]) -> None:
        logic, outer = self.recorder.logic, self.recorder.condition
        taken = [(logic.cases(truth_of(logic, test)), block) for test, block in tests]
        if otherwise is not None:
            taken.append((opposite([cube for cubes, _ in taken for cube in cubes]), otherwise))
        for cubes, block in taken:
            self.recorder.condition = cubes if outer is None else both(outer, cubes)
            run(block)
        self.recorder.condition = outer

    def _loop(self, run: Callable[[Any], None], values: Any, counter: Any, body: Any) -> None:
        if not isinstance(values, range | tuple):
            raise InputError("'for_loop' is supported only over a fixed range or set")
        with self._work.passes_over(values) as passes:
            for value in passes:
                if isinstance(counter, _expr.Var):
                    self.expressions.declare(counter)
                    self.expressions.store(counter, _expr.lift(value, counter.type), {})
                is_used = isinstance(counter, _qiskit.Parameter) and counter in body.parameters
                run(body.assign_parameters({counter: value}) if is_used else body)

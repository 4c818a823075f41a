"""Goes through a circuit's instructions: measurements, resets and control flow, and its gates."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from numbers import Number
from typing import Any

from qmddcheck.circuit.errors import InputError
from qmddcheck.formats.objects.builder import Builder
from qmddcheck.formats.qasm.branching import Arm
from qmddcheck.formats.qasm.folding import Folding
from qmddcheck.formats.qasm.loops import FEWEST_FOLDED_PASSES, count_of
from qmddcheck.formats.qasm.refusals import check_nesting
from qmddcheck.formats.qasm.results import Truth
from qmddcheck.formats.qiskit_objects.expressions import BitNumbers, Expressions, reads_bits
from qmddcheck.formats.qiskit_objects.gates import Gates, definition_of, is_gate, placed

_qiskit: Any = import_module("qiskit.circuit")
_expr: Any = import_module("qiskit.circuit.classical.expr")
# Qiskit has boxes from version 2 on.
_BoxOp: Any = getattr(_qiskit, "BoxOp", ())


def read_instructions(quantum_circuit: Any, builder: Builder, folding: Folding | None) -> None:
    """Without a folding, all loops are unrolled."""
    walk = _Walk(builder, quantum_circuit.parameters, folding)
    walk.run(quantum_circuit, range(len(builder.lines)), range(len(builder.bits)), 0)
    if any(variable.holds_unread_results for variable in walk.expressions.variables.values()):
        builder.warnings["a variable depends on measurements, but is not compared; store it in classical bits"] = None
    builder.angles.decimals |= walk.gates.parameters.decimals
    builder.angles.parameters = dict.fromkeys(each.name for each in quantum_circuit.parameters)


def _text(circuit: Any, names: Sequence[str], instruction: Any) -> str:
    """Blocks and matrices are left out."""
    values = [each for each in instruction.params if isinstance(each, Number | _qiskit.ParameterExpression)]
    arguments = f"({', '.join(map(str, values))})" if values else ""
    return (
        f"{instruction.name}{arguments} {', '.join(names[circuit.find_bit(each).index] for each in instruction.qubits)}"
    )


class _Walk:
    def __init__(self, builder: Builder, parameters: Sequence[Any], folding: Folding | None) -> None:
        self._builder, self.recorder, self.gates = builder, builder.recorder, Gates(builder, parameters)
        self.expressions = Expressions(self.recorder, builder.warnings.setdefault)
        self._work, self._branching, self._folding = builder.work, builder.branching, folding

    def run(self, circuit: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        check_nesting(depth)
        self.recorder.apply((), self.gates.angle(circuit.global_phase), 0)
        for variable in circuit.iter_declared_vars():
            self.expressions.declare(variable)
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        data = None if depth else self._builder.listed(circuit.data, partial(_text, circuit, self._builder.lines))
        for instruction, own_lines in placed(circuit, lines, data):
            action, own_bits = instruction.operation, [bit_of[bit] for bit in instruction.clbits]
            if isinstance(action, _qiskit.ControlFlowOp):
                self._control(action, bit_of, partial(self.run, lines=own_lines, bits=own_bits, depth=depth + 1))
            elif isinstance(action, _qiskit.BreakLoopOp | _qiskit.ContinueLoopOp):
                self._branching.jump("break" if isinstance(action, _qiskit.BreakLoopOp) else "continue")
            elif isinstance(action, _qiskit.Store):
                self.expressions.store(action.lvalue, action.rvalue, bit_of)
            elif getattr(action, "condition", None) is None:
                self._run_one(action, own_lines, own_bits, depth)
            else:  # before Qiskit 2, any instruction could carry a condition
                holds = self.expressions.holds(action.condition, bit_of)
                self._builder.when(holds, partial(self._run_one, action, own_lines, own_bits, depth))

    def _run_one(self, action: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        if is_gate(action):
            self._builder.apply(self.gates.template(action, depth), lines)
        elif isinstance(action, _qiskit.Measure):
            self._builder.measure(lines[0], bits[0])
        elif isinstance(action, _qiskit.Reset):
            self._builder.reset(lines[0])
        elif not isinstance(action, _qiskit.Barrier):
            self.run(definition_of(action), lines, bits, depth + 1)

    def _control(self, action: Any, bit_of: BitNumbers, run: Callable[[Any], None]) -> None:
        expressions, branching = self.expressions, self._branching
        if isinstance(action, _qiskit.IfElseOp):
            then, otherwise = action.params
            arm = Arm(expressions.holds(action.condition, bit_of), partial(run, then))
            branching.choose(
                [arm], None if otherwise is None else partial(run, otherwise), reads_bits(action.condition)
            )
        elif isinstance(action, _qiskit.SwitchCaseOp):
            subject, arms, default = expressions.value(action.target, bit_of), [], None
            for labels, block in action.cases_specifier():
                if any(label is _qiskit.CASE_DEFAULT for label in labels):
                    default = partial(run, block)
                else:
                    holds = self.recorder.logic.any_of([expressions.equals(subject, label) for label in labels])
                    arms.append(Arm(holds, partial(run, block)))
            branching.choose(arms, default, reads_bits(action.target))
        elif isinstance(action, _qiskit.ForLoopOp):
            self._loop(run, *action.params)
        elif isinstance(action, _qiskit.WhileLoopOp):
            self._repeat(partial(expressions.holds, action.condition, bit_of), partial(run, action.blocks[0]))
        elif isinstance(action, _BoxOp):
            self.gates.ignored["boxes"] = None
            run(action.blocks[0])
        else:
            raise InputError(f"'{action.name}' is not supported")

    def _repeat(self, test: Callable[[], Truth], body: Callable[[], None]) -> None:
        def run_pass() -> None:
            before = self.expressions.stores, self.recorder.progress()[1]
            body()
            if (self.expressions.stores, self.recorder.progress()[1]) == before:
                raise InputError("a 'while_loop' that neither measures nor stores anything never ends")

        self._branching.repeat("while_loop", test, run_pass)

    def _loop(self, run: Callable[[Any], None], values: Any, counter: Any, body: Any) -> None:
        if not isinstance(values, range | tuple):
            raise InputError("'for_loop' is supported only over a fixed range or set")
        is_parameter = isinstance(counter, _qiskit.Parameter) and counter in body.parameters
        is_variable = isinstance(counter, _expr.Var)

        def run_pass(value: Any) -> bool:
            """Tells whether the pass has left all variables as they were."""
            if is_variable:
                self.expressions.declare(counter, int(value))
            stores = self.expressions.stores
            with self._branching.region("continue"):
                run(body.assign_parameters({counter: value}) if is_parameter else body)
            return self.expressions.stores == stores

        count = count_of(values) if isinstance(values, range) else len(values)
        are_alike = count >= FEWEST_FOLDED_PASSES and not is_parameter and not is_variable
        with self._branching.region("break"):
            if self._folding and are_alike and self.recorder.condition is None:
                if self._folding.repeat(count, partial(run_pass, values[0])):
                    return
                values = values[1:]
            with self._work.passes_over(values) as passes:
                for value in passes:
                    run_pass(value)

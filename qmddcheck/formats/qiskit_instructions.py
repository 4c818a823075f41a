"""What Qiskit's instructions stand for. A gate is known by its class, since anything can be named `x`."""

import math
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.model import Circuit
from qmddcheck.formats.qasm.arithmetic import to_angle, to_exponent
from qmddcheck.formats.qasm.conditions import both, cubes_for_value, opposite
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.recorder import Recorder
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting, ignoring
from qmddcheck.formats.qasm.standard import STANDARD
from qmddcheck.formats.qasm.templates import Template

# By name, so that type checking gives the same result with and without Qiskit.
_qiskit: Any = import_module("qiskit.circuit")
_Operator: Any = import_module("qiskit.quantum_info").Operator
_STANDARD_NAMES = {
    gate.base_class: "gphase" if name == "global_phase" else name
    for name, gate in import_module("qiskit.circuit.library").get_standard_gate_name_mapping().items()
    if name in STANDARD or name == "global_phase"
}
_WIDEST_COMPARED = 8
_SYNTHESIS_ERROR = 1e-9


def read_instructions(quantum_circuit: Any, lines: Sequence[str], bits: Sequence[str]) -> Circuit:
    walk = _Walk()
    walk.run(quantum_circuit, range(quantum_circuit.num_qubits), range(quantum_circuit.num_clbits), 0)
    circuit = walk.recorder.circuit(quantum_circuit.name, "qiskit", lines, bits)
    warnings = (f"{circuit.name}: {ignoring(walk.ignored)}",) if walk.ignored else ()
    return circuit._replace(warnings=warnings, decimals=walk.decimals)


class _Walk:
    def __init__(self) -> None:
        self.recorder = Recorder()
        self.ignored: dict[str, None] = {}
        self.decimals = False
        # By id, along with the object, which must stay alive for its id to stay its own.
        self._defined: dict[int, tuple[Any, Template]] = {}

    def run(self, circuit: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        check_nesting(depth)
        self.recorder.apply((), self._angle(circuit.global_phase), 0)
        bit_of = dict(zip(circuit.clbits, bits, strict=True))
        for instruction, own_lines in _placed(circuit, lines):
            action, own_bits = instruction.operation, [bit_of[bit] for bit in instruction.clbits]
            # Before Qiskit 2, any instruction could carry a condition.
            condition = getattr(action, "condition", None)
            if condition is None:
                self._run_one(action, own_lines, own_bits, depth)
                continue
            if not isinstance(condition, tuple):
                raise InputError(f"'{action.name}' is supported only with the condition that bits equal a value")
            tested = [condition[0]] if isinstance(condition[0], _qiskit.Clbit) else condition[0]
            outer, cubes = self.recorder.condition, cubes_for_value([bit_of[bit] for bit in tested], int(condition[1]))
            cubes = self.recorder.on_present_values(cubes)
            is_branch = isinstance(action, _qiskit.IfElseOp)
            for index, block in enumerate(action.blocks if is_branch else [action]):
                self.recorder.condition = both([{}] if outer is None else outer, opposite(cubes) if index else cubes)
                (self.run if is_branch else self._run_one)(block, own_lines, own_bits, depth + 1)
            self.recorder.condition = outer

    def _run_one(self, action: Any, lines: Sequence[int], bits: Sequence[int], depth: int) -> None:
        if isinstance(action, _qiskit.Gate | _qiskit.AnnotatedOperation | _qiskit.Delay):
            template = self._template(action, depth)
            self.recorder.apply(template.placed(lines), template.phase, 0)
        elif isinstance(action, _qiskit.Measure):
            self.recorder.measure(lines[0], bits[0], 0)
        elif isinstance(action, _qiskit.Reset):
            self.recorder.reset(lines[0], 0)
        elif not isinstance(action, _qiskit.Barrier):
            self.run(_definition(action), lines, bits, depth + 1)

    def _template(self, gate: Any, depth: int) -> Template:
        check_nesting(depth)
        if isinstance(gate, _qiskit.AnnotatedOperation):
            return self._annotated(gate, depth)
        if isinstance(gate, _qiskit.Delay):
            self.ignored["delays"] = None
            return Template(())
        if not isinstance(gate, _qiskit.Instruction) or gate.num_clbits:
            raise InputError(f"'{gate.name}' is not supported")
        is_controlled = isinstance(gate, _qiskit.ControlledGate)
        standard = STANDARD.get(_STANDARD_NAMES.get(gate.base_class, ""))
        if standard and not (is_controlled and gate.ctrl_state != (1 << gate.num_ctrl_qubits) - 1):
            return standard.build(*map(self._angle, gate.params))
        if is_controlled and _is_plainly_controlled(gate):
            return _controlled(self._template(gate.base_gate, depth + 1), gate, gate.base_gate.num_qubits)
        if id(gate) not in self._defined:
            self._defined[id(gate)] = gate, self._expanded(_definition(gate), depth)
        return self._defined[id(gate)][1]

    def _expanded(self, definition: Any, depth: int) -> Template:
        gates: list[Gate] = []
        phase = self._angle(definition.global_phase)
        for instruction, lines in _placed(definition, range(definition.num_qubits)):
            if not isinstance(instruction.operation, _qiskit.Barrier):
                part = self._template(instruction.operation, depth + 1)
                check_gate_count(len(gates) + len(part.gates))
                gates += part.placed(lines)
                phase += part.phase
        return Template(gates, phase)

    def _angle(self, parameter: Any) -> Angle:
        return to_angle(self._number(parameter))

    def _number(self, parameter: Any) -> float:
        number = _number(parameter)
        self.decimals = self.decimals or (bool(number) and not isinstance(parameter, int))
        return number

    def _annotated(self, gate: Any, depth: int) -> Template:
        template, width = self._template(gate.base_op, depth + 1), gate.base_op.num_qubits
        for modifier in gate.modifiers:
            if isinstance(modifier, _qiskit.ControlModifier):
                template, width = _controlled(template, modifier, width), width + modifier.num_ctrl_qubits
            elif isinstance(modifier, _qiskit.InverseModifier):
                template = template.inverse()
            else:
                template = power(template, to_exponent(self._number(modifier.power)))
        return template


def _placed(circuit: Any, lines: Sequence[int]) -> Iterator[tuple[Any, list[int]]]:
    line_of = dict(zip(circuit.qubits, lines, strict=True))
    return ((instruction, [line_of[qubit] for qubit in instruction.qubits]) for instruction in circuit.data)


def _controlled(template: Template, controls: Any, width: int) -> Template:
    return template.controlled([controls.ctrl_state >> place & 1 for place in range(controls.num_ctrl_qubits)], width)


def _is_plainly_controlled(gate: Any) -> bool:
    """Some controlled gates have ancillas or several targets, and the base gate of `cu` lacks its fourth angle."""
    base = gate.base_gate
    standard = STANDARD.get(_STANDARD_NAMES.get(getattr(base, "base_class", None), ""))
    if standard and not len(gate.params) == len(base.params) == standard.parameters:
        return False
    # assign_parameters does not reach into the definition of a base gate.
    unbound = not standard and getattr(getattr(base, "definition", None), "parameters", None)
    return not unbound and bool(gate.num_qubits == gate.num_ctrl_qubits + base.num_qubits)


def _definition(action: Any) -> Any:
    """Qiskit's definition of a matrix or of a time evolution can be an approximation, which is another gate."""
    definition = getattr(action, "definition", None)
    if definition is None:
        raise InputError(f"'{action.name}' is not supported: it has no definition in terms of gates")
    has_matrix = hasattr(action, "__array__") or action.name == "PauliEvolution"
    if (
        has_matrix
        and action.num_qubits <= _WIDEST_COMPARED
        and abs(_Operator(action).data - _Operator(definition).data).max() > _SYNTHESIS_ERROR
    ):
        raise InputError(f"the definition of '{action.name}' only approximates its matrix: decompose it first")
    return definition


def _number(parameter: Any) -> float:
    try:
        number = float(parameter)
    except (TypeError, ValueError, RuntimeError, OverflowError):
        raise InputError(f"the parameter '{parameter}' is unbound, or not a real number") from None
    if not math.isfinite(number):
        raise InputError(f"the parameter '{parameter}' is not finite")
    return number

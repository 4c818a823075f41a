"""What Qiskit's gates stand for. A gate is known by its class, since anything can be named `x`."""

import math
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any

from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.gates import Gate
from qmddcheck.formats.qasm.arithmetic import Value, to_angle, to_exponent
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting
from qmddcheck.formats.qasm.standard import STANDARD
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.qiskit_objects import synthesis
from qmddcheck.formats.qiskit_objects.parameters import Parameters, is_symbolic, sample

# By name, so that type checking gives the same result with and without Qiskit.
_qiskit: Any = import_module("qiskit.circuit")
_Operator: Any = import_module("qiskit.quantum_info").Operator
_Clifford: Any = import_module("qiskit.quantum_info").Clifford
_QiskitError: Any = import_module("qiskit.exceptions").QiskitError
_library: Any = import_module("qiskit.circuit.library")
_STANDARD_NAMES = {
    gate.base_class: "gphase" if name == "global_phase" else name
    for name, gate in _library.get_standard_gate_name_mapping().items()
    if name in STANDARD or name == "global_phase"
}
_WIDEST_COMPARED = 8
_SYNTHESIS_ERROR = 1e-9


def is_gate(action: Any) -> bool:
    return isinstance(action, _qiskit.Gate | _qiskit.AnnotatedOperation | _qiskit.Delay | _Clifford)


class Gates:
    def __init__(self, parameters: Sequence[Any]) -> None:
        self.ignored: dict[str, None] = {}
        self.decimals = False
        self.parameters = Parameters(parameters)
        # By id, along with the object, which must stay alive for its id to stay its own.
        self._defined: dict[int, tuple[Any, Template]] = {}

    def template(self, gate: Any, depth: int) -> Template:
        check_nesting(depth)
        if isinstance(gate, _qiskit.AnnotatedOperation):
            return self._annotated(gate, depth)
        if isinstance(gate, _qiskit.Delay):
            self.ignored["delays"] = None
            return Template(())
        if isinstance(gate, _Clifford):
            return self._expanded(gate.to_circuit(), depth)
        if not isinstance(gate, _qiskit.Instruction) or gate.num_clbits:
            raise InputError(f"'{gate.name}' is not supported")
        is_controlled = isinstance(gate, _qiskit.ControlledGate)
        standard = STANDARD.get(_STANDARD_NAMES.get(gate.base_class, ""))
        if standard and not (is_controlled and gate.ctrl_state != (1 << gate.num_ctrl_qubits) - 1):
            return standard.build(*map(self.angle, gate.params))
        if is_controlled and _is_plainly_controlled(gate):
            return _controlled(self.template(gate.base_gate, depth + 1), gate, gate.base_gate.num_qubits)
        if id(gate) not in self._defined:
            self._defined[id(gate)] = gate, self._composite(gate, depth)
        return self._defined[id(gate)][1]

    def _composite(self, gate: Any, depth: int) -> Template:
        is_wide = gate.num_qubits > _WIDEST_COMPARED
        if isinstance(gate, _library.PermutationGate):
            return synthesis.permutation([int(qubit) for qubit in gate.pattern])
        if isinstance(gate, _library.PauliEvolutionGate):
            time = self._number(gate.time)
            self.decimals = True
            # No one value of the time shows whether the definition is exact for all.
            if is_wide or is_symbolic(gate.time) or _approximates(gate):
                return synthesis.evolution(gate.operator, time)
        elif isinstance(gate, _library.UnitaryGate) and (is_wide or _approximates(gate)):
            if gate.num_qubits > synthesis.WIDEST_MATRIX:
                raise InputError(f"a 'unitary' on more than {synthesis.WIDEST_MATRIX} qubits is not supported")
            self.decimals = True
            return synthesis.unitary(gate.to_matrix())
        return self._expanded(definition_of(gate), depth)

    def _expanded(self, definition: Any, depth: int) -> Template:
        gates: list[Gate] = []
        phases = [self.angle(definition.global_phase)]
        for instruction, lines in placed(definition, range(definition.num_qubits)):
            if not isinstance(instruction.operation, _qiskit.Barrier):
                part = self.template(instruction.operation, depth + 1)
                check_gate_count(len(gates) + len(part.gates))
                gates += part.placed(lines)
                phases.append(part.phase)
        return Template(gates, total(phases))

    def angle(self, parameter: Any) -> Angle:
        return to_angle(self._number(parameter))

    def _number(self, parameter: Any) -> Value:
        if is_symbolic(parameter):
            return self.parameters.value(parameter)
        number = _number(parameter)
        self.decimals = self.decimals or (bool(number) and not isinstance(parameter, int))
        return number

    def _annotated(self, gate: Any, depth: int) -> Template:
        template, width = self.template(gate.base_op, depth + 1), gate.base_op.num_qubits
        for modifier in gate.modifiers:
            if isinstance(modifier, _qiskit.ControlModifier):
                template, width = _controlled(template, modifier, width), width + modifier.num_ctrl_qubits
            elif isinstance(modifier, _qiskit.InverseModifier):
                template = template.inverse()
            else:
                template = power(template, to_exponent(self._number(modifier.power)))
        return template


def placed(circuit: Any, lines: Sequence[int]) -> Iterator[tuple[Any, list[int]]]:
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


def definition_of(action: Any) -> Any:
    """Qiskit's definition of a matrix or of a time evolution can be an approximation, which is another gate."""
    try:
        definition = getattr(action, "definition", None)
    except (TypeError, _QiskitError):
        if any(map(is_symbolic, action.params)):
            raise InputError(f"Qiskit defines '{action.name}' only for numbers: use assign_parameters") from None
        raise
    if definition is None:
        raise InputError(f"'{action.name}' is not supported: it has no definition in terms of gates")
    if action.num_qubits <= _WIDEST_COMPARED and _approximates(action):
        raise InputError(f"the definition of '{action.name}' only approximates its matrix: decompose it first")
    return definition


def _approximates(action: Any) -> bool:
    has_matrix = hasattr(action, "__array__") or action.name == "PauliEvolution"
    if not has_matrix:
        return False
    definition = action.definition
    if definition.parameters:
        holder = _qiskit.QuantumCircuit(action.num_qubits)
        holder.append(action, holder.qubits)
        point = {each: sample(index) for index, each in enumerate({*holder.parameters, *definition.parameters})}
        action = holder.assign_parameters(point, strict=False).data[0].operation
        definition = definition.assign_parameters(point, strict=False)
    return bool(abs(_Operator(action).data - _Operator(definition).data).max() > _SYNTHESIS_ERROR)


def _number(parameter: Any) -> float:
    try:
        number = float(parameter)
    except (TypeError, ValueError, RuntimeError, OverflowError):
        raise InputError(f"the parameter '{parameter}' is not a real number") from None
    if not math.isfinite(number):
        raise InputError(f"the parameter '{parameter}' is not finite")
    return number

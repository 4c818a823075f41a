"""What Qiskit's gates stand for.

A gate means what Qiskit's `Operator` computes for it: its own matrix if it has one, and otherwise its definition. Names
and attributes such as `base_gate` can say something else, so they are used only where they are shown to agree.
"""

import copy
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from qmddcheck.circuit.angles import Angle
from qmddcheck.circuit.errors import InputError
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.gates import Gate
from qmddcheck.formats.objects.angles import sample
from qmddcheck.formats.objects.builder import Builder
from qmddcheck.formats.objects.synthesis import (
    SYNTHESIS_ERROR,
    WIDEST_COMPARED,
    check_matrix_size,
    qubit_permutation,
    unitary,
)
from qmddcheck.formats.qasm.arithmetic import Value, to_angle, to_exponent
from qmddcheck.formats.qasm.powers import power
from qmddcheck.formats.qasm.refusals import check_gate_count, check_nesting
from qmddcheck.formats.qasm.standard import STANDARD
from qmddcheck.formats.qasm.templates import Template
from qmddcheck.formats.qiskit_objects import commuting, synthesis
from qmddcheck.formats.qiskit_objects.parameters import Parameters, is_symbolic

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
# They have no matrix, and their classes define them as their base gate under controls.
_MULTI_CONTROLLED = [getattr(_library, name, None) for name in ("MCXGate", "MCXGrayCode", "MCPhaseGate")] + [
    import_module("qiskit.circuit.library.standard_gates.u1").MCU1Gate
]


def is_gate(action: Any) -> bool:
    return isinstance(action, _qiskit.Gate | _qiskit.AnnotatedOperation | _qiskit.Delay | _Clifford)


class Gates:
    def __init__(self, builder: Builder, parameters: Sequence[Any]) -> None:
        self.ignored, self._angles = builder.ignored, builder.angles
        self._builder = builder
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
        if is_controlled and _is_controlled_by_class(gate):
            return self._base_under_controls(gate, depth)
        if id(gate) not in self._defined:
            self._defined[id(gate)] = gate, self._composite(gate, depth)
        return self._defined[id(gate)][1]

    def _base_under_controls(self, gate: Any, depth: int) -> Template:
        return _controlled(self.template(gate.base_gate, depth + 1), gate, gate.base_gate.num_qubits)

    def _controlled_gate(self, gate: Any, depth: int) -> Template:
        """The base gate under controls is far shorter than the definition, and is used if Qiskit defines it alike."""
        rebuilt = _rebuilt_definition(gate)
        if rebuilt is not None:
            decimals = self._angles.decimals
            is_alike = self._expanded(gate._definition, depth) == self._expanded(rebuilt, depth)
            self._angles.decimals = decimals
            if is_alike:
                return self._base_under_controls(gate, depth)
        return self._expanded(definition_of(gate), depth)

    def _composite(self, gate: Any, depth: int) -> Template:
        if isinstance(gate, _qiskit.ControlledGate):
            return self._controlled_gate(gate, depth)
        gate = _with_own_definition(gate)
        is_wide = gate.num_qubits > WIDEST_COMPARED
        if type(gate) is _library.PermutationGate:
            return qubit_permutation([int(qubit) for qubit in gate.pattern])
        if type(gate) is _library.PauliEvolutionGate:
            time = self._number(gate.time)
            self._angles.decimals = True
            # No one value of the time shows whether the definition is exact for all.
            if is_wide or is_symbolic(gate.time) or _approximates(gate):
                return synthesis.evolution(gate.operator, time, self._builder)
        elif isinstance(gate, _library.UnitaryGate) and (is_wide or _approximates(gate)):
            radices = [2] * gate.num_qubits
            check_matrix_size("unitary", radices)
            self._angles.decimals = True
            # Qiskit's first qubit is the least significant.
            return Template(unitary(gate.to_matrix(), radices).placed(range(gate.num_qubits)[::-1]))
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
        return self.parameters.value(parameter) if is_symbolic(parameter) else self._angles.value(parameter)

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


def placed(circuit: Any, lines: Sequence[int], data: Any = None) -> Iterator[tuple[Any, list[int]]]:
    """The instructions with their lines. `data` is another way to go through the circuit's own."""
    line_of = dict(zip(circuit.qubits, lines, strict=True))
    for instruction in data or circuit.data:
        is_block = instruction.name == "commuting_2q_block" and hasattr(instruction.operation, "node_block")
        for each in commuting.opened(instruction) if is_block else (instruction,):
            yield each, [line_of[qubit] for qubit in each.qubits]


def _controlled(template: Template, controls: Any, width: int) -> Template:
    return template.controlled([controls.ctrl_state >> place & 1 for place in range(controls.num_ctrl_qubits)], width)


def _has_matrix(action: Any) -> bool:
    return hasattr(action, "__array__") or getattr(type(action), "to_matrix", None) not in (
        None,
        _qiskit.Gate.to_matrix,
    )


def _is_from_library(action: Any) -> bool:
    return bool(action.base_class.__module__.startswith("qiskit.circuit.library."))


def _with_own_definition(gate: Any) -> Any:
    """A library gate with a matrix keeps that even if its definition is replaced, as `reverse_ops` does."""
    if not (gate._definition is not None and gate.mutable and _has_matrix(gate) and _is_from_library(gate)):
        return gate
    fresh = copy.copy(gate)
    fresh.definition = None
    return fresh


def _is_controlled_by_class(gate: Any) -> bool:
    """Whether the class alone shows that the gate is its base gate under controls."""
    is_untouched = gate.base_class in _MULTI_CONTROLLED and gate._definition is None
    return (is_untouched or gate.base_class in _STANDARD_NAMES) and _has_only_controls_and_base(gate)


def _rebuilt_definition(gate: Any) -> Any:
    """How Qiskit would define the base gate under closed controls, or None if that cannot be relied on."""
    if gate._definition is None or _has_matrix(gate) or not _has_only_controls_and_base(gate):
        return None
    if gate.base_class in _MULTI_CONTROLLED:
        fresh = copy.copy(gate)
        fresh.ctrl_state = fresh.definition = None
        return fresh.definition
    if gate.base_class is not _qiskit.ControlledGate or not _can_be_controlled_exactly(gate.base_gate, 0):
        return None
    try:
        return _qiskit.Gate.control(gate.base_gate, gate.num_ctrl_qubits, annotated=False).definition
    except (TypeError, _QiskitError):
        return None


@cache
def _names_that_qiskit_trusts() -> set[str]:
    """Qiskit's `control` takes a gate with one of these names for the library's, whatever it is."""
    plugins = import_module("qiskit.transpiler.passes.synthesis.plugin").HighLevelSynthesisPluginManager()
    return {*_library.get_standard_gate_name_mapping(), *plugins.plugins_by_op}


def _can_be_controlled_exactly(gate: Any, depth: int) -> bool:
    """Qiskit's `control` goes by the names of a gate's parts, and may approximate those that are matrices."""
    check_nesting(depth)
    if not isinstance(gate, _qiskit.Gate):
        return False
    if gate.base_class in _STANDARD_NAMES:
        return bool(
            gate.name not in _names_that_qiskit_trusts() or _STANDARD_NAMES[gate.base_class] in (gate.name, "gphase")
        )
    if gate.base_class in _MULTI_CONTROLLED:
        return bool(gate._definition is None or gate._definition == _rebuilt_definition(gate))
    if gate.name in _names_that_qiskit_trusts() or _has_matrix(gate) or gate.definition is None:
        return False
    return all(_can_be_controlled_exactly(each.operation, depth + 1) for each in gate.definition.data)


def _has_only_controls_and_base(gate: Any) -> bool:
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
    if action.num_qubits <= WIDEST_COMPARED and _approximates(action):
        raise InputError(f"the definition of '{action.name}' only approximates its matrix: decompose it first")
    if action.num_qubits > WIDEST_COMPARED and _has_matrix(action) and not _is_from_library(action):
        raise InputError(f"'{action.name}' has a matrix of its own, too large to compare with its definition")
    return definition


def _is_pauli_rotation(action: Any) -> bool:
    """The default synthesis is exact for one term, and Qiskit takes up to a second for the matrix to show that."""
    if (
        type(action) is not _library.PauliEvolutionGate
        or isinstance(action.operator, list)
        or len(action.operator) != 1
    ):
        return False
    formula = action.synthesis
    return type(formula) is import_module("qiskit.synthesis").LieTrotter and formula.atomic_evolution is None


def _approximates(action: Any) -> bool:
    if not _has_matrix(action) or _is_pauli_rotation(action):
        return False
    definition = action.definition
    if definition.parameters:
        holder = _qiskit.QuantumCircuit(action.num_qubits)
        holder.append(action, holder.qubits)
        point = {each: sample(index) for index, each in enumerate({*holder.parameters, *definition.parameters})}
        action = holder.assign_parameters(point, strict=False).data[0].operation
        definition = definition.assign_parameters(point, strict=False)
    return bool(abs(_Operator(action).data - _Operator(definition).data).max() > SYNTHESIS_ERROR)

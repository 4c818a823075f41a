"""A gate with its parameters filled in, not yet placed on qubits, and the ways to put such gates together."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle, principal
from qmddcheck.circuit.formulas import total
from qmddcheck.circuit.gates import Control, Gate, Line, inverted
from qmddcheck.circuit.operations import diagonal, operation
from qmddcheck.formats.qasm.refusals import check_gate_count


class Template(NamedTuple):
    """Line k of its gates stands for the k-th operand."""

    gates: Sequence[Gate]
    phase: Angle = ZERO

    def placed(self, lines: Sequence[Line]) -> list[Gate]:
        if len(self.gates) == 1:
            gate = self.gates[0]
            if not gate.controls and len(gate.targets) == 1:
                return [Gate(gate.operation, (lines[gate.targets[0]],))]
            return [gate.moved(lines)]
        moved = {gate: gate.moved(lines) for gate in set(self.gates)}
        return [moved[gate] for gate in self.gates]

    def inverse(self) -> "Template":
        return Template(inverted(self.gates), -self.phase)

    def controlled(self, values: Sequence[int], width: int) -> "Template":
        """With one more operand in front for each value, which it has to hold."""
        if not values:
            return self
        gates = self.placed(range(len(values), len(values) + width))
        return Template(under_controls(gates, self.phase, tuple(enumerate(values))))


def under_controls(gates: Sequence[Gate], phase: Angle, controls: tuple[Control, ...]) -> list[Gate]:
    """The controls are sorted, and lie before all the gates' lines."""
    if len(gates) == 1 and not phase:
        action, targets, own = gates[0]
        return [Gate(action, targets, controls + own)]
    changed = {gate: Gate(gate.operation, gate.targets, controls + gate.controls) for gate in set(gates)}
    return [changed[gate] for gate in gates] + phase_gates(phase, controls)


def phase_gates(phase: Angle, controls: Sequence[Control]) -> list[Gate]:
    """Turns the states in which all the controls hold, of which there is at least one."""
    if not principal(phase):
        return []
    line, value = max(controls, key=lambda control: control[::-1])
    others = tuple(control for control in controls if control[0] != line)
    return [Gate(operation("p", phase) if value else diagonal((phase, ZERO)), (line,), others)]


def placed(template: Template, operands: Sequence[Line]) -> Template:
    return Template(template.placed(operands), template.phase)


def joined(parts: Iterable[Template], phase: Angle = ZERO) -> Template:
    """The parts one after the other, times a global phase."""
    gates: list[Gate] = []
    phases = [phase]
    for part in parts:
        check_gate_count(len(gates) + len(part.gates))
        gates += part.gates
        phases.append(part.phase)
    return Template(gates, total(phases))


def conjugated(outer: Template, inner: Template) -> Template:
    """The outer gates, the inner ones, and then the inverse of the outer ones."""
    return Template([*outer.gates, *inner.gates, *inverted(outer.gates)], inner.phase)

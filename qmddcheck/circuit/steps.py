"""Gates on qubits, broken down into CNOTs, Hadamard gates and turns about X or Z.

A turn by angle a about the Pauli operator P multiplies P's -1 eigenspace by exp(i a). A phase that depends on k bits
all being 1 is a sum of 2^k - 1 turns on parities of those bits.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from qmddcheck.circuit.angles import HALF_PI, PI, ZERO, Angle
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.gates import Gate
from qmddcheck.circuit.operations import H, Operation, X, Z, operation

# Exact angles are integers of some small unit; floating ones are in quarter turns. A formula stays as it is.
Amount = float | Formula
# (TURN_X or TURN_Z, qubit, amount), (HADAMARD, qubit, 0) or (CNOT, control, target).
Step = tuple[int, int, Any]
TURN_X, TURN_Z, HADAMARD, CNOT = range(4)

MOST_CONTROLS = 7


class Units:
    """Converts angles to amounts, which are much faster to add than fractions."""

    def __init__(self, order: int | None) -> None:
        self.exact = order is not None
        self.quarter: float = 1.0 if order is None else order << MOST_CONTROLS + 1

    def amount(self, angle: Angle) -> Amount:
        return angle if isinstance(angle, Formula) else self.number(angle)

    def number(self, angle: Angle) -> float:
        if not self.exact:
            return 2 * float(angle)
        assert isinstance(angle, Fraction)
        return angle.numerator * 2 * self.quarter // angle.denominator

    def angle(self, amount: Amount) -> Angle:
        if isinstance(amount, Formula):
            return amount
        return Fraction(int(amount), int(2 * self.quarter)) if self.exact else amount / 2


class Lowering:
    def __init__(self, units: Units) -> None:
        self.units = units
        self.known: dict[Gate, tuple[list[Step], float]] = {}
        self._shapes: dict[tuple[Operation, tuple[int, ...]], tuple[list[Step], float]] = {}

    def steps(self, gates: Iterable[Gate]) -> tuple[list[Step], float]:
        """The steps, and the global phase that they lack, which must not depend on parameters."""
        steps: list[Step] = []
        phase: float = 0
        known = self.known
        for gate in gates:
            found = known.get(gate)
            if found is None:
                action, targets, controls = gate
                if action.name == "p" and not controls and type(action.parameters[0]) is Formula:
                    # It will not come again.
                    steps.append((TURN_Z, targets[0], action.parameters[0]))
                    continue
                found = known[gate] = self._placed(gate)
            steps += found[0]
            if found[1]:
                phase = (phase + found[1]) % (4 * self.units.quarter)
        return steps, phase

    def _placed(self, gate: Gate) -> tuple[list[Step], float]:
        shape = gate.operation, tuple([value for _, value in gate.controls])
        if shape not in self._shapes:
            self._shapes[shape] = self._on_first_qubits(*shape)
        steps, phase = self._shapes[shape]
        lines = gate.lines
        return [(kind, lines[qubit], lines[int(last)] if kind == CNOT else last) for kind, qubit, last in steps], phase

    def _on_first_qubits(self, action: Operation, values: tuple[int, ...]) -> tuple[list[Step], float]:
        amount, target = self.units.amount, len(values)
        if action is H and not values:
            return [(HADAMARD, 0, 0)], 0
        phase, turns = action.turns
        steps: list[Step] = []
        if len(values) == 1 and action in (X, Z):
            steps = [(CNOT, 0, 1)] if action is X else [(HADAMARD, 1, 0), (CNOT, 0, 1), (HADAMARD, 1, 0)]
        else:
            for axis, angle in turns:
                if angle:
                    steps += self._turn(axis, angle, target)
            if values:
                steps += self._phase_on_ones(phase, target)
                phase = ZERO
        flips: list[Step] = [(TURN_X, qubit, amount(PI)) for qubit, value in enumerate(values) if not value]
        return flips + steps + flips, self.units.number(phase)

    def _turn(self, axis: str, angle: Angle, target: int) -> list[Step]:
        amount = self.units.amount
        if axis == "Y":
            return [
                (TURN_Z, target, amount(-HALF_PI)),
                *self._turn("X", angle, target),
                (TURN_Z, target, amount(HALF_PI)),
            ]
        if not target:
            return [(TURN_X if axis == "X" else TURN_Z, 0, amount(angle))]
        change: list[Step] = [(HADAMARD, target, 0)] if axis == "X" else []
        return change + self._phase_on_ones(angle, target + 1) + change

    def _phase_on_ones(self, angle: Angle, count: int) -> list[Step]:
        """A phase where the first `count` qubits are all 1. Parities are gathered in Gray code order."""
        steps: list[Step] = []
        share = self.units.amount(angle / 2 ** (count - 1))
        for top in range(count if angle else 0):
            for index in range(1, 2**top + 1):
                steps.append((TURN_Z, top, share if index % 2 else -share))
                if top:
                    steps.append((CNOT, min((index & -index).bit_length(), top) - 1, top))
        return steps


def inverse_steps(steps: Sequence[Step]) -> list[Step]:
    return [step if step[0] > TURN_Z else (step[0], step[1], -step[2]) for step in reversed(steps)]


def as_gates(steps: Iterable[Step], units: Units) -> list[Gate]:
    gates = []
    for kind, qubit, last in steps:
        if kind == CNOT:
            gates.append(Gate(X, (int(last),), ((qubit, 1),)))
        elif kind == HADAMARD:
            gates.append(Gate(H, (qubit,)))
        else:
            change = [Gate(H, (qubit,))] if kind == TURN_X else []
            gates += [*change, Gate(operation("p", units.angle(last)), (qubit,)), *change]
    return gates

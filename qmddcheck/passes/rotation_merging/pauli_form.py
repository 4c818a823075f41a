"""Rotations about Pauli products, held apart from the Clifford gates through which their axes were pulled back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.steps import CNOT, HADAMARD, TURN_X, TURN_Z, Amount, Step, inverse_steps
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import places
from qmddcheck.passes.rotation_merging.merger import Rotation
from qmddcheck.simulators.paulis import Commutations, Pauli, positive

# It takes at least so many commuting rotations by pi/4, on distinct axes, to make a Clifford gate.
FEWEST_IN_A_RELATION = 15
_BYTES_PER_STEP = 80


class Turn(NamedTuple):
    """A rotation that multiplies the -1 eigenspace of a product of X, Y and Z by the phase `amount`."""

    x: int
    z: int
    amount: Amount
    # The index of the step that it came from, or -1.
    origin: int = -1

    @property
    def axis(self) -> Pauli:
        return positive(self.x, self.z)

    def anticommutes(self, other: "Turn | Pauli") -> bool:
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1 == 1

    def inverse(self) -> "Turn":
        return Turn(self.x, self.z, -self.amount, self.origin)

    def about(self, axis: Pauli, phases: list[Amount] | None = None) -> "Turn":
        """The same amount about another axis. If that is negative, the turn lacks a phase, which goes to `phases`."""
        if not axis.is_negative:
            return Turn(axis.x, axis.z, self.amount, self.origin)
        if phases is not None:
            phases.append(self.amount)
        return Turn(axis.x, axis.z, -self.amount, self.origin)


def turns_of(rotations: Sequence[Rotation]) -> tuple[list[Turn], list[Amount]]:
    """A merger's rotations as turns, and the global phases that those lack."""
    turns = [Turn(each.x, each.z, -each.amount if each.negative else each.amount, each.origin) for each in rotations]
    return turns, [each.amount for each in rotations if each.negative]


def commutations_of(operators: Sequence[Turn | Pauli]) -> Commutations:
    return Commutations([each.x for each in operators], [each.z for each in operators])


def weight_of(operators: Iterable[Turn | Pauli]) -> int:
    """The number of operators and of their factors, which the work on them follows."""
    return sum(1 + (each.x | each.z).bit_count() for each in operators)


def odd_eighths(amount: Amount, quarter: float, snap: float) -> int | None:
    """The amount in eighths of a turn, if it is an odd number of them to within `snap`."""
    if isinstance(amount, Formula):
        return None
    eighths = 2 * int(amount // quarter) + 1
    return eighths if abs(2 * amount - eighths * quarter) <= 2 * snap else None


def seen_by(turns: Sequence[Turn], observables: Sequence[Pauli], budget: Budget) -> list[Turn]:
    """The turns without those that commute with the observables and with all later turns that are kept."""
    if not turns:
        return []
    budget.poll(weight_of(turns) // 2)
    commutations, kept = commutations_of([*turns, *observables]), (1 << len(observables)) - 1 << len(turns)
    for index in reversed(range(len(turns))):
        if commutations.anticommuting(turns[index].x, turns[index].z) & kept:
            kept |= 1 << index
        budget.poll(3)
    return [turns[index] for index in reversed(places(kept & (1 << len(turns)) - 1))]


def as_steps(turns: Iterable[Turn], quarter: float, budget: Budget) -> list[Step]:
    """Each turn as a change of basis, a ladder of CNOTs and a turn on one qubit."""
    steps: list[Step] = []
    for x, z, amount, _ in turns:
        qubits = places(x | z)[::-1]
        budget.poll(len(qubits), 4 * _BYTES_PER_STEP * len(qubits))
        change: list[Step] = [
            (TURN_X, qubit, quarter) if z >> qubit & 1 else (HADAMARD, qubit, 0) for qubit in reversed(places(x))
        ]
        change += [(CNOT, qubit, qubits[0]) for qubit in qubits[1:]]
        steps += [*change, (TURN_Z, qubits[0], amount), *inverse_steps(change)]
    return steps

"""A circuit that should be the identity, made shorter by passes of merging."""

import math
from collections.abc import Mapping, Sequence

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import Formula, total
from qmddcheck.circuit.steps import CNOT, HADAMARD, TURN_X, TURN_Z, Step, Units, inverse_steps
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.merger import Merger, Rotation
from qmddcheck.simulators.stabilizer import StabilizerState
from qmddcheck.simulators.tableau import undoing

# In quarter turns. Anything finer is rounding; coarser angles are dropped only once nothing else merges.
_FIRST_SNAP = 2e-13
_STEPS_PER_STEP = 3
_STEPS_PER_POLL = 1024
# A new tuple, and places in a few lists.
_BYTES_PER_STEP = 100
# Python keeps 30 bits of an integer in four bytes.
_BITS_PER_BYTE = 7
_WORDS_PER_POLL = 1 << 24


class Remainder:
    """The circuit is exp(i phase) times `steps`, or its inverse if `inverted`, to within `error`.

    Steps moved from the front to the back by `cycle` conjugate it, which keeps it the identity or not.
    """

    def __init__(
        self, steps: list[Step], phase: float, width: int, units: Units, budget: Budget, fusing: bool = False
    ) -> None:
        self.fusing = fusing
        self.steps = steps
        self.phase = phase
        # What parameters add to the phase, as an angle.
        self.drift: Angle = ZERO
        self.width = width
        self.units = units
        self.budget = budget
        self.snap = 0.0 if units.exact else _FIRST_SNAP
        # Up to here, angles are dropped whatever the allowance.
        self.rough_snap = 0.0
        self.error = 0.0
        self.inverted = False
        self.cycled: list[Step] = []
        self.merge({})

    @property
    def count(self) -> int:
        return self.merger.count

    def merge(self, constants: Mapping[int, int]) -> None:
        count, mask_bytes = len(self.steps), self.width // _BITS_PER_BYTE

        def poll(done: int) -> None:
            # A step can fill the two masks of two rows.
            self.budget.poll(0, 4 * mask_bytes * min(_STEPS_PER_POLL, self.width))
            self.budget.advance(done, count, _STEPS_PER_POLL * _STEPS_PER_STEP)

        # The last pass's tableau goes first. A new one has two masks for each qubit, of half the width on average.
        vars(self).pop("merger", None)
        self.budget.poll(0, self.width * mask_bytes)
        self.merger = merger = Merger(self.width, self.units.quarter, self.snap, constants, self.fusing)
        merger.run(self.steps, poll)
        self.steps = [step for step in merger.steps if step is not None]
        self.phase += merger.phase
        self.drift = total([self.drift, *merger.drifts])
        self.error += merger.error * math.pi / 2

    def invert(self) -> None:
        self.budget.poll(0, _BYTES_PER_STEP * len(self.steps) // 2)
        self.steps, self.phase, self.inverted = inverse_steps(self.steps), -self.phase, not self.inverted
        self.drift = -self.drift

    def cycle(self) -> None:
        """Cut at the middle rotation and join the ends, so that what began both circuits can meet."""
        place = self.merger.standing()[self.count // 2].place
        cut = place - self.merger.steps[:place].count(None)
        self.cycled += self.steps[:cut]
        self.steps = self.steps[cut:] + self.steps[:cut]

    def finest(self) -> float:
        """How near a standing rotation comes to a Clifford one, in quarter turns."""
        amounts = [each.amount for each in self.merger.standing()]
        return min((abs(each - round(each)) for each in amounts if not isinstance(each, Formula)), default=math.inf)

    def formulas(self) -> list[Formula]:
        """Of the standing rotations."""
        return [each.amount for each in self.merger.standing() if isinstance(each.amount, Formula)]

    def coarsen(self, allowance: float) -> None:
        """Raise the snap to take in the smallest standing angles, if that much error is still allowed."""
        smallest, room = self.finest(), max((allowance - self.error) * 2 / math.pi, self.rough_snap)
        self.snap = min(8 * smallest, room) if smallest <= room else _FIRST_SNAP

    def pauli_form(self) -> tuple[list[list[Step]], Angle]:
        """Each standing rotation by itself, then the Clifford part, and the phase. This uses up the tableau."""
        quarter, angle = self.units.quarter, self.units.angle
        pieces = [_gadget(rotation, quarter, self.budget) for rotation in self.merger.standing()]
        phases = [angle(rotation.amount) for rotation in self.merger.standing() if rotation.negative]
        undo = undoing(self.merger.tableau, quarter, self.budget.poll)
        fixed = [step for step in self.steps if not isinstance(step[2], Formula)]
        clifford = [step for step in fixed if step[0] > TURN_Z or not step[2] % quarter]
        phases += [angle(self.phase + self.clifford_phase([*clifford, *undo], {})), self.drift]
        return [*pieces, inverse_steps(undo)], total(phases)

    def clifford_phase(self, steps: Sequence[Step], constants: Mapping[int, int]) -> float:
        """The phase of Clifford steps that fix the basis state with these constants."""
        words = 3 * self.width * (self.width // 60 + 1)
        self.budget.poll(0, 8 * words)
        quarter, state = self.units.quarter, StabilizerState(self.width)
        flips: list[Step] = [(TURN_X, qubit, 2 * quarter) for qubit, value in constants.items() if value]
        for index, (kind, qubit, last) in enumerate([*flips, *steps, *flips]):
            if kind == CNOT:
                state.cnot(qubit, int(last))
            elif kind == HADAMARD:
                state.hadamard(qubit)
            else:
                (state.turn_x if kind == TURN_X else state.turn_z)(qubit, int(last // quarter % 4))
            if not index & 255:
                self.budget.poll(256)
            elif 256 * words > _WORDS_PER_POLL:
                # One step can go through the whole state.
                self.budget.poll()
        return state.eighths % 8 * (quarter // 2 if self.units.exact else 0.5)


def _gadget(rotation: Rotation, quarter: float, budget: Budget) -> list[Step]:
    """A rotation about a Pauli product, up to the phase that a negative axis leaves."""
    budget.poll()
    change: list[Step] = []
    support = rotation.x | rotation.z
    qubits = [qubit for qubit in range(support.bit_length()) if support >> qubit & 1]
    for qubit in qubits:
        if rotation.x >> qubit & 1:
            change.append((TURN_X, qubit, quarter) if rotation.z >> qubit & 1 else (HADAMARD, qubit, 0))
    change += [(CNOT, qubit, qubits[0]) for qubit in qubits[1:]]
    amount = -rotation.amount if rotation.negative else rotation.amount
    return [*change, (TURN_Z, qubits[0], amount), *inverse_steps(change)]

"""A circuit that should be the identity, made shorter by passes of merging."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.formulas import Formula, total
from qmddcheck.circuit.steps import CNOT, HADAMARD, TURN_X, TURN_Z, Amount, Step, Units, inverse_steps
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.merger import LongSearches, Merger
from qmddcheck.passes.rotation_merging.pauli_form import as_steps, turns_of
from qmddcheck.simulators.stabilizer import StabilizerState
from qmddcheck.simulators.tableau import Tableau, undoing

# In quarter turns. Anything finer is rounding; coarser angles are dropped only once nothing else merges.
FIRST_SNAP = 2e-13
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
        self,
        steps: list[Step],
        phase: float,
        width: int,
        units: Units,
        budget: Budget,
        fusing: bool = False,
        joint: int = 0,
    ) -> None:
        # The index of the step at which one circuit ends and the other's inverse begins.
        self.joint = joint
        self.has_folded_layers = False
        self.fusing = fusing
        self.steps = steps
        self.phase = phase
        # What parameters add to the phase, as an angle.
        self.drift: Angle = ZERO
        self.width = width
        self.units = units
        self.budget = budget
        self.snap = 0.0 if units.exact else FIRST_SNAP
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
        # The last pass's tableau goes first.
        vars(self).pop("merger", None)
        fixed, ones = sum(1 << qubit for qubit in constants), sum(value << qubit for qubit, value in constants.items())

        def start() -> Merger:
            return Merger(Tableau(self.width), self.units.quarter, self.snap, fixed, ones, self.fusing)

        # The pass's output has a gap for each rotation that it removed, so the joint has another place there.
        merger, self._joint_place = merged(start, self.width, self.steps, self.joint, self.budget)
        self.merger, self.joint = merger, self._joint_place - merger.steps[: self._joint_place].count(None)
        self.steps = [step for step in merger.steps if step is not None]
        self._add_phases([merger.phase, *merger.drifts])
        self.error += merger.error * math.pi / 2

    def invert(self) -> None:
        self.budget.poll(0, _BYTES_PER_STEP * len(self.steps) // 2)
        self.steps, self.phase, self.inverted = inverse_steps(self.steps), -self.phase, not self.inverted
        self.drift, self.joint = -self.drift, len(self.steps) - self.joint

    def fold_layers(self) -> bool:
        """Cancels layers of commuting rotations at the joint by their cubic form. Returns whether any have gone."""
        from qmddcheck.passes.rotation_merging.layers import cancel_layers

        standing, quarter = self.merger.standing(), self.units.quarter
        turns, phases = turns_of(standing)
        cut = sum(each.place < self._joint_place for each in standing)
        cancel = partial(cancel_layers, turns[:cut], turns[cut:], self.width, self.units, self.snap, self.budget)
        rest = cancel()
        if rest.left and rest.right:
            rest = min(rest, cancel(right_first=True), key=lambda each: each.rotations_left)
        if rest.rotations_left >= len(turns):
            return False
        left = [*rest.left, *rest.middle]
        places = {each.place for each in standing}
        clifford = [step for place, step in enumerate(self.merger.steps) if step and place not in places]
        before, after = (as_steps(each, quarter, self.budget) for each in (left, [*rest.right, *rest.cliffords]))
        self.steps, self.joint = before + after + clifford, len(before)
        self._add_phases([*phases, *rest.phases])
        self.error += rest.error
        self.has_folded_layers = True
        self.merge({})
        return True

    def _add_phases(self, amounts: Sequence[Amount]) -> None:
        self.phase += sum(each for each in amounts if not isinstance(each, Formula))
        self.drift = total([self.drift, *[each for each in amounts if isinstance(each, Formula)]])

    def cycle(self, at_joint: bool = False) -> None:
        """Cut at the middle rotation or the joint, and join the ends, so that what began both circuits can meet."""
        place = self.merger.standing()[self.count // 2].place
        cut = self.joint if at_joint else place - self.merger.steps[:place].count(None)
        self.joint = len(self.steps) - cut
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
        self.snap = min(8 * smallest, room) if smallest <= room else FIRST_SNAP

    def pauli_form(self) -> tuple[list[list[Step]], Angle]:
        """Each standing rotation by itself, then the Clifford part, and the phase. This uses up the tableau."""
        quarter, angle = self.units.quarter, self.units.angle
        turns, amounts = turns_of(self.merger.standing())
        pieces, phases = [as_steps([turn], quarter, self.budget) for turn in turns], list(map(angle, amounts))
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


def merged(
    start: Callable[[], Merger], length: int, steps: list[Step], joint: int, budget: Budget
) -> tuple[Merger, int]:
    """A new merger that has taken the steps, and the place in its output at which it came to the step `joint`.

    The masks of its tableau have this length.
    """
    mask_bytes = length // _BITS_PER_BYTE

    def poll(done: int) -> None:
        # A step can fill the two masks of two rows.
        budget.poll(0, 4 * mask_bytes * min(_STEPS_PER_POLL, length))
        budget.advance(done, len(steps), _STEPS_PER_POLL * _STEPS_PER_STEP)

    def run(tracking: bool) -> tuple[Merger, int]:
        # A new tableau has two masks for each qubit, of half the length on average.
        budget.poll(0, length * mask_bytes)
        merger = start()
        if tracking:
            # In an adder, each qubit has one row that clashes with a good part of the rotations.
            budget.poll(0, merger.tableau.width * len(steps) // 100)
            merger.tableau.track_clashes()
        merger.run(steps, joint, poll)
        place = len(merger.steps)
        merger.run(steps, len(steps), poll)
        return merger, place

    with suppress(LongSearches):
        return run(tracking=False)
    return run(tracking=True)

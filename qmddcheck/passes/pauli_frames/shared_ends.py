"""Takes from two Pauli frames the rotations that both begin with, and those that both end with on their outputs."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import and_
from typing import NamedTuple

from qmddcheck.circuit.steps import Units
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import places
from qmddcheck.passes.pauli_frames.frames import Frame
from qmddcheck.passes.rotation_merging.layers import cancel_layers
from qmddcheck.passes.rotation_merging.pauli_form import Turn, commutations_of, seen_by, weight_of
from qmddcheck.simulators.paulis import Pauli, positive

# With more rotations than this that are no gates on the outputs, the search for those that are ends.
_MOST_SKIPPED = 40


class Rest(NamedTuple):
    """Two channels that are each `opening`, then its own frame, and then `closing`."""

    first: Frame
    second: Frame
    opening: Sequence[Turn] = ()
    # Their bit k stands for the k-th quantum output.
    closing: Sequence[Turn] = ()
    # In radians, by how much angles were rounded.
    error: float = 0.0


def without_opening(rest: Rest, width: int, units: Units, snap: float, budget: Budget) -> Rest:
    first, second = rest.first, rest.second
    undone = [turn.inverse() for turn in reversed(first.turns)]
    found = cancel_layers(undone, second.turns, width, units, snap, budget)
    ours, opening = ([turn.inverse() for turn in reversed(each)] for each in (found.left, found.taken))
    if found.cliffords:
        budget.poll(weight_of(second.outputs))
    outputs = [found.pull_back(each) for each in second.outputs]
    return Rest(
        first._replace(turns=seen_by(ours, first.outputs, budget)),
        second._replace(turns=seen_by([*found.middle, *found.right], outputs, budget), outputs=outputs),
        opening,
        error=rest.error + found.error,
    )


def without_closing(rest: Rest, constants: int, units: Units, snap: float, budget: Budget) -> Rest:
    """A gate on the outputs can be undone, so taking the same one from both channels keeps their distance."""
    start = rest.first.bits
    if not (count := (len(rest.first.outputs) - start) // 2):
        return rest
    ours, theirs = (_Outputs(frame, constants, budget) for frame in (rest.first, rest.second))
    undone = [turn.inverse() for turn in reversed(theirs.closing)]
    found = cancel_layers(ours.closing, undone, count, units, snap, budget)
    # What is left of both goes to the first circuit, as if the second's closing were undone after each.
    left = [turn.about(ours.pulled_back(turn.axis)) for turn in (*found.left, *found.middle, *found.right)]
    units_of_outputs = [Pauli(*masks) for qubit in range(count) for masks in ((1 << qubit, 0), (0, 1 << qubit))]
    outputs = [*rest.first.outputs[:start], *[ours.pulled_back(found.pull_back(each)) for each in units_of_outputs]]
    return Rest(
        rest.first._replace(turns=[*ours.earlier, *left], outputs=outputs),
        rest.second._replace(turns=theirs.earlier),
        rest.opening,
        theirs.closing,
        rest.error + found.error,
    )


class _Outputs:
    """Splits a frame's rotations into `earlier` ones, and `closing` ones that are gates on its quantum outputs."""

    def __init__(self, frame: Frame, constants: int, budget: Budget) -> None:
        self._xs, self._zs, self._budget = frame.outputs[frame.bits :: 2], frame.outputs[frame.bits + 1 :: 2], budget
        with_xs, with_zs = commutations_of(self._xs), commutations_of(self._zs)
        turns, skipped, closing = list(frame.turns), list[Turn](), []
        # An axis may differ from a product of outputs by Z on constants, until a rotation has flipped those.
        known = list(accumulate([~turn.x for turn in turns], and_, initial=constants))
        while turns and len(skipped) < _MOST_SKIPPED:
            turn = turns.pop()
            on_outputs = positive(with_zs.anticommuting(turn.x, turn.z), with_xs.anticommuting(turn.x, turn.z))
            axis = self.pulled_back(on_outputs)
            ratio = axis.times(turn.axis)
            is_gate = not ratio.x and not ratio.z & ~known[len(turns) + 1]
            if is_gate and not any(each.anticommutes(axis) for each in skipped):
                closing.append(turn.about(on_outputs._replace(power=on_outputs.power ^ ratio.power)))
            else:
                skipped.append(turn)
        self.earlier, self.closing = turns + skipped[::-1], closing[::-1]

    def pulled_back(self, operator: Pauli) -> Pauli:
        factors = [self._xs[qubit] for qubit in places(operator.x)] + [self._zs[qubit] for qubit in places(operator.z)]
        self._budget.poll(5 + 3 * len(factors))
        return reduce(Pauli.times, factors, Pauli(power=operator.power))

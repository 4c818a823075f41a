"""Cancels two lists of rotations against each other, one commuting layer at a time, from the place where they meet.

The middle holds rotations that commute with each other. A rotation of either list joins it once it commutes with all
that stands between. Equal axes merge there, and what is left of the rotations by pi/4 is reduced by its cubic form.
Each Clifford gate that comes out is moved to the far right, which turns the axes of the right list, and that often
brings the next two layers to commute.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qmddcheck.circuit.steps import Amount, Units
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import places
from qmddcheck.passes.rotation_merging.commuting_set import CommutingSet
from qmddcheck.passes.rotation_merging.pauli_form import (
    Turn,
    commutations_of,
    weight_of,
)
from qmddcheck.simulators.paulis import Pauli


class Cancelled(NamedTuple):
    """The two lists equal `left`, `middle`, `right` and `cliffords` in this order, up to `phases` and `error`."""

    left: list[Turn]
    middle: list[Turn]
    right: list[Turn]
    cliffords: list[Turn]
    phases: list[Amount]
    error: float
    # The rotations of the left list that went into the middle, in their order.
    taken: list[Turn]
    # Pulls an operator back through `cliffords`.
    pull_back: Callable[[Pauli], Pauli]

    @property
    def rotations_left(self) -> int:
        return len(self.left) + len(self.middle) + len(self.right)


def cancel_layers(
    left: Sequence[Turn],
    right: Sequence[Turn],
    width: int,
    units: Units,
    snap: float,
    budget: Budget,
    right_first: bool = False,
) -> Cancelled:
    """Angles in floating point that come within `snap` of a multiple of pi/4 are taken for it.

    Where two ready rotations do not commute, the left list's goes into the middle, unless `right_first`.
    """
    middle = CommutingSet(width, units, snap, budget)
    shared = 0
    while shared < min(len(left), len(right)) and left[-1 - shared].inverse()[:3] == right[shared][:3]:
        shared += 1
    ours, theirs = _Queue(left[: len(left) - shared][::-1], budget), _Queue(right[shared:], budget)

    def given(in_order: bool) -> int:
        queues = (theirs, ours) if right_first else (ours, theirs)
        return sum(queue.give(middle, in_order, on_the_right=queue is theirs) for queue in queues)

    # A rotation of a later layer may be ready by chance, and would then keep the other list's layer out. An optimiser
    # writes a layer in one piece, so rotations are taken out of their order only when nothing else helps.
    while given(in_order=True) or middle.project() or given(in_order=False):
        middle.fold_cliffords()
    return Cancelled(
        left=ours.remaining()[::-1],
        middle=list(middle.turns.values()),
        right=[middle.moved(turn, middle.phases) for turn in theirs.remaining()],
        cliffords=middle.cliffords[::-1],
        phases=middle.phases,
        error=middle.error * math.pi / 2,
        taken=[*ours.remaining(inverse=True)[::-1], *left[len(left) - shared :]],
        pull_back=middle.pull_back,
    )


class _Queue:
    """Rotations in their order from the middle outwards. One is ready if it commutes with all that remain before it."""

    def __init__(self, turns: Sequence[Turn], budget: Budget) -> None:
        self._turns, self._budget = turns, budget
        self._commutations, self._remaining = commutations_of(turns), (1 << len(turns)) - 1
        self._ready: list[int] = []
        # Each other rotation waits for the last that blocks it, as a clause watches one literal in a SAT solver.
        self._waiting: defaultdict[int, list[int]] = defaultdict(list)
        for index in range(len(turns)):
            self._file(index)

    def give(self, middle: CommutingSet, in_order: bool, on_the_right: bool) -> int:
        """Moves the ready rotations that commute with the middle into it, and returns their number.

        If `in_order`, it stops at the first rotation that has to stay.
        """
        held = list(middle.turns.values())
        self._budget.poll(10 + len(self._ready) + weight_of(held) // 8)
        commutations, taken = commutations_of(held), []
        remaining = self._remaining
        for index in sorted(self._ready):
            if in_order and remaining & (1 << index) - 1:
                break
            phases: list[Amount] = []
            turn = middle.moved(self._turns[index], phases) if on_the_right else self._turns[index]
            if not commutations.anticommuting(turn.x, turn.z):
                middle.add(turn)
                middle.phases += phases
                taken.append(index)
                remaining ^= 1 << index
        self._remaining = remaining
        self._release(taken)
        return len(taken)

    def _release(self, indices: Sequence[int]) -> None:
        gone = set(indices)
        self._ready = [index for index in self._ready if index not in gone]
        for index in indices:
            for other in self._waiting.pop(index, ()):
                self._file(other)

    def remaining(self, inverse: bool = False) -> list[Turn]:
        """With `inverse`, those that do not remain."""
        mask = self._remaining ^ ((1 << len(self._turns)) - 1 if inverse else 0)
        return [self._turns[index] for index in reversed(places(mask))]

    def _file(self, index: int) -> None:
        x, z, _, _ = self._turns[index]
        self._budget.poll(3 + (x | z).bit_count() // 4)
        if blockers := self._commutations.anticommuting(x, z) & self._remaining & (1 << index) - 1:
            self._waiting[blockers.bit_length() - 1].append(index)
        else:
            self._ready.append(index)

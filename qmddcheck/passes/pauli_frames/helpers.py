"""Takes out of a Pauli frame the helper qubits on which its rotations do not really depend.

Jones's Toffoli gate ("Low-overhead constructions for the fault-tolerant Toffoli gate") computes a product on a helper
with four T gates, and measures the helper away. The correction is more rotations, on other axes, and so it is where a
CCZ state is consumed. These rotations do not merge. But their cubic form is that of the intended gate plus a form in
the outcomes alone, which no output sees.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import Echelon
from qmddcheck.passes.rotation_merging.commuting_set import CommutingSet
from qmddcheck.passes.rotation_merging.pauli_form import Turn, commutations_of, weight_of
from qmddcheck.simulators.paulis import Pauli

# With more rotations that wait for the rest of their gadgets, the helpers are taken to be in real use.
_MOST_WAITING = 64
# Fewer are left to merging.
_FEWEST_IN_A_GADGET = 4


def without_helpers(
    turns: Sequence[Turn], outputs: Sequence[Pauli], known: int, waiting: CommutingSet, budget: Budget
) -> list[Turn]:
    """Rotations that give the same outputs where the columns `known` start at 0.

    The Clifford gates of `waiting` must follow them. That set starts empty, and holds the rotations that flip a helper
    for as long as the others can pass them.
    """
    return _Gadgets(turns, outputs, known, waiting, budget).run()


class _Gadgets:
    def __init__(
        self, turns: Sequence[Turn], outputs: Sequence[Pauli], known: int, waiting: CommutingSet, budget: Budget
    ) -> None:
        self._turns, self._known, self._waiting, self._budget = turns, known, waiting, budget
        self._commutations = commutations_of([*turns, *outputs])
        self._done: list[Turn] = []

    def run(self) -> list[Turn]:
        for index, given in enumerate(self._turns):
            self._budget.poll(5 + len(self._waiting.turns))
            turn = self._reduced(given)
            if self._waiting.turns and (turn.x & self._known & ~self._flipped() or self._is_blocked(turn)):
                self._simplify(index)
                if self._is_blocked(turn := self._reduced(given)) or len(self._waiting.turns) > _MOST_WAITING:
                    self._release(every=True)
            if turn.x & self._known:
                self._waiting.add(turn)
            elif turn.x or turn.z:
                self._done.append(turn)
        self._simplify(len(self._turns))
        self._release(every=True)
        return self._done

    def _flipped(self) -> int:
        return reduce(or_, [each.x for each in self._waiting.turns.values()], 0) & self._known

    def _reduced(self, turn: Turn) -> Turn:
        turn = self._waiting.moved(turn)
        return turn._replace(z=turn.z & ~(self._known & ~self._flipped() & ~turn.x))

    def _is_blocked(self, turn: Turn) -> bool:
        return any(map(turn.anticommutes, self._waiting.turns.values()))

    def _release(self, every: bool) -> None:
        for key, each in list(self._waiting.turns.items()):
            if every or not each.x & self._known:
                self._done.append(self._waiting.turns.pop(key))
                self._known &= ~each.x

    def _simplify(self, index: int) -> None:
        """The rotations from `index` on are still to come."""
        self._waiting.fold_cliffords()
        if len(members := self._waiting.eighths()) < _FEWEST_IN_A_GADGET:
            return
        self._budget.poll(20 * len(members) + weight_of(members))
        # The products of the members that commute with all that comes are the outcomes. Any rotation about one may be
        # added, and taking each member's share of them away takes their form away.
        width, rows = self._waiting.width, []
        for each in members:
            given = self._waiting.pushed_forward(each.axis)
            coordinates = self._commutations.anticommuting(given.x, given.z) >> index << width | each.x & self._known
            rows.append((coordinates << width | each.x) << width | each.z)
        outcomes, mask = Echelon(rows, tags=2 * width), (1 << width) - 1
        for each in members:
            if share := outcomes.reduced((each.x & self._known) << 2 * width) & (1 << 2 * width) - 1:
                self._waiting.add(Turn(share >> width, share & mask, -each.amount))
        self._waiting.fold_cliffords()
        self._waiting.project()
        self._waiting.fold_cliffords()
        self._release(every=False)

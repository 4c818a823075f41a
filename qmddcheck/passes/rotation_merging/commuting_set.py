"""Rotations that commute with each other, from which every Clifford gate that they hold is moved out.

Such a gate goes behind all later rotations, so it turns their axes. The set keeps the tableau that says how.
"""

from typing import cast

from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.steps import Amount, Units
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import fingerprint
from qmddcheck.passes.rotation_merging.cubic_form import Eighths, projected
from qmddcheck.passes.rotation_merging.pauli_form import FEWEST_IN_A_RELATION, Turn, odd_eighths, weight_of
from qmddcheck.simulators.paulis import Pauli
from qmddcheck.simulators.tableau import Tableau


class CommutingSet:
    """The rotations that were added equal `turns`, then `cliffords`, up to `phases` and `error`."""

    def __init__(self, width: int, units: Units, snap: float, budget: Budget) -> None:
        self.width, self._quarter, self._snap, self._budget = width, units.quarter, snap, budget
        self._eighth = units.quarter // 2 if units.exact else units.quarter / 2
        self.turns: dict[tuple[int, int, bool, int], Turn] = {}
        self.phases: list[Amount] = []
        # In quarter turns.
        self.error = 0.0
        # The Clifford gates that were moved out, the last in time first; and the tableaus of them and their inverse.
        self.cliffords: list[Turn] = []
        self._tableaus: tuple[Tableau, Tableau] | None = None

    def pull_back(self, operator: Pauli) -> Pauli:
        return self._tableaus[0].image(operator) if self._tableaus else operator

    def pushed_forward(self, operator: Pauli) -> Pauli:
        return self._tableaus[1].image(operator) if self._tableaus else operator

    def eighths(self) -> list[Turn]:
        """The rotations by odd multiples of pi/4."""
        return [turn for turn in self.turns.values() if odd_eighths(turn.amount, self._quarter, self._snap) is not None]

    def moved(self, turn: Turn, phases: list[Amount] | None = None) -> Turn:
        """What a rotation that comes after the set is once the Clifford gates have passed it."""
        if self._tableaus is None:
            return turn
        self._budget.poll(2 + (turn.x | turn.z).bit_count() // 2)
        return turn.about(self.pull_back(turn.axis), phases)

    def fold_cliffords(self) -> None:
        for key, turn in list(self.turns.items()):
            if not isinstance(turn.amount, Formula):
                quarters = int((2 * turn.amount + self._quarter) // (2 * self._quarter))
                if (rest := abs(turn.amount - quarters * self._quarter)) <= self._snap:
                    del self.turns[key]
                    self.error += rest
                    self._move_out(turn, quarters % 4)

    def project(self) -> bool:
        """Reduces the rotations by pi/4 by their cubic form, and returns whether that changed them."""
        counts = {key: odd_eighths(turn.amount, self._quarter, self._snap) for key, turn in self.turns.items()}
        odd = {key: count for key, count in counts.items() if count is not None}
        # With fewer, the other side of the relation would have more.
        if 2 * len(odd) < FEWEST_IN_A_RELATION:
            return False
        rotations = [Eighths(self.turns[key].axis, count) for key, count in odd.items()]
        if (found := projected(rotations, self.width, self._budget)) is None:
            return False
        for key, count in odd.items():
            self.error += abs(float(self.turns.pop(key).amount - count * self._eighth))
        self.phases.append(found.phase % 8 * self._eighth)
        for axis, count in [*found.rotations, *found.cliffords]:
            self.add(Turn(0, 0, count % 8 * self._eighth).about(axis, self.phases))
        return True

    def add(self, turn: Turn) -> None:
        key = turn.x, turn.z, isinstance(turn.amount, Formula), fingerprint(turn.x) + fingerprint(turn.z)
        if (twin := self.turns.pop(key, None)) is not None:
            # Formulas have no constant part here, so two of them add up to a formula or to zero.
            turn = turn._replace(amount=cast(Amount, turn.amount + twin.amount))
        if turn.amount:
            self.turns[key] = turn

    def _move_out(self, turn: Turn, quarters: int) -> None:
        if not quarters:
            return
        if self._tableaus is None:
            self._budget.poll(self.width, self.width**2 // 4)
            self._tableaus = Tableau(self.width), Tableau(self.width)
        forward, inverse = self._tableaus
        # The new gate comes before all the others. Seen through them, it is a gate that comes after.
        after = inverse.image(turn.axis)
        self._budget.poll(10 + 2 * weight_of([turn, after]))
        inverse.rotate(turn.axis, 4 - quarters)
        forward.rotate(after, quarters)
        self.cliffords.append(turn._replace(amount=quarters * self._quarter))

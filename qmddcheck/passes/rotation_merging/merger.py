"""One pass that merges each rotation with an earlier one on the same axis, if all between commute with it.

Axes are pulled back to the circuit's input through the Clifford gates so far. A merged angle that is a multiple of a
quarter turn is a Clifford gate and goes into the tableau, which often uncovers the next merge.

A compiler that rewrites one-qubit gates in Euler's angles leaves rotations that cancel only together. So in floating
point the pass can also multiply out the rotations that meet on one qubit, and keep the product if it has fewer.
"""

from collections.abc import Callable
from typing import Any

from qmddcheck.circuit import rounding
from qmddcheck.circuit.formulas import Formula
from qmddcheck.circuit.steps import CNOT, HADAMARD, Amount, Step
from qmddcheck.logic.gf2 import Span, fingerprint
from qmddcheck.passes.rotation_merging.euler import resynthesised
from qmddcheck.simulators.stabilizer import parity
from qmddcheck.simulators.tableau import Tableau

# With more kinds of standing rotation than this, rebuilding the basis costs more than it finds.
_MOST_REBUILT = 40
# For each qubit, so many standing rotations are searched for those to multiply out.
_FURTHEST_FUSED = 12
# In quarter turns, a bound on the rounding of each rotation in a product.
_ROUNDING_PER_FUSED = rounding.PER_FUSED_STEP
BITS = 60
_WORD = (1 << 60) - 1
# For each step, so many rotations with long masks may be passed in search of one that blocks a merge. Tracking clashes
# costs about as much, and one more for so many steps in all, as its masks grow with them.
_MOST_PASSED, _STEPS_PER_PASSED = 3, 100_000

# An axis's two masks, whether the amount is a formula, and a fingerprint of the masks.
Key = tuple[int, int, bool, int]


class LongSearches(Exception):
    """Partners stand far apart, as in a wide adder. The pass should be repeated on a tableau that tracks clashes."""


class Rotation:
    """A turn about sign * i^(x & z) X^x Z^z that is still standing, and its place in the pass's output."""

    def __init__(self, x: int, z: int, negative: bool, amount: Amount, place: int) -> None:
        self.x = x
        self.z = z
        # The masks in machine words. Up to 180 qubits that is exact, and beyond it shows where they can meet.
        self.x0, self.x1, self.x2 = _folded(x)
        self.z0, self.z1, self.z2 = _folded(z)
        self.negative = negative
        self.amount = amount
        self.place = place
        # The index of the step that it came from.
        self.origin = 0
        # Its bit in the masks of clashes.
        self.number = 0
        self.key: Key = 0, 0, False, 0
        self.earlier: Rotation | None = None
        self.later: Rotation | None = None
        # The previous standing rotation on the same axis.
        self.twin: Rotation | None = None


class Merger:
    """After `run`, the input equals exp(i phase) times `steps`, to within `error`, on inputs with the constants.

    The constants are the mask `fixed` of the tableau's columns, and those of them in `ones` are 1.

    While no standing rotation disturbs them, products of the constant qubits' Z's have known values, and axes that
    differ by such a product are the same axis.
    """

    def __init__(self, tableau: Tableau, quarter: float, snap: float, fixed: int, ones: int, fusing: bool) -> None:
        self.fusing = fusing and not fixed
        self.tableau = tableau
        self.quarter = quarter
        # A floating angle this close to a Clifford angle is taken for it.
        self.snap = snap
        self.steps: list[Step | None] = []
        self.phase: float = 0
        # What turns by formulas add to it.
        self.drifts: list[Formula] = []
        self.error = 0.0
        self.count = 0
        self.last: Rotation | None = None
        # Turns by numbers and by formulas are kept apart, as only numbers can add up to a Clifford gate.
        self.by_axis: dict[Key, Rotation | None] = {}
        self.fixed = fixed
        # The constant qubits that standing rotations flip, with the number of rotations; and a basis that spans at
        # least these. If it is stale, it may span more.
        self.disturbers: dict[tuple[int, int], int] = {}
        self.span = Span()
        self.stale = False
        self.ones = ones
        self.index = self.passed = 0
        # While clashes are tracked, the number of rotations so far and the mask of those that stand.
        self.made = self.alive = 0

    def run(self, steps: list[Step], end: int, poll: Callable[[int], None]) -> None:
        """Takes the steps from where the last call stopped, up to this end. Raises LongSearches."""
        for index in range(self.index, end):
            if index & 1023 == 1023:
                poll(index)
                if (
                    self.passed > (_MOST_PASSED + len(steps) // _STEPS_PER_PASSED) * len(steps)
                    and not self.tableau.clashes
                ):
                    raise LongSearches
            count = self.count
            self._take(steps[index])
            if self.fusing and self.count > count:
                self._fuse(steps[index][1])
            self.index += 1

    def _take(self, step: Step) -> None:
        kind, qubit, last = step
        if kind == CNOT:
            self.tableau.cnot(qubit, int(last))
        elif kind == HADAMARD:
            self.tableau.hadamard(qubit)
        elif type(last) is Formula or last % self.quarter:
            self._rotate(kind, qubit, last)
            return
        else:
            self.tableau.turn(2 * qubit + kind, int(last // self.quarter % 4))
        self.steps.append(step)

    def _fuse(self, qubit: int) -> None:
        """Replaces the standing rotations that commute up to here and act on this qubit alone, if fewer will do."""
        xs, zs, powers, row = self.tableau.xs, self.tableau.zs, self.tableau.powers, 2 * qubit
        y_power = powers[row] + powers[row + 1] + 1 + 2 * (zs[row] & xs[row + 1]).bit_count()
        axes = [
            _axis(xs[row], zs[row], powers[row]),
            _axis(xs[row] ^ xs[row + 1], zs[row] ^ zs[row + 1], y_power),
            _axis(xs[row + 1], zs[row + 1], powers[row + 1]),
        ]
        group, movable = [], [0, 1, 2]
        turns: list[Any] = []
        other = self.last
        for _ in range(_FURTHEST_FUSED * self.tableau.width):
            if other is None or not movable:
                break
            own = -1
            for index in movable:
                axis = axes[index]
                is_near = other.x0 == axis.x0 and other.z0 == axis.z0
                if is_near and other.x == axis.x and other.z == axis.z and type(other.amount) is not Formula:
                    own = index
            if own >= 0:
                group.append(other)
                turns.append((own, other.negative != axes[own].negative, other.amount))
            else:
                for index in movable[:]:
                    if _anticommute(other, axes[index]):
                        movable.remove(index)
            other = other.earlier
        if len(group) > 2 and (fewer := resynthesised(turns[::-1], qubit)) is not None:
            for other in group:
                self._remove(other)
            self.phase += fewer[1]
            self.error += _ROUNDING_PER_FUSED * len(group)
            for step in fewer[0]:
                self._take(step)

    def standing(self) -> list[Rotation]:
        found, rotation = [], self.last
        while rotation is not None:
            found.append(rotation)
            rotation = rotation.earlier
        return found[::-1]

    def _rotate(self, kind: int, qubit: int, amount: Any) -> None:
        row = 2 * qubit + kind
        x, z, power = self.tableau.xs[row], self.tableau.zs[row], self.tableau.powers[row]
        if self.fixed:
            z, power = self._reduced(x, z, power)
        negative = (power - (x & z).bit_count()) & 2 != 0
        if not x and not z:
            if negative:
                self._add_phase(amount)
            return
        axis = x, z, type(amount) is Formula, (fingerprint(x) + fingerprint(z) if self.tableau.length > BITS else 0)
        twin = self.by_axis.get(axis)
        if twin is not None and self._commutes_back_to(twin, row):
            if twin.negative == negative:
                amount += twin.amount
            else:
                amount -= twin.amount
                self._add_phase(twin.amount)
            self._remove(twin)
            twin = twin.twin
        if not amount or (not axis[2] and self._made_clifford(kind, qubit, amount)):
            self.stale = self.stale or x != 0
            return
        rotation = Rotation(x, z, negative, amount, len(self.steps))
        self.steps.append((kind, qubit, amount))
        rotation.twin, rotation.earlier, rotation.origin, rotation.key = twin, self.last, self.index, axis
        if self.tableau.clashes:
            rotation.number, bit = self.made, 1 << self.made
            self.tableau.clashes[row ^ 1] |= bit
            self.alive |= bit
            self.made += 1
        if self.last is not None:
            self.last.later = rotation
        self.last = self.by_axis[axis] = rotation
        self.count += 1
        if x & self.fixed:
            flipped = _keyed(x & self.fixed)
            self.disturbers[flipped] = self.disturbers.get(flipped, 0) + 1

    def _add_phase(self, amount: Amount) -> None:
        if isinstance(amount, Formula):
            self.drifts.append(amount)
        else:
            self.phase += amount

    def _made_clifford(self, kind: int, qubit: int, amount: float) -> bool:
        """A turn by a multiple of a quarter, or nearly, goes into the tableau."""
        quarters = (2 * amount + self.quarter) // (2 * self.quarter)
        rest = abs(amount - quarters * self.quarter)
        if rest > self.snap:
            return False
        self.error += rest
        if quarters % 4:
            self.tableau.turn(2 * qubit + kind, int(quarters % 4))
            self.steps.append((kind, qubit, quarters % 4 * self.quarter))
        return True

    def _commutes_back_to(self, twin: Rotation, row: int) -> bool:
        if self.tableau.clashes:
            return (self.tableau.clashes[row] & self.alive).bit_length() <= twin.number
        other = twin.later
        while other is not None:
            low, middle, high = twin.x0 & other.z0, twin.x1 & other.z1, twin.x2 & other.z2
            under, between, over = twin.z0 & other.x0, twin.z1 & other.x1, twin.z2 & other.x2
            if self.tableau.length <= 3 * BITS:
                if parity(low ^ middle ^ high ^ under ^ between ^ over):
                    return False
            elif low | middle | high | under | between | over:
                self.passed += 1
                if _anticommute(twin, other):
                    return False
            other = other.later
        return True

    def _remove(self, rotation: Rotation) -> None:
        if rotation.earlier is not None:
            rotation.earlier.later = rotation.later
        if rotation.later is not None:
            rotation.later.earlier = rotation.earlier
        else:
            self.last = rotation.earlier
        if rotation.twin is None:
            self.by_axis.pop(rotation.key, None)
        else:
            self.by_axis[rotation.key] = rotation.twin
        if self.tableau.clashes:
            self.alive ^= 1 << rotation.number
        self.steps[rotation.place] = None
        self.count -= 1
        if rotation.x & self.fixed:
            flipped = _keyed(rotation.x & self.fixed)
            self.disturbers[flipped] -= 1
            if not self.disturbers[flipped]:
                del self.disturbers[flipped]
                self.stale = True

    def _reduced(self, x: int, z: int, power: int) -> tuple[int, int]:
        """Take the known products out of an axis. Only its parities with the spans of disturbed qubits remain."""
        if self.stale and len(self.disturbers) <= _MOST_REBUILT:
            self.stale, self.span = False, Span([mask for mask, _ in self.disturbers])
        if x & self.fixed:
            self.span.add(x & self.fixed)
        kept = z ^ z & self.fixed | self.span.parities(z)
        return kept, power + 2 * ((z ^ kept) & self.ones).bit_count()


def _axis(x: int, z: int, power: int) -> Rotation:
    return Rotation(x, z, (power - (x & z).bit_count()) & 2 != 0, 0, -1)


def _anticommute(first: Rotation, second: Rotation) -> bool:
    # Most axes do not meet at all, which their machine words show at a fraction of the cost.
    meeting = first.x0 & second.z0 | first.x1 & second.z1 | first.x2 & second.z2
    if not (meeting | first.z0 & second.x0 | first.z1 & second.x1 | first.z2 & second.x2):
        return False
    return ((first.x & second.z) ^ (first.z & second.x)).bit_count() & 1 == 1


def _keyed(mask: int) -> tuple[int, int]:
    return mask, fingerprint(mask)


def _folded(mask: int) -> tuple[int, int, int]:
    while mask.bit_length() > 3 * BITS:
        half = (mask.bit_length() + 6 * BITS - 1) // (6 * BITS) * 3 * BITS
        high = mask >> half
        mask = mask ^ high << half | high
    return mask & _WORD, mask >> BITS & _WORD, mask >> 2 * BITS

"""One pass that merges each rotation with an earlier one on the same axis, if all between commute with it.

Axes are pulled back to the circuit's input through the Clifford gates so far. A merged angle that is a multiple of a
quarter turn is a Clifford gate and goes into the tableau, which often uncovers the next merge.
"""

from collections.abc import Callable, Mapping

from qmddcheck.methods.common.steps import CNOT, HADAMARD, Amount, Step
from qmddcheck.methods.rotations.tableau import Tableau

# With more kinds of standing rotation than this, rebuilding the basis costs more than it finds.
_MOST_REBUILT = 40
_WORD = (1 << 60) - 1


class Rotation:
    """A turn about sign * i^(x & z) X^x Z^z that is still standing, and its place in the pass's output."""

    def __init__(self, x: int, z: int, negative: bool, amount: Amount, place: int) -> None:
        self.x = x
        self.z = z
        # Where these do not meet, the masks do not, and the test takes one machine word.
        self.folded_x = _folded(x)
        self.folded_z = _folded(z)
        self.negative = negative
        self.amount = amount
        self.place = place
        self.earlier: Rotation | None = None
        self.later: Rotation | None = None
        # The previous standing rotation on the same axis.
        self.twin: Rotation | None = None


class Merger:
    """After `run`, the input equals exp(i phase) times `steps`, to within `error`, on inputs with the constants.

    While no standing rotation disturbs them, products of the constant qubits' Z's have known values, and axes that
    differ by such a product are the same axis.
    """

    def __init__(self, width: int, quarter: Amount, snap: float, constants: Mapping[int, int]) -> None:
        self.tableau = Tableau(width)
        self.quarter = quarter
        # A floating angle this close to a Clifford angle is taken for it.
        self.snap = snap
        self.steps: list[Step | None] = []
        self.phase: Amount = 0
        self.error = 0.0
        self.count = 0
        self.last: Rotation | None = None
        self.by_axis: dict[tuple[int, int], Rotation | None] = {}
        self.fixed = sum(1 << qubit for qubit in constants)
        # The constant qubits that standing rotations flip, with the number of rotations; and a basis that spans at
        # least these. If it is stale, it may span more.
        self.disturbers: dict[int, int] = {}
        self.span: dict[int, int] = {}
        self.stale = False
        self.ones = sum(value << qubit for qubit, value in constants.items())

    def run(self, steps: list[Step], poll: Callable[[int], None]) -> None:
        tableau = self.tableau
        for index in range(len(steps)):
            if index & 1023 == 1023:
                poll(index)
            step = steps[index]
            kind, qubit, last = step
            if kind == CNOT:
                tableau.cnot(qubit, int(last))
            elif kind == HADAMARD:
                tableau.hadamard(qubit)
            elif last % self.quarter:
                self._rotate(kind, qubit, last)
                continue
            else:
                tableau.turn(2 * qubit + kind, int(last // self.quarter % 4))
            self.steps.append(step)

    def standing(self) -> list[Rotation]:
        found, rotation = [], self.last
        while rotation is not None:
            found.append(rotation)
            rotation = rotation.earlier
        return found[::-1]

    def _rotate(self, kind: int, qubit: int, amount: Amount) -> None:
        row = 2 * qubit + kind
        x, z, power = self.tableau.xs[row], self.tableau.zs[row], self.tableau.powers[row]
        if self.fixed:
            z, power = self._reduced(x, z, power)
        negative = (power - (x & z).bit_count()) & 2 != 0
        if not x and not z:
            self.phase += amount if negative else 0
            return
        twin = self.by_axis.get((x, z))
        if twin is not None and self._commutes_back_to(twin):
            if twin.negative == negative:
                amount += twin.amount
            else:
                amount -= twin.amount
                self.phase += twin.amount
            self._remove(twin)
            twin = twin.twin
        quarters = (2 * amount + self.quarter) // (2 * self.quarter)
        rest = abs(amount - quarters * self.quarter)
        if rest <= self.snap:
            self.error += rest
            self.stale = self.stale or x != 0
            if quarters % 4:
                self.tableau.turn(row, int(quarters % 4))
                self.steps.append((kind, qubit, quarters % 4 * self.quarter))
            return
        rotation = Rotation(x, z, negative, amount, len(self.steps))
        self.steps.append((kind, qubit, amount))
        rotation.twin, rotation.earlier = twin, self.last
        if self.last is not None:
            self.last.later = rotation
        self.last = self.by_axis[x, z] = rotation
        self.count += 1
        if flipped := x & self.fixed:
            self.disturbers[flipped] = self.disturbers.get(flipped, 0) + 1

    def _commutes_back_to(self, twin: Rotation) -> bool:
        other = twin.later
        while other is not None:
            may_clash = twin.folded_x & other.folded_z or twin.folded_z & other.folded_x
            if may_clash and ((twin.x & other.z) ^ (twin.z & other.x)).bit_count() & 1:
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
        self.by_axis[rotation.x, rotation.z] = rotation.twin
        self.steps[rotation.place] = None
        self.count -= 1
        if flipped := rotation.x & self.fixed:
            self.disturbers[flipped] -= 1
            if not self.disturbers[flipped]:
                del self.disturbers[flipped]
                self.stale = True

    def _reduced(self, x: int, z: int, power: int) -> tuple[int, int]:
        """Take the known products out of an axis. Only its parities with the spans of disturbed qubits remain."""
        if self.stale and len(self.disturbers) <= _MOST_REBUILT:
            self.stale, self.span = False, {}
            for mask in self.disturbers:
                _extend(self.span, mask)
        if x & self.fixed and x & self.fixed not in self.disturbers:
            _extend(self.span, x & self.fixed)
        kept = z & ~self.fixed
        for pivot, mask in self.span.items():
            if (mask & z).bit_count() & 1:
                kept |= pivot
        return kept, power + 2 * ((z ^ kept) & self.ones).bit_count()


def _folded(mask: int) -> int:
    folded = 0
    while mask:
        folded |= mask & _WORD
        mask >>= 60
    return folded


def _extend(span: dict[int, int], mask: int) -> None:
    """Add a vector to a basis in which each vector is filed under a bit that no other has."""
    for pivot, other in span.items():
        if mask & pivot:
            mask ^= other
    if mask:
        bit = mask & -mask
        for pivot in [pivot for pivot, other in span.items() if other & bit]:
            span[pivot] ^= mask
        span[bit] = mask

"""A Clifford circuit C, held as what it makes of each qubit's X and Z when they are pulled back to its input.

Row 2q is C^-1 X_q C and row 2q + 1 is C^-1 Z_q C. A row is i^power times the X's of one bit mask and then the Z's of
another. Appending a gate multiplies at most two pairs of rows.
"""

from collections.abc import Callable, Mapping, Sequence

from qmddcheck.circuit.steps import CNOT, HADAMARD, TURN_X, TURN_Z, Amount, Step
from qmddcheck.logic.gf2 import places
from qmddcheck.simulators.paulis import Pauli


class Tableau:
    """With `columns`, qubit q has that bit of the masks, and not bit q. With None there, its rows start as 1."""

    def __init__(self, width: int, columns: Sequence[int | None] | None = None) -> None:
        self.width = width
        self.xs = [0] * (2 * width)
        self.zs = [0] * (2 * width)
        self.powers = [0] * (2 * width)
        # The length of the masks.
        self.length = 0
        for qubit, column in enumerate(range(width) if columns is None else columns):
            if column is not None:
                self.xs[2 * qubit] = self.zs[2 * qubit + 1] = 1 << column
                self.length = max(self.length, column + 1)
        # If the caller wants them tracked: for each row, the mask of the caller's rotations that anticommute with it.
        # Commutation is linear, so these are multiplied along with the rows.
        self.clashes: list[int] = []

    def track_clashes(self) -> None:
        self.clashes = [0] * (2 * self.width)

    def row(self, index: int) -> Pauli:
        return Pauli(self.xs[index], self.zs[index], self.powers[index])

    def image(self, pauli: Pauli) -> Pauli:
        """The operator, pulled back to the input."""
        x, z, power = 0, 0, pauli.power
        for row in [2 * qubit for qubit in places(pauli.x)] + [2 * qubit + 1 for qubit in places(pauli.z)]:
            power += self.powers[row] + 2 * (z & self.xs[row]).bit_count()
            x ^= self.xs[row]
            z ^= self.zs[row]
        return Pauli(x, z, power & 3)

    def rotate(self, axis: Pauli, quarters: int) -> None:
        """Appends a turn about any Hermitian Pauli operator, by 1 to 3 quarter turns."""
        image = self.image(axis)
        for row in [2 * qubit for qubit in places(axis.z)] + [2 * qubit + 1 for qubit in places(axis.x)]:
            if quarters == 2:
                self.powers[row] ^= 2
            else:
                self.xs[row], self.zs[row], power = self.row(row).times(image)
                self.powers[row] = (power + 4 - quarters) & 3

    def cnot(self, control: int, target: int) -> None:
        self._multiply(2 * control, 2 * target, 0)
        self._multiply(2 * target + 1, 2 * control + 1, 0)

    def hadamard(self, qubit: int) -> None:
        row = 2 * qubit
        self.xs[row], self.xs[row + 1] = self.xs[row + 1], self.xs[row]
        self.zs[row], self.zs[row + 1] = self.zs[row + 1], self.zs[row]
        self.powers[row], self.powers[row + 1] = self.powers[row + 1], self.powers[row]
        if self.clashes:
            self.clashes[row], self.clashes[row + 1] = self.clashes[row + 1], self.clashes[row]

    def turn(self, axis: int, quarters: int) -> None:
        """Turn about the operator of row `axis`, by 0 to 3 quarter turns."""
        if quarters == 2:
            self.powers[axis ^ 1] ^= 2
        elif quarters:
            self._multiply(axis ^ 1, axis, 4 - quarters)

    def _multiply(self, row: int, other: int, power: int) -> None:
        crossings = self.zs[row] & self.xs[other]
        if crossings:
            power += 2 * crossings.bit_count()
        self.powers[row] = (self.powers[row] + self.powers[other] + power) & 3
        # Even with 0, the operator would copy a long mask.
        if self.xs[other]:
            self.xs[row] ^= self.xs[other]
        if self.zs[other]:
            self.zs[row] ^= self.zs[other]
        if self.clashes and self.clashes[other]:
            self.clashes[row] ^= self.clashes[other]


def telling_inputs(tableau: Tableau, constants: Mapping[int, int]) -> tuple[dict[int, int], int | None] | None:
    """None if the circuit is the identity, up to a phase, wherever the constants hold.

    Otherwise the free qubits to set to 1, and a qubit to put in superposition if no basis state is moved.
    """
    fixed = sum(1 << qubit for qubit in constants)
    ones = sum(value << qubit for qubit, value in constants.items())
    rows = [*range(1, 2 * tableau.width, 2), *[2 * qubit for qubit in range(tableau.width) if qubit not in constants]]
    for row in rows:
        qubit, is_z = row >> 1, row & 1
        x, z = tableau.xs[row] ^ (not is_z) << qubit, tableau.zs[row] ^ is_z << qubit
        spread = None if is_z else qubit
        if x or (tableau.powers[row] + 2 * (z & ones).bit_count()) & 3:
            return {}, spread
        if free := z & ~fixed:
            return {free.bit_length() - 1: 1}, spread
    return None


def undoing(tableau: Tableau, quarter: Amount, poll: Callable[[], None]) -> list[Step]:
    """Steps that, appended to the circuit, make it the identity up to a phase. The tableau is used up."""
    steps: list[Step] = []

    def turn(kind: int, qubit: int, quarters: int) -> None:
        tableau.turn(2 * qubit + kind, quarters)
        steps.append((kind, qubit, quarters * quarter))

    def hadamard(qubit: int) -> None:
        tableau.hadamard(qubit)
        steps.append((HADAMARD, qubit, 0))

    def cnot(control: int, target: int) -> None:
        tableau.cnot(control, target)
        steps.append((CNOT, control, target))

    for qubit in range(tableau.width):
        poll()
        # The rows that anticommute with an input operator tell where the circuit takes it.
        for masks, kind in ((tableau.zs, TURN_X), (tableau.xs, TURN_Z)):
            support = []
            for other in range(qubit, tableau.width):
                has_z, has_x = masks[2 * other] >> qubit & 1, masks[2 * other + 1] >> qubit & 1
                if has_x and has_z:
                    turn(TURN_Z if kind == TURN_X else TURN_X, other, 1)
                elif has_z if kind == TURN_X else has_x:
                    hadamard(other)
                if has_x or has_z:
                    support.append(other)
            if support[0] != qubit:
                cnot(support[0], qubit)
            for other in support:
                if other != qubit:
                    cnot(*((qubit, other) if kind == TURN_X else (other, qubit)))
        for kind in (TURN_X, TURN_Z):
            if tableau.powers[2 * qubit + 1 - kind]:
                turn(kind, qubit, 2)
    return steps

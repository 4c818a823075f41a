"""A factor of the miter on several qubits, and what taking blocks makes of it."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.methods.blocks.matrices import Matrices

# 0 for the first circuit or 1 for the second, and one of its wires or blocks.
Leg = tuple[int, int]
Move = tuple[int, int]


class Cluster(NamedTuple):
    """A matrix from wires of the second circuit, its columns, to wires of the first, its rows."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    matrix: Matrices

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def legs(self) -> list[Leg]:
        return [*[(0, wire) for wire in self.rows], *[(1, wire) for wire in self.columns]]

    def bit(self, side: int, wire: int) -> int:
        return self.columns.index(wire) if side else self.size + self.rows.index(wire)

    def turn(self, side: int, wire: int, gates: Matrices, at: int) -> None:
        """Takes a one-qubit gate of this side's circuit, in place."""
        self.matrix.turn(0, 2 * self.size, self.bit(side, wire), gates, at, bool(side))

    def split(self, row: int, column: int, threshold: float) -> "tuple[Cluster, Cluster, float] | None":
        """A factor from one wire to another, the rest, and a bound on what is lost."""
        parts, k, j = Matrices(4 + 4 ** (self.size - 1)), self.rows.index(row), self.columns.index(column)
        loss = self.matrix.split(0, self.size, k, j, threshold, parts)
        if loss < 0:
            return None
        rest = Cluster(
            self.rows[:k] + self.rows[k + 1 :],
            self.columns[:j] + self.columns[j + 1 :],
            copied(parts, 4, self.size - 1),
        )
        return Cluster((row,), (column,), copied(parts, 0, 1)), rest, loss


def copied(source: Matrices, at: int, qubits: int) -> Matrices:
    matrix = Matrices(4**qubits)
    matrix.copy(0, source, at, 4**qubits)
    return matrix


def joined(clusters: Sequence[Cluster]) -> Cluster:
    """Their tensor product, in a new matrix."""
    whole = clusters[0]
    for upper in clusters[1:]:
        matrix = Matrices(4 ** (whole.size + upper.size))
        matrix.set_product(whole.matrix, 0, whole.size, upper.matrix, 0, upper.size)
        whole = Cluster(whole.rows + upper.rows, whole.columns + upper.columns, matrix)
    return whole if len(clusters) > 1 else whole._replace(matrix=copied(whole.matrix, 0, whole.size))


def split_off(cluster: Cluster, touched: Sequence[Leg], threshold: float) -> tuple[list[Cluster], float]:
    """The single wires that come off, then the rest; and the loss. Only a leg that has changed can come off."""
    pieces, lost = [], 0.0
    for side, wire in touched:
        if cluster.size > 1 and (side, wire) in cluster.legs:
            for other in cluster.rows if side else cluster.columns:
                if found := cluster.split(*((other, wire) if side else (wire, other)), threshold):
                    single, cluster, loss = found
                    pieces.append(single)
                    lost += loss
                    break
    return [*pieces, cluster], lost

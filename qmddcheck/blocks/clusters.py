"""A factor of the miter on several qubits, and what taking blocks makes of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.blocks.fourier_terms import FourierTerm, product, rotated
from qmddcheck.blocks.matrices import Matrices
from qmddcheck.circuit.angles import ZERO, Angle

# 0 for the first circuit or 1 for the second, and one of its wires or blocks.
Leg = tuple[int, int]
Move = tuple[int, int]


class Cluster(NamedTuple):
    """A matrix from wires of the second circuit, its columns, to wires of the first, its rows."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    matrix: Matrices
    # While it depends on parameters, the terms that are added to `matrix`.
    terms: tuple[FourierTerm, ...] = ()

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def is_single(self) -> bool:
        """Whether the zipper can hold it."""
        return len(self.rows) == 1 and not self.terms

    @property
    def legs(self) -> list[Leg]:
        return [*[(0, wire) for wire in self.rows], *[(1, wire) for wire in self.columns]]

    @property
    def all_terms(self) -> list[FourierTerm]:
        return [FourierTerm(ZERO, self.matrix), *self.terms]

    @property
    def matrices(self) -> list[Matrices]:
        return [self.matrix, *[term.matrix for term in self.terms]]

    def bit(self, side: int, wire: int) -> int:
        return self.columns.index(wire) if side else self.size + self.rows.index(wire)

    def turn(self, side: int, wire: int, gates: Matrices, at: int) -> None:
        """Takes a one-qubit gate of this side's circuit, in place."""
        for matrix in self.matrices:
            matrix.turn(0, 2 * self.size, self.bit(side, wire), gates, at, bool(side))

    def varied(self, side: int, wire: int, angle: Angle, threshold: float) -> "tuple[Cluster, Angle, float]":
        """After a phase gate with parameters of this side's circuit; a phase that is left out; and the loss."""
        bit = self.bit(side, wire)
        ((drift, matrix), *others), loss = rotated(self.all_terms, self.size, bit, -angle if side else angle, threshold)
        if self.size == 1 and not others:
            # The zipper needs it unitary.
            before = [matrix.get(part) for part in range(4)]
            matrix.make_unitary(0)
            loss += math.hypot(*[abs(matrix.get(part) - before[part]) for part in range(4)])
        terms = tuple([FourierTerm(frequency - drift, each) for frequency, each in others])
        return Cluster(self.rows, self.columns, matrix, terms), drift, loss

    def split(self, row: int, column: int, threshold: float) -> "tuple[Cluster, Cluster, float] | None":
        """A constant factor from one wire to another, the rest, and a bound on what is lost."""
        size, k, j = self.size, self.rows.index(row), self.columns.index(column)
        parts, at_zero = Matrices(4 + 4 ** (size - 1)), self.matrix
        if self.terms:
            at_zero = Matrices(4**size)
            for matrix in self.matrices:
                at_zero.add(matrix, 2 * size, 0, 0)
        loss = at_zero.split(0, size, k, j, threshold, parts)
        if loss < 0:
            return None
        rests = [] if self.terms else [FourierTerm(ZERO, copied(parts, 4, size - 1))]
        for frequency, matrix in self.all_terms if self.terms else ():
            if (lost := matrix.peel(size, k, j, threshold, parts)) < 0:
                return None
            rests.append(FourierTerm(frequency, copied(parts, 4, size - 1)))
            loss += lost
        rows, columns = self.rows[:k] + self.rows[k + 1 :], self.columns[:j] + self.columns[j + 1 :]
        return Cluster((row,), (column,), copied(parts, 0, 1)), Cluster(rows, columns, rests[0][1], (*rests[1:],)), loss


def copied(source: Matrices, at: int, qubits: int) -> Matrices:
    matrix = Matrices(4**qubits)
    matrix.copy(0, source, at, 4**qubits)
    return matrix


def joined(clusters: Sequence[Cluster]) -> Cluster:
    """Their tensor product, in new matrices."""
    whole = clusters[0]
    terms = whole.all_terms
    if len(clusters) == 1:
        terms = [FourierTerm(frequency, copied(matrix, 0, whole.size)) for frequency, matrix in terms]
    for upper in clusters[1:]:
        terms = [product(low, whole.size, high, upper.size) for low in terms for high in upper.all_terms]
        whole = Cluster(whole.rows + upper.rows, whole.columns + upper.columns, terms[0].matrix)
    return Cluster(whole.rows, whole.columns, terms[0].matrix, (*terms[1:],))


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

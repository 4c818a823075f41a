"""Solves linear congruences in unknowns that each have a range, as a closest vector problem.

The basis is reduced by the integral form of the algorithm of Lenstra, Lenstra and Lovász (Cohen, "A Course in
Computational Algebraic Number Theory"), and a close vector is then found by Babai's nearest plane. With few unknowns
this nearly always succeeds where there are many solutions, but it may miss one.
"""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.limits.budget import Budget


class Unknown(NamedTuple):
    """A number from 0 to 2 ** bits - 1, with its coefficient in each congruence."""

    bits: int
    coefficients: Sequence[int]


def bounded_solution(
    unknowns: Sequence[Unknown], goals: Sequence[int], modulus: int, budget: Budget
) -> list[int] | None:
    """Values for the unknowns with which each sum is congruent to its goal, near a random point of their ranges."""
    # Every range is scaled to one size, and missing a goal costs far more than that.
    size, count = max([each.bits for each in unknowns], default=0), len(unknowns)
    penalty = size + 2 * (count + len(goals))
    basis = [[0] * (count + len(goals)) for _ in range(count + len(goals))]
    for row, (bits, coefficients) in enumerate(unknowns):
        basis[row][row] = 1 << size - bits
        basis[row][count:] = [each % modulus << penalty for each in coefficients]
    for row in range(count, len(basis)):
        basis[row][row] = modulus << penalty
    aim = [budget.random.randint(1 << size >> 2, 3 << size >> 2) for _ in unknowns] + [
        each << penalty for each in goals
    ]
    rest = _Reduction(basis, budget).remainder(aim)
    values = [aim[row] - rest[row] >> size - each.bits for row, each in enumerate(unknowns)]
    in_range = all(0 <= value < 1 << each.bits for value, each in zip(values, unknowns, strict=True))
    return values if in_range and not any(rest[count:]) else None


class _Reduction:
    """A reduced basis, with its Gram-Schmidt coefficients scaled to integers."""

    def __init__(self, basis: Sequence[list[int]], budget: Budget) -> None:
        self.rows: list[list[int]] = []
        # The Gram determinant of the first k rows.
        self.volumes = [1]
        # For each row, its coefficient along each earlier row j, times volumes[j + 1].
        self.shares: list[list[int]] = []
        for row in basis:
            self._append(row)
        k = 1
        while k < len(basis):
            budget.poll(10 * len(basis))
            self._shorten(k)
            volumes, share = self.volumes, self.shares[k][k - 1]
            if 4 * (volumes[k + 1] * volumes[k - 1] + share**2) < 3 * volumes[k] ** 2:
                self._swap(k)
                k = max(k - 1, 1)
            else:
                k += 1

    def remainder(self, vector: list[int]) -> list[int]:
        """The vector less a point of the lattice that is close to it. It can be asked once."""
        self._append(vector)
        self._shorten(len(self.rows) - 1)
        return self.rows[-1]

    def _append(self, row: list[int]) -> None:
        own: list[int] = []
        self.rows.append(row)
        self.shares.append(own)
        for j, other in enumerate(self.rows):
            value = sum(a * b for a, b in zip(row, other, strict=True))
            for i in range(j):
                value = (self.volumes[i + 1] * value - own[i] * self.shares[j][i]) // self.volumes[i]
            own.append(value)
        self.volumes.append(own.pop())

    def _shorten(self, k: int) -> None:
        own = self.shares[k]
        for j in reversed(range(k)):
            volume = self.volumes[j + 1]
            if times := (2 * own[j] + volume) // (2 * volume):
                self.rows[k] = [a - times * b for a, b in zip(self.rows[k], self.rows[j], strict=True)]
                own[: j + 1] = [a - times * b for a, b in zip(own, [*self.shares[j], volume], strict=False)]

    def _swap(self, k: int) -> None:
        rows, shares, volumes = self.rows, self.shares, self.volumes
        share = shares[k][k - 1]
        rows[k - 1], rows[k] = rows[k], rows[k - 1]
        shares[k - 1], shares[k] = shares[k][: k - 1], [*shares[k - 1], share]
        volume = (volumes[k - 1] * volumes[k + 1] + share**2) // volumes[k]
        for later in shares[k + 1 :]:
            along = later[k]
            later[k] = (volumes[k + 1] * later[k - 1] - share * along) // volumes[k]
            later[k - 1] = (volume * along + share * later[k]) // volumes[k + 1]
        volumes[k] = volume

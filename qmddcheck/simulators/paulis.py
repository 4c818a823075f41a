"""Pauli operators on any number of qubits, as bit masks."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from qmddcheck.logic.gf2 import columns, places


class Pauli(NamedTuple):
    """The operator i^power X^x Z^z."""

    x: int = 0
    z: int = 0
    power: int = 0

    def times(self, other: "Pauli") -> "Pauli":
        power = self.power + other.power + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, power & 3)

    @property
    def is_negative(self) -> bool:
        """For a Hermitian operator, whether it is minus a product of the matrices X, Y and Z."""
        return (self.power - (self.x & self.z).bit_count()) & 2 != 0


def positive(x: int, z: int) -> Pauli:
    """The product of the matrices X, Y and Z that has these masks."""
    return Pauli(x, z, (x & z).bit_count() & 3)


class Commutations:
    """Tells which of a list of Pauli operators anticommute with another, in time that follows that one's weight."""

    def __init__(self, xs: Sequence[int], zs: Sequence[int]) -> None:
        self._masks = xs, zs
        self._supports = [reduce(or_, masks, 0) for masks in self._masks]
        # Transposing is the main cost, and many lists commute with everything that they are asked about.
        self._columns: list[dict[int, int]] = [{}, {}]

    def anticommuting(self, x: int, z: int) -> int:
        """Bit k is set if operator k anticommutes with X^x Z^z."""
        found = 0
        for kind, mask in enumerate((z, x)):
            if shared := mask & self._supports[kind]:
                by_place = self._columns[kind] = self._columns[kind] or columns(self._masks[kind])
                for place in places(shared):
                    found ^= by_place[place]
        return found

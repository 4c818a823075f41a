"""An input on which two circuits are said to differ."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle, unit
from qmddcheck.circuit.gates import Gate


class Witness(NamedTuple):
    """An input state: one basis state, or two in equal parts with the second turned; then the preparing gates."""

    basis: tuple[int, ...]
    other: tuple[int, ...] | None = None
    turn: Angle = ZERO
    preparation: Sequence[Gate] = ()
    # Where the outputs are too many to follow at once: the indices of the pairs that show the difference, and perhaps
    # the one outcome of them whose probability differs.
    watched: tuple[int, ...] | None = None
    outcome: tuple[int, ...] | None = None

    def terms(self) -> dict[tuple[int, ...], complex]:
        """The amplitudes before the preparing gates."""
        if self.other is None:
            return {self.basis: 1 + 0j}
        return {self.basis: complex(0.5**0.5), self.other: 0.5**0.5 * unit(self.turn)}

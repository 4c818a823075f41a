"""An input on which two circuits are said to differ."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.angles import ZERO, Angle
from qmddcheck.circuit.gates import Gate


class Witness(NamedTuple):
    """An input state: one basis state, or two in equal parts with the second turned; then the preparing gates."""

    basis: tuple[int, ...]
    other: tuple[int, ...] | None = None
    turn: Angle = ZERO
    preparation: Sequence[Gate] = ()

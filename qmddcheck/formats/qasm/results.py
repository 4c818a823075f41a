"""Measurements as they are recorded, and conditions on their results."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Line

# The values that some classical bits must hold, or the results of some measurements, by their numbers.
Cube = dict[int, int]


class Measurement(NamedTuple):
    gates_before: int
    qubit: Line
    # None if the result is dropped.
    bit: int | None
    position: int
    # Disjoint cubes of earlier results, one of which must hold; None outside every `if`.
    condition: Sequence[Cube] | None
    # The measurement whose result the bit keeps where the condition fails; None for 0.
    otherwise: int | None

"""Measurements as they are recorded, and conditions on their results."""

from collections.abc import Sequence
from typing import NamedTuple

from qmddcheck.circuit.gates import Line

# The values that some classical bits must hold, or some results, by their numbers.
Cube = dict[int, int]
# A bit as a function of results: it is 1 where an odd number of the cubes hold.
Truth = tuple[Cube, ...]
FALSE: Truth = ()
TRUE: Truth = ({},)


class Measurement(NamedTuple):
    """What makes a result: the qubit's value where the condition holds."""

    gates_before: int
    # None for a result that is only computed from earlier ones. It is the condition itself.
    qubit: Line | None
    # None if the result goes to no declared bit.
    bit: int | None
    position: int
    # Cubes of earlier results, of which an odd number must hold; None outside every `if`.
    condition: Sequence[Cube] | None
    # The result that the bit keeps where the condition fails; None for 0.
    otherwise: int | None

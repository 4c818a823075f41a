"""What a replay found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qmddcheck.checking.evidence.sparse import Digits
from qmddcheck.circuit.gates import Gate, Line

ROWS_KEPT = 8


class Baseline(NamedTuple):
    """A basis input, and each post-selected circuit's chance of success on it."""

    basis: Digits
    success: tuple[float, float]


class Replay(NamedTuple):
    """An output has one digit for each pair, and an amplitude if states are whole, or else a probability."""

    inputs: Mapping[Digits, complex]
    preparation: Sequence[Gate]
    first: Mapping[Digits, complex]
    second: Mapping[Digits, complex]
    # The distance between the output states, or the total variation distance between the distributions.
    deviation: float
    # Where the outputs' values show too little: a state of the outputs. `first` and `second` then hold, under no
    # digits, the probability of finding them in it.
    probe: Mapping[Digits, complex] = {}
    # The global phase, as a factor, that takes the first state nearest to the second.
    alignment: complex = 1
    # Under post-selection, each circuit's chance of success, and perhaps an input on which they have another ratio.
    success: tuple[float, float] | None = None
    baseline: Baseline | None = None
    # Or a product of "X", "Y" and "Z" on some pairs. `first` and `second` then hold the probability that it is +1.
    observable: Mapping[int, str] = {}


class Discard(NamedTuple):
    """A line is lost to the environment: at the reset of this index, or with None at the end."""

    line: Line
    gate: int | None


class Trajectory(NamedTuple):
    """The outcomes on which one side goes wrong, and how two inputs fare on them."""

    side: int
    # The indices of the gates, mostly Hadamard gates, whose measurements give 1. All others give 0.
    ones: Sequence[int]
    # A line that holds different values for the two inputs when it is discarded.
    telling: Discard | None
    # Otherwise, in radians, by how much the second input's phase against the first's is wrong.
    phase: float | None


def most_telling(
    first: Mapping[Digits, complex], second: Mapping[Digits, complex], gaps: Mapping[Digits, float]
) -> tuple[dict[Digits, complex], dict[Digits, complex]]:
    rows = sorted(row for row, _ in Counter(gaps).most_common(ROWS_KEPT))
    return {row: first[row] for row in rows if first.get(row)}, {row: second[row] for row in rows if second.get(row)}

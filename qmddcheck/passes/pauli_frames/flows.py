"""The stabilizer flows of a Pauli frame: which products of its outputs are a Pauli operator of its inputs.

A product of outputs that flips a constant has expectation zero on every input. Any other equals an operator on the
inputs, and that equation is a *flow* in the sense of McEwen, Bacon and Gidney ("Relaxing hardware requirements for
surface code circuits using time-dynamics"). Gaussian elimination on the outputs, in their order, gives generators of
the flows that depend on the channel alone. So two Clifford channels are equal just if these lists are.
"""

from collections.abc import Iterator
from typing import NamedTuple

from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import Span, places
from qmddcheck.passes.pauli_frames.frames import Frame
from qmddcheck.simulators.paulis import Pauli

# One step pays for multiplying operators on so many columns.
_COLUMNS_PER_STEP = 1500


class Flow(NamedTuple):
    """One output, times some earlier ones, is this operator on the inputs."""

    # The mask of those earlier ones, among the outputs that have no flow.
    others: int
    operator: Pauli


class _Product(NamedTuple):
    """A product of outputs that have no flow."""

    pulled_back: Pauli
    # On the quantum outputs themselves. X and Z of one qubit anticommute, so this has the sign that their order brings.
    on_outputs: Pauli
    # The mask of its factors, and that of the constants which it flips.
    factors: int
    flips: int


def mismatch(first: Frame, second: Frame, constants: int, flipped: Span, budget: Budget) -> list[int] | None:
    """Outputs whose product is a flow of one frame and not that flow of the other, or None if the flows agree.

    The last of them is the first output at which the lists of flows differ. The frames' own rotations are left out.
    Before the outputs are read, the same rotations may act in both circuits: `flipped` spans their X parts on the
    columns `constants`, and those directions count as inputs.
    """
    random: list[int] = []
    both = zip(_flows(first, constants, flipped, budget), _flows(second, constants, flipped, budget), strict=True)
    for index, (ours, theirs) in enumerate(both):
        if ours != theirs:
            others = min((flow.others for flow in (ours, theirs) if flow is not None), key=int.bit_count)
            return [*[random[place] for place in reversed(places(others))], index]
        if ours is None:
            random.append(index)
    return None


def _flows(frame: Frame, constants: int, flipped: Span, budget: Budget) -> Iterator[Flow | None]:
    """For each output its flow, or None if it is random given all before it."""
    # Each is filed under the highest constant that it flips.
    pivots: dict[int, _Product] = {}
    cost = 3 + constants.bit_length() // _COLUMNS_PER_STEP
    for index, operator in enumerate(frame.outputs, -frame.bits):
        on_outputs = Pauli() if index < 0 else Pauli(z=1 << index // 2) if index % 2 else Pauli(x=1 << index // 2)
        factors, flips, steps = 0, flipped.reduced(operator.x & constants), cost
        while flips and (pivot := pivots.get(flips.bit_length())):
            operator, on_outputs = operator.times(pivot.pulled_back), on_outputs.times(pivot.on_outputs)
            factors, flips, steps = factors ^ pivot.factors, flips ^ pivot.flips, steps + cost
        budget.poll(steps)
        if flips:
            pivots[flips.bit_length()] = _Product(operator, on_outputs, factors | 1 << len(pivots), flips)
            yield None
        else:
            z = operator.z ^ operator.z & constants | flipped.parities(operator.z)
            yield Flow(factors, Pauli(operator.x, z, operator.power - on_outputs.power & 3))

"""Finds an input that shows a difference, among the products of eigenstates of X, Y and Z."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from qmddcheck.circuit.gates import Gate, Line
from qmddcheck.circuit.operations import H, operation
from qmddcheck.circuit.steps import Units
from qmddcheck.diagrams.complex_weights import ComplexWeights
from qmddcheck.limits.budget import Budget
from qmddcheck.logic.gf2 import places
from qmddcheck.methods.rotations.expectations import pulled_back
from qmddcheck.passes.pauli_frames.frames import Frame
from qmddcheck.passes.rotation_merging.cubic_form import odd_triples
from qmddcheck.passes.rotation_merging.pauli_form import Turn
from qmddcheck.simulators.paulis import Pauli, positive

_RANDOM_TRIES = 16


class ProductState(NamedTuple):
    """Each qubit is in an eigenstate of Z, or if it is in `xs` of X, or if it is also in `ys` of Y."""

    xs: int
    ys: int
    # The qubits whose eigenvalue is -1.
    ones: int = 0
    # The gap between two expectations on it, and the operators that make up their difference.
    gap: float = 0.0
    terms: Sequence[Pauli] = ()

    def preparation(self, lines: Sequence[Line]) -> list[Gate]:
        """The gates that make it from the basis state `ones`."""
        turned = ((H, self.xs), (operation("s"), self.ys))
        return [Gate(action, (lines[qubit],)) for action, mask in turned for qubit in reversed(places(mask))]

    def expectation(self, operator: Mapping[tuple[int, int], complex]) -> complex:
        """For the sum of X^x Z^z with these coefficients."""
        return sum(
            weight * (-1j) ** ((x & z).bit_count() + 2 * ((x | z) & self.ones).bit_count() & 3)
            for (x, z), weight in operator.items()
            if not x & ~self.xs and z & self.xs == x & self.ys
        )


def telling_state(
    frames: Sequence[Frame], operators: Sequence[Pauli], constants: int, units: Units, budget: Budget
) -> ProductState | None:
    """An input on which the first operator after the first frame's turns differs most clearly from the second."""
    weights, difference = ComplexWeights(), defaultdict[tuple[int, int], complex](complex)
    for frame, operator, sign in zip(frames, operators, (1, -1), strict=True):
        if (terms := pulled_back(operator, frame.turns, units, weights, budget)) is None:
            return None
        for (x, z), weight in terms.items():
            if not x & constants:
                difference[x, z ^ z & constants] += sign * weights.number(weight)
    if not difference:
        return None
    x, z = max(difference, key=lambda masks: abs(difference[masks]))
    best, terms_seen = ProductState(x, x & z), [positive(*masks) for masks in difference]
    for ones in _signs(reduce(or_, [(x | z) ^ (other.x | other.z) for other in terms_seen]), budget):
        budget.poll(3 * len(difference))
        state = best._replace(ones=ones)
        if (gap := abs(state.expectation(difference))) > best.gap:
            best = state._replace(gap=gap, terms=terms_seen)
        # On average over all signs, the largest term alone is left.
        if best.gap > 0.99 * abs(difference[x, z]):
            break
    return best


def _signs(support: int, budget: Budget) -> Iterator[int]:
    """The simplest first."""
    yield 0
    yield from (1 << qubit for qubit in places(support)[:-_RANDOM_TRIES:-1])
    yield from (budget.random.getrandbits(support.bit_length()) & support for _ in range(_RANDOM_TRIES))


def made_magic(turns: Sequence[Turn], free: int, budget: Budget) -> ProductState | None:
    """A state of the qubits `free` that these commuting turns by odd multiples of pi/4 take to no stabilizer state.

    The state is spread over the directions in which its stabilizers anticommute with the axes. The turns give it a
    phase polynomial on those, and three directions on which the signature tensor is odd are enough.
    """
    for attempt in range(_RANDOM_TRIES):
        xs, ys = (budget.random.getrandbits(free.bit_length()) & free for _ in range(2))
        xs, ys = ((0, 0), (free, 0), (xs, xs & ys))[min(attempt, 2)]
        rows = [turn.z & xs ^ turn.x & ~(xs ^ ys) for turn in turns]
        for triple in odd_triples(rows, budget):
            chosen = reduce(or_, [1 << qubit for qubit in triple])
            return ProductState(xs & chosen, ys & chosen)
    return None

"""Refutes a circuit that should be the identity by following one qubit's X or Z backwards through its rotations.

A rotation that anticommutes with a Pauli operator splits it in two, and any other leaves it alone. So for a qubit that
few rotations touch, the expectation has few terms, however dense the whole state is. The input is an eigenstate of the
operator, so if the expectation is not its eigenvalue, the circuit has moved that input.
"""

import math
from collections.abc import Iterator, Sequence

from qmddcheck.circuit.angles import HALF_PI, PI
from qmddcheck.circuit.steps import Units
from qmddcheck.diagrams.weights import Weight, Weights
from qmddcheck.limits.budget import Budget
from qmddcheck.passes.rotation_merging.pauli_form import Turn, turns_of
from qmddcheck.passes.rotation_merging.remainder import Remainder
from qmddcheck.problem.witness import Witness
from qmddcheck.simulators.paulis import Pauli

_OPERATORS_TRIED = 24
_MOST_TERMS = 64
# The allowance for rounding is derived for so many rotations.
MOST_FOLLOWED = 1000

# The coefficient of each X^x Z^z.
Operator = dict[tuple[int, int], Weight]


def pulled_back(
    operator: Pauli, turns: Sequence[Turn], units: Units, weights: Weights, budget: Budget
) -> Operator | None:
    """The operator before the turns that has the expectations of this one after them. None if it has many terms."""
    minus, half = weights.of_phase(PI), weights.divide(1, weights.add(1, 1))

    def factors(turn: Turn) -> tuple[Weight, Weight]:
        """cos(a), and i sin(a) times the phase of the axis."""
        angle = units.angle(turn.amount)
        forth, back = weights.of_phase(angle), weights.of_phase(-angle)
        axis = weights.of_phase(HALF_PI * turn.axis.power)
        sine = weights.multiply(weights.add(forth, weights.multiply(minus, back)), half)
        return weights.multiply(weights.add(forth, back), half), weights.multiply(sine, axis)

    terms = {(operator.x, operator.z): weights.of_phase(HALF_PI * operator.power)}
    for turn in reversed(turns):
        qx, qz = turn.x, turn.z
        if split := [(x, z, weight) for (x, z), weight in terms.items() if ((x & qz) ^ (z & qx)).bit_count() & 1]:
            cosine, sine = factors(turn)
            terms.update(((x, z), weights.multiply(weight, cosine)) for x, z, weight in split)
            for x, z, weight in split:
                added = weights.multiply(weights.multiply(weight, sine), minus if (qz & x).bit_count() & 1 else 1)
                terms[x ^ qx, z ^ qz] = weights.add(terms.get((x ^ qx, z ^ qz), 0), added)
            terms = {key: weight for key, weight in terms.items() if weight}
            budget.poll(100 + 5 * len(terms))
            if len(terms) > _MOST_TERMS:
                return None
    return terms


def gaps(
    remainder: Remainder, inputs: Sequence[tuple[int, ...]], free: Sequence[int], weights: Weights, budget: Budget
) -> Iterator[tuple[Witness, Weight]]:
    """Inputs on which an expectation is not what it was, each with the difference. For X, that qubit is put in |+>."""
    tableau, rotations = remainder.merger.tableau, turns_of(remainder.merger.standing())[0]
    minus = weights.of_phase(PI)
    budget.poll(len(rotations) * tableau.width)

    def clashes(row: int) -> float:
        budget.poll()
        x, z = tableau.xs[row], tableau.zs[row]
        count = sum(((x & each.z) ^ (z & each.x)).bit_count() & 1 for each in rotations)
        own = (0, 1 << row // 2, 0) if row & 1 else (1 << row // 2, 0, 0)
        return count or (math.inf if (x, z, tableau.powers[row]) == own else 0)

    rows = [*range(1, 2 * tableau.width, 2), *[2 * qubit for qubit in free]]
    for row in sorted(rows, key=clashes)[:_OPERATORS_TRIED]:
        if (terms := pulled_back(tableau.row(row), rotations, remainder.units, weights, budget)) is None:
            continue
        qubit = row // 2
        spread = 0 if row & 1 else 1 << qubit
        for basis in inputs:
            ones = sum(bit << line for line, bit in enumerate(basis))
            gap = 1 if basis[qubit] and not spread else minus
            for (x, z), weight in terms.items():
                if not x & ~spread and not z & spread:
                    gap = weights.add(gap, weights.multiply(weight, minus if (z & ones).bit_count() & 1 else 1))
            if gap:
                halves = [(*basis[:qubit], bit, *basis[qubit + 1 :]) for bit in range(2)]
                yield Witness(halves[0], halves[1]) if spread else Witness(basis), gap

"""A few inputs that are cheap to run and plain to report, and on which most faults show."""

from collections.abc import Iterator, Sequence
from random import Random

from qmddcheck.circuit.angles import HALF_PI, ZERO
from qmddcheck.circuit.gates import Line
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness

# The share of the qubits that are 1, in each basis input. Those near 1 fire the gates that have many controls.
_SHARES_OF_ONES = 0, 0.5, 1, 0.5, 0.9, 0.5, 0.8, 0.2, 0.5, 0.95, 0.5, 0.7


def simple_inputs(problem: Problem, lines: Sequence[Line], random: Random) -> Iterator[Witness]:
    """Basis states of these qubits, each followed by its sums with the one before and with a neighbour."""
    tried: set[Witness] = set()
    last = problem.basis_input({})
    for share in _SHARES_OF_ONES:
        values = {line: int(random.random() < share) for line in lines}
        basis = problem.basis_input(values)
        near = problem.basis_input(values | {line: 1 - values[line] for line in random.sample(lines, bool(lines))})
        sums = [Witness(basis, other, random.choice((ZERO, HALF_PI))) for other in (last, near) if other != basis]
        for witness in (Witness(basis), *sums):
            if witness not in tried:
                tried.add(witness)
                yield witness
        last = basis

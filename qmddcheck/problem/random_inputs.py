"""Draws input states at random, as suspects for a simulation or a replay."""

from collections.abc import Iterator
from random import Random

from qmddcheck.circuit.angles import HALF_PI, ZERO
from qmddcheck.problem.problem import Problem
from qmddcheck.problem.witness import Witness


def random_inputs(problem: Problem, random: Random, count: int) -> Iterator[Witness]:
    """Basis states in turn with sums of two, which differ on one line or on many."""
    free = problem.free
    for index in range(count if free else 1):
        values = {line: random.randrange(problem.radix_of(line)) for line in free}
        basis = problem.basis_input(values)
        if index % 2 == 0:
            yield Witness(basis)
            continue
        for line in random.sample(free, 1 if index % 4 == 3 else (len(free) + 1) // 2):
            values[line] = (values[line] + random.randrange(1, problem.radix_of(line))) % problem.radix_of(line)
        yield Witness(basis, problem.basis_input(values), random.choice((ZERO, HALF_PI)))

"""The `exhaustive` method on two circuits."""

import itertools

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.exhaustive import cost
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem

# Planes of this many bits stay in the processor's cache.
_BATCH = 1 << 17


def check(problem: Problem, budget: Budget) -> Finding:
    if not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_REVERSIBLE)
    radix, free = problem.radix, problem.free
    if (steps := cost(problem)) == float("inf"):
        return cannot_tell(f"{len(free)} free inputs are too many to try all their values")
    inner = max(count for count in range(min(len(free), 64) + 1) if radix**count <= _BATCH)
    every = (1 << radix**inner) - 1
    counting = {line: counting_planes(digit, inner, radix) for digit, line in enumerate(free[:inner])}
    batches = radix ** (len(free) - inner)
    quiet = budget.limited(float("inf"))
    quiet.progress = budget.progress if batches == 1 else None
    for done, values in enumerate(itertools.product(range(radix), repeat=len(free) - inner)):
        budget.advance(done, batches, int(steps / batches))
        fixed = problem.basis_input(dict(zip(free[inner:], values, strict=True)))
        inputs = [
            counting.get(line) or bit_planes.constant_planes(fixed[line], radix, every) for line in range(problem.width)
        ]
        if finding := bit_planes.compare_on(problem, inputs, every, quiet):
            return finding
    return agreeing(problem, ZERO)._replace(statistics={"inputs_tried": radix ** len(free)})


def counting_planes(digit: int, digits: int, radix: int) -> list[int]:
    """The planes of one digit of a counter that runs through all its values."""
    run = radix**digit
    zeros, filled = (1 << run) - 1, run * radix
    for _ in range(digit + 1, digits):
        zeros = sum(zeros << copy * filled for copy in range(radix))
        filled *= radix
    return [zeros << value * run for value in range(radix)]

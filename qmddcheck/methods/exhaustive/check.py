"""The `exhaustive` method on two circuits."""

import itertools
import math

from qmddcheck.circuit.angles import ZERO
from qmddcheck.limits.budget import Budget
from qmddcheck.methods.common import bit_planes
from qmddcheck.methods.exhaustive import TOO_MANY, costs
from qmddcheck.methods.findings import Finding, agreeing, cannot_tell
from qmddcheck.problem.problem import Problem

# Planes of this many bits stay in the processor's cache.
_BATCH = 1 << 17


def check(problem: Problem, budget: Budget) -> Finding:
    if not bit_planes.applies(problem):
        return cannot_tell(bit_planes.NOT_REVERSIBLE)
    radix, free = problem.radix, problem.free
    steps, in_kernel = costs(problem)
    if in_kernel < steps:
        from qmddcheck.methods.exhaustive import search

        return search.check(problem, budget)
    if steps == math.inf:
        return cannot_tell(TOO_MANY.format(len(free)))
    inner = max(count for count in range(min(len(free), 64) + 1) if radix**count <= _BATCH)
    every = (1 << radix**inner) - 1
    counting = {line: bit_planes.counting_planes(digit, inner, radix) for digit, line in enumerate(free[:inner])}
    batches = radix ** (len(free) - inner)
    quiet = budget.limited(math.inf)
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
